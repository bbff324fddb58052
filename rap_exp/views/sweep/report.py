"""A sweep's report as one offline HTML page, and its figures and tables as files."""

import json
from collections.abc import Iterator
from typing import Any

from rap_exp.runtime.phrases import count
from rap_exp.tuning.edges import edge_advice
from rap_exp.views.design.diagram import stored_design_svg
from rap_exp.views.pages import MAX_ROWS, render, table_html
from rap_exp.views.plots.plot import Plot
from rap_exp.views.plots.screen import as_json_data, plotly_script, plotly_spec
from rap_exp.views.sweep.cautions import quick_cautions, slower_cautions
from rap_exp.views.sweep.effect_views import describe_study
from rap_exp.views.sweep.headline import describe_finding
from rap_exp.views.sweep.panels import PANELS, STUDY_PANELS, TABLE_FORMATS, TABLE_RECIPES
from rap_exp.views.sweep.run_description import describe_run
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis
from rap_exp.views.sweep.tuning_views import round_views


class Report:
    """The findings, cautions and plots of a sweep, ready to be written as a page or as files."""

    def __init__(self, sweep: SweepAnalysis, settings: FigureSettings) -> None:
        self.sweep, self.settings = sweep, settings
        self.finding = describe_finding(sweep)
        self.cautions = [*quick_cautions(sweep), *slower_cautions(sweep)]
        self.headline = sweep.tuning["verdict"] if sweep.tuning else self.finding[0]
        self.advice = edge_advice(sweep.tuning) if sweep.tuning else []
        self._recipes = {} if sweep.scored.empty else TABLE_RECIPES
        panels = () if sweep.scored.empty else (*STUDY_PANELS, *PANELS)
        drawn = ((panel, list(panel.draw(sweep, settings))) for panel in panels)
        self._panels = [(panel, plots) for panel, plots in drawn if plots]
        self._rounds = round_views(sweep.tuning)

    def page(self) -> str:
        """Return the report as HTML that needs no network."""
        sweep, settings, notes = self.sweep, self.settings, []
        if missing := len(sweep.missing):
            notes.append(f"The sweep is not finished: it lacks {count(missing, 'planned run')}.")
        if self._recipes and (shown := len(sweep.variants)) < len(sweep.methods):
            notes.append(
                f"To stay readable, the figures and tests that compare methods show only the best "
                f"{shown} of the {len(sweep.methods):,} settings."
            )
        tables = {n: (s, s.table(sweep, settings, MAX_ROWS + 1)) for n, s in self._recipes.items()}
        best = sweep.best_run()
        studies = [describe_study(sweep, study) for study in sweep.studies if self._recipes]
        return render(
            "report.html",
            title=sweep.name,
            plotly=plotly_script(),
            report=self,
            notes=notes,
            runs=count(len(sweep.scored), "run"),
            tuning=sweep.tuning,
            rounds=[
                (view, table_html(view.anova), list(map(_tile, view.plots)))
                for view in self._rounds
            ],
            studies=[lines for lines in studies if lines[0] not in self.finding],
            tables={
                n: (recipe, table_html(table))
                for n, (recipe, table) in tables.items()
                if table.rows
            },
            panels=[
                (
                    panel.title,
                    panel.format_caption(sweep, settings),
                    list(map(_tile, plots)),
                    panel in STUDY_PANELS,
                )
                for panel, plots in self._panels
            ],
            best=None
            if best is None or not isinstance(best.design, str)
            else (describe_run(best), stored_design_svg(json.loads(best.design), best.options)),
            provenance=sweep.provenance,
        )

    def table_files(self) -> Iterator[tuple[str, str]]:
        """Yield the file name and text of each table, in LaTeX, Markdown and CSV."""
        for name, recipe in self._recipes.items():
            if len(rows := recipe.make(self.sweep, self.settings, None)):
                for suffix in TABLE_FORMATS:
                    yield f"{name}.{suffix}", recipe.file_text(rows, suffix)
        if equations := [f"{v.title}: {v.equation}\n" for v in self._rounds if v.equation]:
            yield "equation.txt", "".join(equations)

    def figure_files(self) -> Iterator[tuple[str, bytes]]:
        """Yield the file name and contents of each figure, in PDF and SVG."""
        from rap_exp.views.plots.paper import render_for_print

        groups = [*(view.plots for view in self._rounds), *(plots for _, plots in self._panels)]
        for plot in (plot for plots in groups for plot in plots):
            for suffix, content in render_for_print(plot).items():
                yield f"{plot.name}.{suffix}", content


def figure_page(title: str, figure: Any) -> str:
    """Return an offline HTML page that shows one Plotly figure under a title."""
    plot = json.loads(figure.to_json())
    return render("figure.html", title=title, plotly=plotly_script(), plot=plot)


def _tile(plot: Plot) -> tuple[str, Any]:
    """Return a plot's width, "half" or "full", and its Plotly data, for the template."""
    return plot.width, as_json_data(plotly_spec(plot))
