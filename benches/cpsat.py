"""CP-SAT on one instance with fixed periods, for `cargo bench --bench speed -- peers`.

It reads p, w, length, pause, periods, model and seconds as JSON. The jobs are in WSPT order. It prints the seconds that
the search took, and then the optimum if it has proved one.
"""

import json
import sys
from itertools import combinations

from ortools.sat.python import cp_model


def build(p: list[int], w: list[int], length: int, pause: int, count: int, kind: str) -> cp_model.CpModel:
    """The model `pairs` costs each two jobs that share a period. The model `ends` has each job's end in its period."""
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
    return model


if __name__ == "__main__":
    task = json.load(sys.stdin)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = task["seconds"]
    status = solver.solve(build(task["p"], task["w"], task["length"], task["pause"], task["periods"], task["model"]))
    print(solver.wall_time, round(solver.objective_value) if status == cp_model.OPTIMAL else "")
