"""How quickly runs approach the best objective, in `seconds` or in `evaluations`.

The definitions are those of COCO (Hansen et al., 2016) and of Dolan and Moré (2002).
"""

import warnings

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import common_ground
from rap_exp.analysis.gaps import gap_column
from rap_exp.results.refutations import gap_scale, objective_signs, rounding_tolerance

EFFORTS = ("evaluations", "seconds")
# The least effort that a run is charged, so that ratios and logarithms exist.
MIN_EFFORT = {"evaluations": 1.0, "seconds": 1e-6}


def refuted_traces(scored: pd.DataFrame, traces: pd.DataFrame) -> np.ndarray:
    """Find the runs whose trace contradicts their own result.

    A trace is refuted if it shows a better objective than the run returned, or an effort that is
    negative or more than the run spent. The other functions ignore such a trace, and use only the
    run's final result.

    Args:
        scored: The runs, as `score_runs` returns them.
        traces: Their traces, as `load_traces` returns them.

    Returns:
        A boolean for each row of `scored`, which is True if its trace is refuted.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> traces = load_traces(sweep_folder)
        >>> int(analysis.refuted_traces(scored, traces).sum())
        0
        >>> exaggerated = traces.assign(objective=1.0)
        >>> bool(analysis.refuted_traces(scored, exaggerated)[scored.method == "ga"].all())
        True
    """
    run = pd.Index(scored.run_id).get_indexer(traces.run_id)
    points, run = traces[run >= 0], run[run >= 0]
    final = scored.objective.to_numpy(float)
    with np.errstate(invalid="ignore"):  # an objective may be infinite
        beyond = (points.objective.to_numpy() - final[run]) * objective_signs(scored)[run]
    impossible = (beyond > rounding_tolerance(scored, final)[run]) | np.isnan(final[run])
    for effort in EFFORTS:
        spent = points[effort].to_numpy(float)
        impossible |= ~((spent >= 0) & (spent <= scored[effort].to_numpy(float)[run]))
    return np.bincount(run[impossible], minlength=len(scored)) > 0


