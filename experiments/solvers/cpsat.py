"""A model for OR-Tools CP-SAT, for whole times and weights and a load of modest size."""

import sys
from fractions import Fraction
from itertools import groupby

from ortools.sat.python import cp_model

import wldmt

MICRO = 10**6
# The share of the time limit that the search gets, leaving the rest for building the model.
TIME_SHARE = 0.9


def solve(instance: wldmt.Instance, time_limit: float) -> list[int]:
    if not all(isinstance(number, int) for number in instance.p + instance.w):
        sys.exit("this model needs whole times and weights")
    p, w, start = list(map(int, instance.p)), list(map(int, instance.w)), instance.start
    order = sorted(range(len(p)), key=lambda j: (p[j] > 0, -Fraction(w[j], p[j] or 1)))
    capacity = min(int(instance.latest_start), sum(p))
    steps = [(next(loads), int(time * MICRO)) for time, loads in groupby(range(capacity + 1), instance.duration_at)]

    model = cp_model.CpModel()
    before = {j: model.new_bool_var(f"before{j}") for j in order}
    latest = int(max(start, capacity) * MICRO) + steps[-1][1]
    begin = model.new_int_var(int(start * MICRO), latest, "begin")
    duration = model.new_int_var(steps[0][1], steps[-1][1], "duration")
    load = model.new_int_var(0, 0, "load")
    total, costs = 0, []
    for j in order:
        total += p[j]
        previous, load = load, model.new_int_var(0, capacity, f"load{j}")
        model.add(load == previous + p[j] * before[j])
        end = model.new_int_var(0, latest + total * MICRO, f"end{j}")
        model.add(end >= load * MICRO)
        model.add(end >= begin + duration + (total - load) * MICRO).only_enforce_if(~before[j])
        costs.append(w[j] * end)
    model.add(begin >= load * MICRO)
    for first_load, time in steps[1:]:
        reached = model.new_bool_var(f"reached{first_load}")
        model.add(load < first_load).only_enforce_if(~reached)
        model.add(duration >= time).only_enforce_if(reached)
    model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = TIME_SHARE * time_limit
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    return [j for j in order if solver.value(before[j])]


if __name__ == "__main__":
    wldmt.serve(solve)
