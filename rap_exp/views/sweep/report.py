"""What leaves the program: a sweep's report, which works offline, and its figures and tables."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from rap_exp.analysis.table_formats import to_csv, to_latex, to_markdown
from rap_exp.runtime.phrases import count
from rap_exp.tuning.edges import edge_advice
from rap_exp.views.design.diagram import block_diagram
from rap_exp.views.pages import MOST_ROWS, render, table_html
from rap_exp.views.plots.plot import Plot
from rap_exp.views.plots.screen import on_screen
from rap_exp.views.sweep.cautions import cautions, slower_cautions
from rap_exp.views.sweep.contours import contours
from rap_exp.views.sweep.headline import finding
from rap_exp.views.sweep.panels import PANELS, SHEETS
from rap_exp.views.sweep.run_description import run_summary
from rap_exp.views.sweep.sweep_analysis import MOST_VARIANTS, Digest, Focus
from rap_exp.views.table import Table

FORMATS = {"tex": to_latex, "md": to_markdown, "csv": to_csv}


class Report:
    def __init__(self, digest: Digest, focus: Focus) -> None:
        self.digest, self.focus = digest, focus
        self.finding = finding(digest)
        self.cautions = [*cautions(digest), *slower_cautions(digest)]
        self.headline = digest.tuning["verdict"] if digest.tuning else self.finding[0]
        self.advice = edge_advice(digest.tuning) if digest.tuning else []
        self._sheets = {} if digest.scored.empty else SHEETS
        drawn = ((p, list(p.draw(digest, focus))) for p in PANELS if not digest.scored.empty)
        self._panels = [(panel, plots) for panel, plots in drawn if plots]
        tuning = digest.tuning or {"rounds": []}
        self._rounds = [
            (done, contours(done, tuning["response"], f"round_{number}"))
            for number, done in enumerate(tuning["rounds"], start=1)
        ]

    def page(self) -> str:
        digest, focus, notes = self.digest, self.focus, []
        if missing := len(digest.missing):
            notes.append(f"The sweep is not finished: it lacks {count(missing, 'planned run')}.")
        if self._sheets and len(digest.methods) > MOST_VARIANTS:
            notes.append(
                f"Figures and tests take the best {MOST_VARIANTS} of {len(digest.methods):,} "
                f"methods."
            )
        made = {n: (s, s.table(digest, focus, MOST_ROWS + 1)) for n, s in self._sheets.items()}
        best = digest.best_run()
        return render(
            "report.html",
            title=digest.name,
            plotly=get_plotlyjs(),
            report=self,
            notes=notes,
            runs=count(len(digest.scored), "run"),
            tuning=digest.tuning,
            rounds=[
                (
                    done,
                    table_html(Table.of_frame(pd.DataFrame(done["anova"]))),
                    list(map(_tile, plots)),
                )
                for done, plots in self._rounds
            ],
            tables={
                n: (sheet, table_html(table)) for n, (sheet, table) in made.items() if table.rows
            },
            panels=[
                (panel.title, panel.described(digest, focus), list(map(_tile, plots)))
                for panel, plots in self._panels
            ],
            best=None
            if best is None or not isinstance(best.design, str)
            else (run_summary(best), block_diagram(json.loads(best.design), best.options)),
            provenance=digest.provenance,
        )

    def table_files(self) -> Iterator[tuple[str, str]]:
        for name, sheet in self._sheets.items():
            if len(rows := sheet.make(self.digest, self.focus, None)):
                for suffix, write in FORMATS.items():
                    note = f"% {sheet.title}. {sheet.caption}\n" if suffix == "tex" else ""
                    yield f"{name}.{suffix}", note + write(rows)

    def figure_files(self) -> Iterator[tuple[str, bytes]]:
        from rap_exp.views.plots.paper import on_paper

        for plot in (plot for _, plots in (*self._rounds, *self._panels) for plot in plots):
            for suffix, content in on_paper(plot).items():
                yield f"{plot.name}.{suffix}", content


def figure_page(title: str, figure: go.Figure) -> str:
    return render("figure.html", title=title, plotly=get_plotlyjs(), plot=_plot(figure))


def _tile(plot: Plot) -> tuple[str, Any]:
    return plot.width, _plot(on_screen(plot))


def _plot(figure: go.Figure) -> Any:
    return json.loads(figure.to_json())
