"""Solving, and what it gives."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._arguments import FilePath, require_pandas
from ._instance import Instance

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False)
class Solution:
    """What `solve` has found, costed again by the checker. A notebook shows it as a Gantt chart.

    `dp` and `milp` can reach a limit before they have a schedule, and then all that describes one is None.
    Solutions are equal if all but their `seconds` are.

    Attributes
    ----------
    status
        "optimal" if that is proved, "feasible" without a proof, or else the limit that came first.
    objective, lower_bound
        The total weighted completion time, and what no schedule costs less than.
    load, start, duration
        The work before the maintenance, when that begins, and how long it lasts.
    seconds
        The time spent solving, without the check.
    """

    __module__ = "wldmt"
    instance: Instance
    algorithm: str
    epsilon: float | None
    status: Literal["optimal", "feasible", "timeout", "out_of_memory"]
    objective: Decimal | None
    lower_bound: Decimal
    load: int | Decimal | None
    start: int | Decimal | None
    duration: int | Decimal | None
    seconds: float = field(compare=False)
    _sides: _native.Sides | None = field(hash=False)

    @cached_property
    def before(self) -> list[int] | None:
        """The indices of the jobs before the maintenance, in running order."""
        return None if self._sides is None else self._sides.before()

    @cached_property
    def after(self) -> list[int] | None:
        """Those of the jobs after it."""
        return None if self._sides is None else self._sides.after()

    @property
    def timeline(self) -> pandas.DataFrame:
        """Each job and the maintenance in running order: `id`, `phase`, and as floats `start`, `end`, `p` and `w`.

        If the instance has a `begin`, `start_time` and `end_time` give the times of day as text.
        """
        require_pandas()
        import pandas

        rows = self.instance._core.slots(self._schedule())
        frame = pandas.DataFrame(rows, columns=["id", "phase", "start", "end", "p", "w", "start_time", "end_time"])
        return frame if self.instance.begin else frame.drop(columns=["start_time", "end_time"])

    def write(self, path: FilePath) -> None:
        """Writes the timeline as .csv, .xlsx or .json, or the Gantt chart as .svg, .png or .pdf."""
        if os.path.realpath(path) in self.instance._files:
            raise ValueError(f"{os.fspath(path)} is an input, and would be overwritten")
        self.instance._core.write(self._schedule(), path)

    def _schedule(self) -> _native.Sides:
        if self._sides is None:
            raise ValueError(f"{self.algorithm} reached a limit before it had a schedule")
        return self._sides

    def __getstate__(self) -> dict[str, Any]:
        sides = None if self._sides is None else (self._sides.before(), self._sides.after())
        return {one.name: getattr(self, one.name) for one in fields(self)} | {"_sides": sides}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _sides=state["_sides"] and _native.Sides(*state["_sides"]))

    def _repr_svg_(self) -> str | None:
        return None if self._sides is None else self.instance._core.gantt(self._schedule())

    def __repr__(self) -> str:
        algorithm = self.algorithm if self.epsilon is None else f"{self.algorithm} at epsilon {self.epsilon}"
        if self.before is None:
            return f"<Solution by {algorithm}: {self.status}, no schedule>"
        bound = "" if self.status == "optimal" else f", lower bound {self.lower_bound}"
        jobs = f"{len(self.before)} of {self.instance.n} jobs before"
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
) -> Solution:
    """Solves `instance`. Other threads go on meanwhile, and Ctrl-C stops it.

    Parameters
    ----------
    algorithm
        "exact", "h1", "h2", "dp", "milp" or "wspt".
    epsilon
        ε of h1 and h2, from 0.000001 to 1000. By default 0.1.
    grid
        Their intervals: "paper", the default, or "coarse".
    subroutine
        How h2 solves each: "dominance", the default, or "primal-dual".
    gap
        Stops exact once its cost is certified within 1 + gap of the optimum.
    time_limit, memory_limit
        Stop with the best schedule so far after these seconds, or before the states take more than these MB.
    """
    if not isinstance(instance, Instance):
        raise TypeError(f"`instance` must be a wldmt.Instance, not {type(instance).__name__}")
    found = instance._core.solve(algorithm, epsilon, grid, subroutine, gap, time_limit, memory_limit)
    return Solution(instance, **found)
