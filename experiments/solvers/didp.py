"""A dynamic program in DIDPPy, for a repeating maintenance whose duration may depend on the load.

A state has the jobs that are left, the load of its period, and the first job that may still join that period.
"""

import time
from fractions import Fraction

import didppy  # type: ignore[import-untyped]
from periodic import SPARE_SECONDS, Periodic, periodic

import wldmt

MAINTENANCE = "maintenance"


def build(problem: Periodic) -> didppy.Model:
    p, w, jobs = problem.p, problem.w, range(len(problem.p))
    model = didppy.Model()
    left = model.add_set_var(object_type=model.add_object_type(len(p)), target=list(jobs))
    loads = model.add_object_type(problem.room + 1)
    load = model.add_element_resource_var(object_type=loads, target=0, less_is_better=True)
    first = model.add_int_resource_var(target=0, less_is_better=True)
    as_number, cycles = model.add_int_table(list(range(problem.room + 1))), model.add_int_table(problem.cycles)
    weight_left = model.add_int_table(w)[left]
    model.add_base_case([left.is_empty()])

    for j in jobs:
        # Among jobs with the same time, the heavier runs first.
        twins_are_done = [~left.contains(i) for i in range(j) if p[i] == p[j]]
        run = didppy.Transition(
            name=str(j),
            cost=w[j] * (as_number[load] + p[j]) + didppy.IntExpr.state_cost(),
            preconditions=[left.contains(j), first <= j, load + p[j] <= problem.room, *twins_are_done],
            effects=[(left, left.remove(j)), (load, load + p[j]), (first, j + 1)],
        )
        model.add_transition(run)
    maintain = didppy.Transition(
        name=MAINTENANCE,
        cost=cycles[load] * weight_left + didppy.IntExpr.state_cost(),
        preconditions=[load > 0],
        effects=[(load, 0), (first, 0)],
    )
    model.add_transition(maintain)

    # The jobs that are left cost at least as much as their WSPT order without maintenances.
    delays = model.add_int_table([[p[i] * w[j] if i <= j else 0 for j in jobs] for i in jobs])
    undisturbed = delays[left, left] + as_number[load] * weight_left
    model.add_dual_bound(undisturbed)
    # All work before a job's own period has caused at least this much downtime for each unit.
    rate = min(Fraction(cycle - work, work) for work, cycle in enumerate(problem.cycles) if work > 0)
    model.add_dual_bound(undisturbed + (undisturbed - problem.room * weight_left) * rate.numerator // rate.denominator)
    return model


def solve(instance: wldmt.Instance, time_limit: float) -> dict[str, object]:
    began = time.monotonic()
    problem = periodic(instance)
    model = build(problem)
    seconds = max(0.0, time_limit - SPARE_SECONDS - (time.monotonic() - began))
    solution = didppy.CABS(model, time_limit=seconds, quiet=True).search()

    answer: dict[str, object] = {"lower_bound": solution.best_bound, "optimal": solution.is_optimal}
    if solution.cost is not None:
        periods: list[list[int]] = [[]]
        for transition in solution.transitions:
            if transition.name == MAINTENANCE:
                periods.append([])
            else:
                periods[-1].append(problem.order[int(transition.name)])
        answer["periods"] = periods
    return answer


if __name__ == "__main__":
    wldmt.serve(solve)
