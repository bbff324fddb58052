"""Whole processes, beside the least that Python and Numba take; and the repairable menus."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp

import numpy as np
from scipy import linalg

from benchmarks.measuring import RAP_EXP, Tables, process_cost, rounded
from rap_exp import benchmark, solve
from rap_exp.methods.exact.dp import Dp
from rap_exp.models import model_for
from rap_exp.models.menus import clear_cache
from rap_exp.problem.from_config import DATA
from rap_exp.runtime.installation import EXAMPLES

_FYFFE = (DATA / "fyffe.csv", "--budget", "cost=130", "--budget", "weight=191")
_COOLING = (
    *(EXAMPLES / "cooling_plant.csv", "--structure", EXAMPLES / "cooling_plant.txt"),
    *("--minimize", "cost", "--target", "53 min/yr"),
    *("--design", EXAMPLES / "cooling_plant_present.csv"),
)
_FIRST = {
    "pump_station": (EXAMPLES / "pump_station.csv", "--budget", "cost=25000"),
    "fyffe": _FYFFE,
    "compressors": (EXAMPLES / "compressors.csv", "--mission-time", 8760, "--budget", "cost=70000"),
    "ring_main": (EXAMPLES / "ring_main.csv", "--terminals", "all", "--budget", "cost=400"),
}


def run() -> Tables:
    with TemporaryDirectory() as folder:
        yield "the first solve, with nothing compiled", list(_first_solves(Path(folder)))
        yield from _once_compiled(Path(folder))


def _first_solves(folder: Path) -> Iterator[dict[str, object]]:
    """Beside the same solve after the series solver has been compiled whole, as a sweep does."""
    whole = (
        "import rap_exp.methods.exact.dp as m, rap_exp.cli.main as c; m.Dp().compile(); c.main()"
    )

    def cold(*command: object) -> float:
        caches = (f"NUMBA_CACHE_DIR={mkdtemp(dir=folder)}" for _ in range(2))
        return median(process_cost("env", cache, *command).seconds for cache in caches)

    for name, arguments in _FIRST.items():
        ours, eager = (
            cold(*c, "solve", *arguments) for c in (RAP_EXP, (sys.executable, "-c", whole))
        )
        yield {
            "table": name,
            "s": rounded(ours),
            "compiled whole, s": rounded(eager),
            "ratio": rounded(ours / eager),
        }


def _once_compiled(folder: Path) -> Tables:
    Dp().compile()
    commands = {
        "python -c 'import numba'": (sys.executable, "-c", "import numba"),
        "rap-exp --help": (*RAP_EXP, "--help"),
        "rap-exp solve, on Fyffe": (*RAP_EXP, "solve", *_FYFFE),
        "the same, with its review": (*RAP_EXP, "solve", *_FYFFE, "-o", folder / "review.html"),
        "the cooling plant's review": (*RAP_EXP, "solve", *_COOLING, "-o", folder / "review.html"),
    }
    rounds = [[process_cost(*command).seconds for command in commands.values()] for _ in range(6)]
    times = np.median(rounds[1:], axis=0)  # the first round may compile
    yield (
        "whole processes",
        [
            {"command": name, "seconds": rounded(seconds), "ratio": rounded(seconds / times[0])}
            for name, seconds in zip(commands, times, strict=True)
        ],
    )
    ours, theirs = median(_prove_shahriari() for _ in range(4)), _plain_chains()
    yield (
        "the shahriari optimum with its menus",
        [
            {
                "dp, s": rounded(ours),
                "its chains by SciPy's expm, s": rounded(theirs),
                "ratio": rounded(theirs / ours),
            }
        ],
    )


def _prove_shahriari() -> float:
    clear_cache()
    began = time.perf_counter()
    result = solve(benchmark("shahriari"))
    assert result.status == "optimal"
    return time.perf_counter() - began


def _plain_chains() -> float:
    """The seconds that SciPy's matrix exponential alone takes on the menus' chains."""
    model, seconds = model_for(benchmark("shahriari")), 0.0
    for i, rows in enumerate(model.table().rows):
        rates = model.problem.laws[i].need_constant_rates("this")
        for *units, repairmen, _ in rows.tolist():
            if repairmen < sum(units):
                generator = _generator(units, rates, repairmen)
                began = time.perf_counter()
                linalg.expm(generator * model.time)
                seconds += time.perf_counter() - began
    return seconds


def _generator(units: list[int], rates: np.ndarray, repairmen: int) -> np.ndarray:
    """Of the states in which the subsystem works, with k = 1 and a repair rate of 1."""
    number, moves = {(): 0}, []
    for down in (states := [()]):
        steps = [((*down, j), (n - down.count(j)) * rates[j]) for j, n in enumerate(units)]
        steps += [(down[:n] + down[n + 1 :], 1.0) for n in range(min(repairmen, len(down)))]
        for step, rate in steps:
            state = (*sorted(step[: repairmen or None]), *step[repairmen or len(step) :])
            moves.append((number[down], number[down], -rate))
            if rate and len(state) < sum(units):
                if state not in number:
                    number[state] = len(states)
                    states.append(state)
                moves.append((number[down], number[state], rate))
    generator = np.zeros((len(states), len(states)))
    for source, target, rate in moves:
        generator[source, target] += rate
    return generator
