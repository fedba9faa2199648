"""An instance of the problem."""

from __future__ import annotations

import os
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any, SupportsFloat, SupportsIndex

from . import _native
from ._arguments import Duration, FilePath, Function, Time, TimeOfDay, column, existing, job_ids
from ._calendar import Arguments, Every, Maintenances, entries_of
from ._frames import aligned

# Version 2 added several maintenances, and version 3 added `never_decreases`, `time_zone`, `stop_notes`, `breaks`
# and `worked`.
PICKLE_VERSION = 3


class Instance:
    """Jobs, maintenances and breaks. A maintenance starts at S and lasts f(the load before it). It cannot be changed.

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
    maintenances
        A list in place of `start` and `duration`: dicts with the keys `start`, `end` or `duration`, and perhaps `day`,
        `latest_start`, `name` and `interpolate`; a data frame with those columns; or the path of a sheet.
    every
        The maintenance, or the whole list, recurs after this much time, such as 1440 or "24:00".
    repeat
        The maintenance recurs, and each start counts from the end of the maintenance before.
    breaks
        The times over which jobs and maintenances pause, in any form that `maintenances` may have. A dict of numbers
        may have its own `every`. With breaks, there need not be any maintenance.
    resumable
        The maintenances become breaks. They need fixed starts and constant durations.
    worked
        The load at the start: the work done since the last maintenance, such as 180 or "3:00".
    open_end
        The machine is free after the last stop, even if the stops look like a pattern that goes on.
    begin
        When work begins, as "06:00" or "2026-12-28 06:00". The starts may then be times of day too, and schedules
        show them.
    time_zone
        The machine's time zone, such as "Europe/Berlin". Without it, each day has 24 hours.
    unit
        What the times are in, where that matters: "seconds", "minutes", "hours" or "days".
    interpolate
        Joins a table's rows by straight lines. Otherwise each holds until the next.
    never_decreases
        Vouches that f never decreases. Without this, no solution is "optimal" if f could only be sampled.
    ids
        The jobs' names, which become strings. By default they are numbered from "1".
    name
        For display.
    """

    __module__ = "wldmt"
    _core: _native.Instance
    # The durations that are Python functions, by their place in the list of maintenances.
    _functions: dict[int, Function]
    _files: list[str]
    _never_decreases: bool
    # Only an instance from a pickle has these: the names of its stops, and the time by which a plan must end.
    _stop_notes: str | None = None

    def __init__(
        self,
        p: Iterable[SupportsFloat],
        w: Iterable[SupportsFloat],
        start: Time | None = None,
        duration: Duration | None = None,
        *,
        latest_start: Time | None = None,
        maintenances: Maintenances | None = None,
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
        ids: Iterable[object] | None = None,
        name: str = "jobs",
    ) -> None:
        p, w, ids = aligned(p, w, ids)
        hints = {"unit": unit}
        names = None if ids is None else job_ids(ids)
        arguments = Arguments(
            begin=begin,
            time_zone=time_zone,
            start=start,
            latest_start=latest_start,
            duration=duration,
            interpolate=interpolate,
            maintenances=entries_of(maintenances),
            every=every,
            repeat=repeat,
            breaks=entries_of(breaks, "breaks"),
            resumable=resumable,
            worked=worked,
            open_end=open_end,
            never_decreases=never_decreases,
        )
        given = arguments.given(hints)
        core = _native.Instance(column(p, "p"), column(w, "w"), given, names, name, hints, self._stop_notes)
        self._hold(core, arguments)

    @classmethod
    def _around(cls, core: _native.Instance, arguments: Arguments | None = None, *files: FilePath) -> Instance:
        instance = cls.__new__(cls)
        instance._hold(core, arguments, *files)
        return instance

    def _hold(self, core: _native.Instance, arguments: Arguments | None, *files: FilePath) -> None:
        durations = [] if arguments is None else arguments.durations()
        given_functions = {index: duration for index, duration in enumerate(durations) if callable(duration)}
        # A pickle has the whole list, but one entry of a shift calendar gives many maintenances.
        places = range(core.maintenance_count() if given_functions else 0)
        entries = {place: core.entry(place) if self._stop_notes is None else place for place in places}
        functions = {place: given_functions[index] for place, index in entries.items() if index in given_functions}
        inputs = [*files, *([] if arguments is None else arguments.files())]
        vars(self).update(_core=core, _files=[os.path.realpath(file) for file in inputs], _functions=functions)
        vars(self)["_never_decreases"] = arguments is not None and arguments.never_decreases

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
        """The earliest start of the first maintenance."""
        return self._core.window(self._first_place())[0]

    @cached_property
    def latest_start(self) -> int | Decimal:
        """Its latest start, and so the most load that fits before it. Without a window, this is `start`."""
        return self._core.window(self._first_place())[1]

    @cached_property
    def begin(self) -> str | None:
        """When work begins, if that was given."""
        clock = self._core.clock()
        return None if clock is None else clock[0]

    @cached_property
    def unit(self) -> str | None:
        """The unit of the times, if there is a `begin`."""
        clock = self._core.clock()
        return None if clock is None else clock[1]

    @cached_property
    def time_zone(self) -> str | None:
        """The name of the time zone, if one was given."""
        clock = self._core.clock()
        return None if clock is None else clock[2]

    @cached_property
    def duration(self) -> str | tuple[tuple[int | Decimal, int | Decimal], ...] | Function:
        """f of the first maintenance, as a formula, a table's pairs or a function."""
        return self._duration_of(self._first_place())

    def _first_place(self) -> int:
        if self._core.maintenance_count() == 0:
            raise AttributeError("this instance has only breaks, and so no start or duration of a maintenance")
        return 0

    def _duration_of(self, place: int) -> str | tuple[tuple[int | Decimal, int | Decimal], ...] | Function:
        if place in self._functions:
            return self._functions[place]
        return self._core.formula(place) or self._core.table(place)[0]

    @property
    def maintenances(self) -> list[dict[str, Any]]:
        """The list of maintenances, each with `start`, `latest_start`, `duration` and `interpolate`."""
        entries = []
        for place in range(self._core.maintenance_count()):
            start, latest_start = self._core.window(place)
            f = {"duration": self._duration_of(place), "interpolate": self._core.table(place)[1]}
            entries.append({"start": start, "latest_start": latest_start, **f})
        return entries

    @cached_property
    def every(self) -> int | Decimal | None:
        """The time after which that list recurs by the calendar, if it does."""
        return self._core.recurrence()[0]

    @cached_property
    def repeat(self) -> bool:
        """Whether the maintenance recurs, with each start counted from the end of the maintenance before."""
        return self._core.recurrence()[1]

    @property
    def breaks(self) -> list[dict[str, Any]]:
        """The list of breaks, each with `start`, `duration` and `every`, which is None unless it recurs."""
        return [{"start": start, "duration": length, "every": every} for start, length, every in self._core.breaks()]

    @cached_property
    def worked(self) -> int | Decimal:
        """The load at the start."""
        return self._core.worked()

    @cached_property
    def has_several_maintenances(self) -> bool:
        """Whether the list has more than one maintenance, or recurs."""
        return self._core.maintenance_count() > 1 or self.every is not None or self.repeat

    @cached_property
    def interpolate(self) -> bool:
        """Whether f is a table whose rows are joined by straight lines."""
        return self._core.maintenance_count() > 0 and self._core.table(0)[1]

    def duration_at(self, load: SupportsFloat) -> int | Decimal:
        """How long the first maintenance lasts after `load`, if it begins as soon as it can."""
        return self._core.duration_at(load)

    def cost(
        self,
        before: Iterable[SupportsIndex] | None = None,
        *,
        periods: Iterable[Iterable[SupportsIndex]] | None = None,
        keep_order: bool = False,
        plan: FilePath | None = None,
    ) -> Decimal:
        """The total weighted completion time of a schedule. Raises ValueError if the jobs do not fit.

        Parameters
        ----------
        before
            The indices of the jobs before the maintenance. Each side runs in WSPT order, which is its best.
        periods
            In place of `before`: a list with the indices of the jobs in each period.
        keep_order
            The jobs of each period run in the order given, and not in WSPT order. With breaks, they always do.
        plan
            In place of both: a file as `Solution.write` writes it. It is costed in the order of its rows.
        """
        if sum(given is not None for given in (before, periods, plan)) != 1:
            raise TypeError("give either `before` or `periods`, or else `plan`")
        if plan is not None:
            return self._core.cost_of_plan(existing(plan))
        if periods is not None:
            return self._core.cost_of_periods([self._core.indices(jobs) for jobs in periods], keep_order)
        if keep_order:
            raise TypeError("`before` gives no order to keep; give `periods`")
        assert before is not None
        return self._core.cost(before)

    def _content(self) -> dict[str, Any]:
        names = ["p", "w", "ids", "begin", "time_zone", "unit", "breaks", "worked"]
        if self.has_several_maintenances or self._core.maintenance_count() == 0:
            names += ["maintenances", "every", "repeat"]
        else:
            names += ["start", "duration", "latest_start", "interpolate"]
        return {name: getattr(self, name) for name in names}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self._content() == other._content()

    def __hash__(self) -> int:
        return hash((self.p, self.w))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"an Instance cannot be changed; make a new one with another `{name}`")

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        # With all decimals of the times, a restored instance can still tell whether rounding decides a plan.
        more = {"name": self.name, "p": self._core.unrounded_p() or self.p, "never_decreases": self._never_decreases}
        return PICKLE_VERSION, self._content() | more | {"stop_notes": self._core.stop_notes()}

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        if state[0] > PICKLE_VERSION:
            raise ValueError(f"its format version is {state[0]}, but wldmt reads up to {PICKLE_VERSION}; update it")
        keywords = dict(state[1])
        vars(self)["_stop_notes"] = keywords.pop("stop_notes", "{}")
        Instance.__init__(self, **keywords)

    def __deepcopy__(self, memo: dict[int, object]) -> Instance:
        # It cannot be changed, and making it again would check f again.
        return self

    def __repr__(self) -> str:
        count = self._core.maintenance_count()
        parts = [f"{count} maintenances"] if count > 1 else []
        if count == 1:
            window = f" to {self.latest_start}" if self.latest_start != self.start else ""
            f = f"a table of {len(self.duration)} rows" if isinstance(self.duration, tuple) else repr(self.duration)
            parts.append(f"start {self.start}{window}, duration {f}")
        if self.every is not None:
            parts.append(f"every {self.every}")
        if self.repeat:
            parts.append("repeated")
        if breaks := len(self._core.breaks()):
            parts.append(f"{breaks} break{'' if breaks == 1 else 's'}")
        if self.worked:
            parts.append(f"worked {self.worked}")
        return f"<Instance {self.name!r}: {self.n} jobs, {', '.join(parts)}>"
