"""Checking what runs claim against the designs that other runs found.

The harness scores every design again, so a stored objective is a fact. A proof or a bound is only a
method's claim, and one better design disproves it.
"""

import numpy as np
import pandas as pd

PROBABILITY_OBJECTIVES = ("reliability", "reliability bound", "availability")
CLAIMS = ("proof", "bound", "infeasibility", "own claim")
WITHDRAWN_MARKER = '"refuted":'  # in the `details` of a run whose own design disproved a claim


def objective_signs(runs: pd.DataFrame) -> np.ndarray:
    """Return -1 for each run that minimises and 1 for the others.

    Multiplied by its sign, an objective is a merit, of which more is better.
    """
    return np.where(runs.minimised.to_numpy(bool), -1.0, 1.0)


def gap_scale(objective: np.ndarray) -> np.ndarray:
    """Return the divisors of relative gaps: each objective's magnitude, or 1 if that is 0."""
    return np.where(objective == 0, 1.0, np.abs(objective))


def rounding_tolerance(runs: pd.DataFrame, objective: np.ndarray) -> np.ndarray:
    """Return, for each run, the largest difference from `objective` that is only rounding.

    It is relative to the objective, and for a probability near 1 to its distance from 1.
    """
    size = gap_scale(objective)
    is_probability = runs.objective_name.isin(PROBABILITY_OBJECTIVES).to_numpy()
    return np.asarray(
        1e-9 * np.where(is_probability, np.minimum(size, 1 - objective), size) + 1e-14 * size
    )


def claimed_bounds(runs: pd.DataFrame) -> np.ndarray:
    """Return the objective that each run claims cannot be beaten, or NaN if it claims none."""
    proved = runs.objective.where(runs.status == "optimal").to_numpy(float)
    bound = runs.bound.to_numpy(float) if "bound" in runs else proved
    return np.where(np.isnan(bound), proved, bound)


def best_merits(runs: pd.DataFrame) -> np.ndarray:
    """Return, for each run, the best merit of any run or reference solve on its instance."""
    sign = objective_signs(runs)
    merit = runs.objective.to_numpy(float) * sign
    if "reference_objective" in runs:
        merit = np.fmax(merit, runs.reference_objective.to_numpy(float) * sign)
    by_instance = pd.Series(merit).groupby(pd.factorize(runs.instance_id)[0])
    return np.asarray(by_instance.transform("max"))


def refuted_claims(runs: pd.DataFrame) -> pd.Categorical:
    """Return, for each run, the kind of claim that it made falsely, or null if it made none.

    The kinds are "proof" (of optimality), "bound", "infeasibility" and "own claim".

    A claim is disproved by a design of any run or reference solve on the same instance. "own claim"
    means that the harness withdrew a claim which the run's own design disproved.
    """
    sign, best = objective_signs(runs), best_merits(runs)
    with np.errstate(invalid="ignore"):  # an objective may be infinite
        beaten = best - claimed_bounds(runs) * sign > rounding_tolerance(runs, best * sign)
    optimal, infeasible = (
        (runs.status == status).to_numpy() for status in ("optimal", "infeasible")
    )
    withdrawn = np.zeros(len(runs), bool)
    if "withdrawn" in runs:
        withdrawn = runs.withdrawn.to_numpy(bool)
    elif "details" in runs:
        withdrawn = runs.details.str.contains(WITHDRAWN_MARKER, regex=False, na=False).to_numpy(
            bool
        )
    codes = np.select(
        [beaten & optimal, beaten, infeasible & ~np.isnan(best), withdrawn], range(4), -1
    )
    return pd.Categorical.from_codes(codes, categories=pd.Index(CLAIMS))
