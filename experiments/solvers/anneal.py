"""Simulated annealing: it flips or swaps jobs, and yields every improvement."""

import math
import random
import time
from collections.abc import Iterator

import wldmt

# The share of the time limit that it uses, leaving the rest for reading and for the last line.
TIME_SHARE = 0.8
# The temperature falls to this share of its first value.
COOLING = 1e-3


def anneal(instance: wldmt.Instance, time_limit: float, seed: int = 1, temperature: float = 0.1) -> Iterator[object]:
    began, rng, n = time.perf_counter(), random.Random(seed), instance.n

    def cost(before: set[int]) -> float:
        try:
            return float(instance.cost(before))
        except ValueError:
            return math.inf

    # It starts from the best of some prefixes of the WSPT order.
    order = sorted(range(n), key=lambda j: -instance.w[j] / instance.p[j] if instance.p[j] else -math.inf)
    before, moves = min((set(order[: n * tenths // 10]) for tenths in range(11)), key=cost), 0
    best = current = cost(before)
    yield before
    first_temperature = temperature * current / max(n, 1)
    while n and (spent := (time.perf_counter() - began) / time_limit / TIME_SHARE) < 1:
        moves += 1
        candidate = before.symmetric_difference(rng.sample(range(n), min(n, rng.randint(1, 2))))
        value = cost(candidate)
        if value <= current + first_temperature * COOLING**spent * rng.expovariate(1):
            before, current = candidate, value
        if current < best:
            best = current
            yield before
    yield {"stats": {"moves": moves}}


if __name__ == "__main__":
    wldmt.serve(anneal)
