import datetime
import pickle

import pytest

import wldmt

COLUMNS = {"id": "Auftrag", "p": "Dauer", "w": "Gewicht"}


@pytest.fixture
def sheets(repository):
    return repository / "tests/data/sheets"


def test_columns_and_times_of_day_are_keywords(sheets):
    with pytest.raises(ValueError, match='columns="id=Auftrag,p=NAME,w=NAME"'):
        wldmt.read(sheets / "german.csv", start=1, duration=1)
    times = {"begin": "22:00", "start": datetime.time(2), "latest_start": "02:30", "duration": "0:45"}
    instance = wldmt.read(sheets / "german.csv", columns=COLUMNS, **times)
    assert (instance.p[0], instance.start, instance.latest_start, instance.duration) == (90, 240, 270, "45")
    solution = pickle.loads(pickle.dumps(wldmt.solve(instance)))
    assert solution.instance == instance and (instance.begin, instance.unit) == ("22:00", "minutes")
    assert solution.timeline.set_index("phase").loc["maintenance", "end_time"] == "02:45 +1"


def test_minutes_are_assumed_only_where_they_are_likely():
    jobs = {"p": [1], "w": [1], "begin": "06:00", "start": "07:30", "duration": 1}
    assert wldmt.Instance(**jobs, unit="hours").start == 1.5
    with pytest.raises(ValueError, match='unit="hours"'):
        wldmt.Instance(**jobs)
    assert wldmt.Instance(**jobs | {"p": [45]}).start == 90
    in_hours = wldmt.Instance(**jobs, unit="hours")
    assert pickle.loads(pickle.dumps(in_hours)) == in_hours


def test_an_encoding_may_be_given_and_warnings_come_before_an_error(sheets):
    assert wldmt.read(sheets / "gbk.csv", start=1, duration=1, encoding="cp936").ids[0] == "齿轮箱壳体"
    with pytest.warns(UserWarning, match="is hidden"), pytest.raises(ValueError, match="Minutes"):
        wldmt.read(sheets / "hidden-sheet.xlsx", start=1, duration=1)


def test_a_table_is_read_in_the_unit_of_the_jobs_and_no_input_is_overwritten(tmp_path):
    (tmp_path / "jobs.csv").write_text("id,p (h),w\na,2,1\n")
    (table := tmp_path / "f.csv").write_text("load,duration\n0:00,0:30\n4:00,1:00\n")
    instance = wldmt.read("jobs.csv", start=5, duration=table)
    assert instance.duration == ((0, 0.5), (4, 1))
    for path in ["jobs.csv", table]:
        with pytest.raises(ValueError, match="would be overwritten"):
            wldmt.solve(instance).write(path)
    (other := tmp_path / "other.csv").write_text("id,p\na,1\n")
    with pytest.raises(ValueError, match="overwrite=True"):
        wldmt.solve(instance).write(other)
    wldmt.solve(instance).write(other, overwrite=True)
    wldmt.solve(instance).write(other)
    assert other.read_text().startswith("id,phase,")


def test_a_table_is_read_in_the_unit_that_is_assumed(tmp_path):
    (tmp_path / "f.csv").write_text("load,duration (h)\n0,0.5\n")
    instance = wldmt.Instance([90], [1], "08:00", tmp_path / "f.csv", begin="06:00")
    assert instance.duration_at(90) == 30


def test_doubts_are_settled_by_keywords(sheets):
    with pytest.raises(ValueError, match='ignore="hidden"'):
        wldmt.read(sheets / "subtotal-filtered.xlsx", start=1, duration=1)
    instance = wldmt.read(sheets / "subtotal-filtered.xlsx", start=1, duration=1, keep="hidden", ignore=["row 5"])
    assert instance.p == (30, 60, 45)


@pytest.mark.filterwarnings("ignore:.*rounded")
def test_rounding_decides_no_plan():
    just_fit = wldmt.Instance([40 / 60] * 3, [1, 5, 2], start=2, duration=8)
    assert float(wldmt.solve(just_fit).objective) == pytest.approx(8, abs=1e-5)
    too_long = wldmt.Instance([0.3333334] * 3, [1, 1, 1], start=1, duration=8)
    with pytest.raises(ValueError, match="whether the jobs of period 1 fit"):
        too_long.cost([0, 1, 2])
    for f in [{0: 0.1, 1: 5}, step_at_one]:
        thirds = wldmt.Instance([1 / 3] * 3 + [1], [1] * 4, start=1, duration=f)
        for instance in thirds, pickle.loads(pickle.dumps(thirds)):
            with pytest.raises(ValueError, match="which step"):
                wldmt.solve(instance)


def step_at_one(load):
    return 0.1 if load < 1 else 5
