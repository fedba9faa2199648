"""An arc-flow model on HiGHS, for a repeating maintenance whose duration may depend on the load.

Each period is a path over the loads, with an arc for each job. The model allows one period more than first fit uses, so
its claims hold only for schedules with that many periods. No job may have the time 0. If HiGHS finds no schedule,
the answer is that of first fit.
"""

import time
from collections import defaultdict

import highspy
from highspy.highs import highs_linear_expression as Expression
from highspy.highs import highs_var as Variable
from periodic import SPARE_SECONDS, Periodic, periodic

import wldmt

# For each period, its arcs. An arc is a job with the variable that tells whether it runs from one certain load.
Arcs = list[list[tuple[int, Variable]]]


def add_period(model: highspy.Highs, problem: Periodic) -> tuple[list[tuple[int, Variable]], Expression]:
    """Returns its arcs, and the weight that is left after it."""
    arcs = []
    inflow: defaultdict[int, Expression] = defaultdict(Expression)
    inflow[0] += 1
    for j, (p, w) in enumerate(zip(problem.p, problem.w, strict=True)):
        # A job begins only at a load that the jobs before it in WSPT order can reach.
        for load in [load for load in inflow if load + p <= problem.room]:
            arc = model.addBinary(obj=w * (load + p))
            inflow[load] -= arc
            inflow[load + p] += arc
            arcs.append((j, arc))

    weight_left = Expression()
    for load, ends_here in inflow.items():
        # The weight that waits for the next period is counted at the load with which this period ends.
        waiting = model.addVariable(obj=problem.cycles[load])
        model.addConstr(waiting <= sum(problem.w) * ends_here)
        weight_left += waiting
    return arcs, weight_left


def build(model: highspy.Highs, problem: Periodic) -> Arcs:
    periods: Arcs = []
    weight_before = Expression() + sum(problem.w)
    for _ in range(problem.period_count):
        arcs, weight_left = add_period(model, problem)
        model.addConstr(weight_left + model.qsum(problem.w[j] * arc for j, arc in arcs) == weight_before)
        periods.append(arcs)
        weight_before = weight_left
    for job in range(len(problem.p)):
        model.addConstr(model.qsum(arc for arcs in periods for j, arc in arcs if j == job) == 1)
    return periods


def solve(instance: wldmt.Instance, time_limit: float) -> dict[str, object]:
    began = time.monotonic()
    problem = periodic(instance)
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    periods = build(model, problem)
    model.setOptionValue("threads", 1)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("time_limit", max(0.0, time_limit - SPARE_SECONDS - (time.monotonic() - began)))
    model.run()

    is_optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    answer: dict[str, object] = {"lower_bound": max(0.0, model.getInfo().mip_dual_bound), "optimal": is_optimal}
    solution = model.getSolution()
    if solution.value_valid:
        values = list(solution.col_value)
        answer["periods"] = [[problem.order[j] for j, arc in arcs if values[arc.index] > 0.5] for arcs in periods]
    else:
        answer["periods"] = wldmt.solve(instance, "first-fit").periods
    return answer


if __name__ == "__main__":
    wldmt.serve(solve)
