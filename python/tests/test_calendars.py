import datetime
import io
import json
import math
import pickle
from pathlib import Path

import pandas
import polars
import pytest

import wldmt

# With periods of 7 and maintenances of 2, the optimum is 1 3 | 2 | 0. It costs 9·5 + 2·7 + 3·15 + 1·22 = 126.
JOBS = {"p": [4, 5, 6, 2], "w": [1, 9, 3, 2]}
PERIODS = [[1, 3], [2], [0]]
STOPS = [{"start": 7, "duration": 2}, {"start": 16, "duration": {0: 2}}]


@pytest.mark.parametrize(
    "calendar",
    [
        {"start": 7, "duration": 2, "repeat": True},
        {"start": 7, "duration": lambda load: 2, "every": 9},
        {"start": "06:07", "duration": "0:02", "every": "0:09", "begin": "06:00", "unit": "minutes"},
        {"maintenances": STOPS, "every": 18},
        {"maintenances": [STOPS[0], {"start": 16, "duration": lambda load: 2}]},
        {"maintenances": pandas.DataFrame({"start": [7, 16], "latest_start": [7, None], "duration": [2, "2"]})},
    ],
)
def test_all_ways_to_write_one_calendar_give_the_same_schedule(calendar):
    instance = wldmt.Instance(**JOBS, **calendar)
    solution = wldmt.solve(instance)
    assert (solution.status, solution.objective, solution.periods) == ("optimal", 126, PERIODS)
    assert (solution.before, solution.after) == ([1, 3], [2, 0])
    assert solution.maintenances == [{"start": 7, "duration": 2, "load": 7}, {"start": 16, "duration": 2, "load": 6}]
    assert list(solution.timeline.period) == [1, 1, 1, 2, 2, 3]
    assert instance.cost(periods=[[3, 1], [2], [0]]) == 126


def test_a_list_of_one_is_the_instance_with_one_maintenance():
    instance = wldmt.Instance(**JOBS, maintenances=STOPS[:1])
    assert (
        instance == wldmt.Instance(**JOBS, start=7, duration=2) != wldmt.Instance(**JOBS, start=7, duration=2, every=9)
    )
    assert wldmt.solve(instance).periods == [[1, 3], [2, 0]]


def test_maintenances_after_the_last_job_are_left_out():
    solution = wldmt.solve(wldmt.Instance(**JOBS, start=20, duration=2, repeat=True))
    assert (solution.periods, solution.maintenances) == ([[1, 3, 2, 0]], [])


def test_files_dates_and_the_generator(tmp_path):
    (tmp_path / "jobs.csv").write_text("p (min),w\n4,1\n5,9\n6,3\n2,2\n")
    (tmp_path / "stops.csv").write_text("start,duration\n2026-12-28 06:07,2\n06:16,2\n")
    begin = datetime.datetime(2026, 12, 28, 6)
    solution = wldmt.solve(wldmt.read(tmp_path / "jobs.csv", calendar=tmp_path / "stops.csv", begin=begin))
    assert (solution.objective, solution.timeline.end_time.iloc[-1]) == (126, "2026-12-28 06:22")
    assert pickle.loads(pickle.dumps(solution)).instance.begin == "2026-12-28 06:00"
    with pytest.raises(ValueError, match="is an input"):
        solution.write(tmp_path / "stops.csv")
    assert wldmt.generate("uncorrelated", 9, 5, start=100, repeat=True).repeat


def test_a_pickle_of_version_2_still_opens():
    fresh = wldmt.solve(wldmt.Instance(**JOBS, maintenances=STOPS, every=18))
    stored = (Path(__file__).parent / "data" / "solution-2.pickle").read_bytes()
    for data in stored, pickle.dumps(fresh):
        solution = pickle.loads(data)
        assert solution == fresh and solution.periods == PERIODS


def test_serve_gives_the_calendar_and_sends_periods(monkeypatch, capsys):
    stops = [{"start": 7, "duration": "2"}, {"start": 16, "duration": {"table": [[0, 2]], "interpolate": False}}]
    task = {**JOBS, "ids": list("abcd"), "maintenances": stops, "every": 18, "params": {}, "time_limit": 9}
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(json.dumps(task).encode())))
    wldmt.serve(lambda instance: wldmt.solve(instance))
    assert '{"periods": [["b", "d"], ["c"], ["a"]]}' in capsys.readouterr().out


