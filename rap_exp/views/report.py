"""Pages that work offline: a sweep's report, and a single figure."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from rap_exp.analysis.tables import to_csv, to_latex, to_markdown
from rap_exp.views.contours import contours
from rap_exp.views.diagram import block_diagram
from rap_exp.views.digest import MOST_VARIANTS, Digest
from rap_exp.views.figures import PANELS
from rap_exp.views.pages import render, table_html
from rap_exp.views.run import run_summary

FORMATS = {"tex": to_latex, "md": to_markdown, "csv": to_csv}


def report_page(digest: Digest) -> str:
    headline, *details = digest.finding
    if digest.tuning:
        headline, details = digest.tuning["verdict"], [digest.tuning["scope"], headline, *details]
    if digest.missing:
        details.append(f"The sweep is not finished: {digest.missing:,} planned runs are missing.")
    page: dict[str, Any] = {"tables": {}, "panels": [], "best": None, "rounds": []}
    if not digest.scored.empty:
        if len(digest.methods) > MOST_VARIANTS:
            details.append(
                f"Figures and tests take the best {MOST_VARIANTS} of {len(digest.methods):,} "
                f"methods."
            )
        page["tables"] = {name: table_html(rows) for name, rows in digest.tables().items()}
        drawn = ((panel, panel.draw(digest)) for panel in PANELS)
        page["panels"] = [(panel, _plot(figure)) for panel, figure in drawn if figure]
        if (best := digest.best_run()) is not None:
            page["best"] = run_summary(best), block_diagram(json.loads(best.design), best.options)
    for done in digest.tuning["rounds"] if digest.tuning else []:
        assert digest.tuning is not None
        plots = map(_plot, contours(done, digest.tuning["response"]))
        page["rounds"].append(
            (done["summary"], done["best"], table_html(pd.DataFrame(done["anova"])), list(plots))
        )
    return render(
        "report.html",
        title=digest.name,
        plotly=get_plotlyjs(),
        headline=headline,
        details=details,
        runs=len(digest.scored),
        provenance=digest.provenance,
        **page,
    )


def figure_page(title: str, figure: go.Figure) -> str:
    return render("figure.html", title=title, plotly=get_plotlyjs(), plot=_plot(figure))


def table_files(digest: Digest) -> Iterator[tuple[str, str]]:
    for name, rows in ({} if digest.scored.empty else digest.tables()).items():
        for suffix, write in FORMATS.items():
            yield f"{name}.{suffix}", write(rows)


def _plot(figure: go.Figure) -> Any:
    return json.loads(figure.to_json())
