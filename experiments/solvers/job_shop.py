"""A model in PyJobShop, which runs on OR-Tools CP-SAT. It is for breaks alone, and needs whole numbers."""

import sys
import time

from periodic import SPARE_SECONDS
from pyjobshop import Model, SolveStatus  # type: ignore[import-untyped]

import wldmt


def breaks_of(instance: wldmt.Instance) -> list[tuple[int, int]]:
    """The start and the end of each break that the jobs reach, as the plan of any rule shows them."""
    timeline = wldmt.solve(instance, "next-fit").timeline
    breaks = timeline[timeline.phase == "break"]
    if any(number != int(number) for number in [*instance.p, *instance.w, *breaks.start, *breaks.end]):
        sys.exit("this model needs whole numbers")
    return [(int(start), int(end)) for start, end in zip(breaks.start, breaks.end, strict=True)]


def solve(instance: wldmt.Instance, time_limit: float) -> dict[str, object]:
    began = time.monotonic()
    if instance.maintenances:
        sys.exit("this model is for breaks alone")
    breaks = breaks_of(instance)
    # The machine never needs to wait, so all jobs end by this time.
    end = int(sum(instance.p)) + sum(end - start for start, end in breaks)

    model = Model()
    machine = model.add_machine(breaks=breaks)
    for p, w in zip(instance.p, instance.w, strict=True):
        task = model.add_task(model.add_job(weight=int(w)), latest_end=end, allow_breaks=True)
        model.add_mode(task, machine, int(p))
    model.set_objective(weight_total_flow_time=1)

    time_left = max(0, time_limit - SPARE_SECONDS - (time.monotonic() - began))
    result = model.solve(time_limit=time_left, display=False, num_workers=1)
    answer: dict[str, object] = {"lower_bound": result.lower_bound, "optimal": result.status == SolveStatus.OPTIMAL}
    if result.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        answer["periods"] = [sorted(range(instance.n), key=lambda j: result.best.tasks[j].end)]
    return answer


if __name__ == "__main__":
    wldmt.serve(solve)
