"""Single-machine scheduling around maintenances whose durations depend on the load before them.

>>> import wldmt
>>> instance = wldmt.Instance(p=[3, 4], w=[2, 5], start=5, duration="4 + 0.5*l")
>>> solution = wldmt.solve(instance)
>>> solution.status, solution.objective, solution.before
('optimal', Decimal('48'), [1])
"""

from ._certificate import Proved, certify, check
from ._experiment import Results, load, run
from ._instance import Instance
from ._native import __version__
from ._serve import serve
from ._solution import Solution, solve
from ._sources import generate, read

__all__ = [
    "Instance",
    "Proved",
    "Results",
    "Solution",
    "__version__",
    "certify",
    "check",
    "generate",
    "load",
    "read",
    "run",
    "serve",
    "solve",
]
