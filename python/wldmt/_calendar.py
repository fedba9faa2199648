"""From what users say about the maintenances to what the native core takes."""

import datetime
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, SupportsFloat, TypeAlias

from . import _native
from ._arguments import Duration, FilePath, Time, TimeOfDay, existing, native_duration, toml

Maintenances: TypeAlias = Iterable[Mapping[str, Any]] | FilePath
Every: TypeAlias = SupportsFloat | str

ENTRY_KEYS = "start", "latest_start", "duration", "interpolate"


@dataclass(frozen=True)
class Given:
    """The native core reads these attributes."""

    begin: str | None
    start: object
    latest_start: object
    duration: _native.Duration | None
    calendar: _native.Calendar | None
    every: object
    repeat: bool
    never_decreases: bool


@dataclass(frozen=True)
class Arguments:
    """The keywords of `Instance` that describe the maintenances."""

    begin: TimeOfDay | None
    start: Time | None
    latest_start: Time | None
    duration: Duration | None
    interpolate: bool
    maintenances: list[Mapping[str, Any]] | FilePath | None
    every: Every | None
    repeat: bool
    never_decreases: bool

    def given(self, hints: Mapping[str, object]) -> Given:
        for name, value in [("repeat", self.repeat), ("never_decreases", self.never_decreases)]:
            if not isinstance(value, bool):
                raise TypeError(f"`{name}` must be True or False, not {type(value).__name__}")
        if self.begin is not None and hints["unit"] is None:
            # The core will assume minutes or refuse the jobs, and a table must be read in them.
            hints = {**hints, "unit": "minutes"}
        return Given(
            begin=None if self.begin is None else str(self.begin),
            start=number_or_text(self.start),
            latest_start=number_or_text(self.latest_start),
            duration=native_duration(self.duration, self.interpolate, toml(hints)),
            calendar=native_calendar(self.maintenances, toml(hints)),
            every=self.every,
            repeat=self.repeat,
            never_decreases=self.never_decreases,
        )

    def durations(self) -> list[Any]:
        """The duration of each maintenance, as the user has given it."""
        if isinstance(self.maintenances, list):
            return [entry["duration"] for entry in self.maintenances]
        return [self.duration]

    def files(self) -> list[FilePath]:
        paths: list[FilePath] = [duration for duration in self.durations() if isinstance(duration, os.PathLike)]
        if isinstance(self.maintenances, str | os.PathLike):
            paths.append(self.maintenances)
        return paths


def number_or_text(time: object) -> object:
    return str(time) if isinstance(time, datetime.time | datetime.datetime) else time


def entries_of(maintenances: Any) -> list[Mapping[str, Any]] | FilePath | None:
    """A path as it is, and else a checked list of dicts."""
    if maintenances is None or isinstance(maintenances, str | os.PathLike):
        return maintenances
    if hasattr(maintenances, "notna"):
        # In a pandas frame, a maintenance without a window has a missing latest start.
        maintenances = maintenances.astype(object).where(maintenances.notna(), None).to_dict("records")
    if isinstance(maintenances, Mapping) or not isinstance(maintenances, Iterable):
        raise TypeError(f"`maintenances` must be a list of dicts, not {type(maintenances).__name__}")
    entries = list(maintenances)
    for index, entry in enumerate(entries):
        place = f"maintenances[{index}]"
        if not isinstance(entry, Mapping):
            raise TypeError(f"{place} must be a dict with `start` and `duration`, not {type(entry).__name__}")
        for key in entry:
            if key not in ENTRY_KEYS:
                raise ValueError(f"{place}: unknown key `{key}`; the keys are {', '.join(ENTRY_KEYS)}")
        for key in "start", "duration":
            if entry.get(key) is None:
                raise ValueError(f"{place}: `{key}` is missing")
    return entries


def native_calendar(maintenances: list[Mapping[str, Any]] | FilePath | None, hints: str) -> _native.Calendar | None:
    if maintenances is None:
        return None
    if not isinstance(maintenances, list):
        return _native.Calendar.file(existing(maintenances), hints)
    entries = []
    for entry in maintenances:
        duration = native_duration(entry["duration"], entry.get("interpolate", False), hints)
        assert duration is not None, "`entries_of` has checked that"
        entries.append((number_or_text(entry["start"]), number_or_text(entry.get("latest_start")), duration))
    return _native.Calendar.of(entries)
