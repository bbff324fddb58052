"""How close a run's Pareto front comes to the true one, by the indicators of moocore."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rap_exp.runtime.finite_points import finite_points

POINT_TOLERANCE = 1e-9  # points this close on the hypervolume's scale count as the same point


class ReferenceFront(NamedTuple):
    """The front against which the runs on one instance are measured."""

    points: pd.DataFrame  # rows of `load_fronts`
    exact: bool
    refuted: list[str]  # the ids of the runs that wrongly claimed an exact front


def scaled_points(points: pd.DataFrame) -> np.ndarray:
    """Return one instance's points on the hypervolume's scale, with a row for each point.

    On every axis less is better, and 1 is the worst.
    """
    scaled = points.filter(regex="^scaled_").dropna(axis="columns", how="all")
    return finite_points(scaled.to_numpy(float))


def reference_front(runs: pd.DataFrame, fronts: pd.DataFrame) -> ReferenceFront:
    """Find the best known Pareto front of one instance.

    This is the exact front, if a run proved it and no run has a point beyond it. Otherwise it is
    the points of all the runs that no other point dominates.

    Args:
        runs: The rows of `score_runs` for a single instance.
        fronts: The rows of `load_fronts`. Those of other runs are ignored.

    Returns:
        A named tuple of the front's `points`, as rows of `fronts`; whether it is `exact`; and
        `refuted`, the ids of the runs that wrongly claimed an exact front.

    Example:
        >>> from rap_exp import analysis, load_fronts, load_results
        >>> scored = analysis.score_runs(load_results(front_folder))
        >>> reference = analysis.reference_front(scored, load_fronts(front_folder))
        >>> reference.exact, reference.refuted
        (True, [])
    """
    import moocore

    points = fronts[fronts.run_id.isin(runs.run_id)]
    if points.empty:
        return ReferenceFront(points, False, [])
    undominated = points[moocore.is_nondominated(scaled_points(points).round(11))]
    proofs = runs.run_id[(runs.status == "optimal") & runs.proven & runs.refuted.isna()]
    claimed = {run_id: points[points.run_id == run_id] for run_id in proofs}
    refuted = [run_id for run_id, front in claimed.items() if not _covers(front, undominated)]
    exact = next((front for run_id, front in claimed.items() if run_id not in refuted), None)
    return ReferenceFront(undominated if exact is None else exact, exact is not None, refuted)


def _covers(front: pd.DataFrame, others: pd.DataFrame) -> bool:
    """Return whether `front` matches or dominates every point of `others`, up to rounding."""
    import moocore

    if front.empty:
        return False
    missed = scaled_points(others)[~_is_among(scaled_points(others), scaled_points(front))]
    return (
        len(missed) == 0
        or moocore.epsilon_additive(scaled_points(front), missed) <= POINT_TOLERANCE
    )


def _is_among(wanted: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Return, for each point in `wanted`, whether `among` has it, up to rounding."""
    from scipy.spatial import KDTree

    return np.isfinite(
        KDTree(among).query(wanted, p=np.inf, distance_upper_bound=POINT_TOLERANCE)[0]
    )


def front_indicators(scored: pd.DataFrame, fronts: pd.DataFrame) -> pd.DataFrame:
    """Measure each run's front against the `reference_front` of its instance.

    Args:
        scored: The runs, as `score_runs` returns them. Only those whose objective is the
            hypervolume are measured.
        fronts: Their points, as `load_fronts` returns them.

    Returns:
        A row for each run, with `run_id`, `instance`, `variant`, `seed`, its `hypervolume` and its
        number of `points`. `igd_plus` is its IGD+ distance from the reference front on the
        hypervolume's scale, and `share_found` is the share of that front's points that it has.
        `exact` says whether the reference front is proven, and `refuted` whether the run wrongly
        claimed an exact front. A run with no front counts as having the scale's worst point.

    Example:
        >>> from rap_exp import analysis, load_fronts, load_results
        >>> scored = analysis.score_runs(load_results(front_folder))
        >>> indicators = analysis.front_indicators(scored, load_fronts(front_folder))
        >>> dp = indicators[indicators.variant == "dp"]
        >>> dp[["igd_plus", "share_found", "exact"]].to_dict("records")
        [{'igd_plus': 0.0, 'share_found': 1.0, 'exact': True}]
    """
    import moocore

    rows = []
    scored = scored[(scored.objective_name == "hypervolume") & scored.reference.notna()]
    rows_of = fronts.groupby("run_id").indices
    for instance, runs in scored.groupby("instance", observed=True):
        point_rows = {run_id: rows_of.get(run_id, np.empty(0, int)) for run_id in runs.run_id}
        points = fronts.iloc[np.concatenate(list(point_rows.values()))]
        if points.empty:
            continue
        reference = reference_front(runs, points)
        reference_points = scaled_points(reference.points)
        ends = np.cumsum([len(positions) for positions in point_rows.values()])
        for run, front in zip(
            runs.itertuples(), np.split(scaled_points(points), ends[:-1]), strict=True
        ):
            worst = np.ones((1, reference_points.shape[1]))
            distance = moocore.igd_plus(front if len(front) else worst, reference_points)
            share = _is_among(reference_points, front).mean() if len(front) else 0.0
            figures = (
                run.objective if len(front) else 0.0,
                len(front),
                distance * (distance > POINT_TOLERANCE),
            )
            labels = run.run_id, instance, run.variant, run.seed
            rows.append(
                (*labels, *figures, share, reference.exact, run.run_id in reference.refuted)
            )
    columns = ["run_id", "instance", "variant", "seed", "hypervolume", "points", "igd_plus"]
    return pd.DataFrame(rows, columns=[*columns, "share_found", "exact", "refuted"])


def attainment(points: pd.DataFrame, resource: str, at_least: int) -> pd.DataFrame:
    """Compute an empirical attainment surface: what at least so many runs achieve.

    Args:
        points: Rows of `load_fronts`, usually those of one variant on one instance. A run that has
            no rows here attains nothing.
        resource: The resource to set against reliability.
        at_least: How many runs must match or dominate a point for it to count as attained.

    Returns:
        The corners of the surface in order of the resource, in the columns `resource` and
        `log_reliability`. There are none if fewer than `at_least` runs have points.

    Example:
        >>> from rap_exp import analysis, load_fronts
        >>> surface = analysis.attainment(load_fronts(front_folder), "weight", at_least=2)
        >>> list(surface.columns)
        ['weight', 'log_reliability']
        >>> surface.log_reliability.is_monotonic_increasing
        True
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
