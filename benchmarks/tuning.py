"""Tuned `ga` beside its defaults and Optuna's TPE; and Shahriari's four factors."""

import tempfile

import optuna

from benchmarks.measuring import Tables, rounded
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.driver import Driver
from rap_exp.sweep.sweeper import Sweeper
from rap_exp.tuning.factors import Point
from rap_exp.tuning.study import Study
from rap_exp.tuning.tuner import FIRST_FRESH_SEED, confirm

_COIT_KONAK = (
    "problem=coit_konak_2,coit_konak_3,coit_konak_4",
    "problem.budget.cost=130,190,250",
    "problem.budget.weight=130,220",
)


def _study(folder: str, method: str, *grid: str) -> tuple[Study, Driver]:
    overrides = [
        f"runs_dir={folder}",
        f"name={method}",
        "tracking=none",
        f"method={method}",
        f"tuning={method}",
    ]
    sweeper = Sweeper(Composer(), [*overrides, *grid])
    return Study(sweeper), Driver(sweeper.settings, {})


def _tpe(study: Study, driver: Driver, trials: int) -> Point:
    """The same ranges, instances and seeds a trial as the surface has a point."""

    def objective(trial: optuna.Trial) -> float:
        point = {
            f.name: trial.suggest_int(f.name, int(f.low), int(f.high), log=f.log)
            if f.whole
            else trial.suggest_float(f.name, f.low, f.high, log=f.log)
            for f in study.factors
        }
        seeds = range(study.settings.replicates)
        return study.losses(driver, [study.variant(point, "tpe")], study.training, seeds).mean()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    search.optimize(objective, trials)
    return search.best_params


def _compared(study: Study, driver: Driver, points: dict[str, Point]) -> list[dict[str, object]]:
    """Each point against the first, on the held-out instances with fresh seeds."""
    fresh = range(FIRST_FRESH_SEED, FIRST_FRESH_SEED + study.settings.confirmation_seeds)
    variants = [study.variant(point, study.name) for point in points.values()]
    losses = study.losses(driver, variants, study.held_out or study.training, fresh)
    rows = []
    for (name, point), own in zip(points.items(), losses, strict=True):
        _, _, low, high = confirm(losses[0], own)
        values = {
            f.name: rounded(point.get(f.name, getattr(study.base.method, f.name)))
            for f in study.factors
        }
        rows.append(
            {
                "setting": name,
                **values,
                "mean gap": rounded(own.mean()),
                "share": rounded(own.mean() / losses[0].mean()),
            }
            | {"95% interval on the difference": f"{low:.2g} to {high:.2g}" if point else ""}
        )
    return rows


def run() -> Tables:
    with tempfile.TemporaryDirectory() as folder:
        study, driver = _study(folder, "ga", *_COIT_KONAK)
        with driver:
            tuning = study.run(driver)
            # A round may also run the surface's optimum, to check it.
            trials = sum(len(done.points) + 1 for done in tuning.rounds)
            points = {
                "defaults": {},
                "response surface": tuning.best or {},
                "Optuna's TPE": _tpe(study, driver, trials),
            }
            runs = trials * study.settings.replicates * len(study.training)
            yield f"ga, at most {runs:,} runs each", _compared(study, driver, points)
        study, driver = _study(
            folder, "matrix_ga", "problem=shahriari", "tuning.confirmation_seeds=200"
        )
        with driver:
            tuning = study.run(driver)
            title = f"matrix_ga; the surface explains {tuning.rounds[0].surface.r_squared:.0%}"
            yield title, _compared(study, driver, {"the paper's": {}, "ours": tuning.best or {}})
