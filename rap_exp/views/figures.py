"""The figures that compare methods. Each is None where a sweep has nothing to show in it."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from rap_exp import analysis
from rap_exp.views.digest import Digest
from rap_exp.views.style import Look, blank, looks, text

_MOST_LABELLED, _MOST_INSTANCES, _MOST_STEPS = 40, 1000, 400


def gap_by_instance(digest: Digest) -> go.Figure | None:
    cells = digest.shown_cells.dropna(subset="mean_gap")
    if cells.empty:
        return None
    instances = list(cells.instance.unique())
    labelled = len(instances) <= _MOST_LABELLED
    stride = -(-len(instances) // _MOST_INSTANCES)
    places = {name: n + 1 for n, name in enumerate(instances) if n % stride == 0}
    cells, mean_gap = cells[cells.instance.isin(places)], f"mean {digest.gap_label}"
    if labelled:
        figure = blank(
            mean_gap, "instance", 130 + len(instances) * max(22, 7 * len(digest.variants))
        )
        ticks = {"tickvals": list(places.values()), "ticktext": list(map(text, places))}
        figure.update_yaxes(**ticks, range=[len(instances) + 0.6, 0.4])
    else:
        figure = blank("instance, in the order of the table", mean_gap, 420)
    for n, (variant, look) in enumerate(looks(digest.variants).items()):
        own = cells[cells.variant == variant]
        place = np.array([places[name] for name in own.instance])
        nudge = 0.7 * ((n + 0.5) / len(digest.variants) - 0.5)  # so that equal gaps all show
        x, y = (own.mean_gap, place + nudge) if labelled else (place + nudge, own.mean_gap)
        figure.add_scatter(
            x=x,
            y=y,
            name=text(variant),
            mode="markers",
            marker={"color": look.colour, "symbol": look.symbol, "size": 8 if labelled else 6},
            text=[
                f"{text(name)}: {gap:.3g}"
                for name, gap in zip(own.instance, own.mean_gap, strict=True)
            ],
            hoverinfo="text+name",
        )
    return figure


def convergence(digest: Digest) -> go.Figure | None:
    bands = analysis.convergence_bands(*digest.traced)
    values = bands[["low", "median", "high"]].to_numpy(float)
    if not np.isfinite(values).any():
        return None
    positive = values[np.isfinite(values) & (values > 0)]
    ends = np.log10([positive.min(), positive.max()] if len(positive) else [1e-4, 1e-3])
    powers = range(int(np.floor(ends[0])), int(np.ceil(ends[1])) + 1)
    floor = 10.0 ** (powers[0] - 0.6)  # where 0 is drawn
    figure = blank("seconds", digest.gap_label).update_xaxes(type="log", dtick=1)
    figure.update_yaxes(
        type="log",
        range=[powers[0] - 0.8, powers[-1] + 0.1],
        tickvals=[floor, *(10.0**power for power in powers)],
        ticktext=["0", *(f"10<sup>{power}</sup>" for power in powers)],
    )
    for variant, look in looks(digest.variants).items():
        own = bands[(bands.variant == variant) & np.isfinite(bands["median"].astype(float))]
        low, median, high = (
            own[c].astype(float).clip(floor, 10.0 ** (powers[-1] + 1))
            for c in ("low", "median", "high")
        )
        figure.add_scatter(
            x=[*own.seconds, *own.seconds[::-1]],
            y=[*low, *high[::-1]],
            mode="none",
            fill="toself",
            fillcolor=look.tint(0.15),
            hoverinfo="skip",
            showlegend=False,
            legendgroup=text(variant),
        )
        _line(figure, variant, look, own.seconds.to_numpy(float), median.to_numpy(), "linear")
    return figure


def time_to_target(digest: Digest) -> go.Figure | None:
    times = analysis.time_to_target(*digest.traced)
    if not np.isfinite(times.seconds).any():
        return None
    figure = _shares("seconds", f"share of runs with no {digest.gap_label.split(' to ')[0]} left")
    end = 1.5 * times.seconds[np.isfinite(times.seconds)].max()
    for variant, look in looks(digest.variants).items():
        _distribution(
            figure, variant, look, times.seconds[times.variant == variant].to_numpy(), end
        )
    return figure


def performance_profile(digest: Digest) -> go.Figure | None:
    profile = analysis.performance_profile(digest.shown_cells)
    if len(digest.variants) < 2 or not np.isfinite(profile.ratio.astype(float)).any():
        return None
    figure = _shares(
        "expected time to the reference, over the fastest method's", "share of instances"
    )
    end = max(2 * profile.ratio[np.isfinite(profile.ratio)].max(), 10)
    for variant, look in looks(digest.variants).items():
        _distribution(
            figure, variant, look, profile.ratio[profile.variant == variant].to_numpy(), end
        )
    return figure


def critical_difference(digest: Digest) -> go.Figure | None:
    comparison = digest.comparison
    names, ranks = list(comparison.ranks.index), comparison.ranks.to_numpy()
    if len(names) < 2 or len(comparison.gaps) < 2:
        return None
    spans: list[tuple[int, int]] = []  # the longest runs of methods of which no two differ
    for first in range(len(names)):
        last = first
        while last + 1 < len(names) and not any(
            comparison.differs(*pair) for pair in combinations(names[first : last + 2], 2)
        ):
            last += 1
        if last > first and (not spans or last > spans[-1][1]):
            spans.append((first, last))
    rows = len(names) + len(spans)
    figure = blank("mean rank (1 is best)", "", 90 + 30 * rows).update_layout(showlegend=False)
    figure.update_xaxes(range=[0.8, len(names) + 0.2], dtick=1, side="top")
    labels = [*["no significant difference"] * len(spans), *map(text, names)]
    figure.update_yaxes(range=[rows - 0.5, -0.7], tickvals=list(range(rows)), ticktext=labels)
    for row, (name, look) in enumerate(looks(names).items(), start=len(spans)):
        rank = comparison.ranks[name]
        figure.add_scatter(
            x=[rank, rank],
            y=[-0.7, row],
            name=text(name),
            mode="lines+markers+text",
            text=["", f" {rank:.2f}"],
            textposition="middle right",
            line={"color": look.colour, "width": 1},
            marker={"symbol": look.symbol, "size": [0, 10], "opacity": 1},
            hoverinfo="x+name",
        )
    for row, (first, last) in enumerate(spans):
        ends = [ranks[first] - 0.04, ranks[last] + 0.04]
        figure.add_scatter(
            x=ends, y=[row, row], mode="lines", line={"color": "#555", "width": 6}, hoverinfo="skip"
        )
    return figure


def _shares(x: str, y: str) -> go.Figure:
    return (
        blank(x, y)
        .update_xaxes(type="log", dtick=1)
        .update_yaxes(range=[-0.03, 1.03], tickformat=".0%")
    )


def _distribution(
    figure: go.Figure, variant: str, look: Look, values: np.ndarray, end: float
) -> None:
    """An empirical distribution. Infinite values keep it from reaching 100%."""
    reached = np.sort(np.maximum(values[np.isfinite(values)], 1e-6))
    if len(reached) == 0:
        _line(figure, variant, look, np.array([end]), np.zeros(1), "hv")
        return
    kept = np.unique(np.linspace(0, len(reached) - 1, _MOST_STEPS).astype(int))
    shares = (kept + 1) / len(values)
    _line(
        figure,
        variant,
        look,
        np.r_[reached[0], reached[kept], end],
        np.r_[0, shares, shares[-1]],
        "hv",
    )


def _line(
    figure: go.Figure, variant: str, look: Look, x: np.ndarray, y: np.ndarray, shape: str
) -> None:
    sizes = np.zeros(len(x))
    sizes[[0, len(x) // 2, -1] if len(x) else []] = 8
    figure.add_scatter(
        x=x,
        y=y,
        name=text(variant),
        legendgroup=text(variant),
        mode="lines+markers",
        line={"color": look.colour, "dash": look.dash, "shape": shape, "width": 2},
        marker={"symbol": look.symbol, "size": sizes, "opacity": 1, "line": {"width": 0}},
    )


class Panel(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Digest], go.Figure | None]


PANELS: tuple[Panel, ...] = (
    Panel("Gap by instance", "The mean over the seeds. Lower is better.", gap_by_instance),
    Panel(
        "Convergence",
        "The median gap and its quartiles, over up to 2,000 runs of each method.",
        convergence,
    ),
    Panel(
        "Time to target",
        "How soon those runs reached the optimum, or the best known. Runs that never did count "
        "too.",
        time_to_target,
    ),
    Panel(
        "Performance profile",
        "On what share of the instances a method, restarted until it succeeds, is within a factor "
        "of the fastest.",
        performance_profile,
    ),
    Panel(
        "Critical difference",
        "A bar joins methods that the Holm-corrected tests cannot tell apart at 5%.",
        critical_difference,
    ),
)
