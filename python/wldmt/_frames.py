"""Data frames and their columns, from pandas, polars or pyarrow. None of those is imported here."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

# The names that a table's two columns may have, as in a sheet.
LOAD_NAMES = "l", "load", "workload"
DURATION_NAMES = "d", "f", "duration", "maintenance_duration", "time"
# What pandas calls the columns of a list of pairs. polars may take each pair for a column, so its own are refused.
UNNAMED = [0, 1]


def aligned(p: Any, w: Any, ids: Any) -> tuple[Any, Any, Any]:
    """With pandas Series in the order of the labels of `p`. Pairing them by position would mix up the jobs."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return p, w, ids
    series = {name: values for name, values in [("p", p), ("w", w), ("ids", ids)] if isinstance(values, pandas.Series)}
    if not series:
        return p, w, ids
    (first, leader), *others = series.items()
    labels = leader.index
    if isinstance(ids, pandas.Index) and have_same_labels(labels, ids) and not labels.equals(ids):
        raise ValueError(f"`ids` has the labels of `{first}` in another order; give `ids={first}.index`")
    for name, values in others:
        if values.index.equals(labels):
            continue
        if first != "p" or not have_same_labels(labels, values.index):
            raise ValueError(
                f"`{first}` and `{name}` are Series with different indexes, so it is not known which entries belong "
                "together; give them the same labels, or pair them by position with `.to_numpy()`"
            )
        series[name] = values.reindex(labels)
    return p, series.get("w", w), series.get("ids", ids)


def have_same_labels(one: Any, other: Any) -> bool:
    return bool(one.is_unique and other.is_unique and len(one) == len(other) and one.isin(other).all())


def frame_columns(frame: Any) -> list[tuple[str, list[Any]]]:
    """The name and the cells of each column. An empty cell is None."""
    if hasattr(frame, "to_pydict"):
        return list(frame.to_pydict().items())
    if not hasattr(frame, "notna"):
        return [(name, frame[name].to_list()) for name in frame.columns]
    # An index with a name, or with other labels than numbers, may hold the days.
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None)
    return [(str(name), list(column)) for name, column in cells.items()]


def table_rows(table: Any) -> Iterable[Any]:
    """The rows (load, duration) of a data frame, of a dict of columns, of a dict by load, or of a list of rows."""
    if isinstance(table, Mapping):
        if not any(isinstance(values, Iterable) and not isinstance(values, str) for values in table.values()):
            return table.items()
        names = list(table)
    elif hasattr(table, "columns"):
        # Iterating over a frame would give its columns or their names. In pyarrow, `columns` has the values.
        names = list(table.column_names if type(table).__module__.startswith("pyarrow") else table.columns)
    else:
        return [in_order(row) for row in table]
    if names == UNNAMED:
        return paired(table[0], table[1])
    load, duration = (matching(names, wanted) for wanted in [LOAD_NAMES, DURATION_NAMES])
    if len(load) != 1 or len(duration) != 1:
        raise ValueError(f"a table needs one column `load` and one column `duration`, but this one has {names}")
    return paired(table[load[0]], table[duration[0]])


def matching(names: Iterable[Any], wanted: tuple[str, ...]) -> list[Any]:
    return [name for name in names if str(name).strip().lower().replace(" ", "_") in wanted]


def in_order(row: Any) -> Any:
    """A named tuple may have the duration before the load."""
    fields = getattr(row, "_fields", ())
    is_reversed = len(fields) == 2 and matching(fields[:1], DURATION_NAMES) and matching(fields[1:], LOAD_NAMES)
    return row[::-1] if is_reversed else row


def paired(loads: Any, durations: Any) -> Iterable[tuple[Any, Any]]:
    """By their labels if both have them, as dicts and pandas Series do, and else by position."""
    if len(loads) != len(durations):
        raise ValueError(f"the table has {len(loads)} loads but {len(durations)} durations")
    if hasattr(loads, "keys") and hasattr(durations, "keys") and list(loads.keys()) != list(durations.keys()):
        labels = list(loads.keys())
        if len(set(labels)) < len(labels) or set(labels) != set(durations.keys()):
            raise ValueError("the table's loads and durations have different labels")
        return [(loads[label], durations[label]) for label in labels]
    return zip(values_of(loads), values_of(durations), strict=True)


def values_of(column: Any) -> Iterable[Any]:
    if isinstance(column, Mapping):
        return column.values()
    return list(column.to_pylist() if hasattr(column, "to_pylist") else column)
