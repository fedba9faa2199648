"""Instances from files and from the generator."""

from collections.abc import Iterable, Mapping

from . import _native
from ._arguments import Duration, FilePath, Time, TimeOfDay, existing
from ._calendar import Arguments, Every, Maintenances, entries_of
from ._instance import Instance


def read(
    path: FilePath,
    *,
    start: Time | None = None,
    duration: Duration | None = None,
    latest_start: Time | None = None,
    calendar: Maintenances | None = None,
    every: Every | None = None,
    repeat: bool = False,
    breaks: Maintenances | None = None,
    resumable: bool = False,
    worked: Every | None = None,
    open_end: bool = False,
    begin: TimeOfDay | None = None,
    time_zone: str | None = None,
    unit: str | None = None,
    interpolate: bool = False,
    never_decreases: bool = False,
    instance: str | int | None = None,
    columns: Mapping[str, str | None] | str | None = None,
    ignore: str | Iterable[str] = (),
    keep: str | Iterable[str] = (),
    encoding: str | None = None,
    format: str | None = None,
    decimal: str | None = None,
    jobs_per_instance: int | None = None,
) -> Instance:
    """Reads any file that `wldmt solve` does. Raises ValueError if the file is ambiguous.

    Parameters
    ----------
    start, duration, latest_start, every, repeat, breaks, resumable, worked, open_end
        As for `Instance`. They take precedence over what the file says.
    begin, time_zone, unit, interpolate, never_decreases
        As for `Instance`.
    calendar
        The path of a calendar, or anything else that `Instance` takes as `maintenances`.
    instance
        Which of a file with many: its name, or its number from 1.
    columns
        The headers, as `{"id": "Auftrag", "p": "Dauer", "w": "Gewicht"}`; also "load" and "duration" for a table.
    ignore
        What to leave out: a column by its header, a job by its id, a key of JSON, "row 5", "column 3", or all "hidden"
        rows.
    keep
        A doubtful column or row to read as it is, or all "hidden" rows, or the stored values of all "formulas".
    encoding
        Such as "gbk" or "windows-1250", if the file is not in UTF-8.
    format
        The file's format, such as "csv" or "knapsack", where its content does not show it.
    decimal
        "point" or "comma", where a number such as 1,234 is ambiguous.
    jobs_per_instance
        For an OR-Library weighted-tardiness file whose name does not show it.
    """
    if isinstance(columns, Mapping):
        columns = {key: header or "" for key, header in columns.items()}
    layout = {"columns": columns, "format": format, "jobs_per_instance": jobs_per_instance}
    hints = {**layout, "ignore": comma_list(ignore), "keep": comma_list(keep), "encoding": encoding, "decimal": decimal}
    arguments = Arguments(
        begin=begin,
        time_zone=time_zone,
        start=start,
        latest_start=latest_start,
        duration=duration,
        interpolate=interpolate,
        maintenances=entries_of(calendar),
        every=every,
        repeat=repeat,
        breaks=entries_of(breaks, "breaks"),
        resumable=resumable,
        worked=worked,
        open_end=open_end,
        never_decreases=never_decreases,
    )
    core = _native.Instance.read(
        existing(path),
        None if instance is None else str(instance),
        {**hints, "unit": unit},
        lambda unit: arguments.given({**hints, "unit": unit}),
    )
    return Instance._around(core, arguments, path)


def comma_list(names: str | Iterable[str]) -> str | None:
    return (names if isinstance(names, str) else ",".join(map(str, names))) or None


def generate(
    family: str | Mapping[str, object],
    n: int | None = None,
    shape: str | float | Mapping[str, object] | None = "linear",
    *,
    seed: int = 1,
    repetition: int = 1,
    p_max: int = 100,
    start_fraction: float | None = None,
    start: float | str | None = None,
    window: float | None = None,
    latest_start: float | str | None = None,
    every: float | str | None = None,
    repeat: bool = False,
    breaks: Iterable[Mapping[str, object]] | None = None,
    resumable: bool = False,
    worked: float | None = None,
    instance_set: str | None = None,
) -> Instance:
    """The instance that a config with these keys and this `seed` has as its `repetition`, counted from 1.

    Parameters
    ----------
    family, shape
        Names from `wldmt list`, or dicts such as `{"name": "linear", "slope": 0.2}`. A shape may be a number, or a
        formula in the load `l`, the start `t`, the earliest start `S`, the total time `P` and `n`, such as
        "S/10 + 0.5*l". A family takes its ranges as parameters, as in `{"name": "uncorrelated", "w_max": 10}`.
    n, p_max
        The number of jobs, and the longest processing time. An adversarial family fixes n, the start and f itself.
    start_fraction, start
        When the maintenance starts: as a share of the total time, by default 0.5, or as a time.
    window, latest_start
        How much later it may start, as a share of the total time, or else until when.
    every, repeat
        As for `Instance`. Like `start` and `latest_start`, `every` may be a formula such as "P/4" or "U[150, 200]".
    breaks, resumable, worked
        As for `Instance`, with breaks as dicts of numbers. For breaks without a maintenance, give `shape=None`.
    instance_set
        The name of a set of instances, such as "training". Different sets have different jobs.
    """
    jobs = {"family": family, "n": n, "p_max": p_max}
    times = {"start_fraction": start_fraction, "start": start, "window": window, "latest_start": latest_start}
    recurrence = {"every": every, "repeat": repeat or None}
    stops = {"breaks": list(breaks or []) or None, "resumable": resumable, "worked": worked}
    block = {**jobs, **times, **recurrence, **stops, "shape": shape}
    keywords = {"seed": seed, "instance_set": instance_set, "repetition": repetition, "block": block}
    return Instance._around(_native.Instance.generate(keywords))