def _improvements(scored: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the runs' improvements, each with its gaps and its `run`, a position in `scored`.

    A run that found a design also has a step for its final result. If its trace is refuted, that is
    its only step.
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
    return points.assign(gap=gap, relative_gap=gap / gap_scale(reference))


def time_to_target(
    scored: pd.DataFrame, traces: pd.DataFrame, relative_gap: float = 0.0
) -> pd.DataFrame:
    """Find the effort after which each run first came within a gap of the reference.

    Args:
        scored: The runs, as `score_runs` returns them.
        traces: Their traces, as `load_traces` returns them.
        relative_gap: The target, as a share of the reference; 0 is the reference itself.

    Returns:
        A row for each run, with `run_id`, `instance`, `variant`, `seed`, `seconds` and
        `evaluations`. The last two are infinite for a run that never reached the target, such as a
        failed one. Instances on which no run found a design are left out.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> traces = load_traces(sweep_folder)
        >>> times = analysis.time_to_target(scored, traces, relative_gap=0.01)
        >>> list(times.columns)
        ['run_id', 'instance', 'variant', 'seed', 'seconds', 'evaluations']
        >>> times[times.variant == "dp"].evaluations.tolist()
        [1.0, 1.0]
    """
    scored = scored[scored.reference.notna()]
    points = _improvements(scored, traces)
    hits = points[points.relative_gap <= relative_gap * (1 + 1e-9)]
    first = hits.groupby("run")[["seconds", "evaluations"]].min().reindex(range(len(scored)))
    runs = scored[["run_id", "instance", "variant", "seed"]].reset_index(drop=True)
    return runs.join(first.astype(float).fillna(np.inf).reset_index(drop=True))


def expected_running_time(
    scored: pd.DataFrame, traces: pd.DataFrame, relative_gap: float = 0.0
) -> pd.DataFrame:
    """Estimate the effort that each variant needs to reach a target on each instance.

    As in COCO, this is all that the runs spent until they hit the target or ended, divided by the
    number of hits. A failed run left no record of its effort, and is charged that of the longest
    run of the same variant and instance.

    Args:
        scored: The runs, as `score_runs` returns them.
        traces: Their traces, as `load_traces` returns them.
        relative_gap: The target, as a share of the reference; 0 is the reference itself.

    Returns:
        A row for each `instance` and `variant`, with the number of `runs` and of `hits`,
        `expected_evaluations` and `expected_seconds`. The last two are infinite without a hit.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> traces = load_traces(sweep_folder)
        >>> expected = analysis.expected_running_time(scored, traces, relative_gap=0.01)
        >>> expected[expected.variant == "tabu"].hits.tolist()  # of three seeds
        [3, 3]
    """
    scored = scored[scored.reference.notna()].reset_index(drop=True)
    times, cell = time_to_target(scored, traces, relative_gap), [scored.instance, scored.variant]
    hit = np.isfinite(times.seconds) | np.isfinite(times.evaluations)
    spent = pd.DataFrame({"runs": 1, "hits": hit.astype(int)})
    for effort in EFFORTS:
        total = scored[effort].astype(float)
        total = total.fillna(total.groupby(cell, observed=True).transform("max"))
        spent[effort] = times[effort].where(hit, total)
    cells = spent.groupby(cell, observed=True).sum()
    for effort in EFFORTS:
        cells[f"expected_{effort}"] = (cells.pop(effort) / cells.hits).where(cells.hits > 0, np.inf)
    return cells.reset_index()


def performance_profile(cells: pd.DataFrame, effort: str = "seconds") -> pd.DataFrame:
    """Compute the performance profile of Dolan and Moré for each variant.

    It is the share of instances on which a variant's expected effort is within a given ratio of the
    fastest variant's. Only the instances and variants of `common_ground` are counted.

    Args:
        cells: The rows of `expected_running_time`. Those of `by_instance` are accepted with a
            warning, and each run is then charged its whole length.
        effort: The measure of effort, `seconds` or `evaluations`.

    Returns:
        A row for each variant and instance, in order of `ratio`, with the `variant` and the `share`
        of instances that it has solved up to that row. The ratio is infinite where it never hit the
        target.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> traces = load_traces(sweep_folder)
        >>> expected = analysis.expected_running_time(scored, traces)
        >>> profile = analysis.performance_profile(expected, "evaluations")
        >>> profile[profile.variant == "dp"][["ratio", "share"]].to_numpy().tolist()
        [[1.0, 0.5], [1.0, 1.0]]
    """
    if (expected := cells.get(f"expected_{effort}")) is None:
        warnings.warn(
            "The rows of by_instance do not say when a run hit the target, so each is charged "
            "its whole length. Pass the result of expected_running_time to performance_profile "
            "instead.",
            stacklevel=2,
        )
        expected = (cells[effort] * cells.runs / cells.successes).fillna(np.inf)
        expected = expected.where(cells.reference.notna())
    times = common_ground(cells.assign(time=expected.clip(lower=MIN_EFFORT[effort])), "time")
    ratios = times.div(times.min(axis=1), axis=0).fillna(np.inf)
    ratios = ratios.melt(value_name="ratio").sort_values("ratio", ignore_index=True)
    return ratios.assign(share=(ratios.groupby("variant").cumcount() + 1) / max(len(times), 1))


def at_effort(
    scored: pd.DataFrame, traces: pd.DataFrame, amount: float, effort: str = "evaluations"
) -> pd.DataFrame:
    """Find each run's gap at a fixed effort, so that unequal runs can be compared.

    Args:
        scored: The runs, as `score_runs` returns them.
        traces: Their traces, as `load_traces` returns them.
        amount: The effort at which to look. A run that ended sooner counts with its final result.
        effort: The unit of `amount`, `evaluations` or `seconds`.

    Returns:
        A row for each run, with `run_id`, `instance`, `variant`, `seed`, whether it had `found` a
        design by then, its `gap` and its `relative_gap`. A run that had no design yet gets its
        `worst_gap`. Instances on which no run found a design are left out.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> traces = load_traces(sweep_folder)
        >>> early = analysis.at_effort(scored, traces, 10_000)
        >>> list(early.columns)
        ['run_id', 'instance', 'variant', 'seed', 'found', 'gap', 'relative_gap']
        >>> bool((early.gap >= scored.gap).all())
        True
    """
    scored = scored[scored.reference.notna()].reset_index(drop=True)
    points = _improvements(scored, traces)
    best = points[points[effort] <= amount].groupby("run").gap.min().reindex(scored.index)
    gap = best.fillna(scored.worst_gap)
    return scored[["run_id", "instance", "variant", "seed"]].assign(
        found=best.notna(), gap=gap, relative_gap=gap / gap_scale(scored.reference.to_numpy())
    )


def convergence_bands(
    scored: pd.DataFrame, traces: pd.DataFrame, effort: str = "seconds", steps: int = 60
) -> pd.DataFrame:
    """Compute the quartiles of the gap over each variant's runs, as effort grows.

    The runs of all instances are pooled. Gaps are absolute if every objective is a probability, and
    otherwise relative. Until a run has a feasible design, its gap is infinite.

    Args:
        scored: The runs, as `score_runs` returns them.
        traces: Their traces, as `load_traces` returns them.
        effort: The measure of effort, `seconds` or `evaluations`.
        steps: The number of amounts of effort, which are spaced on a log scale.

    Returns:
        A row for each `variant` and amount, with the amount in the column that `effort` names, and
        the quartiles `low`, `median` and `high`.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> traces = load_traces(sweep_folder)
        >>> bands = analysis.convergence_bands(scored, traces, "evaluations", steps=10)
        >>> list(bands.columns), len(bands)
        (['variant', 'evaluations', 'low', 'median', 'high'], 30)
    """
    gap = gap_column(scored)
    bands = []
    scored = scored[scored.reference.notna()]
    points = _improvements(scored, traces)
    variant_of_point = scored.variant.to_numpy()[points.run]
    for variant, variant_points in points.groupby(variant_of_point):
        runs = scored[scored.variant == variant]
        spent = np.maximum(variant_points[effort].to_numpy(float), MIN_EFFORT[effort])
        grid = np.geomspace(spent.min(), max(runs[effort].max(), spent.max()) * 1.001, steps)
        gaps = np.full((len(runs), steps), np.inf)
        step = np.searchsorted(grid, spent * (1 - 1e-12))
        np.minimum.at(
            gaps, (pd.factorize(variant_points.run)[0], step), variant_points[gap].to_numpy()
        )
        ranked = np.sort(np.minimum.accumulate(gaps, axis=1), axis=0)
        low, median, high = (ranked[int(q * (len(runs) - 1) + 0.5)] for q in (0.25, 0.5, 0.75))
        bands.append(
            pd.DataFrame(
                {"variant": variant, effort: grid, "low": low, "median": median, "high": high}
            )
        )
    columns = ["variant", effort, "low", "median", "high"]
    return pd.concat(bands, ignore_index=True) if bands else pd.DataFrame(columns=columns)
