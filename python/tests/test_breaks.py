import datetime
import io
import json
import pickle
import sys
from itertools import permutations

import pandas
import pytest

import wldmt

BREAKS = [{"start": 8, "duration": 2, "every": 10}, {"start": 25, "duration": 20}]
SHIFTS = [
    {"day": "daily", "start": "12:00", "end": "12:30", "name": "lunch"},
    {"day": "daily", "start": "14:00", "end": "06:00", "name": "night"},
]


def week(**more):
    return wldmt.Instance(p=[4, 5, 2], w=[9, 1, 3], unit="hours", begin="2027-05-03 06:00", breaks=SHIFTS, **more)


def test_the_optimum_is_the_best_order_on_a_clock_that_ticks():
    p, w = [3, 9, 5, 8, 2], [2, 5, 4, 7, 1]
    ticks = [tick + 1 for tick in range(100) if tick % 10 < 8 and not 25 <= tick < 45]
    instance = wldmt.Instance(p, w, breaks=BREAKS)
    costs = []
    for order in permutations(range(5)):
        costs.append(sum(w[j] * ticks[sum(p[i] for i in order[: place + 1]) - 1] for place, j in enumerate(order)))
        assert instance.cost(periods=[order]) == costs[-1]
    solution = wldmt.solve(instance)
    assert (solution.status, solution.objective) == ("optimal", min(costs))
    assert instance.cost(periods=solution.periods) == min(costs)
    assert (solution.load, solution.maintenances) == (None, [])
    with pytest.raises(AttributeError, match="only breaks"):
        _ = instance.start
    with pytest.raises(ValueError, match="the order matters"):
        instance.cost([0])


def test_cost_keeps_the_order_if_it_is_asked_to(tmp_path):
    instance = wldmt.Instance(p=[3, 4], w=[2, 5], start=7, duration=1)
    assert (instance.cost(periods=[[0, 1]]), instance.cost(periods=[[0, 1]], keep_order=True)) == (34, 41)
    (tmp_path / "plan.csv").write_text("id,phase\n1,job\n2,job\n")
    assert instance.cost(plan=tmp_path / "plan.csv") == 41
    with pytest.raises(ValueError, match="row 3: job `2` ends at 7, but the maintenance must start by 6"):
        wldmt.Instance(p=[3, 4], w=[2, 5], start=6, duration=1).cost(plan=tmp_path / "plan.csv")


def test_a_week_keeps_its_breaks_and_its_load_in_a_pickle(tmp_path):
    tool = {"start": 0, "latest_start": 6, "duration": "0:15", "repeat": True}
    for instance in week(), week(**tool, worked=datetime.timedelta(hours=1.5)), week(start="13:00", duration=1):
        solution = wldmt.solve(instance)
        restored = pickle.loads(pickle.dumps(solution))
        assert restored == solution and repr(restored.instance) == repr(instance)
        assert restored.timeline.equals(solution.timeline) and "lunch" in set(restored.timeline.id)
        solution.write(tmp_path / "plan.xlsx")
        assert instance.cost(plan=tmp_path / "plan.xlsx") == solution.objective
    assert week(**tool, worked=1.5).worked == 1.5
    assert week(**tool) != week(**tool, worked=1)


def test_breaks_come_in_every_form(tmp_path):
    jobs = {"p": [3, 9], "w": [2, 5]}
    recurring = wldmt.Instance(**jobs, breaks=BREAKS[:1])
    assert wldmt.Instance(**jobs, start=8, duration=2, repeat=True, resumable=True) == recurring
    assert wldmt.Instance(**jobs, breaks=pandas.DataFrame(BREAKS[:1])) == recurring
    assert wldmt.Instance(**jobs, breaks=pandas.DataFrame({"start": [8], "end": [10]}), every=10) == recurring
    (tmp_path / "jobs.csv").write_text("p,w\n3,2\n9,5\n")
    (tmp_path / "breaks.csv").write_text("start,duration\n8,2\n")
    assert wldmt.read(tmp_path / "jobs.csv", breaks=tmp_path / "breaks.csv", every=10) == recurring
    generated = wldmt.generate("uncorrelated", 5, None, breaks=BREAKS[:1])
    assert generated == wldmt.generate("uncorrelated", 5, 2, start=8, repeat=True, resumable=True)
    with pytest.raises(ValueError, match="only a break has its own `every`"):
        wldmt.Instance(**jobs, maintenances=BREAKS[:1])
    with pytest.raises(ValueError, match=r"breaks\[0\]: a break needs a fixed start and a constant duration"):
        wldmt.Instance(**jobs, breaks=[{"start": 8, "duration": "l"}])


def test_a_served_function_gets_the_breaks_and_answers_with_an_order(monkeypatch, capsys):
    task = {"p": [3, 9], "w": [2, 5], "breaks": BREAKS, "params": {}, "time_limit": 9}
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(task).encode())))
    wldmt.serve(lambda instance: wldmt.solve(instance))
    assert '{"periods": [["1", "2"]]}' in capsys.readouterr().out
