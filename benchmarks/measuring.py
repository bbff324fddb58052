"""Timing whole processes, and writing down figures."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from rap_exp import Problem, benchmark

ROOT = Path(__file__).parents[1]
RAP_EXP = (sys.executable, "-m", "rap_exp")
Tables = Iterator[tuple[str, list[dict[str, object]]]]  # each with its title
T = TypeVar("T")


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


def process_cost(*command: object, cwd: Path | str = ROOT) -> Cost:
    began = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(list(map(str, command)), cwd=cwd, **quiet) as process:
        complaints = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed: {complaints[-2000:]}")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def rounded(value: float) -> float:
    """To three digits, which is more than a timing has."""
    return float(f"{value:.3g}")


def literature_cases(names: Sequence[str] = ()) -> dict[str, list[Problem]]:
    """The 141 cases of Coit and Konak's tables, by problem."""
    levels = range(100, 251, 30)
    cases = {"fyffe": [{"weight": weight} for weight in range(159, 192)]}
    for example in (2, 3, 4):
        cases[f"coit_konak_{example}"] = [{"cost": c, "weight": w} for c in levels for w in levels]
    return {name: [benchmark(name, budget) for budget in cases[name]] for name in names or cases}
