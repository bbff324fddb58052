"""The plots and the table for runs that return Pareto fronts."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.runtime.number_formats import format_amount, format_cell
from rap_exp.views.plots.axes import PlotAxis, log_axis, log_axis_with_zero, percent_axis
from rap_exp.views.plots.plot import Band, Line, Plot
from rap_exp.views.plots.style import MarkStyle
from rap_exp.views.sweep.figures import seed_box_plot
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis

MAX_ATTAINMENT_INSTANCES = 4  # the most instances that get an attainment plot
_MAX_STEPS = 1500
_REFERENCE_STYLE = MarkStyle("#000000")


def _front_name(exact: bool) -> str:
    """Return what to call the reference front, depending on whether it is proven exact."""
    return "exact front" if exact else "best known front"


def indicator_plots(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield box plots of IGD+ and of the share of the reference front that runs found."""
    runs = sweep.indicators
    if runs.empty:
        return
    runs = runs[runs.run_id.isin(sweep.pooled.run_id)]  # both tables begin with the same sample
    front = _front_name(runs.exact.all())
    by_seed = runs.groupby(["variant", "seed"], dropna=False)[["igd_plus", "share_found"]].mean()
    if len(by_seed):
        axis, zero = log_axis_with_zero(f"IGD+ to the {front}", by_seed.igd_plus)
        yield seed_box_plot(sweep, "igd_plus", by_seed.igd_plus, axis, zero)
        share = percent_axis(f"share of the {front} found")
        yield seed_box_plot(sweep, "share_found", by_seed.share_found, share, 0)


def attainment_plots(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield plots of the variants' attainment surfaces, for a few evenly spaced instances.

    With two resources, each plot is a cut through the surfaces at a limit on the second.
    """
    if sweep.indicators.empty:
        return
    all_runs, fronts = sweep.with_fronts
    instances = sorted(
        sweep.indicators.instance.unique(), key=list(all_runs.instance.cat.categories).index
    )
    places = np.unique(
        np.linspace(0, len(instances) - 1, MAX_ATTAINMENT_INSTANCES).round().astype(int)
    )
    for instance in (instances[place] for place in places):
        runs = all_runs[all_runs.instance == instance]
        reference = analysis.reference_front(runs, fronts)
        resource, *second = reference.points.front.iloc[0]
        cuts = (
            reference.points[second[0]].quantile([0.25, 1], "lower").unique() if second else [None]
        )
        for number, cut in enumerate(cuts, start=1):
            name = f"attainment_{instances.index(instance) + 1}" + f"_{number}" * bool(second)
            title, within, best = f"{resource}, on {instance}", fronts, reference.points
            if cut is not None:
                title += f", with {second[0]} up to {format_amount(cut)}"
                within, best = (points[points[second[0]] <= cut] for points in (fronts, best))
            reference_corners = analysis.attainment(best.assign(run_id=""), resource, 1)
            yield _add_surfaces(
                sweep,
                Plot(name, PlotAxis(title), PlotAxis("")),
                runs,
                within,
                reference_corners,
                reference.exact,
            )


def _add_surfaces(
    sweep: SweepAnalysis,
    plot: Plot,
    runs: pd.DataFrame,
    fronts: pd.DataFrame,
    reference_corners: pd.DataFrame,
    exact: bool,
) -> Plot:
    """Add the reference front and each variant's best, median and worst attainment to a plot.

    `reference_corners` are the corners of the reference front, and `exact` says whether it is
    proven. A variant that proved that front in every run is not drawn again. Return the plot.
    """
    resource, surfaces = reference_corners.columns[0], {}
    for variant in sweep.variants:
        variant_runs = runs[runs.variant == variant]
        if len(variant_runs) and not (
            exact and (variant_runs.status == "optimal").all() and variant_runs.success.all()
        ):
            points = fronts[fronts.run_id.isin(variant_runs.run_id)]
            needed = 1, math.ceil(len(variant_runs) / 2), len(variant_runs)
            surfaces[variant] = [analysis.attainment(points, resource, n) for n in needed]
    corners = pd.concat(
        [reference_corners, *(level for levels in surfaces.values() for level in levels)]
    )
    x = np.unique(corners[resource])
    x = np.r_[x[:: len(x) // _MAX_STEPS + 1], x[-1] + 0.03 * (np.ptp(x) or 1)]
    plot.y = log_axis("unreliability", -np.expm1(corners.log_reliability))
    assert plot.y.ends is not None
    low, high = plot.y.ends

    def heights(level: pd.DataFrame) -> np.ndarray:
        """Return a surface's unreliability at each x, or NaN before its first corner."""
        fails = np.r_[np.nan, -np.expm1(level.log_reliability)]
        return np.asarray(fails[np.searchsorted(level[resource], x, "right")].clip(low))

    plot.marks.append(
        Line(x, heights(reference_corners), _REFERENCE_STYLE, _front_name(exact), True, weight=0.6)
    )
    for variant, levels in surfaces.items():
        style, (best, median, worst) = sweep.styles[variant], map(heights, levels)
        attained = ~np.isnan(best)
        worst = np.nan_to_num(worst, nan=high)
        plot.marks.insert(
            0, Band(x[attained], best[attained], worst[attained], style, variant, stepped=True)
        )
        plot.marks.append(Line(x, median, style, variant, stepped=True))
    plot.lines = 21
    return plot


def front_table(sweep: SweepAnalysis) -> pd.DataFrame:
    """Return a table of the front indicators by instance and variant, as means over the seeds."""
    runs = sweep.indicators
    if runs.empty:
        return runs
    figures = ["hypervolume", "points", "igd_plus", "share_found"]
    means = runs.groupby(["instance", "variant"], sort=False)[figures].mean().reset_index()
    return pd.DataFrame(
        {
            "Instance": means.instance,
            "Method": means.variant,
            "Hypervolume": means.hypervolume,
            "IGD+": means.igd_plus.map(format_cell),
            "Points": means.points.map(lambda n: format_cell(n, ",.0f")),
            f"Share of the {_front_name(runs.exact.all())}": means.share_found.map("{:.1%}".format),
        }
    )