@pytest.mark.parametrize(
    ("calendar", "cause"),
    [
        ({"start": 5, "duration": 2, "repeat": True}, "job `3` takes 6"),
        ({"start": 7, "duration": 2, "repeat": True, "every": 9}, "not both"),
        ({"start": 7, "maintenances": STOPS}, "not both"),
        ({"maintenances": STOPS[::-1]}, r"maintenances\[1\]: its start, 7, is before"),
        ({"maintenances": [{"start": 7}]}, r"maintenances\[0\]: `duration` is missing"),
        ({"maintenances": [{"start": 7, "duration": 2, "latest": 9}]}, "unknown key `latest`"),
        ({"maintenances": []}, "is empty"),
        ({"maintenances": STOPS, "interpolate": True}, "`interpolate` needs a table"),
    ],
)
def test_a_bad_calendar_is_refused(calendar, cause):
    with pytest.raises(ValueError, match=cause):
        wldmt.Instance(**JOBS, **calendar)


def test_a_bad_schedule_or_algorithm_is_refused():
    instance = wldmt.Instance(**JOBS, start=7, duration=2, repeat=True)
    for periods, cause in ([[1, 3], [2, 0]], "period 2"), ([[1, 3], [2]], "never runs"), ([[1], [1]], "twice"):
        with pytest.raises(ValueError, match=cause):
            instance.cost(periods=periods)
    with pytest.raises(ValueError, match="h2 is for one maintenance"):
        wldmt.solve(instance, "h2")


WEEK = {
    "day": ["Mon-Fri", "daily", "2026-12-29"],
    "start": ["12:00", "22:00", "00:00"],
    "end": ["12:30", "06:00", "24:00"],
    "name": ["lunch", "night", "holiday"],
}


def week(maintenances, **more):
    jobs = {"p": [300, 500, 350], "w": [3, 2, 1], "unit": "minutes"}
    return wldmt.Instance(**jobs, maintenances=maintenances, begin="2026-12-28 06:00", **more)


def test_a_shift_calendar_is_the_same_as_a_frame_a_list_or_a_file(tmp_path):
    frame = pandas.DataFrame(WEEK)
    frame.to_csv(tmp_path / "week.csv", index=False)
    forms = [frame, frame.set_index("day"), polars.DataFrame(WEEK), frame.to_dict("records"), tmp_path / "week.csv"]
    for form in forms:
        # The last job waits for the holiday, and ends on Wednesday at 11:50.
        assert wldmt.solve(week(form)).objective == 3 * 300 + 2 * 890 + (2 * 1440 + 350)


def test_a_frame_may_hold_dates_times_and_lengths():
    stop = {"date": pandas.to_datetime(["2026-12-29"]), "start": [datetime.time(14)]}
    frame = pandas.DataFrame(stop | {"duration": pandas.to_timedelta(["1 days 00:30:00"])})
    instance = week(frame)
    assert (instance.start, instance.duration) == (32 * 60, "1470")
    with pytest.raises(TypeError, match="must be a number"):
        week(pandas.DataFrame({"start": pandas.to_timedelta(["2h"]), "duration": [30]}))


def test_dates_are_whole_days_even_if_pandas_gives_them_a_midnight():
    first, last = pandas.to_datetime(["2026-12-29"]), pandas.to_datetime(["2026-12-30"])
    with pytest.raises(ValueError, match="may or may not belong"):
        week(pandas.DataFrame({"start": first, "end": last}))
    assert week(pandas.DataFrame({"day": first, "last_day": last})).duration == "2880"
    assert week([{"day": datetime.date(2026, 12, 29)}]).duration == "1440"


def test_a_pickle_keeps_the_zone_the_names_and_the_end_of_a_shift_calendar():
    cleaning = {"day": "daily", "start": "21:30", "duration": math.sqrt}
    instance = week([*pandas.DataFrame(WEEK).to_dict("records"), cleaning], time_zone="Europe/Berlin")
    for data in pickle.dumps(instance), (Path(__file__).parent / "data" / "shifts-3.pickle").read_bytes():
        restored = pickle.loads(data)
        assert restored == instance and restored.time_zone == "Europe/Berlin"
        assert "lunch" in wldmt.solve(restored)._repr_svg_()
        with pytest.raises(ValueError, match="would run past"):
            restored.cost(periods=[[]] * len(restored.maintenances) + [[0, 1, 2]])
