import itertools
import json
import math
import pickle
import random
import subprocess
import sys
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wldmt

TWO_JOBS = {"p": [3, 4], "w": [2, 5], "start": 5, "duration": "4 + 0.5*l"}


def two_jobs(**changes):
    return wldmt.Instance(**TWO_JOBS | changes)


@pytest.mark.parametrize(
    "p",
    [
        [0.1, 1234.1, 7],
        (Decimal("0.1"), Fraction(12341, 10), np.int8(7)),
        np.array([0.1, 1234.1, 7]),
        np.array([0.1, 1234.1, 7], dtype="f4"),
        np.array([0.1, 1234.1, 7], dtype=">f8"),
        np.array([7, 0, 1234.1, 0, 0.1])[::-2],
        list(np.array([0.1, 1234.1, 7], dtype="f4")),
        pd.Series([0.1, 1234.1, 7], index=[2, 1, 0]),
        pd.Series([0.1, 1234.1, 7], dtype="Float64"),
        pd.Series([Decimal("0.1"), 1234.1, 7]),
    ],
)
def test_numbers_mean_what_was_typed_in_any_container(p):
    assert two_jobs(p=p, w=range(3)).p == (Decimal("0.1"), Decimal("1234.1"), 7)


@pytest.mark.parametrize("container", [list, np.array])
def test_a_float_is_its_printed_digits_rounded_half_up(container):
    rng = random.Random(1)
    for digits in range(13):
        floats = [round(rng.uniform(0, 10**digits / 400), rng.choice([0, 3, 6, 7, 7, 20])) for _ in range(400)]
        floats.append(0.0000005)
        with pytest.warns(UserWarning, match="rounded"):
            instance = two_jobs(p=container(floats), w=container(floats))
        assert instance.w == tuple(Decimal(repr(one)).quantize(Decimal("1e-6"), ROUND_HALF_UP) for one in floats)
        # A time is rounded down, unless it is within the noise of a binary fraction.
        assert all(-1e-8 <= Decimal(repr(one)) - p < 1e-6 for one, p in zip(floats, instance.p, strict=True))


def test_a_long_array_keeps_its_order_and_its_places():
    p = np.arange(20_000)
    assert two_jobs(p=p, w=p[::-1]) == two_jobs(p=range(20_000), w=range(19_999, -1, -1))
    with pytest.raises(ValueError, match=r"w\[19999\]: `-1`"):
        two_jobs(p=p, w=19_998 - p)


def test_costs_and_optima_are_those_of_every_order():
    rng = random.Random(2)
    for _ in range(30):
        p, w = ([Fraction(rng.randrange(60), 10) for _ in range(5)] for _ in "pw")
        start, latest, best = rng.randrange(10), rng.choice([0, 4]), {}
        for order, cut in itertools.product(itertools.permutations(range(5)), range(6)):
            load = sum(p[j] for j in order[:cut])
            pause = max(start, load) * Fraction(5, 4) - load * Fraction(1, 2)
            ends = itertools.accumulate(p[j] for j in order)
            cost = sum(w[j] * (end + pause * (place >= cut)) for place, (j, end) in enumerate(zip(order, ends)))
            if load <= start + latest:
                before = frozenset(order[:cut])
                best[before] = min(cost, best.get(before, cost))
        instance = wldmt.Instance(p, w, start, "l/2 + t/4", latest_start=start + latest)
        assert {before: instance.cost(before) for before in best} == best
        assert wldmt.solve(instance).objective == min(best.values())


@pytest.mark.parametrize(
    "changes",
    [
        {"duration": lambda load, slope=0.5: 4 + slope * load},
        {"duration": lambda load, start: Decimal(start - 1 + load / 2)},
        {"duration": np.poly1d([0.5, 4])},
        {"duration": {0: 4, 3: 5.5, 4: 6}},
        {"duration": np.array([[0, 4], [8, 8]]), "interpolate": True},
        {"duration": Path("f.csv"), "interpolate": True},
    ],
)
def test_every_form_of_a_duration_gives_the_same_costs(changes):
    Path("f.csv").write_text("duration;load\n8;8\n4;0\n")
    assert [two_jobs(**changes).cost(before) for before in [[], (0,), np.array([1])]] == [97, 78.5, 48]


