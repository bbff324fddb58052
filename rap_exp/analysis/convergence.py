"""What the traces say: how soon runs get how close."""

import numpy as np
import pandas as pd

from rap_exp.analysis.gaps import gap_column


def _with_gaps(scored: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """The traces of these runs, with each point's gap and its run's position in `scored`."""
    run = pd.Index(scored.run_id).get_indexer(traces.run_id)
    points, run = traces[run >= 0], run[run >= 0]
    reference = scored.reference.to_numpy()[run]
    gap = np.abs(reference - points.objective.to_numpy())
    size = np.where(reference == 0, 1.0, np.abs(reference))
    final = points.objective.to_numpy() == scored.objective.to_numpy()[run]
    gap = np.where(final, scored.gap.to_numpy()[run], gap)  # 0 where it only differs by rounding
    return points.assign(run=run, gap=gap, relative_gap=gap / size)


def time_to_target(
    scored: pd.DataFrame, traces: pd.DataFrame, relative_gap: float = 0.0
) -> pd.DataFrame:
    """The `seconds` and `evaluations` after which each run was within a gap of the reference.

    They are infinite for a run that never got there, failed runs among them.
    """
    scored = scored[scored.reference.notna()]
    points = _with_gaps(scored, traces)
    hits = points[points.relative_gap <= relative_gap].groupby("run")[["seconds", "evaluations"]]
    first = hits.min().reindex(range(len(scored))).astype(float).fillna(np.inf)
    runs = scored[["run_id", "instance", "variant", "seed"]].reset_index(drop=True)
    return runs.join(first.reset_index(drop=True))


def convergence_bands(
    scored: pd.DataFrame, traces: pd.DataFrame, effort: str = "seconds", steps: int = 60
) -> pd.DataFrame:
    """The quartiles of the gap over each variant's runs, at amounts of effort on a log scale.

    Until a run has a feasible design its gap is infinite.
    """
    gap = gap_column(scored)
    bands = []
    scored = scored[scored.reference.notna()]
    points = _with_gaps(scored, traces)
    owners = scored.variant.to_numpy()[points.run]
    for variant, own in points.groupby(owners):
        runs = scored[scored.variant == variant]
        spent = np.maximum(own[effort].to_numpy(float), 1e-6)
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
