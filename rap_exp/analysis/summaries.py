"""Summaries of scored runs, over seeds and over instances."""

from typing import TypeVar

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import common_ground
from rap_exp.analysis.gaps import gap_column
from rap_exp.results.refutations import PROBABILITY_OBJECTIVES
from rap_exp.runtime.intervals import wilson_interval

Reliability = TypeVar("Reliability", float, pd.Series)


def by_instance(scored: pd.DataFrame) -> pd.DataFrame:
    """Summarise each variant on each instance, over its seeds.

    Args:
        scored: The runs, as `score_runs` returns them.

    Returns:
        A row, or cell, for each `instance` and `variant`, with these columns.

        - `runs`, `failed`, `found`, `successes`: how many runs there were, and how many failed,
          found a design, and reached the reference.
        - `best`, `mean`, `std`: statistics of the objective, over the designs that were found.
        - `reference`, `proven`, `minimised`, `objective_name`: as in `scored`.
        - `best_gap`, `mean_gap`: over all the runs. They are absolute if every objective is a
          probability, and otherwise relative.
        - `seconds`, `evaluations`: the means of a run.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> cells = analysis.by_instance(scored)
        >>> cells.groupby("variant", observed=True).runs.sum().to_dict()
        {'dp': 2, 'ga': 6, 'tabu': 6}
        >>> cells[cells.variant == "dp"].mean_gap.tolist()
        [0.0, 0.0]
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
    """Summarise each variant over its instances, and rank the variants.

    Args:
        cells: The rows of `by_instance`.
        confidence: The confidence level of the interval on the success rate.

    Returns:
        A row for each `variant`, the best first. All but `rank` are over the variant's own
        instances.

        - `instances`, `runs`, `failed`, `no_design`: counts.
        - `at_reference`: the instances on which its best seed reached the reference.
        - `best_gap`, `mean_gap`, `seconds`, `evaluations`: the means of those columns of `cells`,
          so that each instance weighs the same.
        - `success_rate`, `success_low`, `success_high`: the share of runs that reached the
          reference, with Wilson's interval. Instances on which nothing was found are left out.
        - `rank`: by mean gap on the instances of `common_ground`. A variant that did not run them
          all has no rank, and comes last.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> methods = analysis.by_method(analysis.by_instance(scored)).set_index("variant")
        >>> methods.loc["dp", ["rank", "instances", "at_reference"]].astype(int).tolist()
        [1, 2, 2]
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
    low, high = wilson_interval(share, trials, confidence)
    methods = methods.assign(
        success_rate=share, success_low=low.clip(0, 1), success_high=high.clip(0, 1)
    )
    ranks = common_ground(cells).mean().rank(method="min")
    methods["rank"] = ranks.reindex(methods.index.astype(str)).astype("Int64").array
    return methods.reset_index().sort_values(["rank", "mean_gap", "seconds"], ignore_index=True)


def equal_effort(cells: pd.DataFrame) -> str | None:
    """Say by which measure, if any, the variants spent equal effort on each instance.

    Args:
        cells: The rows of `by_instance`.

    Returns:
        "evaluations" if the variants' means are within 5% on every instance, or no instance has two
        variants. Otherwise "seconds" if those are within 15% on three quarters of the instances, a
        looser test because clocks are noisy. Otherwise None.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> cells = analysis.by_instance(scored)
        >>> analysis.equal_effort(cells.assign(evaluations=10_000))
        'evaluations'
    """
    for effort, share, ratio in (("evaluations", 1.0, 1.05), ("seconds", 0.75, 1.15)):
        spent = cells.groupby("instance", observed=True)[effort].agg(["min", "max", "count"])
        spent = spent[spent["count"] > 1]
        if spent.empty or (spent["max"] <= ratio * spent["min"]).mean() >= share:
            return effort
    return None


def mpi(reliability: Reliability, baseline: Reliability) -> Reliability:
    """Return the maximum possible improvement (MPI) of one reliability over another.

    Args:
        reliability: The reliability to rate, as a number or a series.
        baseline: The reliability to compare it with, which must be below 1.

    Returns:
        The percentage of the baseline's unreliability that is removed, `100 (reliability -
        baseline) / (1 - baseline)`. It is negative if the baseline is better.

    Example:
        >>> from rap_exp import analysis
        >>> round(analysis.mpi(0.99, baseline=0.98), 6)
        50.0
    """
    return 100 * (reliability - baseline) / (1 - baseline)


def mpi_table(cells: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Tabulate each variant's `mpi` over a baseline variant, best seed against best seed.

    Args:
        cells: The rows of `by_instance`. Those whose objective is not a probability are left out.
        baseline: The name of the variant to compare the others with.

    Returns:
        The percentages, with a row for each instance and a column for each other variant. A variant
        that found no design counts as having the reliability 0. The MPI is NaN where either variant
        did not run, or the baseline's reliability is 1.

    Raises:
        KeyError: If `baseline` is not among the variants.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> table = analysis.mpi_table(analysis.by_instance(scored), baseline="tabu")
        >>> list(table.columns)
        ['dp', 'ga']
        >>> table["dp"].round(3).abs().tolist()  # tabu's best seed reached both optima
        [0.0, 0.0]
    """
    rated = cells[cells.objective_name.isin(PROBABILITY_OBJECTIVES) & cells.reference.notna()]
    best = rated.fillna({"best": 0.0}).pivot(index="instance", columns="variant", values="best")
    base = best.pop(baseline)
    return best.apply(lambda column: mpi(column, base.where(base < 1)))
