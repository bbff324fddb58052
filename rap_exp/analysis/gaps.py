"""Scoring runs by their gap: how far each fell short of the best objective on its instance."""

import numpy as np
import pandas as pd

from rap_exp.results.labels import instance_labels, variant_labels
from rap_exp.results.refutations import (
    PROBABILITY_OBJECTIVES,
    best_merits,
    claimed_bounds,
    gap_scale,
    objective_signs,
    refuted_claims,
    rounding_tolerance,
)


def score_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Score each run against the best objective that is known for its instance.

    This is the first step of any analysis. An instance on which neither a run nor a reference solve
    found a design has no reference, and its gaps are NaN.

    Args:
        runs: The rows of `load_runs` or `load_results`. Only the first includes failed runs.

    Returns:
        A copy of `runs`, in which `instance` has one label for each distinct problem, and with
        these columns added.

        - `variant`: the method, with the parameters in which its runs differ.
        - `reference`: the best objective that any run or reference solve found on the instance.
        - `best_bound`: the tightest proven bound on the instance's optimum, if there is one.
        - `refuted`: the run's claim that a design disproves, if any: `proof`, `bound`,
          `infeasibility`, or `own claim` if the run's own design disproved it.
        - `proven`: whether the reference is proven optimal. A method that is refuted once proves
          nothing on any instance.
        - `gap`, `relative_gap`: the distance from the reference, and that as a share of it.
        - `tolerance`: the largest gap that counts as 0: rounding, plus what the instance's proof
          leaves open.
        - `success`: whether the run reached the reference, to within `tolerance`.
        - `worst_gap`: the gap charged to a run that failed or found nothing. It counts as an
          objective of 0 or, when minimising, as the worst run's objective plus the reference.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> dp = scored[scored.variant == "dp"]
        >>> dp.gap.tolist(), dp.proven.tolist()
        ([0.0, 0.0], [True, True])
    """
    scored = runs.assign(
        instance=instance_labels(runs), variant=variant_labels(runs), refuted=refuted_claims(runs)
    )
    instance, sign = scored.instance.cat.codes.to_numpy(), objective_signs(scored)

    def least_on_instance(values: np.ndarray) -> np.ndarray:
        """Return, for each run, the least of the values among the runs of its instance."""
        return np.asarray(pd.Series(values).groupby(instance).transform("min"))

    merit = pd.Series(scored.objective.to_numpy(float) * sign).replace(-np.inf, np.nan)
    best = best_merits(scored)
    best = np.where(best == -np.inf, np.nan, best)
    worst = np.fmin(least_on_instance(merit.to_numpy()), best)
    rounding = rounding_tolerance(scored, best * sign)
    trusted = ~scored.method.isin(scored.method[scored.refuted.notna()].unique()).to_numpy()
    ceiling = np.where(trusted, claimed_bounds(scored) * sign, np.nan)
    proves = (scored.status == "optimal").to_numpy() & trusted
    with np.errstate(invalid="ignore"):  # an objective may be infinite
        left_open = np.where(proves, ceiling - merit.to_numpy(), np.nan)
        if "reference_status" in scored:  # a solve is trusted unless a run beats its bound
            solved = scored.reference_bound.to_numpy(float) * sign
            solved[best - solved > rounding] = np.nan
            solve_proves = (scored.reference_status == "optimal").to_numpy() & ~np.isnan(solved)
            solve_leaves = solved - scored.reference_objective.to_numpy(float) * sign
            left_open = np.fmin(left_open, np.where(solve_proves, solve_leaves, np.nan))
            ceiling, proves = np.fmin(ceiling, solved), proves | solve_proves
    tolerance = rounding + np.nan_to_num(least_on_instance(left_open)).clip(min=0)
    scale = gap_scale(best)
    worst_gap = np.where(sign > 0, scale, best - worst + scale)
    gap = np.where(merit.isna(), worst_gap, best - merit.to_numpy())
    success = merit.notna().to_numpy() & (gap <= tolerance)
    gap = np.where(success, 0.0, gap)
    return scored.assign(
        reference=best * sign,
        best_bound=least_on_instance(ceiling) * sign,
        proven=pd.Series(proves).groupby(instance).transform("any").to_numpy(),
        gap=gap,
        relative_gap=gap / scale,
        success=success,
        tolerance=tolerance,
        worst_gap=worst_gap,
    )


def gap_column(scored: pd.DataFrame) -> str:
    """Return the column to average: `gap` for probabilities, and otherwise `relative_gap`.

    Gaps in reliability can be averaged as they are, but lives and costs differ in scale.
    """
    return "gap" if scored.objective_name.isin(PROBABILITY_OBJECTIVES).all() else "relative_gap"


def are_optima(cells: pd.DataFrame) -> bool:
    """Return whether the reference value of every instance that has one is a proven optimum."""
    return bool(cells.proven.any() and cells.proven[cells.reference.notna()].all())
