"""Solving, and what it gives."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import InitVar, dataclass, field, fields
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, cast

from . import _native
from ._arguments import FilePath, require_pandas
from ._instance import Instance

if TYPE_CHECKING:
    import pandas


class Side:
    """The jobs on one side of the maintenance. Their list is made when it is first asked for, since it may be long."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, solution: "Solution | None", owner: type) -> Any:
        if solution is None:
            return self
        sequence = vars(solution)["_sides"]
        if sequence is None:
            jobs = None
        elif self.name == "before":
            jobs = sequence.before()
        else:
            jobs = sequence.after()
        # The next access finds this entry, and does not come here.
        return vars(solution).setdefault(self.name, jobs)


@dataclass(frozen=True, repr=False)
class Solution:
    """What `solve` has found, costed again by the checker. A notebook shows it as a Gantt chart.

    `dp` and `milp` can reach a limit before they have a schedule, and then all that describes one is None.
    Solutions are equal if all but their `seconds` are.

    Attributes
    ----------
    status
        "optimal" if that is proved, "feasible" without a proof, or else the limit that came first.
        It is "interrupted" after Ctrl-C, if `solve` was asked to return then.
    objective, lower_bound
        The total weighted completion time, and what no schedule costs less than.
    load, start, duration
        The work before the maintenance, when that begins, and how long it lasts.
    seconds
        The time spent solving, without the check.
    before, after
        The indices of the jobs before the maintenance and after it, in running order.

    With several maintenances, `load`, `start`, `duration`, `before` and `after` are about the first one. `periods` and
    `maintenances` give the whole schedule. With breaks alone, the first three are None.
    """

    __module__ = "wldmt"
    instance: Instance
    algorithm: str
    epsilon: float | None
    status: Literal["optimal", "feasible", "timeout", "out_of_memory", "interrupted"]
    objective: Decimal | None
    lower_bound: Decimal
    load: int | Decimal | None
    start: int | Decimal | None
    duration: int | Decimal | None
    seconds: float = field(compare=False)
    before: list[int] | None = field(default=cast(Any, Side()), init=False, hash=False)
    after: list[int] | None = field(default=cast(Any, Side()), init=False, hash=False)
    # The native schedule. It is not a field, so that `asdict` and data frames get the two lists in its place.
    # Stored pickles use this name.
    _sides: InitVar[_native.Sequence | None] = None

    def __post_init__(self, _sides: _native.Sequence | None) -> None:
        vars(self)["_sides"] = _sides

    @property
    def periods(self) -> list[list[int]] | None:
        """The indices of the jobs in each period, in running order. A period may be empty."""
        if self.objective is None:
            return None
        periods = self._sequence().periods()
        if self.instance._core.has_periods() and not periods[-1]:
            # Only the paper's single maintenance takes place after the last job.
            periods.pop()
        return periods

    @property
    def maintenances(self) -> list[dict[str, int | Decimal]] | None:
        """The maintenances between those periods, each with its `start`, `duration` and `load`."""
        if self.objective is None:
            return None
        rows = self.instance._core.maintenances_in(self._sequence())
        return [{"start": start, "duration": duration, "load": load} for start, duration, load in rows]

    @property
    def timeline(self) -> "pandas.DataFrame":
        """Each job, maintenance and break in order: `id`, `phase`, and as floats `start`, `end`, `p` and `w`.

        If the instance has a `begin`, `start_time` and `end_time` give the times of day as text. With several
        maintenances or with breaks, `period` gives the number of the period, from 1.
        """
        require_pandas()
        import pandas

        rows = self.instance._core.slots(self._sequence())
        columns = ["id", "phase", "start", "end", "p", "w", "start_time", "end_time", "period"]
        unused = [] if self.instance.begin else ["start_time", "end_time"]
        if not self.instance._core.has_periods():
            unused.append("period")
        return pandas.DataFrame(rows, columns=columns).drop(columns=unused)

    def write(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Writes the timeline as .csv, .xlsx or .json, or the Gantt chart as .svg, .png or .pdf.

        It replaces an earlier plan or chart. Any other file needs `overwrite=True`.
        """
        self.instance._core.write(self._sequence(), path, self.instance._files, overwrite)

    def _sequence(self) -> _native.Sequence:
        sequence: _native.Sequence | None = vars(self)["_sides"]
        if sequence is None:
            raise ValueError(f"{self.algorithm} reached a limit before it had a schedule")
        return sequence

    def __getstate__(self) -> dict[str, Any]:
        periods = None if self.objective is None else tuple(self._sequence().periods())
        return {one.name: getattr(self, one.name) for one in fields(self) if one.init} | {"_sides": periods}

    def __setstate__(self, state: dict[str, Any]) -> None:
        periods = state["_sides"]
        vars(self).update(state, _sides=None if periods is None else _native.Sequence(periods))

    def _repr_svg_(self) -> str | None:
        return None if self.objective is None else self.instance._core.gantt(self._sequence())

    def __repr__(self) -> str:
        algorithm = self.algorithm if self.epsilon is None else f"{self.algorithm} at epsilon {self.epsilon}"
        if self.before is None:
            return f"<Solution by {algorithm}: {self.status}, no schedule>"
        bound = "" if self.status == "optimal" else f", lower bound {self.lower_bound}"
        jobs = f"{len(self.before)} of {self.instance.n} jobs before"
        if self.instance._core.has_periods():
            count = len(self.periods or [])
            jobs = f"{count} period{'' if count == 1 else 's'}"
        return f"<Solution by {algorithm}: {self.status}, objective {self.objective}{bound}, {jobs}>"


def solve(
    instance: Instance,
    algorithm: str = "exact",
    *,
    epsilon: float | None = None,
    grid: str | None = None,
    subroutine: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    memory_limit: float = 2048,
    on_interrupt: Literal["raise", "return"] = "raise",
) -> Solution:
    """Solves `instance`. Other threads go on meanwhile, and Ctrl-C stops it.

    Parameters
    ----------
    algorithm
        "exact", "h1", "h2", "dp", "milp", "wspt", "next-fit", "first-fit", "best-fit" or "exchange". H1 and H2 are
        only for one maintenance. They and "milp" are not for breaks.
    epsilon
        ε of h1 and h2, from 0.000001 to 1000. By default 0.1.
    grid
        Their intervals: "paper", the default, or "coarse".
    subroutine
        How h2 solves each: "dominance", the default, or "primal-dual".
    gap
        Stops exact once its cost is certified within 1 + gap of the optimum.
    time_limit, memory_limit
        Stop with the best schedule so far after these seconds, or before the algorithm takes more than these MB.
    on_interrupt
        What Ctrl-C does. "raise" raises KeyboardInterrupt. "return" returns the best schedule and bound so far, with
        the status "interrupted"; a second Ctrl-C then raises.
    """
    if not isinstance(instance, Instance):
        raise TypeError(f"`instance` must be a wldmt.Instance, not {type(instance).__name__}")
    if on_interrupt not in ("raise", "return"):
        raise ValueError(f'`on_interrupt` must be "raise" or "return", not {on_interrupt!r}')
    stop = _native.Stop()
    with ctrl_c_requesting(stop) if on_interrupt == "return" else nullcontext():
        found = instance._core.solve(algorithm, epsilon, grid, subroutine, gap, time_limit, memory_limit, stop)
    if stop.is_requested() and found["status"] == "timeout":
        found["status"] = "interrupted"
    return Solution(instance, **found)


@contextmanager
def ctrl_c_requesting(stop: _native.Stop) -> Iterator[None]:
    """Within this, the first Ctrl-C only requests `stop`. Later ones do what they did before."""
    earlier = signal.getsignal(signal.SIGINT)
    # Only the main thread gets signals, and one that is ignored or handled outside Python stays so.
    if threading.current_thread() is not threading.main_thread() or not callable(earlier):
        yield
        return

    def request(*_: object) -> None:
        stop.request()
        signal.signal(signal.SIGINT, earlier)

    signal.signal(signal.SIGINT, request)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
