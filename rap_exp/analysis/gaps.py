"""Scoring runs by their gap: how far each fell short of the best objective on its instance."""

import json
import re

import numpy as np
import pandas as pd

from rap_exp.results.refutations import (
    PROBABILITY_OBJECTIVES,
    claimed_bounds,
    objective_signs,
    refuted_claims,
    rounding_tolerance,
)


def score_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Score each run against the best objective that any run found on its instance.

    This is the first step of any analysis. An instance on which no run found a design has no
    reference, and its gaps are NaN.

    Args:
        runs: The rows of `load_runs` or `load_results`. Only the first includes failed runs.

    Returns:
        A copy of `runs`, in which `instance` has one label for each distinct problem, and with
        these columns added.

        - `variant`: the method, with the parameters in which its runs differ.
        - `reference`: the best objective that any run found on the instance.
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
        instance=_instance_labels(runs), variant=_variant_labels(runs), refuted=refuted_claims(runs)
    )
    instance, sign = scored.instance.cat.codes.to_numpy(), objective_signs(scored)
    merit = pd.Series(scored.objective.to_numpy(float) * sign).replace(-np.inf, np.nan)
    groups = merit.groupby(instance)
    best, worst = groups.transform("max").to_numpy(), groups.transform("min").to_numpy()
    discredited = scored.method.isin(scored.method[scored.refuted.notna()].unique())
    proves = ((scored.status == "optimal") & ~discredited).to_numpy()
    left_open = (
        (claimed_bounds(scored) * sign - merit).where(proves).groupby(instance).transform("min")
    )
    tolerance = (
        rounding_tolerance(scored, best * sign) + left_open.fillna(0).clip(lower=0).to_numpy()
    )
    scale = np.where(best == 0, 1.0, np.abs(best))
    worst_gap = np.where(sign > 0, scale, best - worst + scale)
    gap = np.where(merit.isna(), worst_gap, best - merit.to_numpy())
    success = merit.notna().to_numpy() & (gap <= tolerance)
    gap = np.where(success, 0.0, gap)
    return scored.assign(
        reference=best * sign,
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


def _group_runs(runs: pd.DataFrame, columns: list[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Group the runs by these columns; return each run's group number and each group's first row.

    The groups are numbered in order of appearance.
    """
    codes = np.zeros(len(runs), np.int64)
    for column in columns:
        column_codes, values = pd.factorize(runs[column])
        codes = pd.factorize(codes * len(values) + column_codes)[0]
    is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    return codes, runs[[*dict.fromkeys([*columns, "instance"])]][is_new]


def _categorical(codes: np.ndarray, labels: list[str]) -> pd.Categorical:
    """Return the categorical of `labels[code]` for each code, with naturally sorted labels."""
    named = pd.Categorical.from_codes(codes, categories=pd.Index(labels, dtype=str))
    return named.reorder_categories(sorted(labels, key=_natural_sort_key))


def _natural_sort_key(label: str) -> list[tuple[int, float, str]]:
    """Return a sort key that compares numbers by value, so `weight=99` precedes `weight=100`."""
    words = re.split(r"(\d+(?:\.\d+)?)", label)
    return [(n % 2, float(word) if n % 2 else 0.0, word) for n, word in enumerate(words)]


def _instance_labels(runs: pd.DataFrame) -> pd.Categorical:
    """Return each run's instance label, with exactly one label for each distinct problem.

    That holds even if a table was moved. Problems that share a label get a hash appended.
    """
    codes, firsts = _group_runs(runs, ["instance_id"])
    labels = firsts.instance.astype(str)
    suffix = " #" + firsts.instance_id.astype(str).str[:6]
    return _categorical(
        codes, labels.where(~labels.duplicated(keep=False), labels + suffix).tolist()
    )


def _variant_labels(runs: pd.DataFrame) -> pd.Categorical:
    """Return each run's variant label, such as `ga(population=50)`.

    It shows only the parameters, and the revision, in which the method's runs differ.
    """
    codes, firsts = _group_runs(runs, ["method", "params", "revision"])
    rows = [
        (str(row.method), json.loads(row.params) | {"revision": row.revision})
        for row in firsts[["method", "params", "revision"]].itertuples()
    ]
    seen: dict[tuple[str, str], set[str]] = {}
    keys = {(method, key) for method, params in rows for key in params}
    for method, params in rows:
        for key in (key for owner, key in keys if owner == method):
            seen.setdefault((method, key), set()).add(repr(params.get(key, "unset")))
    labels = []
    for method, params in rows:
        varied = [f"{k}={v}" for k, v in params.items() if len(seen[method, k]) > 1]
        labels.append(f"{method}({', '.join(varied)})" if varied else method)
    return _categorical(codes, labels)
