"""From what users say about the maintenances and the breaks to what the native core takes."""

import csv
import datetime
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any, SupportsFloat, TypeAlias

from . import _native
from ._arguments import Duration, FilePath, Keywords, Time, TimeOfDay, existing, native_duration
from ._frames import frame_columns

Maintenances: TypeAlias = Iterable[Mapping[str, Any]] | FilePath
Every: TypeAlias = SupportsFloat | str | datetime.timedelta

ENTRY_KEYS = "name", "day", "start", "latest_start", "end", "duration", "interpolate", "every"


@dataclass(frozen=True)
class Sheet:
    """A data frame as CSV, so that it is read just as a file is."""

    text: str


Entries: TypeAlias = list[Mapping[str, Any]] | Sheet | FilePath


@dataclass(frozen=True)
class Entry:
    """The native core reads these attributes."""

    name: str
    start: object
    latest_start: object
    end: object
    duration: _native.Duration | None
    every: object


@dataclass(frozen=True)
class Given:
    """The native core reads these attributes."""

    begin: str | None
    time_zone: str | None
    start: object
    latest_start: object
    duration: _native.Duration | None
    calendar: _native.Calendar | None
    every: object
    repeat: bool
    breaks: _native.Calendar | None
    resumable: bool
    worked: _native.Duration | None
    open_end: bool
    never_decreases: bool


@dataclass(frozen=True, kw_only=True)
class Arguments:
    """The keywords of `Instance` that describe the maintenances and the breaks."""

    begin: TimeOfDay | None
    time_zone: str | None
    start: Time | None
    latest_start: Time | None
    duration: Duration | None
    interpolate: bool
    maintenances: Entries | None
    every: Every | None
    repeat: bool
    breaks: Entries | None
    resumable: bool
    worked: Every | None
    open_end: bool
    never_decreases: bool

    def given(self, hints: Keywords) -> Given:
        for name in "repeat", "resumable", "open_end", "never_decreases":
            if not isinstance(value := getattr(self, name), bool):
                raise TypeError(f"`{name}` must be True or False, not {type(value).__name__}")
        if self.begin is not None and hints["unit"] is None:
            # The core will assume minutes or refuse the jobs, and a table must be read in them.
            hints = {**hints, "unit": "minutes"}
        return Given(
            begin=None if self.begin is None else str(self.begin),
            time_zone=None if self.time_zone is None else str(self.time_zone),
            start=time_as_text(self.start),
            latest_start=time_as_text(self.latest_start),
            duration=native_duration(length_as_text(self.duration), self.interpolate, hints),
            calendar=native_calendar(self.maintenances, "maintenances", hints),
            every=length_as_text(self.every),
            repeat=self.repeat,
            breaks=native_calendar(self.breaks, "breaks", hints) if self.breaks != [] else None,
            resumable=self.resumable,
            worked=native_load(self.worked),
            open_end=self.open_end,
            never_decreases=self.never_decreases,
        )

    def durations(self) -> list[Any]:
        """The duration of each maintenance, as the user has given it."""
        if isinstance(self.maintenances, list):
            return [entry.get("duration") for entry in self.maintenances]
        return [self.duration]

    def files(self) -> list[FilePath]:
        paths: list[FilePath] = [duration for duration in self.durations() if isinstance(duration, os.PathLike)]
        return paths + [path for path in (self.maintenances, self.breaks) if isinstance(path, str | os.PathLike)]


def time_as_text(time: object) -> object:
    """A time delta is left to be refused, since it may count from midnight or from the beginning of work."""
    return str(time) if isinstance(time, datetime.time | datetime.date) else time


def length_as_text(length: object) -> object:
    if not isinstance(length, datetime.timedelta):
        return length
    if length < datetime.timedelta(0):
        raise ValueError(f"a length of time must not be negative, but one is {length}")
    minutes, rest = divmod(length, datetime.timedelta(minutes=1))
    return f"{minutes // 60}:{minutes % 60:02}:{rest.seconds:02}.{rest.microseconds:06}"


def native_load(worked: Every | None) -> _native.Duration | None:
    try:
        return None if worked is None else _native.Duration.formula(length_as_text(worked))
    except (TypeError, ValueError) as error:
        raise type(error)(f"`worked` must be a number from 0 on or a length of time, not {worked!r}") from None


def cell_as_text(cell: object, header: str) -> object:
    return time_as_text(length_as_text(cell) if "duration" in header.lower() else cell)


def entries_of(maintenances: Any, keyword: str = "maintenances") -> Entries | None:
    """A path as it is, a data frame as a sheet, and else a checked list of dicts."""
    if maintenances is None or isinstance(maintenances, str | os.PathLike):
        return maintenances
    if hasattr(maintenances, "columns"):
        columns = frame_columns(maintenances)
        names = [name for name, _ in columns]
        rows = list(zip(*([cell_as_text(cell, name) for cell in cells] for name, cells in columns), strict=True))
        # A sheet cannot hold a function, a table, or the `every` of a break.
        is_plain = "interpolate" not in names and "every" not in names
        if is_plain and all(isinstance(cell, str | Number | None) for row in rows for cell in row):
            text = io.StringIO()
            csv.writer(text).writerows([names, *rows])
            return Sheet(text.getvalue())
        maintenances = [dict(zip(names, row, strict=True)) for row in rows]
    if isinstance(maintenances, Mapping) or not isinstance(maintenances, Iterable):
        raise TypeError(f"`{keyword}` must be a list of dicts, not {type(maintenances).__name__}")
    entries = list(maintenances)
    for index, entry in enumerate(entries):
        place = f"{keyword}[{index}]"
        if not isinstance(entry, Mapping):
            raise TypeError(f"{place} must be a dict with `start` and `duration`, not {type(entry).__name__}")
        for key in entry:
            if key not in ENTRY_KEYS:
                raise ValueError(f"{place}: unknown key `{key}`; the keys are {', '.join(ENTRY_KEYS)}")
        if entry.get("day") is not None:
            continue
        if entry.get("start") is None:
            raise ValueError(f"{place}: `start` is missing")
        if entry.get("duration") is None and entry.get("end") is None:
            raise ValueError(f"{place}: `duration` is missing, and so is `end`")
    return entries


def native_calendar(maintenances: Entries | None, keyword: str, hints: Keywords) -> _native.Calendar | None:
    if maintenances is None:
        return None
    if isinstance(maintenances, Sheet):
        return _native.Calendar.csv(maintenances.text, hints)
    if isinstance(maintenances, list):
        return _native.Calendar.of([native_entry(entry, hints) for entry in maintenances], keyword)
    return _native.Calendar.file(existing(maintenances), hints)


def native_entry(entry: Mapping[str, Any], hints: Keywords) -> Entry:
    day, start = entry.get("day"), time_as_text(entry.get("start"))
    if isinstance(day, datetime.datetime):
        day = day.date()
    return Entry(
        name=str(entry.get("name") or ""),
        start=start if day is None else f"{day} {'' if start is None else start}",
        latest_start=time_as_text(entry.get("latest_start")),
        end=time_as_text(entry.get("end")),
        duration=native_duration(length_as_text(entry.get("duration")), entry.get("interpolate", False), hints),
        every=length_as_text(entry.get("every")),
    )
