"""Tuning by response surfaces beside Optuna's TPE, and Shahriari's four factors."""

import os
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import cache
from multiprocessing import get_context

import numpy as np
import optuna

from benchmarks.measuring import Tables, rounded
from rap_exp import solve
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.driver import Driver
from rap_exp.sweep.plan import Instance
from rap_exp.sweep.sweeper import Sweeper
from rap_exp.tuning.factors import Point
from rap_exp.tuning.study import Study
from rap_exp.tuning.tuner import FIRST_FRESH_SEED, tune

_GA = (
    *("method=ga", "tuning=ga", "tuning.evaluations=20000"),
    "problem=coit_konak_2,coit_konak_3,coit_konak_4",
    *("problem.budget.cost=130,190,250", "problem.budget.weight=130,220"),
)
_BUDGETS, _TUNING_SEEDS = (500, 1500, 5000), range(3)
_FRESH_SEEDS = range(FIRST_FRESH_SEED, FIRST_FRESH_SEED + 20)


def run() -> Tables:
    jobs = [(tuner, seed) for tuner in (_by_surface, _by_tpe) for seed in _TUNING_SEEDS]
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:
        shares = np.array([job.result() for job in [pool.submit(*job) for job in jobs]])
    surface, tpe = shares.reshape(2, len(_TUNING_SEEDS), -1).transpose(0, 2, 1)
    yield (
        "ga's held-out gap as a share of its defaults', for three tuning seeds",
        [
            {
                "runs": runs,
                "response surface": ", ".join(f"{share:.2f}" for share in ours),
                "its mean": rounded(ours.mean()),
                "TPE": ", ".join(f"{share:.2f}" for share in theirs),
                "TPE's mean": rounded(theirs.mean()),
            }
            for runs, ours, theirs in zip(_BUDGETS, surface, tpe, strict=True)
        ],
    )
    yield from _shahriari()


def _ga_study(*overrides: str) -> Study:
    return Study(Sweeper(Composer(), [*_GA, *overrides]))


@cache
def _optimum(instance: Instance) -> float:
    return solve(instance.problem).reliability


def _losses(
    study: Study, instances: list[Instance], points: list[Point], seeds: Sequence[int]
) -> np.ndarray:
    """Return the mean gap by point and seed. The runs are done here, and are not stored."""
    methods = [study.variant(point, "ga").method for point in points]
    gaps = [
        [
            [_optimum(i) - (solve(i.problem, method, seed).reliability or 0) for i in instances]
            for seed in seeds
        ]
        for method in methods
    ]
    return np.mean(gaps, axis=2)


def _held_out_shares(study: Study, points: list[Point]) -> list[float]:
    default, *tuned = _losses(study, study.held_out, [{}, *points], _FRESH_SEEDS).mean(axis=1)
    return [gap / default for gap in tuned]


def _by_surface(seed: int) -> list[float]:
    points = []
    for runs in _BUDGETS:
        study = _ga_study(f"tuning.runs={runs}", f"tuning.seed={seed}")
        found = tune(
            study.factors,
            lambda *runs, study=study: _losses(study, study.training, *runs),
            lambda points, seeds: np.eye(len(points), len(seeds)),  # it is confirmed below
            confirmation_seeds=2,
            log_response=study.settings.log_response,
            **asdict(study.schedule),
        )
        points.append(found.best or {})
    return _held_out_shares(study, points)


def _by_tpe(seed: int) -> list[float]:
    """Tune with the same ranges and instances. Each trial has one new seed."""
    study = _ga_study()

    def objective(trial: optuna.Trial) -> float:
        point = {
            f.name: trial.suggest_int(f.name, int(f.low), int(f.high), log=f.log)
            if f.whole
            else trial.suggest_float(f.name, f.low, f.high, log=f.log)
            for f in study.factors
        }
        return _losses(study, study.training, [point], [10_000 * seed + trial.number]).item()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search, points = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)), []
    for runs in _BUDGETS:
        search.optimize(objective, runs // len(study.training) - len(search.trials))
        points.append(search.best_params)
    return _held_out_shares(study, points)


def _shahriari() -> Tables:
    overrides = ["problem=shahriari", "method=matrix_ga", "tuning=matrix_ga", "tracking=none"]
    with tempfile.TemporaryDirectory() as folder:
        overrides += [f"runs_dir={folder}", "tuning.confirmation_seeds=200"]
        sweeper = Sweeper(Composer(), overrides)
        study = Study(sweeper)
        with Driver(sweeper.settings, {}) as driver:
            tuning = study.run(driver)
    default, tuned, low, high = tuning.confirmation or [np.nan] * 4
    settings = [("the paper's", {}, default, ""), ("ours", tuning.best, tuned, (low, high))]
    yield (
        f"matrix_ga; the surface explains {tuning.rounds[0].surface.r_squared:.0%}",
        [
            {"setting": name}
            | {f.name: rounded(point.get(f.name, study.default(f.name))) for f in study.factors}
            | {"mean gap": rounded(gap)}
            | {"95% interval on the difference": " to ".join(f"{end:.2g}" for end in interval)}
            for name, point, gap, interval in settings
            if point is not None
        ],
    )
