"""A function as a persistent solver."""

import json
import os
import sys
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager, redirect_stdout
from decimal import Decimal
from inspect import Parameter, signature
from typing import Any, TextIO

from ._instance import Instance
from ._solution import Solution

SETTINGS = "seed", "time_limit", "epsilon"
STDOUT, STDERR = 1, 2


def serve(function: Callable[..., object]) -> None:
    """Answers an experiment's instances with `function`, until there are no more.

    It gets an `Instance`, each of the config's `params` as a keyword, and those of `seed`, `time_limit` and `epsilon`
    that it has a parameter for. It returns an answer, or yields ever better ones. A generator is stopped at its first
    yield past the time limit, and may yield None to offer that chance.

    An answer is the indices of the jobs before the maintenance, a `Solution`, or a dict with any of `before`,
    `periods`, `lower_bound`, `optimal` and `stats`. `periods` is a list with the indices of the jobs in each period.
    With breaks, they run in that order.
    `optimal` says whether the schedule is proved optimal, and `stats` holds numbers by their names. What `function`
    prints goes to standard error, also if a library in C or a program that it starts does the printing.
    """
    if not callable(function):
        raise TypeError(f"`function` must be callable, not {type(function).__name__}")
    if sys.stdin.isatty():
        sys.exit("This is a solver: name it in a config's `command`, with `persistent = true`, and run that.")
    parameters = signature(function).parameters
    with private_stdout() as out, redirect_stdout(sys.stderr):
        # An import may have left a line unfinished.
        out.write("\n")
        send(out, {"ready": True})
        for line in sys.stdin.buffer:
            began = time.monotonic()
            task = json.loads(line, parse_float=Decimal)
            instance = instance_of(task)
            with closing(answers(function(instance, **keywords(task, parameters)))) as stream:
                for answer in stream:
                    if answer is not None:
                        send(out, message(answer, instance))
                    if time.monotonic() - began > float(task["time_limit"]):
                        break
            send(out, {"ready": True})


@contextmanager
def private_stdout() -> Iterator[TextIO]:
    """Standard output for the protocol alone. Whatever else writes to its descriptor reaches standard error."""
    sys.stdout.flush()
    if sys.stdin is not sys.__stdin__:
        # No experiment is at the other end, but a caller who supplies both streams, as a test may.
        yield sys.stdout
        return
    with open(os.dup(STDOUT), "w", encoding="utf-8") as private:
        os.dup2(STDERR, STDOUT)
        try:
            yield private
        finally:
            sys.stdout.flush()
            os.dup2(private.fileno(), STDOUT)


def send(out: TextIO, line: Mapping[str, object]) -> None:
    out.write(json.dumps(line, default=float) + "\n")
    out.flush()


def instance_of(task: dict[str, Any]) -> Instance:
    given = {key: task[key] for key in ["p", "w", "every", "repeat", "breaks", "worked", "ids", "name"] if key in task}
    if "maintenances" in task:
        return Instance(**given, maintenances=[maintenance_of(entry) for entry in task["maintenances"]])
    return Instance(**given, **maintenance_of(task))


def maintenance_of(entry: dict[str, Any]) -> dict[str, Any]:
    given = {key: entry[key] for key in ["start", "duration", "latest_start"] if key in entry}
    if isinstance(table := entry.get("duration"), dict):
        given |= {"duration": table["table"], "interpolate": table["interpolate"]}
    return given


def keywords(task: dict[str, Any], parameters: Mapping[str, Parameter]) -> dict[str, object]:
    # A setting that the config lacks leaves the function's default in place.
    wanted = [key for key in SETTINGS if key in parameters]
    given = {key: task[key] for key in wanted if task[key] is not None or parameters[key].default is Parameter.empty}
    return {key: float(one) if isinstance(one, Decimal) else one for key, one in (given | task["params"]).items()}


def answers(result: object) -> Generator[object, None, None]:
    """All that a generator yields and then what it returns, or else the one answer of a plain function."""
    if isinstance(result, Generator):
        result = yield from result
    yield result


def message(answer: Any, instance: Instance) -> dict[str, object]:
    if isinstance(answer, Solution):
        answer = {"periods": answer.periods} if instance._core.has_periods() else {"before": answer.before}
    line = dict(answer) if isinstance(answer, Mapping) else {"before": answer}
    if unknown := line.keys() - {"before", "periods", "lower_bound", "optimal", "stats"}:
        known = "`before`, `periods`, `lower_bound`, `optimal` and `stats`"
        raise ValueError(f"an answer may have {known}, not `{unknown.pop()}`")
    if line.get("optimal") is not None:
        line["optimal"] = bool(line["optimal"])
    if line.get("before") is not None:
        line["before"] = ids_of(line["before"], instance)
    if line.get("periods") is not None:
        line["periods"] = [ids_of(jobs, instance) for jobs in line["periods"]]
    return line


def ids_of(jobs: Any, instance: Instance) -> list[str]:
    ids = instance.ids
    return [ids[index] for index in instance._core.indices(jobs)]