@pytest.mark.parametrize(
    "changes, error, message",
    [
        ({"p": [3, -1]}, ValueError, r"p\[1\]: `-1` is negative"),
        ({"w": np.array([np.nan, 1])}, ValueError, r"w\[0\]: `NaN` is not a number"),
        ({"p": [10**400, 1]}, ValueError, "above the limit"),
        ({"p": [9e11, 9e11]}, ValueError, "add up to more"),
        ({"p": [3]}, ValueError, "`p` has 1 entries but `w` has 2"),
        ({"p": [3, None]}, TypeError, r"p\[1\] must be a number, not NoneType"),
        ({"p": [3, True]}, TypeError, "not bool"),
        ({"p": "34"}, TypeError, "not str"),
        ({"p": {3: 1, 4: 1}}, TypeError, "not dict"),
        ({"p": np.ones((2, 1))}, ValueError, "one dimension"),
        ({"p": pd.to_timedelta([3, 4], unit="h")}, TypeError, "timedelta"),
        ({"p": np.ma.array([3, 4], mask=[0, 1])}, ValueError, "masked"),
        ({"ids": ["a", "a"]}, ValueError, r"ids\[1\]: `a` is a duplicate of ids\[0\]"),
        ({"ids": pd.Series(["a", None])}, ValueError, r"ids\[1\]: it is empty"),
        ({"duration": lambda t: 0.1 * t}, ValueError, "the load first"),
        ({"ids": []}, ValueError, "`ids` has 0"),
        ({"start": math.inf}, ValueError, "start: `inf`"),
        ({"latest_start": 4}, ValueError, "the window ends before it begins"),
        ({"duration": "4 + x"}, ValueError, "`x`"),
        ({"duration": lambda load: 9 - load}, ValueError, "falls from 9 at load 0"),
        ({"duration": lambda load: None}, TypeError, "the duration at load 0 must be a number"),
        ({"duration": [4, 5]}, TypeError, "must be a pair"),
        ({"duration": {1: 4}}, ValueError, "must begin at load 0"),
        ({"duration": None}, ValueError, "give duration"),
        ({"interpolate": True}, ValueError, "needs a table"),
    ],
)
def test_bad_input_names_its_place_and_cause(changes, error, message):
    with pytest.raises(error, match=message):
        two_jobs(**changes)


@pytest.mark.parametrize(
    "before, error, message",
    [
        ([0, 1], ValueError, "end at 7"),
        ([-1], ValueError, "no job at index -1"),
        ([2**70], ValueError, "no job at index"),
        ([1, 1], ValueError, "twice"),
        ([False, True], TypeError, "not bool"),
        (np.array([False, True]), TypeError, "not bool"),
        ([1.0], TypeError, "not float"),
        (1, TypeError, "indices"),
    ],
)
def test_only_a_set_of_jobs_that_fits_has_a_cost(before, error, message):
    with pytest.raises(error, match=message):
        two_jobs().cost(before)


def test_instances_compare_pickle_and_do_not_change():
    changes = [{}, {"w": [2, 6]}, {"latest_start": 6}, {"ids": ["a", "b"]}, {"duration": math.sqrt}]
    changes += [{"duration": {0: 1, 9: 2}, "interpolate": interpolate} for interpolate in [False, True]]
    instances = [two_jobs(**change) for change in changes]
    copies = pickle.loads(pickle.dumps(instances))
    assert [[one == other for other in copies] for one in instances] == np.eye(len(changes), dtype=bool).tolist()
    assert len({*instances, *copies, two_jobs(name="other", ids=[1, 2])}) == len(changes)
    assert repr(copies[2]) == "<Instance 'jobs': 2 jobs, start 5 to 6, duration '4 + 0.5*l'>"
    with pytest.raises(AttributeError):
        instances[0].start = 7


def test_files_are_read_as_by_the_command(repository):
    instance = wldmt.read(repository / "tests/data/jobs.xlsx", start=2, duration=math.sqrt)
    assert instance == wldmt.Instance([1.5, 1200], [2, 0.25], 2, math.sqrt, ids=["é", "b"])
    Path("a.csv").write_text('p\n"1,234"\n')
    with pytest.warns(UserWarning, match="every weight is 1") as caught:
        assert wldmt.read("a.csv", start=1, duration=1, decimal="comma").p == (Decimal("1.234"),)
    assert caught[0].filename == __file__
    many, unread = repository / "tests/data/optima.jsonl", {"ignore": ["optimum", "method"]}
    for line in many.read_text().splitlines()[::20]:
        known = json.loads(line, parse_float=Decimal)
        assert wldmt.solve(wldmt.read(many, instance=known["name"], **unread)).objective == Decimal(known["optimum"])
    for path, keywords, message in [
        (many, unread, "as in `instance=1`"),
        (many, {"format": "jsno"}, "^unknown value `jsno`; did you mean `json`"),
        ("missing.csv", {}, "missing.csv"),
        (repository / "tests/data/jobs.xlsx", {}, "as in `start=480`"),
    ]:
        with pytest.raises(ValueError, match=message):
            wldmt.read(path, **keywords)


def test_the_generator_gives_a_configs_instances():
    Path("x.toml").write_text("""seed = 7
        instances = [{family = [{name = "strongly-correlated", offset = 0.2}, "uncorrelated"], n = 9, p_max = 1000, \
        start_fraction = 0.3, window = 0.1, shape = "step", repetitions = 2}]
        algorithms = [{name = "h1"}]""")
    subprocess.run([sys.executable, "-m", "wldmt", "generate", "x.toml", "--out", "all"], check=True)
    keys = {"seed": 7, "p_max": 1000, "start_fraction": 0.3, "window": 0.1}
    families = {"name": "strongly-correlated", "offset": 0.2}, "uncorrelated"
    made = [wldmt.generate(one, np.int64(9), "step", repetition=r, **keys) for one in families for r in [1, 2]]
    assert {one.name: one for one in made} == {one.name: one for one in map(wldmt.read, Path("all").iterdir())}
    assert len(set(made)) == 4
    with pytest.raises(ValueError, match="^`n` must be a whole number from 1"):
        wldmt.generate("uncorrelated", 10**12)
    with pytest.raises(TypeError, match="`n` must be one number"):
        wldmt.generate("uncorrelated", [5, 6])


