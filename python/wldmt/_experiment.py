"""Experiments. The command does the work in a process of its own, so that limits and signals are as they are there."""

from __future__ import annotations

import codecs
import io
import json
import os
import subprocess
import sys
import warnings
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal, TypedDict

from ._arguments import FilePath, existing, require_pandas
from ._command import LAUNCHER

if TYPE_CHECKING:
    import pandas

# Exit codes of the command.
BAD_INPUT = 2
OUT_OF_MEMORY = 3


class Outcome(TypedDict):
    """What the command tells when it ends. src/cli/python.rs writes it."""

    folder: list[int]
    warnings: list[str]
    error: str | None


class Results:
    """A results folder as it was when `run` or `load` returned. The data frames need pandas and pyarrow.

    Attributes
    ----------
    folder
        Where it is.
    """

    __module__ = "wldmt"

    def __init__(self, folder: Path, files: dict[str, bytes]) -> None:
        self.folder = folder
        self._files = files

    @cached_property
    def runs(self) -> pandas.DataFrame:
        """A row for each run, as in runs.parquet. Its costs are Decimals."""
        return self._frame("runs")

    @cached_property
    def summary(self) -> pandas.DataFrame:
        """A row for each setting of the instances and each algorithm, as in summary.parquet."""
        return self._frame("summary")

    @cached_property
    def traces(self) -> pandas.DataFrame:
        """A row for each change of a run's answer, as in traces.parquet."""
        return self._frame("traces")

    def _frame(self, name: str) -> pandas.DataFrame:
        require_pandas()
        import pandas

        return pandas.read_parquet(io.BytesIO(self._files[name]))

    def __repr__(self) -> str:
        return f"<Results in {self.folder}>"


def run(
    config: FilePath,
    out: FilePath | None = None,
    *,
    jobs: int | None = None,
    retry: bool | str | Iterable[str] = False,
    rerun: str | Iterable[str] = (),
    stale: Literal["keep", "rerun"] | None = None,
    prove: bool = True,
    overwrite: bool = False,
) -> Results:
    """Runs an experiment or goes on with it, and writes its report, as `wldmt run` does.

    What the command prints goes to standard error. Raises RuntimeError after a violation; `load` still opens the
    folder then.

    Parameters
    ----------
    config
        A TOML config, or a results folder to go on with.
    out
        The results folder. By default results/NAME.
    jobs
        How many runs at a time. By default the number of cores.
    retry
        Does the runs with these statuses again, or with True all that have failed or timed out.
    rerun
        Does every run of these algorithms again.
    stale
        What to do with stored runs from another build, limit or version of a solver.
    prove
        With False, the bounds of a library are taken as they are, and are not proved again.
    overwrite
        Uses the results folder even if it holds the report of another config.
    """
    flags = [f"--rerun={name}" for name in names(rerun)]
    if out is not None:
        flags.append(f"--out={os.fspath(out)}")
    if jobs is not None:
        flags.append(f"--jobs={jobs}")
    if stale is not None:
        flags.append(f"--stale={stale}")
    if not prove:
        flags.append("--no-prove")
    if overwrite:
        flags.append("--overwrite")
    if retry is True:
        flags.append("--retry")
    elif retry:
        flags += [f"--retry={status}" for status in names(retry)]
    outcome = call(["run", *flags, "--", existing(config)], is_shown=True)
    folder = Path(os.fsdecode(bytes(outcome["folder"])))
    return Results(folder.absolute(), parquet_files(folder))


def load(folder: FilePath) -> Results:
    """Opens a results folder of any version, also a partial one, and changes nothing in it.

    The frames are made afresh from its record. Its caveats and violations come as warnings.
    """
    with TemporaryDirectory() as scratch:
        outcome = call(["load", "--", existing(folder), scratch], is_shown=False)
        for warning in outcome["warnings"]:
            warnings.warn(warning, stacklevel=2)
        return Results(Path(folder).absolute(), parquet_files(Path(scratch)))


def names(given: str | Iterable[str]) -> Iterable[str]:
    return [given] if isinstance(given, str) else given


def parquet_files(folder: Path) -> dict[str, bytes]:
    return {name: (folder / f"{name}.parquet").read_bytes() for name in ["runs", "summary", "traces"]}


def call(task: list[str], is_shown: bool) -> Outcome:
    """Has the command do a task, and raises an exception if it fails."""
    with TemporaryDirectory() as scratch:
        file = Path(scratch) / "outcome.json"
        code = run_command(["python", str(file), *task], is_shown)
        outcome: Outcome | None = json.loads(file.read_bytes()) if file.exists() else None
    if outcome is None and code == OUT_OF_MEMORY:
        raise RuntimeError("out of memory: this needs more than the process may use")
    if outcome is None:
        raise RuntimeError(f"the command ended with the code {code}")
    if outcome["error"] is not None:
        raise ValueError(outcome["error"]) if code == BAD_INPUT else RuntimeError(outcome["error"])
    return outcome


def run_command(arguments: list[str], is_shown: bool) -> int:
    """Returns the exit code. The output goes through `sys.stderr`, since a notebook shows nothing else."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    with subprocess.Popen(
        [*LAUNCHER, *arguments], bufsize=0, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as command:
        try:
            while command.stdout and (chunk := command.stdout.read(1 << 16)):
                if is_shown:
                    print(decoder.decode(chunk), end="", file=sys.stderr, flush=True)
        except BaseException:
            # The workers end with the command, and the journal keeps every finished run.
            command.kill()
            command.wait()
            raise
    return command.returncode


def environment() -> dict[str, str]:
    variables, here = dict(os.environ), os.path.dirname(sys.executable)
    # In a notebook, or in a virtual environment that is not active, `python3` would be one that lacks this package.
    if here not in os.get_exec_path():
        variables["PATH"] = os.pathsep.join([here, *os.get_exec_path()])
    if "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty()):
        variables["WLDMT_PROGRESS"] = "1"
    return variables
