"""The plots that compare methods. Each function yields none if a sweep has nothing to show."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.analysis.convergence import EFFORTS, MIN_EFFORT
from rap_exp.analysis.gaps import gap_column
from rap_exp.results.labels import short_labels, shortest_labels
from rap_exp.runtime.phrases import count
from rap_exp.views.plots.axes import (
    PlotAxis,
    category_axis,
    log_axis,
    log_axis_with_zero,
    percent_axis,
)
from rap_exp.views.plots.plot import Band, Line, Markers, Plot
from rap_exp.views.plots.style import MarkStyle
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis
from rap_exp.views.sweep.table_wording import gap_name, reference_name

_MAX_LABELLED, _MAX_INSTANCES, _MAX_STEPS, _MAX_SEEDS = 40, 1000, 400, 100


def describe_target(sweep: SweepAnalysis, settings: FigureSettings) -> str:
    """Return the target in words, such as "the optimum" or "within 1% of the best known"."""
    reference = f"the {reference_name(sweep.cells)}"
    return f"within {100 * settings.target:g}% of {reference}" if settings.target else reference


def gap_by_instance(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield a plot of each variant's mean gap on each instance."""
    cells = sweep.shown_cells.dropna(subset="mean_gap")
    if cells.empty:
        return
    instances = list(cells.instance.unique())
    stride = -(-len(instances) // _MAX_INSTANCES)
    places = {name: n for n, name in enumerate(instances) if n % stride == 0}
    cells = cells[cells.instance.isin(places)]
    gaps, zero = log_axis_with_zero(f"mean {sweep.gap_label}", cells.mean_gap)
    if labelled := len(instances) <= _MAX_LABELLED:
        labels, shared = shortest_labels(instances), short_labels(instances)[1]
        tallest = min(-(-max(map(len, labels)) // 18), 4)  # text lines in the longest wrapped label
        lines = len(instances) * max(1.15 * tallest + 0.25, 0.35 * len(sweep.variants)) + 2
        plot = Plot(
            "gap_by_instance", gaps, category_axis(labels, shared), lines=lines, width="full"
        )
    else:
        plot = Plot(
            "gap_by_instance", PlotAxis("instance, in the table's order"), gaps, width="full"
        )
    for n, (variant, style) in enumerate(sweep.styles.items()):
        variant_cells = cells[cells.variant == variant]
        nudge = 0.7 * ((n + 0.5) / len(sweep.variants) - 0.5)  # so that equal gaps all show
        place = np.array([places[name] for name in variant_cells.instance]) + nudge
        gap = variant_cells.mean_gap.clip(lower=zero)
        x, y = (gap, place) if labelled else (place + 1, gap)
        hover = [
            f"{variant} on {cell.instance}: {cell.mean_gap:.3g}"
            for cell in variant_cells.itertuples()
        ]
        plot.marks.append(Markers(x, y, style, variant, 1 if labelled else 0.75, hover))
    yield plot


def _comparable_runs(
    sweep: SweepAnalysis,
) -> Iterator[tuple[str, pd.DataFrame, dict[str, MarkStyle]]]:
    """Yield each measure of effort, the runs comparable in it, and their variants' styles.

    An exact method counts states or solves, which cannot be compared with a heuristic's designs. So
    evaluations are compared among the stochastic heuristics, or failing those among all heuristics.
    """
    for effort in EFFORTS:
        runs = sweep.pooled
        runs = runs[runs[effort].notna() | (runs.status == "failed")]  # an import may not state it
        if runs.empty:
            continue
        if effort == "evaluations":
            for comparable in (sweep.stochastic_heuristics, sweep.heuristics):
                if runs.variant.isin(comparable).any():
                    runs = runs[runs.variant.isin(comparable)]
                    break
        present = set(runs.variant.unique())
        yield (
            effort,
            runs,
            {v: style for v, style in sweep.styles.items() if v in present},
        )


def convergence(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield plots of the median gap and its quartiles, against evaluations and against time."""
    for effort, runs, styles in _comparable_runs(sweep):
        bands = analysis.convergence_bands(runs, sweep.traced[1], effort)
        bands = bands[np.isfinite(bands["median"].astype(float))]
        if bands.empty:
            continue
        gaps, zero = log_axis_with_zero(sweep.gap_label, bands[["low", "median", "high"]])
        assert gaps.ends is not None
        plot = Plot(f"convergence_by_{effort}", log_axis(effort, bands[effort]), gaps)
        for variant, style in styles.items():
            band = bands[bands.variant == variant]
            low, median, high = (
                band[c].clip(zero, gaps.ends[1]) for c in ("low", "median", "high")
            )
            plot.marks.insert(0, Band(band[effort], low, high, style, variant))
            plot.marks.append(Line(band[effort], median, style, variant))
        yield plot


def fixed_effort(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield box plots of the gaps reached after a fixed number of evaluations, and of seconds."""
    for effort, runs, _ in _comparable_runs(sweep):
        if (amount := getattr(settings, effort) or _common_effort(sweep, runs, effort)) is None:
            continue
        reached = analysis.at_effort(runs, sweep.traced[1], amount, effort)
        if not reached.found.any():
            continue
        by_seed = reached.groupby(["variant", "seed"], observed=True, dropna=False)
        means = by_seed[gap_column(runs)].mean()
        spent = f"{amount:.3g} s" if effort == "seconds" else count(round(amount), "evaluation")
        gaps, zero = log_axis_with_zero(f"mean {gap_name(sweep.cells)} after {spent}", means)
        yield seed_box_plot(sweep, f"fixed_{effort}", means, gaps, zero)


def seed_box_plot(
    sweep: SweepAnalysis, name: str, values: pd.Series, axis: PlotAxis, zero: float
) -> Plot:
    """Return a plot with a box for each variant, of `values` indexed by variant and seed.

    `name` names the plot, and values of 0 are drawn at the position `zero` on `axis`.
    """
    present = set(values.index.get_level_values("variant"))
    styles = {v: style for v, style in sweep.styles.items() if v in present}
    plot = Plot(name, axis, category_axis(list(styles)), lines=2.2 * len(styles) + 2)
    for row, (variant, style) in enumerate(styles.items()):
        by_seed = values[variant]
        minimum, low, median, high, maximum = by_seed.quantile(np.linspace(0, 1, 5)).clip(
            lower=zero
        )
        outline, top, bottom = MarkStyle(style.colour), row - 0.3, row + 0.3
        seeds = by_seed.head(_MAX_SEEDS)
        scatter = np.random.default_rng(0).uniform(-0.18, 0.18, len(seeds)) * (len(seeds) > 1)
        hover = [f"{variant}, seed {seed}: {value:.3g}" for seed, value in seeds.items()]
        plot.marks += [
            Line([minimum, low, np.nan, high, maximum], [row] * 5, outline, weight=0.6),
            Line([low, high, high, low, low], [top, top, bottom, bottom, top], outline, weight=0.6),
            Line([median, median], [top, bottom], outline, weight=1.5),
            Markers(seeds.clip(lower=zero), row + scatter, style, size=0.7, hover=hover),
        ]
    return plot


def _common_effort(sweep: SweepAnalysis, runs: pd.DataFrame, effort: str) -> float | None:
    """Return the least median effort of a stochastic heuristic, which all of them reached.

    Without such heuristics, return the largest median of any variant; and without runs, None.
    """
    spent = runs.groupby("variant", observed=True)[effort].median().dropna()
    searches = spent[spent.index.isin(sweep.stochastic_heuristics)]
    return float(searches.min() if len(searches) else spent.max()) if len(spent) else None


def time_to_target(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield plots of the share of runs that have reached the target, against each effort."""
    share = percent_axis(
        f"runs {'' if settings.target else 'at '}{describe_target(sweep, settings)}"
    )
    for effort, runs, styles in _comparable_runs(sweep):
        times = analysis.time_to_target(runs, sweep.traced[1], settings.target)
        spent = times[effort].clip(lower=MIN_EFFORT[effort])
        if runs.objective.notna().any():
            axis = log_axis(effort, [*spent, *runs[effort]])
            plot = Plot(f"time_to_target_by_{effort}", axis, share)
            for variant, style in styles.items():
                plot.marks.append(
                    _distribution_line(spent[times.variant == variant], axis, variant, style)
                )
            yield plot


def performance_profile(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield performance profiles of the expected effort to reach the target, one per measure."""
    for effort, runs, styles in _comparable_runs(sweep):
        expected = analysis.expected_running_time(runs, sweep.traced[1], settings.target)
        if len(styles) < 2 or expected.empty:
            continue
        profile = analysis.performance_profile(expected, effort)
        axis = log_axis(
            f"expected {effort}, as a multiple of the best method's", [1, *profile.ratio, 6]
        )
        plot = Plot(f"performance_profile_by_{effort}", axis, percent_axis("instances"))
        for variant, style in styles.items():
            ratios = profile.ratio[profile.variant == variant]
            plot.marks.append(_distribution_line(ratios, axis, variant, style))
        yield plot


def _distribution_line(values: pd.Series, axis: PlotAxis, variant: str, style: MarkStyle) -> Line:
    """Return the empirical distribution of values as a stepped line.

    Infinite values keep the line from reaching 100%.
    """
    assert axis.ends is not None
    reached = np.sort(values[np.isfinite(values)])
    steps = reached[:: len(reached) // _MAX_STEPS + 1]
    along = np.geomspace(*axis.ends, 40)  # extra points, so that markers can be evenly spaced
    x = np.unique(np.r_[along, steps, reached[-1:]])
    return Line(x, np.searchsorted(reached, x, "right") / len(values), style, variant, stepped=True)


def critical_difference(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield a plot of mean ranks, with bars joining variants that do not differ significantly."""
    comparison = sweep.comparison
    names, ranks = list(comparison.ranks.index), comparison.ranks.to_numpy()
    if len(names) < 2 or len(comparison.gaps) < 2:
        return
    spans: list[tuple[int, int]] = []  # maximal ranges of ranks in which no two methods differ
    for first in range(len(names)):
        last = first
        while last + 1 < len(names) and not any(
            comparison.differs(*pair) for pair in combinations(names[first : last + 2], 2)
        ):
            last += 1
        if last > first and (not spans or last > spans[-1][1]):
            spans.append((first, last))
    labels = [*["not told apart"] * len(spans), *names]
    ticks = {float(rank): str(rank) for rank in range(1, len(names) + 1)}
    rank_axis = PlotAxis("mean rank (1 is best)", (0.8, len(names) * 1.2), ticks)
    plot = Plot(
        "critical_difference", rank_axis, category_axis(labels), lines=1.7 * len(labels) + 1
    )
    styles = sweep.styles
    for row, (name, rank) in enumerate(zip(names, ranks, strict=True), start=len(spans)):
        plot.marks += [
            Line([rank, rank], [-0.6, row], MarkStyle(styles[name].colour), weight=0.5),
            Markers([rank], [row], styles[name], size=1.25, label=f"{rank:.2f}"),
        ]
    for row, (first, last) in enumerate(spans):
        ends = [ranks[first] - 0.04, ranks[last] + 0.04]
        plot.marks.append(Line(ends, [row, row], MarkStyle("#555555"), weight=3))
    yield plot
