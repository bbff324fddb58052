"""The figures and tables of a sweep, with their titles and captions, for every page and file."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from rap_exp import analysis
from rap_exp.analysis.effects import effects_table
from rap_exp.analysis.table_formats import to_csv, to_latex, to_markdown
from rap_exp.results.labels import short_labels
from rap_exp.views.plots.plot import Plot
from rap_exp.views.sweep import effect_views, figures, front_figures, tuning_views
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis
from rap_exp.views.sweep.table_wording import (
    instance_table,
    method_table,
    pair_table,
    with_headings,
)
from rap_exp.views.table import Table


class Panel(NamedTuple):
    """One section of figures: its title, its caption, and the function that yields its plots."""

    title: str
    caption: str  # {target} stands for the target's name
    draw: Callable[[SweepAnalysis, FigureSettings], Iterable[Plot]]

    def format_caption(self, sweep: SweepAnalysis, settings: FigureSettings) -> str:
        """Return the caption, with the target's name filled in."""
        return self.caption.format(target=figures.describe_target(sweep, settings))


STUDY_PANELS: tuple[Panel, ...] = (
    Panel(
        "Main effects",
        "The mean gap at each value of a parameter, adjusted for the other parameters, the "
        "instances and the seeds. A bar is the 95% interval on that value's effect.",
        effect_views.main_effects,
    ),
    Panel(
        "Pairs of parameters",
        "Each cell is the mean gap at one pair of values. Darker is better, and a blank cell was "
        "not run.",
        effect_views.heat_maps,
    ),
    Panel(
        "Gap and time by problem",
        "Each point is a mean over the seeds, and over the instances that have that value.",
        effect_views.problem_trends,
    ),
)
PANELS: tuple[Panel, ...] = (
    Panel(
        "Gap by instance",
        "Each point is a method's mean gap over its seeds. Lower is better.",
        figures.gap_by_instance,
    ),
    Panel(
        "Attainment",
        "The line is the median attainment surface, which half of a method's runs reach. The "
        "band spans the best and the worst surface. Lower is better. Up to "
        f"{front_figures.MAX_ATTAINMENT_INSTANCES} instances are shown.",
        front_figures.attainment_plots,
    ),
    Panel(
        "Distance from the front",
        "IGD+ on the hypervolume's scale, and the share of the front's points that a run found. A "
        "point is one seed's mean over the instances.",
        front_figures.indicator_plots,
    ),
    Panel(
        "Convergence",
        "The median gap and its quartiles, over up to 2,000 runs of each ranked method. A "
        "method that takes no seed is left out of the figures by evaluations, because its "
        "evaluations are not comparable.",
        figures.convergence,
    ),
    Panel(
        "Fixed effort",
        "These are the gaps that the methods had reached at the same effort. A point is one "
        "seed's mean over the instances, and a box has the quartiles. A run that had no design "
        "by then counts as the worst result.",
        figures.fixed_effort,
    ),
    Panel(
        "Time to target",
        "Each line shows the share of all runs that had reached the target, which is {target}.",
        figures.time_to_target,
    ),
    Panel(
        "Performance profile",
        "Each line shows the share of instances on which a method's expected running time to the "
        "target is within a given factor of the fastest method's.",
        figures.performance_profile,
    ),
    Panel(
        "Critical difference",
        "A bar joins methods that cannot be told apart at 5%, after Holm's correction.",
        figures.critical_difference,
    ),
)


class TableRecipe(NamedTuple):
    """One table of a sweep: its title, its caption, and the function that makes its rows."""

    title: str
    caption: str
    # Its last argument is the most instances to include, or None for all.
    make: Callable[[SweepAnalysis, FigureSettings, int | None], pd.DataFrame]
    text_columns: tuple[int, ...] = (0,)
    label_columns: int = 1  # the first columns, which each part of a split LaTeX table repeats
    methods_as_headings: bool = False

    def table(
        self, sweep: SweepAnalysis, settings: FigureSettings, max_instances: int | None = None
    ) -> Table:
        """Make the table for showing on a page."""
        rows = with_headings(self.make(sweep, settings, max_instances), self.methods_as_headings)
        return Table.of_frame(rows, self.text_columns)

    def file_text(self, rows: pd.DataFrame, suffix: str) -> str:
        """Write the table's rows as `tex` or `md` for readers, or as `csv` for programs."""
        if suffix == "csv":
            return to_csv(rows)
        shown = with_headings(rows, self.methods_as_headings)
        if suffix == "md":
            return to_markdown(shown)
        return f"% {self.title}. {self.caption}\n{to_latex(shown, self.label_columns)}"


