import dataclasses
import json
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import wldmt

SAMPLED = {"p": [6_000_001, 7_000_000], "w": [2, 5], "start": 10**7, "duration": "l - max(0, l - 9)"}
TWO_JOBS = wldmt.Instance([3, 4], [2, 5], 5, "4 + 0.5*l")


@pytest.mark.parametrize("algorithm", ["exact", "dp", "milp", "h1", "h2", "wspt"])
def test_every_algorithm_solves(algorithm):
    solution = wldmt.solve(TWO_JOBS, algorithm)
    assert (solution.objective, solution.before, solution.after) == (48, [1], [0])
    assert (solution.load, solution.start, solution.duration) == (4, 5, 6)
    assert (solution.status == "optimal") == (algorithm in ["exact", "dp", "milp"])


def test_settings_reach_the_algorithm_or_are_remarked_on():
    solution = wldmt.solve(TWO_JOBS, "h2", epsilon=0.5, grid="coarse", subroutine="primal-dual")
    assert (solution.algorithm, solution.epsilon) == ("h2-coarse-primal-dual", 0.5)
    with pytest.warns(UserWarning, match="`epsilon` does not apply to exact"):
        assert wldmt.solve(TWO_JOBS, epsilon=0.5).epsilon is None
    with pytest.warns(UserWarning, match="never_decreases=True"):
        assert wldmt.solve(wldmt.Instance(**SAMPLED)).status == "feasible"
    for keywords in [{"algorithm": "h3"}, {"epsilon": 0}, {"grid": "x"}, {"time_limit": -1}, {"memory_limit": 0}]:
        with pytest.raises(ValueError, match=next(iter(keywords))):
            wldmt.solve(TWO_JOBS, **{"algorithm": "h2"} | keywords)


def test_a_limit_can_leave_no_schedule():
    solution = wldmt.solve(wldmt.Instance([1, 9e11], [1, 1], 8e11, 1), "dp", memory_limit=1e12)
    assert (solution.status, solution.objective, solution.before) == ("out_of_memory", None, None)
    assert solution._repr_svg_() is None and "no schedule" in repr(solution)
    with pytest.raises(ValueError, match="before it had a schedule"):
        solution.write("plan.csv")


def test_a_solution_gives_its_timeline_and_chart():
    solution = wldmt.solve(TWO_JOBS)
    assert solution.timeline[["id", "start", "end"]].values.tolist() == [["2", 0, 4], ["", 5, 11], ["1", 11, 14]]
    for name in ["plan.csv", "plan.svg", "plan.png"]:
        solution.write(name)
    assert pd.read_csv("plan.csv").phase.tolist() == solution.timeline.phase.tolist()
    assert Path("plan.svg").read_text() == solution._repr_svg_() and Path("plan.png").read_bytes()[1:4] == b"PNG"
    with pytest.raises(ValueError, match="must end in .csv"):
        solution.write("plan.doc")


def test_solutions_compare_and_a_released_pickle_opens(repository):
    released = pickle.loads((repository / "python/tests/data/solution-1.pickle").read_bytes())
    assert released == wldmt.solve(TWO_JOBS) == pickle.loads(pickle.dumps(released)) != wldmt.solve(TWO_JOBS, "dp")


def test_a_vouch_for_f_gives_a_proof_and_is_kept_in_a_pickle_of_version_3(repository):
    vouched = wldmt.Instance(**SAMPLED, never_decreases=True)
    stored = pickle.loads((repository / "python/tests/data/instance-3.pickle").read_bytes())
    for instance in vouched, pickle.loads(pickle.dumps(vouched)), stored:
        assert instance == vouched and wldmt.solve(instance).status == "optimal"


