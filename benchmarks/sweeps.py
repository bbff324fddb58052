"""What a sweep costs beyond its runs, start-up included."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import RAP_EXP, Cost, Tables, process_cost, rounded
from rap_exp import load_results
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.driver import Driver, RunCounts
from rap_exp.sweep.plan import make_plan
from rap_exp.sweep.sweeper import Sweeper

TINY = ("problem=bricker", "method=ga", "method.generations=1", "tracking=none")
# Work and not a time limit, which two workers would meet twice as fast even on one core.
_TENTHS = ("method=ga", "method.generations=4400", "tracking=none", "seed=range(600)")
_STOCK_JOBS = 100


def run() -> Tables:
    with tempfile.TemporaryDirectory() as folder:
        yield from _run(Path(folder))


def _run(folder: Path) -> Tables:
    _sweep(folder, "compile", *TINY, "engine=inline")
    stock = (sys.executable, "-m", "benchmarks.empty_job", "-m", f"hydra.sweep.dir={folder}/stock")
    theirs = process_cost(*stock, *TINY, f"seed=range({_STOCK_JOBS})").seconds / _STOCK_JOBS
    rows = [
        {"sweep": f"Hydra's multirun, {_STOCK_JOBS} empty jobs", "ms a run": rounded(1000 * theirs)}
    ]
    for runs, label in (
        (5000, ""),
        (10_000, ""),
        (100_000, ""),
        (100_000, ", resumed when finished"),
    ):
        seconds, megabytes = _sweep(folder, str(runs), *TINY, f"seed=range({runs})")
        rows.append(
            {
                "sweep": f"{runs:,} tiny runs{label}",
                "ms a run": rounded(1000 * seconds / runs),
                "times cheaper": rounded(theirs * runs / seconds),
                "seconds": rounded(seconds),
                "largest process, MB": round(megabytes),
            }
        )
    yield "on a local Ray", rows

    pairs = [_speed_up(folder, f"pair{n}") for n in range(3)]
    yield "two workers against one, three times", pairs
    grids = (*TINY, "seed=range(20000)"), _TENTHS
    yield "the driver's processor time", [_driver_cost(folder, *grid) for grid in grids]
    yield "reference solves, on 33 instances and 10 seeds of ga", _reference_cost(folder)


def _reference_cost(folder: Path) -> list[dict[str, object]]:
    grid = "problem.budget.weight=range(159,192)", "method=ga", "seed=range(10)", "tracking=none"
    rows: list[dict[str, object]] = []
    for trial in range(3):
        without, with_them = (
            _sweep(folder, f"{enabled}{trial}", *grid, f"reference.enabled={enabled}").seconds
            for enabled in ("false", "true")
        )
        seconds = {"seconds without": rounded(without), "seconds with": rounded(with_them)}
        rows.append(seconds | {"ratio": rounded(with_them / without)})
    return rows


def _sweep(folder: Path, name: str, *grid: str) -> Cost:
    return process_cost(*RAP_EXP, "run", "-m", f"runs_dir={folder}", f"name={name}", *grid)


def _speed_up(folder: Path, name: str) -> dict[str, object]:
    whole, spans = [], []
    for workers in (1, 2):
        whole.append(_sweep(folder, f"{name}-{workers}", *_TENTHS, f"engine.workers={workers}")[0])
        runs = load_results(folder / f"{name}-{workers}")
        spans.append((runs.finished.max() - runs.finished.min()).total_seconds())
    return {
        "seconds a run": rounded(runs.seconds.mean()),
        "first result to last": rounded(spans[0] / spans[1]),
        "whole process": rounded(whole[0] / whole[1]),
        "share of time the two search": rounded(runs.seconds.sum() / 2 / spans[1]),
    }


def _driver_cost(folder: Path, *grid: str) -> dict[str, object]:
    """This process is the driver. Its time is counted from the first result to the last."""
    sweeper = Sweeper(Composer(), [f"runs_dir={folder}", "name=driver", *grid])
    marks: list[tuple[int, float]] = []

    def watch(tally: RunCounts) -> None:
        if tally.done:
            marks.append((tally.done, time.process_time()))

    plan = make_plan(sweeper.subgrids(), [])
    with Driver(sweeper.settings, {}, watch) as driver:
        driver.run(plan)
    each = (marks[-1][1] - marks[0][1]) / (marks[-1][0] - marks[0][0])
    runs = load_results(folder / "driver", list(plan.runs))
    seconds = (runs.seconds + runs.setup_seconds).mean()
    return {
        "ms of search a run": rounded(1000 * seconds),
        "ms of driver a run": rounded(1000 * each),
        "cores that it can feed": round(seconds / each),
    }
