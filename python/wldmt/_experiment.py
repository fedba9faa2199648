"""Experiments. The command does the work in a process of its own, so that limits and signals are as they are there."""

from __future__ import annotations

import codecs
import io
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

from ._arguments import FilePath, existing, require_pandas
from ._command import LAUNCHER

if TYPE_CHECKING:
    import pandas

BAD_INPUT = 2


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
    """
    flags = [f"--{key}={value}" for key, value in [("jobs", jobs), ("stale", stale)] if value is not None]
    flags += [] if out is None else [f"--out={os.fspath(out)}"]
    flags += ["--retry"] if retry is True else [f"--retry={status}" for status in names(retry or ())]
    flags += [f"--rerun={name}" for name in names(rerun)]
    said = call(["run", *flags, "--", existing(config)], is_shown=True)
    folder = Path(re.findall("(?m)^(?:.*\x1b\\[2K)?Report: (.*)$", said)[-1]).parent
    return Results(folder.absolute(), parquet_files(folder))


def load(folder: FilePath) -> Results:
    """Opens a results folder of any version, also a partial one, and changes nothing in it.

    The frames are made afresh from its record. Its caveats and violations come as warnings.
    """
    with TemporaryDirectory() as scratch:
        said = call(["frames", "--", existing(folder), scratch], is_shown=False)
        for warning in re.findall("(?m)^warning: (.*)$", said):
            warnings.warn(warning, stacklevel=2)
        return Results(Path(folder).absolute(), parquet_files(Path(scratch)))


def names(given: str | Iterable[str]) -> Iterable[str]:
    return [given] if isinstance(given, str) else given


def parquet_files(folder: Path) -> dict[str, bytes]:
    return {name: (folder / f"{name}.parquet").read_bytes() for name in ["runs", "summary", "traces"]}


def call(arguments: list[str], is_shown: bool) -> str:
    """Runs the command, and returns all that it has printed."""
    said, decoder = "", codecs.getincrementaldecoder("utf-8")("surrogateescape")
    with subprocess.Popen(
        [*LAUNCHER, *arguments], 0, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as command:
        try:
            while command.stdout and (chunk := command.stdout.read(1 << 16)):
                said += (text := decoder.decode(chunk))
                if is_shown:
                    print(text, end="", file=sys.stderr, flush=True)
        except BaseException:
            # Its workers end with it, and the journal keeps every finished run.
            command.kill()
            command.wait()
            raise
    if command.returncode == 0:
        return said
    error = re.search("(?ms)(?:^|\x1b\\[2K)error: (.*?)(?:\n\nFor more information.*)?\\Z", said)
    message = error[1].strip() if error else f"the command ended with the code {command.returncode}"
    raise (ValueError if command.returncode == BAD_INPUT else RuntimeError)(message)


def environment() -> dict[str, str]:
    variables, here = dict(os.environ), os.path.dirname(sys.executable)
    # In a notebook, or in a virtual environment that is not active, `python3` would be one that lacks this package.
    if here not in os.get_exec_path():
        variables["PATH"] = os.pathsep.join([here, *os.get_exec_path()])
    if "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty()):
        variables["WLDMT_PROGRESS"] = "1"
    return variables
