"""What the models for a repeating maintenance need to know of an instance."""

import sys
from dataclasses import dataclass
from fractions import Fraction

import wldmt

# A search ends this many seconds before the time limit, so that its answer comes in time.
SPARE_SECONDS = 0.1


@dataclass
class Periodic:
    """The jobs are in WSPT order."""

    order: list[int]
    p: list[int]
    w: list[int]
    # For each load: the time from the start of a period to the start of the next.
    cycles: list[int]
    # The models with a variable for each period allow one period more than first fit uses.
    period_count: int

    @property
    def room(self) -> int:
        return len(self.cycles) - 1


def periodic(instance: wldmt.Instance) -> Periodic:
    length = instance.start
    if not instance.repeat or instance.latest_start != length:
        sys.exit("this model needs `repeat` and a fixed start")
    cycles = [length + instance.duration_at(load) for load in range(int(length) + 1)]
    if any(number != int(number) for number in [*instance.p, *instance.w, *cycles]):
        sys.exit("this model needs whole numbers")
    p, w = list(map(int, instance.p)), list(map(int, instance.w))
    order = sorted(range(instance.n), key=lambda j: (p[j] > 0, -Fraction(w[j], p[j] or 1)))
    count = len(wldmt.solve(instance, "first-fit").periods or []) + 1
    return Periodic(order, [p[j] for j in order], [w[j] for j in order], list(map(int, cycles)), count)
