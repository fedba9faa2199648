"""Simulated annealing as a persistent solver: it flips or swaps jobs, and prints every improvement."""

import json
import math
import random
import sys
import time
from bisect import bisect_right
from typing import Any

# The share of the time limit that it uses, leaving the rest for reading and for the last line.
TIME_SHARE = 0.8
# The temperature falls to this share of its first value.
COOLING = 1e-3


def anneal(instance: dict[str, Any]) -> None:
    began = time.perf_counter()
    rng = random.Random(instance["seed"])
    # In millionths, so that a set which just fits is not lost to rounding.
    start: int = round(instance["start"] * 1e6)
    latest_start: int = round(instance.get("latest_start", instance["start"]) * 1e6)
    p = [round(length * 1e6) for length in instance["p"]]
    w, n = instance["w"], len(p)
    loads = [round(load * 1e6) for load, _ in instance["duration_steps"]]
    order = sorted(range(n), key=lambda j: -w[j] / p[j] if p[j] else -math.inf)

    def cost(is_before: list[bool]) -> float:
        load, after, weight_after, total = 0, 0, 0.0, 0.0
        for j in order:
            if is_before[j]:
                load += p[j]
                total += w[j] * load
            else:
                after += p[j]
                weight_after += w[j]
                total += w[j] * after
        if load > latest_start:
            return math.inf
        duration: float = instance["duration_steps"][bisect_right(loads, load) - 1][1]
        return total + weight_after * (max(start, load) + duration * 1e6)

    def answer(is_before: list[bool]) -> None:
        print(json.dumps({"before": [instance["ids"][j] for j in range(n) if is_before[j]]}), flush=True)

    # It starts from the best of some prefixes of the WSPT order.
    prefixes = [set(order[: n * tenths // 10]) for tenths in range(11)]
    is_before, moves = min(([j in prefix for j in range(n)] for prefix in prefixes), key=cost), 0
    best = current = cost(is_before)
    answer(is_before)
    first_temperature = instance["params"].get("temperature", 0.1) * current / max(n, 1)
    while n and (spent := (time.perf_counter() - began) / instance["time_limit"] / TIME_SHARE) < 1:
        moves += 1
        candidate = is_before.copy()
        for j in rng.sample(range(n), min(n, rng.randint(1, 2))):
            candidate[j] = not candidate[j]
        value = cost(candidate)
        if value <= current + first_temperature * COOLING**spent * rng.expovariate(1):
            is_before, current = candidate, value
        if current < best:
            best = current
            answer(is_before)
    print(json.dumps({"stats": {"moves": moves}}), flush=True)


if __name__ == "__main__":
    print('{"ready": true}', flush=True)
    for line in sys.stdin:
        anneal(json.loads(line))
        print('{"ready": true}', flush=True)