def test_the_generator_takes_a_design_and_keeps_sets_of_instances_apart():
    family = {"name": "uncorrelated", "p_min": 40, "w_max": 3}
    design = {"p_max": 50, "start": "U[150, 200]", "repeat": True}
    training, test = (wldmt.generate(family, 30, "n", instance_set=name, **design) for name in ["training", "test"])
    assert training.p != test.p
    for instance in training, test:
        assert 40 <= min(instance.p) <= max(instance.p) <= 50 and set(instance.w) == {1, 2, 3}
        assert 150 <= instance.start <= 200 and instance.duration_at(0) == 30


def test_series_are_paired_by_their_labels():
    p, w = pd.Series({"a": 5, "b": 1, "c": 3}), pd.Series({"b": 9, "c": 4, "a": 1})
    instance = wldmt.Instance(p, w, 4, 2, ids=pd.Series({"c": "C", "a": "A", "b": "B"}))
    assert (instance.p, instance.w, instance.ids) == ((5, 1, 3), (1, 9, 4), ("A", "B", "C"))
    assert wldmt.Instance(p, w, 4, 2, ids=p.index).ids == ("a", "b", "c")
    twice = pd.DataFrame({"p": [5, 1], "w": [1, 9]}, index=[7, 7])
    assert wldmt.Instance(twice.p, twice.w, 4, 2).w == (1, 9)
    for times, weights, ids in [
        (p, w.reset_index(drop=True), None),
        (p, w.iloc[:2], None),
        (p, w.set_axis(["a", "a", "b"]), None),
        ([5, 1, 3], w, p.astype(str)),
        (p, w, w.index),
    ]:
        with pytest.raises(ValueError, match="different indexes|another order"):
            wldmt.Instance(times, weights, 4, 2, ids=ids)


@pytest.mark.parametrize("library", ["pandas.DataFrame", "polars.DataFrame", "pyarrow.table", "builtins.dict"])
def test_a_data_frame_is_a_table_by_the_names_of_its_columns(library):
    module, name = library.split(".")
    frame = getattr(pytest.importorskip(module), name)
    for columns in [{"load": [0, 20], "duration": [30, 60]}, {"note": ["a", "b"], "Duration": [30, 60], "l": [0, 20]}]:
        assert two_jobs(duration=frame(columns)).duration == ((0, 30), (20, 60))
    with pytest.raises(ValueError, match="one column `load` and one column `duration`"):
        two_jobs(duration=frame({"x": [0, 20], "y": [30, 60]}))


def test_what_is_made_from_a_data_frame_is_the_same_table():
    frame = pd.DataFrame({"duration": [30, 60], "load": [0, 20]}, index=["a", "b"])
    shuffled = {"load": frame.load, "duration": frame.duration[::-1]}
    for table in [pd.DataFrame([(0, 30), (20, 60)]), frame.to_dict(), frame.itertuples(index=False), shuffled]:
        assert two_jobs(duration=table).duration == ((0, 30), (20, 60))
    with pytest.raises(ValueError, match="different labels"):
        two_jobs(duration={"load": frame.load, "duration": pd.Series([30, 60])})
    with pytest.raises(ValueError, match="one column `load`"):
        two_jobs(duration=pd.DataFrame({"column_0": [0, 30], "column_1": [20, 60]}))


@pytest.mark.parametrize(
    "value",
    [np.timedelta64(90, "ns"), np.timedelta64(90), pd.Timedelta(90), np.datetime64("2026"), np.True_, np.array(True)],
)
def test_time_deltas_and_booleans_are_refused_wherever_they_stand(value):
    objects = np.empty(2, object)
    objects[:] = [3, value]
    for change in [{"p": [3, value]}, {"w": objects}, {"start": value}, {"duration": [(0, value)]}]:
        with pytest.raises(TypeError, match="must be a number"):
            two_jobs(**change)


def test_a_function_may_not_return_a_time_delta():
    with pytest.raises(TypeError, match="must be a number"):
        two_jobs(duration=lambda load: np.timedelta64(90, "ns"))


def test_unpickling_repeats_no_warning():
    instance = two_jobs(begin="06:00", start="14:00", unit="hours")
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_the_generator_takes_a_formula_or_a_number_as_the_shape():
    total = sum(wldmt.generate("uncorrelated", 5).p)
    assert wldmt.generate("uncorrelated", 5, "S/10 + P + l", start=50).duration_at(7) == 12 + total
    assert wldmt.generate("uncorrelated", 5, 45).duration_at(7) == 45
    with pytest.raises(ValueError, match="unknown name `x`"):
        wldmt.generate("uncorrelated", 5, "S/10 + x")
