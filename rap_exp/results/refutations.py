"""Holding what runs claim against what other runs found.

The harness scores every design again, so a stored objective is a fact. A proof or a bound is only
a method's word, and one better design disproves it.
"""

import numpy as np
import pandas as pd

PROBABILITIES = ("reliability", "reliability bound", "availability")
CLAIMS = ("proof", "bound", "infeasibility", "own claim")
WITHDRAWN = '"refuted":'  # in the `details` of a run whose own design disproved a claim


def signs(runs: pd.DataFrame) -> np.ndarray:
    """What turns each run's objective into a figure of which more is better."""
    return np.where(runs.minimised.to_numpy(bool), -1.0, 1.0)


def rounding(runs: pd.DataFrame, objective: np.ndarray) -> np.ndarray:
    """Differences up to this are none. Near 1, a reliability is judged by its distance from 1."""
    size = np.where(objective == 0, 1.0, np.abs(objective))
    near = runs.objective_name.isin(PROBABILITIES).to_numpy()
    return np.asarray(1e-9 * np.where(near, np.minimum(size, 1 - objective), size) + 1e-14 * size)


def ceilings(runs: pd.DataFrame) -> np.ndarray:
    """The objective that each run says cannot be beaten; NaN if it says no such thing."""
    proved = runs.objective.where(runs.status == "optimal").to_numpy(float)
    bound = runs.bound.to_numpy(float) if "bound" in runs else proved
    return np.where(np.isnan(bound), proved, bound)


def refuted(runs: pd.DataFrame) -> pd.Categorical:
    """For each run, which of `CLAIMS` a run of its instance disproves; null if none."""
    sign = signs(runs)
    merit = pd.Series(runs.objective.to_numpy(float) * sign)
    best = merit.groupby(pd.factorize(runs.instance_id)[0]).transform("max").to_numpy()
    with np.errstate(invalid="ignore"):  # an objective may be infinite
        beaten = best - ceilings(runs) * sign > rounding(runs, best * sign)
    optimal, none = ((runs.status == each).to_numpy() for each in ("optimal", "infeasible"))
    withdrawn = np.zeros(len(runs), bool)
    if "withdrawn" in runs:
        withdrawn = runs.withdrawn.to_numpy(bool)
    elif "details" in runs:
        withdrawn = runs.details.str.contains(WITHDRAWN, regex=False, na=False).to_numpy(bool)
    codes = np.select([beaten & optimal, beaten, none & ~np.isnan(best), withdrawn], range(4), -1)
    return pd.Categorical.from_codes(codes, categories=pd.Index(CLAIMS))
