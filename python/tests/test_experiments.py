import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import wldmt


def experiment(solver, keys="", top=""):
    """With no job before the maintenance the instance costs 97, with the first 78.5, and with the second 48."""
    instance = {"ids": ["é", "b"], "p": [3, 4], "w": [2, 5], "start": 5}
    Path("two.json").write_text(json.dumps(instance | {"duration": {"table": [[0, 4], [8, 8]], "interpolate": True}}))
    Path("mine.py").write_text(f"import os, signal, time, wldmt\n{solver}\nwldmt.serve(mine)")
    algorithm = f'name = "mine"\ncommand = "python3 mine.py"\npersistent = true\n{keys}'
    Path("x.toml").write_text(f'{top}\n[[instances]]\nfile = "two.json"\n[[algorithms]]\n{algorithm}')
    return "x.toml"


def test_a_served_function_gets_its_settings_in_one_process(monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    solver = """def mine(instance, seed, time_limit, job, share, epsilon=0.5):
    print("no line end", end="")
    stats = {"seed": seed, "limit": time_limit, "sum": share + epsilon, "pid": os.getpid()}
    return {"before": [job], "lower_bound": instance.cost([1]), "stats": stats}"""
    runs = wldmt.run(experiment(solver, "seeds = 2\nparams = {job = [0, 1], share = 0.25}"), jobs=1).runs
    assert runs[["objective", "stat_seed"]].values.tolist() == [[78.5, 1], [78.5, 2], [48, 1], [48, 2]]
    assert runs[["stat_limit", "stat_sum", "claimed_bound"]].drop_duplicates().values.tolist() == [[60, 0.75, 48]]
    assert runs.groupby("algorithm").stat_pid.nunique().tolist() == [1, 1]


def test_a_served_function_may_claim_an_optimum():
    solver = "def mine(instance, job):\n return {'before': [job], 'optimal': job == 1}"
    runs = wldmt.run(experiment(solver, "params = {job = [0, 1]}")).runs
    assert runs[["objective", "claimed_optimal"]].values.tolist() == [[78.5, False], [48, True]]
    assert runs.status.tolist() == ["feasible"] * 2


def test_the_bounds_of_a_library_are_proved_again_unless_that_is_skipped():
    best = {"objective": 48, "lower_bound": 48, "periods": [[2], [1]]}
    instance = {"p": [3, 4], "w": [2, 5], "start": 5, "duration": "4 + 0.5*l", "best": best}
    Path("two.json").write_text(json.dumps(instance))
    Path("x.toml").write_text('instances = [{file = "two.json"}]\nalgorithms = [{name = "wspt"}]')
    wldmt.run("x.toml", out="skipped", prove=False)
    wldmt.run("x.toml", out="proved")
    assert "LIBRARY" in Path("skipped/report.html").read_text()
    assert "LIBRARY" not in Path("proved/report.html").read_text()


def test_output_from_native_code_stays_out_of_the_protocol():
    solver = """os.write(1, b"loading")
def mine(instance):
    os.write(1, b'{"before": []}\\n...')
    os.system("printf ...")
    return [1]"""
    results = wldmt.run(experiment(solver, "seeds = 2"))
    assert results.runs.status.tolist() == ["feasible"] * 2 and results.traces.objective.tolist() == [48, 48]


def test_a_generator_leaves_its_trace():
    results = wldmt.run(
        experiment("def mine(instance):\n yield []\n yield None\n yield {0}\n return wldmt.solve(instance)")
    )
    assert results.traces.objective.tolist() == [97, 78.5, 48]
    assert results.runs.status.tolist() == ["feasible"] and results.summary.mean_gap.tolist() == [0]


def test_an_endless_generator_is_stopped_at_its_limit():
    solver = "def mine(instance):\n yield [1]\n while True: yield time.sleep(0.01)"
    run = wldmt.run(experiment(solver, "time_limit = 1")).runs.iloc[0]
    assert (run.status, run.objective, run.error) == ("timeout", 48, "ended after the limit of 1 s")


@pytest.mark.parametrize(
    "answer, keys, status, error",
    [
        ("1 / 0", "", "crashed", "ZeroDivisionError"),
        ("[2]", "", "crashed", "no job at index 2"),
        ("{'befor': []}", "", "crashed", "not `befor`"),
        ("[]", "params = {dpeth = 1}", "crashed", "unexpected keyword argument 'dpeth'"),
        ("[0, 1]", "", "invalid", "end at 7"),
        ("None", "", "invalid", "no answer"),
        ("(b'x' * 2**28, time.sleep(50))", "", "out_of_memory", ""),
    ],
)
def test_whatever_befalls_a_served_function_becomes_its_row(answer, keys, status, error):
    run = wldmt.run(experiment(f"mine = lambda instance: {answer}", keys, "memory_limit = 100")).runs.iloc[0]
    assert run.status == status and error in run.error


def test_a_run_resumes_and_its_troubles_are_exceptions(capsys):
    config = experiment("mine = lambda instance: {'before': [], 'stats': {'pid': os.getpid()}}")
    first = wldmt.run(config, "my results").runs
    pd.testing.assert_frame_equal(wldmt.run("my results").runs, first)
    assert "Reusing 2 stored runs" in capsys.readouterr().err
    assert wldmt.run(config, "my results", rerun="mine", retry=True).runs.stat_pid[0] != first.stat_pid[0]
    with pytest.raises(ValueError, match="^x.toml: line 1: unknown key `sede`; did you mean `seed`.$"):
        wldmt.run(experiment("", top="sede = 1"))
    with pytest.raises(ValueError, match="^invalid value '0' for '--jobs <N>': [^\n]*$"):
        wldmt.run("my results", jobs=0)
    with pytest.raises(RuntimeError, match="do not publish"):
        wldmt.run(experiment("mine = lambda instance: []", "guarantee = 1"))
    with pytest.warns(UserWarning, match="VIOLATION"):
        assert wldmt.load("results/x").runs.objective.tolist() == [97]


def test_a_folder_is_found_whatever_its_name_looks_like():
    folder = Path("é\nReport: elsewhere")
    results = wldmt.run(experiment("mine = lambda instance: [1]"), folder)
    assert results.folder == folder.absolute() and results.runs.objective.tolist() == [48]


def test_an_interrupted_run_can_be_loaded_and_goes_on():
    solver = """def mine(instance):
    if os.path.exists("caller"):
        os.kill(int(open("caller").read()), signal.SIGINT)
        time.sleep(50)
    return [1]"""
    script = f"""import os, pathlib, signal, wldmt
signal.signal(signal.SIGINT, signal.default_int_handler)
pathlib.Path("caller").write_text(str(os.getpid()))
wldmt.run({experiment(solver)!r})"""
    assert (
        b"KeyboardInterrupt" in subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).stderr
    )
    with pytest.warns(UserWarning, match="PARTIAL"):
        assert wldmt.load("results/x").runs.status.tolist() == ["skipped"]
    Path("caller").unlink()
    assert wldmt.run("x.toml").runs.objective.tolist() == [48]


def test_a_folder_of_the_first_release_loads_unchanged(repository):
    shutil.copytree(repository / "tests/data/format-1", "old")
    (folder,) = [path.parent for path in Path("old").rglob("experiment.json")]
    before = {path: path.read_bytes() for path in folder.rglob("*.*") if path.is_file()}
    runs = wldmt.load(folder).runs
    assert runs.objective.tolist() == pd.read_parquet(folder / "runs.parquet").objective.tolist() != []
    assert before == {path: path.read_bytes() for path in folder.rglob("*.*") if path.is_file()}
    with pytest.raises(ValueError, match="not a results folder"):
        wldmt.load(".")


def test_only_data_frames_need_pandas():
    config = experiment("mine = lambda instance: []")
    script = f"""import sys
sys.modules.update(pandas=None, numpy=None, pyarrow=None)
import wldmt
print(wldmt.solve(wldmt.read("two.json")).objective)
wldmt.run({config!r}).runs"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert ended.stdout == "48\n" and ended.stderr.endswith("pip install pandas pyarrow\n")
