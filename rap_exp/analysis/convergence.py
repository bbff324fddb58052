"""What the traces say: how soon runs get how close, in `seconds` or in `evaluations`.

The definitions are those of COCO (Hansen et al., 2016) and of Dolan and Moré (2002).
"""

import warnings

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import common_ground
from rap_exp.analysis.gaps import gap_column
from rap_exp.results.refutations import rounding, signs

EFFORTS = ("evaluations", "seconds")
LEAST = {"evaluations": 1.0, "seconds": 1e-6}  # that a run is charged, so that ratios exist


def refuted_traces(scored: pd.DataFrame, traces: pd.DataFrame) -> np.ndarray:
    """For each run, whether its trace passes the design it returned, or the effort it spent."""
    run = pd.Index(scored.run_id).get_indexer(traces.run_id)
    points, run = traces[run >= 0], run[run >= 0]
    final = scored.objective.to_numpy(float)
    with np.errstate(invalid="ignore"):  # an objective may be infinite
        beyond = (points.objective.to_numpy() - final[run]) * signs(scored)[run]
    false = (beyond > rounding(scored, final)[run]) | np.isnan(final[run])
    for effort in EFFORTS:
        spent = points[effort].to_numpy(float)
        false |= ~((spent >= 0) & (spent <= scored[effort].to_numpy(float)[run]))
    return np.bincount(run[false], minlength=len(scored)) > 0


def _steps(scored: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """These runs' improvements, each with its gap and its run's position in `scored`.

    Every run that found a design ends on it. If its trace is refuted, that is all it has.
    """
    columns = [*EFFORTS, "objective"]
    points = traces[columns].assign(run=pd.Index(scored.run_id).get_indexer(traces.run_id))
    points = points[points.run.isin(np.flatnonzero(~refuted_traces(scored, traces)))]
    ends = scored[columns].assign(run=np.arange(len(scored))).dropna(subset="objective")
    points = pd.concat([points, ends], ignore_index=True)
    run = points.run.to_numpy()
    reference = scored.reference.to_numpy()[run]
    gap = np.abs(reference - points.objective.to_numpy(float))
    gap = np.where(gap <= scored.tolerance.to_numpy()[run], 0.0, gap)
    return points.assign(gap=gap, relative_gap=gap / _size(reference))


def _size(reference: np.ndarray) -> np.ndarray:
    return np.where(reference == 0, 1.0, np.abs(reference))


def time_to_target(
    scored: pd.DataFrame, traces: pd.DataFrame, relative_gap: float = 0.0
) -> pd.DataFrame:
    """The `seconds` and `evaluations` after which each run was within a gap of the reference.

    They are infinite for a run that never got there, failed runs among them.
    """
    scored = scored[scored.reference.notna()]
    points = _steps(scored, traces)
    hits = points[points.relative_gap <= relative_gap * (1 + 1e-9)]
    first = hits.groupby("run")[["seconds", "evaluations"]].min().reindex(range(len(scored)))
    runs = scored[["run_id", "instance", "variant", "seed"]].reset_index(drop=True)
    return runs.join(first.astype(float).fillna(np.inf).reset_index(drop=True))


def expected_running_time(
    scored: pd.DataFrame, traces: pd.DataFrame, relative_gap: float = 0.0
) -> pd.DataFrame:
    """For each instance and variant, `expected_evaluations` and `expected_seconds` to a target.

    That is all that its runs spent before they hit the target or ended, over the `hits`. A failed
    run left no record of its effort, and is charged that of the longest beside it.
    """
    scored = scored[scored.reference.notna()].reset_index(drop=True)
    times, cell = time_to_target(scored, traces, relative_gap), [scored.instance, scored.variant]
    hit = np.isfinite(times.seconds)
    spent = pd.DataFrame({"runs": 1, "hits": hit.astype(int)})
    for effort in EFFORTS:
        whole = scored[effort].astype(float)
        whole = whole.fillna(whole.groupby(cell, observed=True).transform("max"))
        spent[effort] = times[effort].where(hit, whole)
    cells = spent.groupby(cell, observed=True).sum()
    for effort in EFFORTS:
        cells[f"expected_{effort}"] = (cells.pop(effort) / cells.hits).where(cells.hits > 0, np.inf)
    return cells.reset_index()


def performance_profile(cells: pd.DataFrame, effort: str = "seconds") -> pd.DataFrame:
    """The share of instances on which a variant is within a ratio of the fastest.

    `cells` comes from `expected_running_time`. Only their `common_ground` is counted.
    """
    if (expected := cells.get(f"expected_{effort}")) is None:
        warnings.warn(
            "The rows of by_instance do not say when a run hit the target, so each is charged its "
            "whole length. Give performance_profile those of expected_running_time.",
            stacklevel=2,
        )
        expected = (cells[effort] * cells.runs / cells.successes).fillna(np.inf)
        expected = expected.where(cells.reference.notna())
    times = common_ground(cells.assign(time=expected.clip(lower=LEAST[effort])), "time")
    ratios = times.div(times.min(axis=1), axis=0).fillna(np.inf)
    ratios = ratios.melt(value_name="ratio").sort_values("ratio", ignore_index=True)
    return ratios.assign(share=(ratios.groupby("variant").cumcount() + 1) / max(len(times), 1))


def at_effort(
    scored: pd.DataFrame, traces: pd.DataFrame, amount: float, effort: str = "evaluations"
) -> pd.DataFrame:
    """Each run's `gap` and `relative_gap` when it had spent so much, or had ended before.

    One that had `found` no design by then counts as a run that finds none.
    """
    scored = scored[scored.reference.notna()].reset_index(drop=True)
    points = _steps(scored, traces)
    best = points[points[effort] <= amount].groupby("run").gap.min().reindex(scored.index)
    gap = best.fillna(scored.worst_gap)
    return scored[["run_id", "instance", "variant", "seed"]].assign(
        found=best.notna(), gap=gap, relative_gap=gap / _size(scored.reference.to_numpy())
    )


def convergence_bands(
    scored: pd.DataFrame, traces: pd.DataFrame, effort: str = "seconds", steps: int = 60
) -> pd.DataFrame:
    """The quartiles of the gap over each variant's runs, at amounts of effort on a log scale.

    Until a run has a feasible design its gap is infinite.
    """
    gap = gap_column(scored)
    bands = []
    scored = scored[scored.reference.notna()]
    points = _steps(scored, traces)
    owners = scored.variant.to_numpy()[points.run]
    for variant, own in points.groupby(owners):
        runs = scored[scored.variant == variant]
        spent = np.maximum(own[effort].to_numpy(float), LEAST[effort])
        grid = np.geomspace(spent.min(), max(runs[effort].max(), spent.max()) * 1.001, steps)
        gaps = np.full((len(runs), steps), np.inf)
        step = np.searchsorted(grid, spent * (1 - 1e-12))
        np.minimum.at(gaps, (pd.factorize(own.run)[0], step), own[gap].to_numpy())
        ranked = np.sort(np.minimum.accumulate(gaps, axis=1), axis=0)
        low, median, high = (ranked[int(q * (len(runs) - 1) + 0.5)] for q in (0.25, 0.5, 0.75))
        bands.append(
            pd.DataFrame(
                {"variant": variant, effort: grid, "low": low, "median": median, "high": high}
            )
        )
    columns = ["variant", effort, "low", "median", "high"]
    return pd.concat(bands, ignore_index=True) if bands else pd.DataFrame(columns=columns)
