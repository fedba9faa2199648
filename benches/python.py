"""The figures of the section on Python in docs/benchmark.md. It needs the package and NumPy, and an idle machine."""

import os
import signal
import threading
import time
import timeit
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy

import wldmt

FAMILIES = "uncorrelated", "weakly-correlated", "strongly-correlated", "equal-ratio"
SHAPES = "linear", "concave", "exponential", "step"


def row(what: str, values: list[float], unit: str) -> None:
    print(f"| {what} | {median(values):.2f}{unit} | {max(values):.2f}{unit} |")


def seconds(call: Callable[[], object], number: int) -> float:
    return median(timeit.repeat(call, number=number, repeat=5)) / number


def costs(container: Callable[[list[int]], object]) -> list[float]:
    instances = [wldmt.generate(family, 50, shape) for family in FAMILIES for shape in SHAPES]
    calls = [partial(one.cost, container(wldmt.solve(one).before or [])) for one in instances]  # type: ignore[arg-type]
    return [1e6 * seconds(call, 20_000) for call in calls]


def overhead(family: str, shape: str, kind: str) -> tuple[float, float]:
    """The time from arrays to a solution, and the solver's own, which leaves out building and checking."""
    made = wldmt.generate(family, 10**6, shape)
    p, w, pairs = numpy.array(made.p, kind), numpy.array(made.w, kind), []
    for _ in range(7):
        began = time.perf_counter()
        solution = wldmt.solve(wldmt.Instance(p, w, made.start, made.duration))
        pairs.append((time.perf_counter() - began, solution.seconds))
        del solution
    return median(whole for whole, _ in pairs), median(own for _, own in pairs)


def reaction(instance: wldmt.Instance, algorithm: str, epsilon: float | None) -> float:
    sent: list[float] = []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    threading.Timer(1, interrupt).start()
    try:
        wldmt.solve(instance, algorithm, epsilon=epsilon)
    except KeyboardInterrupt:
        return 1e3 * (time.perf_counter() - sent[0])
    raise RuntimeError(f"{algorithm} ended too soon")


def reactions(duration: str | Callable[[float], float]) -> list[float]:
    def instance(family: str, n: int, p_max: int) -> wldmt.Instance:
        made = wldmt.generate(family, n, p_max=p_max)
        return wldmt.Instance(made.p, made.w, made.start, duration)

    hard, small = instance("profit-ceiling", 10_000, 10**6), instance("equal-ratio", 100, 10_000)
    cases = [(hard, "exact", None), (hard, "h1", 1e-6), (hard, "h2", 1e-6), (small, "dp", None), (small, "milp", None)]
    return [reaction(*case) for case in cases]


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print("| call | median | slowest |\n| --- | --- | --- |")
    row("`cost` at 50 jobs, of a list", costs(list), " µs")
    row("`cost` at 50 jobs, of an array", costs(numpy.array), " µs")
    for family in FAMILIES:
        times = [overhead(family, shape, kind) for shape in SHAPES[:2] for kind in ["int64", "float64"]]
        row(f"{family}, 10⁶ jobs from arrays", [1e3 * whole for whole, _ in times], " ms")
        row("of which solving", [1e3 * own for _, own in times], " ms")
    row("Ctrl-C, with a formula", reactions("l/2"), " ms")
    row("Ctrl-C, with a function", reactions(lambda load: load / 2), " ms")


if __name__ == "__main__":
    main()
