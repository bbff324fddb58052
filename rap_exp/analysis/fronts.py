"""How near a run's front comes to the true one. The indicators are moocore's."""

from typing import NamedTuple

import numpy as np
import pandas as pd

SAME = 1e-9  # points this near on the hypervolume's scale are one point


class Reference(NamedTuple):
    points: pd.DataFrame  # rows of `load_fronts`
    exact: bool
    refuted: list[str]  # the runs whose front was said to be exact, and is not


def scaled(points: pd.DataFrame) -> np.ndarray:
    """One instance's points on its hypervolume's scale: less is better, and 1 is the worst."""
    return points.filter(regex="^scaled_").dropna(axis="columns", how="all").to_numpy(float)


def reference_front(runs: pd.DataFrame, fronts: pd.DataFrame) -> Reference:
    """One instance's exact front, if a run proved it and none has a point beyond it; or else the
    points of all its runs that no other dominates."""
    import moocore

    points = fronts[fronts.run_id.isin(runs.run_id)]
    if points.empty:
        return Reference(points, False, [])
    best = points[moocore.is_nondominated(scaled(points).round(11))]
    proofs = runs.run_id[(runs.status == "optimal") & runs.proven & runs.refuted.isna()]
    claimed = {run_id: points[points.run_id == run_id] for run_id in proofs}
    refuted = [run_id for run_id, own in claimed.items() if not _covers(own, best)]
    exact = next((own for run_id, own in claimed.items() if run_id not in refuted), None)
    return Reference(best if exact is None else exact, exact is not None, refuted)


def _covers(front: pd.DataFrame, others: pd.DataFrame) -> bool:
    import moocore

    if front.empty:
        return False
    missed = scaled(others)[~_found(scaled(others), scaled(front))]
    return len(missed) == 0 or moocore.epsilon_additive(scaled(front), missed) <= SAME


def _found(wanted: np.ndarray, among: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    return np.isfinite(KDTree(among).query(wanted, p=np.inf, distance_upper_bound=SAME)[0])


def front_indicators(scored: pd.DataFrame, fronts: pd.DataFrame) -> pd.DataFrame:
    """For each run on a front: its `hypervolume`, `points`, `igd_plus` and `share_found`.

    The last two are against `reference_front`, which is `exact` or not, on the hypervolume's scale.
    A run with no front counts as having the worst point of that scale.
    """
    import moocore

    rows = []
    scored = scored[(scored.objective_name == "hypervolume") & scored.reference.notna()]
    rows_of = fronts.groupby("run_id").indices
    for instance, runs in scored.groupby("instance", observed=True):
        own = {run_id: rows_of.get(run_id, np.empty(0, int)) for run_id in runs.run_id}
        points = fronts.iloc[np.concatenate(list(own.values()))]
        if points.empty:
            continue
        reference = reference_front(runs, points)
        wanted = scaled(reference.points)
        ends = np.cumsum([len(each) for each in own.values()])
        for run, front in zip(runs.itertuples(), np.split(scaled(points), ends[:-1]), strict=True):
            worst = np.ones((1, wanted.shape[1]))
            distance = moocore.igd_plus(front if len(front) else worst, wanted)
            share = _found(wanted, front).mean() if len(front) else 0.0
            figures = run.objective if len(front) else 0.0, len(front), distance * (distance > SAME)
            which = run.run_id, instance, run.variant, run.seed
            rows.append((*which, *figures, share, reference.exact, run.run_id in reference.refuted))
    columns = ["run_id", "instance", "variant", "seed", "hypervolume", "points", "igd_plus"]
    return pd.DataFrame(rows, columns=[*columns, "share_found", "exact", "refuted"])


def attainment(points: pd.DataFrame, resource: str, at_least: int) -> pd.DataFrame:
    """The corners of what at least so many runs attain, by `resource` and `log_reliability`.

    `points` are rows of `load_fronts`. Runs that have none among them attain nothing.
    """
    import moocore

    sets, present = pd.factorize(points.run_id, sort=True)
    corners = np.empty((0, 2))
    if 1 <= at_least <= len(present):
        both = np.c_[points[resource], -points.log_reliability][np.argsort(sets, kind="stable")]
        level = 100 * (at_least - 0.5) / len(present)  # moocore rounds up
        corners = moocore.eaf(both, np.sort(sets) + 1, percentiles=[level])[:, :2]
    frame = pd.DataFrame({resource: corners[:, 0], "log_reliability": -corners[:, 1]})
    return frame.sort_values(resource, ignore_index=True)
