"""An instance of the problem."""

from __future__ import annotations

import os
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any, SupportsFloat, SupportsIndex

from . import _native
from ._arguments import Duration, FilePath, Function, Time, TimeOfDay, column, job_ids, maintenance, toml
from ._frames import aligned

PICKLE_VERSION = 1


class Instance:
    """Jobs, and a maintenance that starts at S and lasts f(the load before it). It cannot be changed.

    Numbers are held exactly with up to six decimals, and a float is the decimal that it prints as. They come back
    as ints where they are whole, and else as Decimals. Instances are equal if all but their names are.

    Parameters
    ----------
    p, w
        The processing times and the weights, from 0: lists, arrays or a data frame's columns. pandas Series are
        paired by their labels, in the order of `p`.
    start
        S, when the maintenance starts, or may first start.
    duration
        f, which must never fall: a number; a formula in the load `l` and the start `t`; a table, as a dict, as
        pairs (load, duration), as a data frame with the columns `load` and `duration` or as the `pathlib.Path` of a
        sheet; or a function of the load, or of the load and the start, as floats. A function is tried here on up to
        some millions of points, and must always give the same value for the same arguments.
    latest_start
        Lets the maintenance start at any time from `start` to this.
    begin
        The time of day at which work begins, as "06:00". The starts may then be times of day too, and schedules
        show them.
    unit
        What the times are in, where that matters: "seconds", "minutes", "hours" or "days".
    interpolate
        Joins a table's rows by straight lines. Otherwise each holds until the next.
    ids
        The jobs' names, which become strings. By default they are numbered from "1".
    name
        For display.
    """

    __module__ = "wldmt"
    _core: _native.Instance
    _function: Function | None
    _files: list[str]
    _is_restored = False

    def __init__(
        self,
        p: Iterable[SupportsFloat],
        w: Iterable[SupportsFloat],
        start: Time,
        duration: Duration,
        *,
        latest_start: Time | None = None,
        begin: TimeOfDay | None = None,
        unit: str | None = None,
        interpolate: bool = False,
        ids: Iterable[object] | None = None,
        name: str = "jobs",
    ) -> None:
        p, w, ids = aligned(p, w, ids)
        hints = {"unit": unit}
        names = None if ids is None else job_ids(ids)
        given = maintenance(begin, start, latest_start, duration, interpolate, hints)
        core = _native.Instance(column(p, "p"), column(w, "w"), given, names, name, toml(hints), self._is_restored)
        self._hold(core, duration)

    @classmethod
    def _around(cls, core: _native.Instance, duration: Duration | None = None, *files: FilePath) -> Instance:
        instance = cls.__new__(cls)
        instance._hold(core, duration, *files)
        return instance

    def _hold(self, core: _native.Instance, duration: Duration | None, *files: FilePath) -> None:
        inputs = [os.path.realpath(file) for file in files]
        if isinstance(duration, os.PathLike):
            inputs.append(os.path.realpath(duration))
        vars(self).update(_core=core, _files=inputs, _function=duration if callable(duration) else None)

    @cached_property
    def name(self) -> str:
        """Its name."""
        return self._core.name()

    @cached_property
    def n(self) -> int:
        """The number of jobs."""
        return self._core.n()

    @cached_property
    def p(self) -> tuple[int | Decimal, ...]:
        """The processing times."""
        return self._core.p()

    @cached_property
    def w(self) -> tuple[int | Decimal, ...]:
        """The weights."""
        return self._core.w()

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The jobs' names."""
        return self._core.ids()

    @cached_property
    def start(self) -> int | Decimal:
        """The earliest start of the maintenance."""
        return self._core.window()[0]

    @cached_property
    def latest_start(self) -> int | Decimal:
        """Its latest start, and so the most load that fits before it. Without a window, this is `start`."""
        return self._core.window()[1]

    @cached_property
    def begin(self) -> str | None:
        """The time of day at which work begins, if that was given."""
        clock = self._core.clock()
        return None if clock is None else clock[0]

    @cached_property
    def unit(self) -> str | None:
        """The unit of the times, if there is a `begin`."""
        clock = self._core.clock()
        return None if clock is None else clock[1]

    @cached_property
    def duration(self) -> str | tuple[tuple[int | Decimal, int | Decimal], ...] | Function:
        """f, as a formula, a table's pairs or a function."""
        if self._function is not None:
            return self._function
        return self._core.formula() or self._core.table()[0]

    @cached_property
    def interpolate(self) -> bool:
        """Whether f is a table whose rows are joined by straight lines."""
        return self._core.table()[1]

    def duration_at(self, load: SupportsFloat) -> int | Decimal:
        """How long the maintenance lasts after `load`, if it begins as soon as it can."""
        return self._core.duration_at(load)

    def cost(self, before: Iterable[SupportsIndex]) -> Decimal:
        """The total weighted completion time, with the jobs at the indices `before` ahead of the maintenance.

        Each side runs in WSPT order, which is its best. Raises ValueError if the jobs do not fit.
        """
        return self._core.cost(before)

    def _content(self) -> dict[str, Any]:
        names = "p", "w", "start", "duration", "latest_start", "interpolate", "ids", "begin", "unit"
        return {name: getattr(self, name) for name in names}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self._content() == other._content()

    def __hash__(self) -> int:
        return hash((self.p, self.w, self.start))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"an Instance cannot be changed; make a new one with another `{name}`")

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, self._content() | {"name": self.name}

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        if state[0] > PICKLE_VERSION:
            raise ValueError(f"its format version is {state[0]}, but wldmt reads up to {PICKLE_VERSION}; update it")
        vars(self)["_is_restored"] = True
        Instance.__init__(self, **state[1])

    def __deepcopy__(self, memo: dict[int, object]) -> Instance:
        # It cannot be changed, and making it again would check f again.
        return self

    def __repr__(self) -> str:
        window = f" to {self.latest_start}" if self.latest_start > self.start else ""
        duration = f"a table of {len(self.duration)} rows" if isinstance(self.duration, tuple) else repr(self.duration)
        return f"<Instance {self.name!r}: {self.n} jobs, start {self.start}{window}, duration {duration}>"
