"""Summaries of scored runs, over seeds and over instances."""

from statistics import NormalDist
from typing import TypeVar

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import common_ground
from rap_exp.analysis.gaps import gap_column
from rap_exp.results.refutations import PROBABILITIES

Reliability = TypeVar("Reliability", float, pd.Series)


def by_instance(scored: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and variant, over its seeds.

    `best`, `mean` and `std` are of the designs found. The gaps count every run.
    """
    gap = gap_column(scored)
    cells = (
        scored.assign(failed=scored.status == "failed")
        .groupby(["instance", "variant"], observed=True)
        .agg(
            runs=("success", "size"),
            failed=("failed", "sum"),
            found=("objective", "count"),
            successes=("success", "sum"),
            best=("objective", "max"),
            least=("objective", "min"),
            mean=("objective", "mean"),
            std=("objective", "std"),
            reference=("reference", "first"),
            proven=("proven", "first"),
            minimised=("minimised", "first"),
            objective_name=("objective_name", "first"),
            best_gap=(gap, "min"),
            mean_gap=(gap, "mean"),
            seconds=("seconds", "mean"),
            evaluations=("evaluations", "mean"),
        )
        .reset_index()
    )
    cells["best"] = cells.best.where(~cells.minimised.astype(bool), cells.pop("least"))
    return cells


def by_method(cells: pd.DataFrame, confidence: float = 0.95) -> pd.DataFrame:
    """A row for each variant, from `by_instance`, the best first.

    `rank` is by mean gap on the instances of `common_ground`. A variant that did not run them all
    has none, and comes last. The other figures are over each variant's own instances.
    Each instance weighs the same. `at_reference` and `best_gap` take the best seed of each.
    The success rate has Wilson's interval, and leaves out instances where nothing was found.
    """
    methods = (
        cells.assign(
            at_reference=cells.successes > 0,
            no_design=cells.runs - cells.failed - cells.found,
            trials=cells.runs * cells.reference.notna(),
        )
        .groupby("variant", observed=True)
        .agg(
            instances=("runs", "size"),
            runs=("runs", "sum"),
            failed=("failed", "sum"),
            no_design=("no_design", "sum"),
            at_reference=("at_reference", "sum"),
            best_gap=("best_gap", "mean"),
            mean_gap=("mean_gap", "mean"),
            seconds=("seconds", "mean"),
            evaluations=("evaluations", "mean"),
            successes=("successes", "sum"),
            trials=("trials", "sum"),
        )
    )
    trials = methods.pop("trials").replace(0, np.nan)
    share = methods.pop("successes") / trials
    pull = NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    methods = methods.assign(
        success_rate=share,
        success_low=(centre - half).clip(0, 1),
        success_high=(centre + half).clip(0, 1),
    )
    ranks = common_ground(cells).mean().rank(method="min")
    methods["rank"] = ranks.reindex(methods.index.astype(str)).astype("Int64").array
    return methods.reset_index().sort_values(["rank", "mean_gap", "seconds"], ignore_index=True)


def equal_effort(cells: pd.DataFrame) -> str | None:
    """In what these variants' efforts were equal, instance by instance: `evaluations`, to within
    5% on every instance; `seconds`, to within 15% on most, since clocks are noisy; or nothing."""
    for effort, share, ratio in (("evaluations", 1.0, 1.05), ("seconds", 0.75, 1.15)):
        spent = cells.groupby("instance", observed=True)[effort].agg(["min", "max", "count"])
        spent = spent[spent["count"] > 1]
        if spent.empty or (spent["max"] <= ratio * spent["min"]).mean() >= share:
            return effort
    return None


def mpi(reliability: Reliability, baseline: Reliability) -> Reliability:
    """The maximum possible improvement: the percentage of the baseline's unreliability removed."""
    return 100 * (reliability - baseline) / (1 - baseline)


def mpi_table(cells: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Each variant's MPI over one of them, best seed against best seed, by instance.

    A variant that found nothing has the reliability 0. Other objectives have no MPI.
    """
    rated = cells[cells.objective_name.isin(PROBABILITIES) & cells.reference.notna()]
    best = rated.fillna({"best": 0.0}).pivot(index="instance", columns="variant", values="best")
    base = best.pop(baseline)
    return best.apply(lambda column: mpi(column, base.where(base < 1)))
