"""Two models for OR-Tools CP-SAT, for periodic maintenance: a fixed start, a constant duration, and `repeat`.

They need whole numbers. They allow one period more than first fit uses, so their claims hold only for schedules with
that many periods.
"""

import sys
import time
from itertools import combinations

from ortools.sat.python import cp_model
from periodic import SPARE_SECONDS, periodic

import wldmt

# For each job, a variable for each period that tells whether the job runs in it.
Assignment = list[list[cp_model.IntVar]]


def build(
    p: list[int], w: list[int], length: int, pause: int, count: int, kind: str
) -> tuple[cp_model.CpModel, Assignment]:
    """The jobs must be in WSPT order.

    The model `pairs` costs each two jobs that share a period. The model `ends` has each job's end in its period.
    """
    model = cp_model.CpModel()
    jobs, periods = range(len(p)), range(count)
    runs = [[model.new_bool_var(f"runs{j}_{k}") for k in periods] for j in jobs]
    period_of = [sum(k * runs[j][k] for k in periods) for j in jobs]
    for j in jobs:
        model.add_exactly_one(runs[j])
    for k in periods:
        model.add(sum(p[j] * runs[j][k] for j in jobs) <= length)
    for i, j in combinations(jobs, 2):
        # Among jobs with the same time, the heavier runs first.
        if p[i] == p[j]:
            model.add(period_of[i] <= period_of[j])

    costs = [w[j] * ((length + pause) * period_of[j] + p[j]) for j in jobs]
    if kind == "pairs":
        for i, j in combinations(jobs, 2):
            together = model.new_bool_var(f"together{i}_{j}")
            for k in periods:
                model.add_bool_or([~runs[i][k], ~runs[j][k], together])
            costs.append(p[i] * w[j] * together)
    else:
        for j in jobs:
            wait = model.new_int_var(0, length - p[j], f"wait{j}")
            for k in periods:
                model.add(wait >= sum(p[i] * runs[i][k] for i in range(j))).only_enforce_if(runs[j][k])
            costs.append(w[j] * wait)
    model.minimize(sum(costs))
    return model, runs


def solve(instance: wldmt.Instance, time_limit: float, model: str) -> dict[str, object]:
    began = time.monotonic()
    problem = periodic(instance)
    if len(set(problem.cycles)) > 1:
        sys.exit("these models need a constant duration")
    order, count = problem.order, problem.period_count
    built, runs = build(problem.p, problem.w, problem.room, problem.cycles[0] - problem.room, count, model)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = max(0, time_limit - SPARE_SECONDS - (time.monotonic() - began))
    status = solver.solve(built)
    answer: dict[str, object] = {"lower_bound": solver.best_objective_bound, "optimal": status == cp_model.OPTIMAL}
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        answer["periods"] = [[j for place, j in enumerate(order) if solver.value(runs[place][k])] for k in range(count)]
    return answer


if __name__ == "__main__":
    wldmt.serve(solve)
