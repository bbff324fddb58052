"""How far each run fell short."""

import json
import re

import numpy as np
import pandas as pd

from rap_exp.results.refutations import PROBABILITIES, ceilings, refuted, rounding, signs


def score_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of `load_runs` or `load_results`, with these columns added.

    - `variant`: the method, with the parameters in which its runs differ.
    - `reference`: the best objective that any run found on the instance.
    - `refuted`: the run's `proof`, `bound` or claim of `infeasibility`, if a run disproves it.
    - `proven`: whether the reference is proven. A method once refuted proves nothing anywhere.
    - `gap`, `relative_gap`: the distance from the reference; and as a share of it.
    - `success`: whether the run reached the reference, to within `tolerance`: rounding, or what
      the instance's proof leaves open.
    - `worst_gap`: the gap of a run that failed or found nothing. That counts as an objective of 0,
      or where less is better, as the reference again beyond the worst run.

    Where no run found a design there is no gap.
    """
    scored = runs.assign(instance=_instances(runs), variant=_variants(runs), refuted=refuted(runs))
    instance, sign = scored.instance.cat.codes.to_numpy(), signs(scored)
    merit = pd.Series(scored.objective.to_numpy(float) * sign).replace(-np.inf, np.nan)
    groups = merit.groupby(instance)
    best, worst = groups.transform("max").to_numpy(), groups.transform("min").to_numpy()
    doubted = scored.method.isin(scored.method[scored.refuted.notna()].unique())
    proves = ((scored.status == "optimal") & ~doubted).to_numpy()
    left_open = (ceilings(scored) * sign - merit).where(proves).groupby(instance).transform("min")
    tolerance = rounding(scored, best * sign) + left_open.fillna(0).clip(lower=0).to_numpy()
    size = np.where(best == 0, 1.0, np.abs(best))
    nothing = np.where(sign > 0, size, best - worst + size)
    gap = np.where(merit.isna(), nothing, best - merit.to_numpy())
    success = merit.notna().to_numpy() & (gap <= tolerance)
    gap = np.where(success, 0.0, gap)
    return scored.assign(
        reference=best * sign,
        proven=pd.Series(proves).groupby(instance).transform("any").to_numpy(),
        gap=gap,
        relative_gap=gap / size,
        success=success,
        tolerance=tolerance,
        worst_gap=nothing,
    )


def gap_column(scored: pd.DataFrame) -> str:
    """Gaps in reliability can be averaged as they are. Lives and costs differ in scale."""
    return "gap" if scored.objective_name.isin(PROBABILITIES).all() else "relative_gap"


def _distinct(runs: pd.DataFrame, columns: list[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Each run's group, and one row of each group, in order of appearance."""
    codes = np.zeros(len(runs), np.int64)
    for column in columns:
        own, values = pd.factorize(runs[column])
        codes = pd.factorize(codes * len(values) + own)[0]
    is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    return codes, runs[[*dict.fromkeys([*columns, "instance"])]][is_new]


def _categorical(codes: np.ndarray, labels: list[str]) -> pd.Categorical:
    named = pd.Categorical.from_codes(codes, categories=pd.Index(labels, dtype=str))
    return named.reorder_categories(sorted(labels, key=_natural))


def _natural(label: str) -> list[tuple[int, float, str]]:
    """Puts `weight=99` before `weight=100`."""
    words = re.split(r"(\d+(?:\.\d+)?)", label)
    return [(n % 2, float(word) if n % 2 else 0.0, word) for n, word in enumerate(words)]


def _instances(runs: pd.DataFrame) -> pd.Categorical:
    """One label for each problem content, even if a table was moved or a label used again."""
    codes, firsts = _distinct(runs, ["instance_id"])
    labels = firsts.instance.astype(str)
    suffix = " #" + firsts.instance_id.astype(str).str[:6]
    return _categorical(
        codes, labels.where(~labels.duplicated(keep=False), labels + suffix).tolist()
    )


def _variants(runs: pd.DataFrame) -> pd.Categorical:
    codes, firsts = _distinct(runs, ["method", "params", "revision"])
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
