"""From what users pass to what the native core takes."""

import datetime
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import import_module
from inspect import Parameter, signature
from typing import Any, SupportsFloat, TypeAlias

from . import _native
from ._frames import table_rows

FilePath: TypeAlias = str | os.PathLike[str]
Function: TypeAlias = Callable[[float], SupportsFloat] | Callable[[float, float], SupportsFloat]
Keywords: TypeAlias = Mapping[str, object]
Table: TypeAlias = Mapping[Any, Any] | Iterable[Any] | os.PathLike[str]
TimeOfDay: TypeAlias = str | datetime.time | datetime.date
Time: TypeAlias = SupportsFloat | TimeOfDay
Duration: TypeAlias = str | SupportsFloat | datetime.timedelta | Table | Function

# The numbers of an array that are handed over at a time.
PART = 8192


class MissingFileError(FileNotFoundError, ValueError):
    """Bad input like any other, and what Python's own readers raise."""


def existing(path: FilePath) -> str:
    name = os.fspath(path)
    if not os.path.exists(name):
        raise MissingFileError(f"{name}: there is no such file or folder")
    return name


def listed(values: Any, name: str) -> list[Any]:
    """Refuses what iterates in no order, or over something other than its values."""
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise TypeError(f"`{name}` must be a list, an array or a column, not {type(values).__name__}")
    if (dimensions := getattr(values, "ndim", 1)) != 1:
        raise ValueError(f"`{name}` must have one dimension, not {dimensions}")
    return list(values)


def column(values: Any, name: str) -> tuple[int, int, Iterator[bytes]] | list[object]:
    """An array goes as floats, which hold every whole number up to the limit exactly."""
    if not hasattr(values, "__array__"):
        return listed(values, name)
    numpy = import_module("numpy")
    array = numpy.asarray(values)
    if array.dtype.kind in "bcmM":
        raise TypeError(f"`{name}` must hold plain numbers, not {array.dtype}")
    if isinstance(values, numpy.ma.MaskedArray) and numpy.ma.is_masked(values):
        raise ValueError(f"`{name}` has masked entries")
    if array.ndim == 1 and (array.dtype.kind in "iu" or array.dtype.char in "fd"):
        kind = numpy.dtype("f" if array.dtype.char == "f" else "d")
        parts = (array[first : first + PART].astype(kind).tobytes() for first in range(0, len(array), PART))
        return len(array), kind.itemsize, parts
    return listed(array, name)


def job_ids(ids: Iterable[object]) -> list[str]:
    given = listed(ids, "ids")
    names = [str(name) for name in given]
    places: dict[str, int] = {}
    for place, name in enumerate(names):
        if not name or (name in ("None", "nan", "<NA>", "NaT") and not isinstance(given[place], str)):
            raise ValueError(f"ids[{place}]: it is empty")
        if places.setdefault(name, place) != place:
            raise ValueError(f"ids[{place}]: `{name}` is a duplicate of ids[{places[name]}]")
    return names


def native_duration(duration: Any, interpolate: bool, hints: Keywords) -> _native.Duration | None:
    if isinstance(duration, os.PathLike):
        return _native.Duration.file(existing(duration), interpolate, hints)
    is_table = isinstance(duration, Iterable) or hasattr(duration, "columns")
    if is_table and not (isinstance(duration, str) or callable(duration)):
        return _native.Duration.table([pair(row) for row in table_rows(duration)], interpolate)
    if interpolate:
        raise ValueError("`interpolate` needs a table as `duration`")
    if callable(duration):
        return _native.Duration.function(duration, takes_start(duration))
    return None if duration is None else _native.Duration.formula(duration)


def pair(row: Any) -> tuple[object, object]:
    cells = [] if isinstance(row, str) or not isinstance(row, Iterable) else list(row)
    if len(cells) != 2:
        raise TypeError(f"each row of a table must be a pair (load, duration), not {row!r}")
    return cells[0], cells[1]


def takes_start(function: Callable[..., object]) -> bool:
    """Whether it needs a second argument. One with a default, as in `lambda l, k=k`, is not the start."""
    try:
        parameters = list(signature(function).parameters.values())
    except ValueError:
        return False
    if parameters and parameters[0].name == "t":
        raise ValueError("a duration gets the load first and then the start, as in `lambda l, t: ...`, not `t` first")
    positional = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
    return sum(one.kind in positional and one.default is one.empty for one in parameters) > 1


def require_pandas() -> None:
    try:
        import_module("pandas")
    except ImportError as error:
        raise ImportError("data frames need pandas and pyarrow: pip install pandas pyarrow") from error
