"""The speed of `method=command`, beside the scorer in the same process and the same run."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import ROOT, Tables, rounded, timed
from rap_exp import Problem, Scorer, Search, benchmark, solve
from rap_exp.models import model_for

_REPEATS = 5


def _scorer_rate(problem: Problem, batch: int, evaluations: int) -> float:
    """Return the evaluations per second of the scorer alone, on designs that are ready."""
    scorer = Scorer(model_for(problem), Search())
    batches = list(scorer.sample(10_000).reshape(-1, batch, scorer.size))
    repeats = max(evaluations // 10_000, 1)
    return repeats * 10_000 / timed(lambda: sum(1 for _ in map(scorer, batches * repeats)))[1]


def _command_rate(problem: Problem, command: list[object], batch: int, evaluations: int) -> float:
    """Return the evaluations per second of a whole search, with the program's start and work."""
    settings = {"command": command, "parameters": {"batch": batch}, "max_evaluations": evaluations}
    result = solve(problem, "command", **settings)
    return result.evaluations / result.seconds


def run() -> Tables:
    problem, rows = benchmark("fyffe"), []
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder) / "anneal"
        source = ROOT / "examples" / "anneal.cpp"
        subprocess.run(["g++", "-O2", "-std=c++17", "-o", built, source], check=True)
        for language, command, batch, evaluations in (
            ("C++", [built], 100, 300_000),
            ("C++", [built], 1, 10_000),
            ("Python", [sys.executable, source.with_suffix(".py")], 100, 10_000),
        ):
            ours = partial(_scorer_rate, problem, batch, evaluations)
            theirs = partial(_command_rate, problem, command, batch, evaluations)
            pairs = [(theirs(), ours()) for _ in range(_REPEATS + 1)][1:]  # the first warms up
            rows.append(
                {
                    "example": language,
                    "batch": batch,
                    "command": f"{rounded(median(a for a, _ in pairs)):,.0f}",
                    "scorer in process": f"{rounded(median(b for _, b in pairs)):,.0f}",
                    "ratio": rounded(median(a / b for a, b in pairs)),
                }
            )
    yield f"evaluations per second on fyffe, the median of {_REPEATS}", rows
