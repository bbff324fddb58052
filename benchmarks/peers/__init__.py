"""Each solver behind one call, run in a process of its own.

That gives each its own peak memory, and OR-Tools cannot share a process with highspy. A module here
has `solve(problem, seconds)`, which times itself and returns an `Answer`.
"""

import pickle
import statistics
import subprocess
import sys
from importlib import import_module
from typing import NamedTuple

from rap_exp import Problem, benchmark


class Answer(NamedTuple):
    seconds: float
    log_reliability: float | None
    bound: float  # on the log-reliability
    proven: bool


def ask(
    solver: str, problems: list[Problem], seconds: float, repeats: int = 1
) -> tuple[list[Answer], float]:
    """Each problem's answer, with the median of its times; and the process's peak megabytes."""
    program = f"from {__name__} import _serve; _serve()"
    question = pickle.dumps((solver, problems, seconds, repeats))
    reply = subprocess.run(
        [sys.executable, "-c", program], input=question, stdout=subprocess.PIPE, check=True
    )
    return pickle.loads(reply.stdout)


def _serve() -> None:
    solver, problems, seconds, repeats = pickle.load(sys.stdin.buffer)
    solve = import_module(f"{__name__}.{solver}").solve
    solve(benchmark("bricker"), seconds)  # imports and compiles, untimed
    answers = []
    for problem in problems:
        tries = [solve(problem, seconds) for _ in range(repeats)]
        answers.append(tries[0]._replace(seconds=statistics.median(t.seconds for t in tries)))
    with open("/proc/self/status") as status:  # rusage would report the parent's peak, if higher
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    pickle.dump((answers, peak / 1024), sys.stdout.buffer)