def test_an_exception_in_f_comes_back_as_it_was_from_anywhere():
    mine, calls, fails_at = KeyError("mine"), 0, None

    def duration(load):
        nonlocal calls
        calls += 1
        if calls == fails_at:
            raise mine
        return load / 2

    jobs = wldmt.generate("strongly-correlated", 8)
    instance = wldmt.Instance(jobs.p, jobs.w, jobs.start, duration)
    solution = wldmt.solve(instance)
    actions = [lambda name=name: wldmt.solve(instance, name) for name in ["exact", "dp", "milp", "h1", "h2", "wspt"]]
    actions += [lambda: wldmt.Instance([1], [1], 9, duration), lambda: instance.cost([]), solution._repr_svg_]
    for action in actions:
        calls, fails_at = 0, None
        action()
        for fails_at in {1, (calls + 1) // 2, calls}:
            calls = 0
            with pytest.raises(KeyError) as caught:
                action()
            assert caught.value is mine and calls == fails_at


@pytest.mark.parametrize("duration", ["'l/2'", "lambda load: load / 2"])
@pytest.mark.parametrize("algorithm", ["dp", "milp"])
def test_other_threads_go_on_and_ctrl_c_ends_a_solve_that_would_take_days(algorithm, duration):
    script = f"""import os, signal, threading, time, wldmt
signal.signal(signal.SIGINT, signal.default_int_handler)
jobs = wldmt.generate("equal-ratio", 100, p_max=10000)
instance = wldmt.Instance(jobs.p, jobs.w, jobs.start, {duration})
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    wldmt.solve(instance, {algorithm!r})
except KeyboardInterrupt:
    # Until nothing is at work any more.
    while (before := time.process_time(), time.sleep(0.3), time.process_time() - before)[2] > 0.01:
        pass
    raise"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120, check=False)
    assert ended.returncode == -signal.SIGINT, ended.stderr


def test_a_forked_child_solves_after_its_parent_has_used_threads():
    script = """import multiprocessing, wldmt
def cost(seed):
    return wldmt.solve(wldmt.generate("uncorrelated", 120_000, seed=seed)).objective
mine = cost(1)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.map(cost, [1]) == [mine]"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120, check=False).returncode == 0


def test_solutions_go_into_a_data_frame_and_through_asdict():
    solution = wldmt.solve(TWO_JOBS)
    fields = dataclasses.asdict(solution)
    assert (fields["instance"], fields["objective"], fields["before"], fields["after"]) == (TWO_JOBS, 48, [1], [0])
    assert not any(name.startswith("_") for name in fields)
    frame = pd.DataFrame([solution, wldmt.solve(TWO_JOBS, "h1")])
    assert frame[["algorithm", "objective", "before"]].values.tolist() == [["exact", 48, [1]], ["h1", 48, [1]]]
    renamed = dataclasses.replace(solution, algorithm="mine")
    assert renamed.before == [1] and renamed.timeline.equals(solution.timeline) and len({solution, renamed}) == 2


def run_script(script):
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300, check=True
    ).stdout


@pytest.mark.parametrize("duration", ["'l/2'", "lambda l: l / 2"])
def test_ctrl_c_can_return_the_best_schedule_so_far(duration):
    script = f"""import json, os, signal, threading, warnings, wldmt
warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
hard = wldmt.generate("equal-ratio", 90, p_max=10**10)
hard = wldmt.Instance(hard.p, hard.w, hard.start, {duration})
def press():
    while signal.getsignal(signal.SIGINT) is signal.default_int_handler: pass
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=press).start()
found = wldmt.solve(hard, on_interrupt="return")
is_restored = signal.getsignal(signal.SIGINT) is signal.default_int_handler
print(json.dumps([found.status, found.lower_bound < found.objective == hard.cost(found.before), is_restored]))"""
    assert json.loads(run_script(script)) == ["interrupted", True, True]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the address space")
def test_a_need_for_memory_that_can_be_foreseen_does_not_end_the_interpreter():
    script = """import pandas, pickle, resource, wldmt
hard, large = wldmt.generate("equal-ratio", 90, p_max=10**10), wldmt.generate("uncorrelated", 5_000_000)
solved = wldmt.solve(large)
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + (100 << 20),) * 2)
works = [lambda: wldmt.generate("uncorrelated", 20_000_000), lambda: wldmt.solve(large), lambda: wldmt.read("a.csv")]
for work in [*works, lambda: solved.timeline, lambda: solved.after, lambda: pickle.dumps(solved)]:
    try: work()
    except MemoryError: print("MemoryError")
found = wldmt.solve(hard)
print(found.status, found.objective == hard.cost(found.before))"""
    Path("a.csv").write_text("p\n" + "1\n" * 10_000_000)
    assert run_script(script).split() == [*["MemoryError"] * 6, "out_of_memory", "True"]


def test_a_certificate_proves_the_optimum_and_holds_for_no_other_instance(tmp_path):
    jobs = {"p": [4, 5, 6, 2], "w": [1, 9, 3, 2], "start": 7, "repeat": True}
    instance, path = wldmt.Instance(**jobs, duration="1 + 0.5*l"), tmp_path / "proof.json"
    proved = wldmt.certify(wldmt.solve(instance), path)
    assert proved == wldmt.check(instance, path) == wldmt.Proved(138, 138) and proved.is_optimal
    with pytest.raises(ValueError, match="proof.json is not accepted: the schedule costs"):
        wldmt.check(wldmt.Instance(**jobs, duration=9), path)

    by_a_rule = wldmt.solve(instance, "next-fit")
    assert wldmt.certify(by_a_rule, path) == wldmt.Proved(by_a_rule.objective, by_a_rule.lower_bound)
    with pytest.raises(ValueError, match="no certificate could be made: the time limit"):
        wldmt.certify(by_a_rule, path, time_limit=0)
    path.write_text("my notes")
    with pytest.raises(ValueError, match="overwrite=True"):
        wldmt.certify(by_a_rule, path)