def _paper_table(sweep: SweepAnalysis, max_instances: int | None, statistic: str) -> pd.DataFrame:
    """Return a table in the style of a paper, of the "mean" or "best" over the seeds.

    It has a row for each of the first `max_instances` instances, and a column for each variant.
    """
    runs = sweep.scored
    kept = runs.instance.isin(sweep.cells.instance.unique()[:max_instances])
    table = analysis.paper_table(runs[kept & runs.variant.isin(sweep.variants)], statistic)  # type: ignore[arg-type]
    labels, shared = short_labels(table.Instance.tolist())
    heading = f"Instance ({shared})" if shared else "Instance"
    return table.assign(Instance=labels).rename(columns={"Instance": heading})


def _evaluation_table(sweep: SweepAnalysis) -> pd.DataFrame:
    """Return a table of what each method counts as one evaluation."""
    meanings = {sweep.method_of[v]: sweep.method_facts[v].evaluation for v in sweep.methods.variant}
    return pd.DataFrame(meanings.items(), columns=["Method", "One evaluation is"])


def _running_time_table(sweep: SweepAnalysis, settings: FigureSettings) -> pd.DataFrame:
    """Return a table of the expected running times to reach the target."""
    expected = analysis.expected_running_time(*sweep.traced, settings.target)
    return expected.rename(columns={"variant": "method"})


TABLE_FORMATS = {"csv": "CSV", "tex": "LaTeX", "md": "Markdown"}
_OPTIMA = (
    "The first column has the optimum, or else the best known value with a star where it is proven."
)
TABLE_RECIPES = {
    "methods": TableRecipe(
        "Methods", "", lambda sweep, *_: method_table(sweep.methods, sweep.cells), (0,)
    ),
    "effects": TableRecipe(
        "Effects of the parameters",
        "An analysis of variance of the gap, with instances and seeds as blocks. The shares "
        "refer to the variation within blocks. A row named a:b is the interaction of a and b.",
        lambda sweep, *_: effects_table(sweep.studies),
        (0, 1, 7, 8),
        2,
    ),
    "anova": TableRecipe(
        "Analysis of variance of the tuning",
        "Each term is tested after all the others, with the seeds as blocks.",
        lambda sweep, *_: tuning_views.anova_table(sweep.tuning),
        (0, 1),
        2,
    ),
    "equation": TableRecipe(
        "Fitted equation of the tuning",
        "Each number is coded from -1 to 1 over the round's range. A term in brackets is 1 for "
        "that choice, and otherwise 0.",
        lambda sweep, *_: tuning_views.equation_table(sweep.tuning),
        (0, 1),
        2,
    ),
    "fronts": TableRecipe(
        "Fronts",
        "Means over the seeds. The hypervolume and IGD+ count reliability in nines, -log10(1 - R), "
        "and scale that and each resource by figures that depend on the instance alone.",
        lambda sweep, *_: front_figures.front_table(sweep),
        (0, 1),
        2,
    ),
    "pairs": TableRecipe(
        "Pairwise tests",
        "Wilcoxon's signed-rank test on the mean gaps of the instances that both ran. The effect "
        "size is the rank-biserial correlation.",
        lambda sweep, *_: pair_table(sweep.tested_pairs),
        (0, 1),
        2,
    ),
    "evaluations": TableRecipe(
        "What one evaluation is", "", lambda sweep, *_: _evaluation_table(sweep), (0, 1)
    ),
    "means": TableRecipe(
        "Mean and deviation over the seeds",
        "The best of each row is bold, and a dagger marks those significantly worse than it "
        "(rank-sum test, or sign test against a method without seeds; Holm-corrected, at 5%). "
        f"Brackets say how many runs found a design, if not all did. {_OPTIMA}",
        lambda sweep, _, limit: _paper_table(sweep, limit, "mean"),
        methods_as_headings=True,
    ),
    "bests": TableRecipe(
        "Best of the seeds",
        f"The best of each row is bold. {_OPTIMA}",
        lambda sweep, _, limit: _paper_table(sweep, limit, "best"),
        methods_as_headings=True,
    ),
    "expected": TableRecipe(
        "Expected running time",
        "The expected running time is the effort that all runs spent before they hit the target "
        "or ended, divided by the number of hits.",
        lambda sweep, settings, _: _running_time_table(sweep, settings),
        (0, 1),
        2,
    ),
    "instances": TableRecipe(
        "Results by instance", "", lambda sweep, *_: instance_table(sweep.cells), (0, 1), 2
    ),
}
