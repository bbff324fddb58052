"""The figures that compare methods. Each function gives none where a sweep has nothing to show."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.analysis.convergence import EFFORTS, LEAST
from rap_exp.analysis.gaps import gap_column
from rap_exp.runtime.phrases import count
from rap_exp.views.plots.axes import Axis, logarithmic, rows, shares, with_zero
from rap_exp.views.plots.plot import Band, Line, Plot, Points
from rap_exp.views.plots.style import Look, looks
from rap_exp.views.sweep.sweep_analysis import Digest, Focus
from rap_exp.views.sweep.table_wording import (
    gap_name,
    reference_name,
    short_labels,
    shortest_labels,
)

_MOST_LABELLED, _MOST_INSTANCES, _MOST_STEPS, _MOST_SEEDS = 40, 1000, 400, 100


def target_name(digest: Digest, focus: Focus) -> str:
    reference = f"the {reference_name(digest.cells)}"
    return f"within {100 * focus.target:g}% of {reference}" if focus.target else reference


def gap_by_instance(digest: Digest, focus: Focus) -> Iterator[Plot]:
    cells = digest.shown_cells.dropna(subset="mean_gap")
    if cells.empty:
        return
    instances = list(cells.instance.unique())
    stride = -(-len(instances) // _MOST_INSTANCES)
    places = {name: n for n, name in enumerate(instances) if n % stride == 0}
    cells = cells[cells.instance.isin(places)]
    gaps, zero = with_zero(f"mean {digest.gap_label}", cells.mean_gap)
    if labelled := len(instances) <= _MOST_LABELLED:
        labels, shared = shortest_labels(instances), short_labels(instances)[1]
        tallest = min(-(-max(map(len, labels)) // 18), 4)  # lines of a label, once it is wrapped
        lines = len(instances) * max(1.15 * tallest + 0.25, 0.35 * len(digest.variants)) + 2
        plot = Plot("gap_by_instance", gaps, rows(labels, shared), lines=lines, width="full")
    else:
        plot = Plot("gap_by_instance", Axis("instance, in the table's order"), gaps, width="full")
    for n, (variant, look) in enumerate(looks(digest.variants).items()):
        own = cells[cells.variant == variant]
        nudge = 0.7 * ((n + 0.5) / len(digest.variants) - 0.5)  # so that equal gaps all show
        place = np.array([places[name] for name in own.instance]) + nudge
        gap = own.mean_gap.clip(lower=zero)
        x, y = (gap, place) if labelled else (place + 1, gap)
        hover = [f"{variant} on {cell.instance}: {cell.mean_gap:.3g}" for cell in own.itertuples()]
        plot.marks.append(Points(x, y, look, variant, 1 if labelled else 0.75, hover))
    yield plot


def _by_effort(digest: Digest) -> Iterator[tuple[str, pd.DataFrame, dict[str, Look]]]:
    """Each measure of effort, the runs that can be compared in it, and their variants' looks.

    An exact method counts states or solves, which say nothing beside a heuristic's designs.
    """
    for effort in EFFORTS:
        runs = digest.pooled
        if effort == "evaluations":
            for like in (digest.searches, digest.heuristics):
                if runs.variant.isin(like).any():
                    runs = runs[runs.variant.isin(like)]
                    break
        present = set(runs.variant.unique())
        yield effort, runs, {v: look for v, look in looks(digest.variants).items() if v in present}


def convergence(digest: Digest, focus: Focus) -> Iterator[Plot]:
    for effort, runs, shown in _by_effort(digest):
        bands = analysis.convergence_bands(runs, digest.traced[1], effort)
        bands = bands[np.isfinite(bands["median"].astype(float))]
        if bands.empty:
            continue
        gaps, zero = with_zero(digest.gap_label, bands[["low", "median", "high"]])
        assert gaps.ends is not None
        plot = Plot(f"convergence_by_{effort}", logarithmic(effort, bands[effort]), gaps)
        for variant, look in shown.items():
            own = bands[bands.variant == variant]
            low, median, high = (own[c].clip(zero, gaps.ends[1]) for c in ("low", "median", "high"))
            plot.marks.insert(0, Band(own[effort], low, high, look, variant))
            plot.marks.append(Line(own[effort], median, look, variant))
        yield plot


def fixed_effort(digest: Digest, focus: Focus) -> Iterator[Plot]:
    for effort, runs, _ in _by_effort(digest):
        if (amount := getattr(focus, effort) or _common_effort(digest, runs, effort)) is None:
            continue
        reached = analysis.at_effort(runs, digest.traced[1], amount, effort)
        if not reached.found.any():
            continue
        by_seed = reached.groupby(["variant", "seed"], observed=True, dropna=False)
        means = by_seed[gap_column(runs)].mean()
        spent = f"{amount:.3g} s" if effort == "seconds" else count(round(amount), "evaluation")
        gaps, zero = with_zero(f"mean {gap_name(digest.cells)} after {spent}", means)
        yield spread_over_seeds(digest, f"fixed_{effort}", means, gaps, zero)


def spread_over_seeds(
    digest: Digest, name: str, values: pd.Series, axis: Axis, zero: float
) -> Plot:
    """A box for each variant, of values by variant and seed. 0 is drawn at `zero`."""
    present = set(values.index.get_level_values("variant"))
    shown = {v: look for v, look in looks(digest.variants).items() if v in present}
    plot = Plot(name, axis, rows(list(shown)), lines=2.2 * len(shown) + 2)
    for row, (variant, look) in enumerate(shown.items()):
        own = values[variant]
        least, low, median, high, most = own.quantile(np.linspace(0, 1, 5)).clip(lower=zero)
        ink, top, bottom = Look(look.colour), row - 0.3, row + 0.3
        seeds = own.head(_MOST_SEEDS)
        scatter = np.random.default_rng(0).uniform(-0.18, 0.18, len(seeds)) * (len(seeds) > 1)
        hover = [f"{variant}, seed {seed}: {value:.3g}" for seed, value in seeds.items()]
        plot.marks += [
            Line([least, low, np.nan, high, most], [row] * 5, ink, weight=0.6),
            Line([low, high, high, low, low], [top, top, bottom, bottom, top], ink, weight=0.6),
            Line([median, median], [top, bottom], ink, weight=1.5),
            Points(seeds.clip(lower=zero), row + scatter, look, size=0.7, hover=hover),
        ]
    return plot


def _common_effort(digest: Digest, runs: pd.DataFrame, effort: str) -> float | None:
    """The most that every search spent, in the median. Without searches, what the slowest did."""
    spent = runs.groupby("variant", observed=True)[effort].median().dropna()
    searches = spent[spent.index.isin(digest.searches)]
    return float(searches.min() if len(searches) else spent.max()) if len(spent) else None


def time_to_target(digest: Digest, focus: Focus) -> Iterator[Plot]:
    share = shares(f"runs {'' if focus.target else 'at '}{target_name(digest, focus)}")
    for effort, runs, shown in _by_effort(digest):
        times = analysis.time_to_target(runs, digest.traced[1], focus.target)
        spent = times[effort].clip(lower=LEAST[effort])
        if runs.objective.notna().any():
            axis = logarithmic(effort, [*spent, *runs[effort]])
            plot = Plot(f"time_to_target_by_{effort}", axis, share)
            for variant, look in shown.items():
                plot.marks.append(
                    _distribution(spent[times.variant == variant], axis, variant, look)
                )
            yield plot


def performance_profile(digest: Digest, focus: Focus) -> Iterator[Plot]:
    for effort, runs, shown in _by_effort(digest):
        expected = analysis.expected_running_time(runs, digest.traced[1], focus.target)
        if len(shown) < 2 or expected.empty:
            continue
        profile = analysis.performance_profile(expected, effort)
        axis = logarithmic(f"expected {effort}, over the best method's", [1, *profile.ratio, 6])
        plot = Plot(f"performance_profile_by_{effort}", axis, shares("instances"))
        for variant, look in shown.items():
            ratios = profile.ratio[profile.variant == variant]
            plot.marks.append(_distribution(ratios, axis, variant, look))
        yield plot


def _distribution(values: pd.Series, axis: Axis, variant: str, look: Look) -> Line:
    """An empirical distribution. Infinite values keep it from reaching 100%."""
    assert axis.ends is not None
    reached = np.sort(values[np.isfinite(values)])
    steps = reached[:: len(reached) // _MOST_STEPS + 1]
    along = np.geomspace(*axis.ends, 40)  # places for markers
    x = np.unique(np.r_[along, steps, reached[-1:]])
    return Line(x, np.searchsorted(reached, x, "right") / len(values), look, variant, stepped=True)


def critical_difference(digest: Digest, focus: Focus) -> Iterator[Plot]:
    comparison = digest.comparison
    names, ranks = list(comparison.ranks.index), comparison.ranks.to_numpy()
    if len(names) < 2 or len(comparison.gaps) < 2:
        return
    spans: list[tuple[int, int]] = []  # the longest runs of methods of which no two differ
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
    across = Axis("mean rank (1 is best)", (0.8, len(names) * 1.2), ticks)
    plot = Plot("critical_difference", across, rows(labels), lines=1.7 * len(labels) + 1)
    every = looks(digest.variants)
    for row, (name, rank) in enumerate(zip(names, ranks, strict=True), start=len(spans)):
        plot.marks += [
            Line([rank, rank], [-0.6, row], Look(every[name].colour), weight=0.5),
            Points([rank], [row], every[name], size=1.25, label=f"{rank:.2f}"),
        ]
    for row, (first, last) in enumerate(spans):
        ends = [ranks[first] - 0.04, ranks[last] + 0.04]
        plot.marks.append(Line(ends, [row, row], Look("#555555"), weight=3))
    yield plot
