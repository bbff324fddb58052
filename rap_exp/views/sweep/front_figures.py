"""The figures and the table of runs that return fronts."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.views.number_formats import amount
from rap_exp.views.plots.axes import Axis, logarithmic, shares, with_zero
from rap_exp.views.plots.plot import Band, Line, Plot
from rap_exp.views.plots.style import Look, looks
from rap_exp.views.sweep.figures import spread_over_seeds
from rap_exp.views.sweep.sweep_analysis import Digest, Focus
from rap_exp.views.sweep.table_wording import short

MOST_ATTAINED = 4  # instances
_MOST_STEPS = 1500
_REFERENCE = Look("#000000")


def _front_name(exact: bool) -> str:
    return "exact front" if exact else "best known front"


def indicators(digest: Digest, focus: Focus) -> Iterator[Plot]:
    runs = digest.indicators
    if runs.empty:
        return
    runs = runs[runs.run_id.isin(digest.pooled.run_id)]
    front = _front_name(runs.exact.all())
    by_seed = runs.groupby(["variant", "seed"], dropna=False)[["igd_plus", "share_found"]].mean()
    if len(by_seed):
        axis, zero = with_zero(f"IGD+ to the {front}", by_seed.igd_plus)
        yield spread_over_seeds(digest, "igd_plus", by_seed.igd_plus, axis, zero)
        share = shares(f"share of the {front} found")
        yield spread_over_seeds(digest, "share_found", by_seed.share_found, share, 0)


def attainment(digest: Digest, focus: Focus) -> Iterator[Plot]:
    """Against two resources, a plot is a cut through the surfaces at a limit on the second."""
    if digest.indicators.empty:
        return
    every, fronts = digest.with_fronts
    instances = sorted(
        digest.indicators.instance.unique(), key=list(every.instance.cat.categories).index
    )
    places = np.unique(np.linspace(0, len(instances) - 1, MOST_ATTAINED).round().astype(int))
    for instance in (instances[place] for place in places):
        runs = every[every.instance == instance]
        reference = analysis.reference_front(runs, fronts)
        resource, *second = reference.points.front.iloc[0]
        cuts = (
            reference.points[second[0]].quantile([0.25, 1], "lower").unique() if second else [None]
        )
        for number, cut in enumerate(cuts, start=1):
            name = f"attainment_{instances.index(instance) + 1}" + f"_{number}" * bool(second)
            title, within, best = f"{resource}, on {instance}", fronts, reference.points
            if cut is not None:
                title += f", with {second[0]} up to {amount(cut)}"
                within, best = (each[each[second[0]] <= cut] for each in (fronts, best))
            edge = analysis.attainment(best.assign(run_id=""), resource, 1)
            yield _attained(
                digest, Plot(name, Axis(title), Axis("")), runs, within, edge, reference.exact
            )


def _attained(
    digest: Digest,
    plot: Plot,
    runs: pd.DataFrame,
    fronts: pd.DataFrame,
    edge: pd.DataFrame,
    exact: bool,
) -> Plot:
    resource, surfaces = edge.columns[0], {}
    for variant in digest.variants:
        own = runs[runs.variant == variant]
        if len(own) and not (exact and (own.status == "optimal").all() and own.success.all()):
            points = fronts[fronts.run_id.isin(own.run_id)]
            needed = 1, math.ceil(len(own) / 2), len(own)
            surfaces[variant] = [analysis.attainment(points, resource, n) for n in needed]
    corners = pd.concat([edge, *(level for levels in surfaces.values() for level in levels)])
    x = np.unique(corners[resource])
    x = np.r_[x[:: len(x) // _MOST_STEPS + 1], x[-1] + 0.03 * (np.ptp(x) or 1)]
    plot.y = logarithmic("unreliability", -np.expm1(corners.log_reliability))
    assert plot.y.ends is not None
    low, high = plot.y.ends

    def heights(level: pd.DataFrame) -> np.ndarray:
        """NaN before its first corner."""
        fails = np.r_[np.nan, -np.expm1(level.log_reliability)]
        return np.asarray(fails[np.searchsorted(level[resource], x, "right")].clip(low))

    plot.marks.append(Line(x, heights(edge), _REFERENCE, _front_name(exact), True, weight=0.6))
    for variant, levels in surfaces.items():
        look, (best, median, worst) = looks(digest.variants)[variant], map(heights, levels)
        some = ~np.isnan(best)
        worst = np.nan_to_num(worst, nan=high)
        plot.marks.insert(0, Band(x[some], best[some], worst[some], look, variant, stepped=True))
        plot.marks.append(Line(x, median, look, variant, stepped=True))
    plot.lines = 21
    return plot


def front_table(digest: Digest) -> pd.DataFrame:
    """Means over the seeds."""
    runs = digest.indicators
    if runs.empty:
        return runs
    figures = ["hypervolume", "points", "igd_plus", "share_found"]
    means = runs.groupby(["instance", "variant"], sort=False)[figures].mean().reset_index()
    return pd.DataFrame(
        {
            "Instance": means.instance,
            "Method": means.variant,
            "Hypervolume": means.hypervolume,
            "IGD+": means.igd_plus.map(short),
            "Points": means.points.map(lambda n: short(n, ",.0f")),
            f"Share of the {_front_name(runs.exact.all())}": means.share_found.map("{:.1%}".format),
        }
    )
