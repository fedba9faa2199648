"""Writing and checking certificates."""

import warnings
from dataclasses import dataclass
from decimal import Decimal

from ._arguments import FilePath
from ._instance import Instance
from ._solution import Solution


@dataclass(frozen=True)
class Proved:
    """What a certificate proves: a schedule costs `objective`, and none costs less than `lower_bound`."""

    __module__ = "wldmt"
    objective: Decimal
    lower_bound: Decimal

    @property
    def is_optimal(self) -> bool:
        """Whether `objective` is the optimum."""
        return self.objective == self.lower_bound


def certify(
    solution: Solution,
    path: FilePath,
    *,
    time_limit: float | None = None,
    memory_limit: float = 2048,
    overwrite: bool = False,
) -> Proved:
    """Writes a certificate for `solution` as .json. It raises ValueError if none can be made.

    Parameters
    ----------
    time_limit, memory_limit
        The seconds and the MB for finding the proof. The default time is ten times that of the solve, plus 10 s. If a
        limit is reached, the certificate proves a weaker bound than the solution has, and you get a warning.
    overwrite
        An earlier certificate is always replaced. Any other file needs `overwrite=True`.
    """
    if not isinstance(solution, Solution):
        raise TypeError(f"`solution` must be a wldmt.Solution, not {type(solution).__name__}")
    instance, wanted = solution.instance, solution.lower_bound
    bound = instance._core.certify(
        solution._sequence(), str(wanted), solution.seconds, path, instance._files, overwrite, time_limit, memory_limit
    )
    if bound < wanted:
        warnings.warn(f"the proof has not reached {wanted}; raise `time_limit` or `memory_limit`", stacklevel=2)
    assert solution.objective is not None, "a solution with a sequence has a cost"
    return Proved(solution.objective, bound)


def check(
    instance: Instance, certificate: FilePath, *, time_limit: float | None = 600, memory_limit: float = 2048
) -> Proved:
    """Checks the file `certificate` against `instance`.

    It raises ValueError if the proof does not hold, or if the check needs more seconds or MB than its limits allow.
    """
    if not isinstance(instance, Instance):
        raise TypeError(f"`instance` must be a wldmt.Instance, not {type(instance).__name__}")
    return Proved(*instance._core.check(certificate, time_limit, memory_limit))
