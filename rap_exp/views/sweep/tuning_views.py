"""A tuning's rounds for readers: their summaries, analyses of variance, equations and plots.

Everything here is made from tuning.json. Earlier formats of it lack the coefficients and residuals.
"""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rap_exp.views.plots.axes import PlotAxis
from rap_exp.views.plots.plot import Line, Markers, Plot
from rap_exp.views.plots.style import MAIN_COLOUR, MarkStyle
from rap_exp.views.sweep.contours import contour_plots
from rap_exp.views.sweep.table_wording import with_headings
from rap_exp.views.table import Table

Record = dict[str, Any]
_POINT_STYLE, _GUIDE_STYLE = MarkStyle(MAIN_COLOUR, "circle-open"), MarkStyle("#555555")


class RoundView(NamedTuple):
    """All that is shown of one round of a tuning."""

    title: str
    statements: list[str]
    plots: list[Plot]
    anova: Table
    equation: str


def round_views(tuning: Record | None) -> list[RoundView]:
    """Return a view of each round of a tuning, or none if there is no tuning."""
    if tuning is None:
        return []
    views, response = [], tuning["response"]
    for number, record in enumerate(tuning["rounds"], start=1):
        name, screening, statements = (
            f"round_{number}",
            record.get("screening"),
            [record["summary"]],
        )
        plots = [] if screening or not record["factors"] else contour_plots(record, response, name)
        if record["best"]:
            values = ", ".join(f"{factor} {value}" for factor, value in record["best"].items())
            statements.append(f"The best point is {values}.")
        if len(plots) and len(record["factors"]) > 1:
            statements.append("In the contours, darker is better and a star marks any best point.")
        views.append(
            RoundView(
                f"Round {number}" + ", which screens the factors" * bool(screening),
                statements,
                [*plots, *_residual_plots(record, response, name)],
                Table.of_frame(with_headings(_anova(record)), (0,)),
                _equation(record, response),
            )
        )
    return views


def anova_table(tuning: Record | None) -> pd.DataFrame:
    """Return the analysis of variance of every round, with a row for each term."""
    rounds = enumerate(tuning["rounds"] if tuning else [], start=1)
    tables = [_anova(record).assign(round=number) for number, record in rounds]
    columns = ["round", "term", "df", "sum_of_squares", "F", "p"]
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)


def equation_table(tuning: Record | None) -> pd.DataFrame:
    """Return the coefficients of every round's fitted equation."""
    rows = [
        (number, "constant" if term == "1" else term, coefficient)
        for number, record in enumerate(tuning["rounds"] if tuning else [], start=1)
        for term, coefficient in record.get("coefficients", {}).items()
    ]
    return pd.DataFrame(rows, columns=["round", "term", "coefficient"])


def _anova(record: Record) -> pd.DataFrame:
    """Return one round's analysis of variance, without the rows that have no degrees of freedom."""
    table = pd.DataFrame(record["anova"]).astype({"df": int, "F": float, "p": float})
    table = table.rename(columns={"source": "term", "sum of squares": "sum_of_squares"})
    return table[(table.df > 0) & ((table.term != "lack of fit") | (table.df.iloc[-1] > 0))]


def _equation(record: Record, response: str) -> str:
    """Write one round's fitted equation, and how its variables are coded."""
    if "coefficients" not in record:
        return ""
    terms = dict(record["coefficients"])
    equation = f"{response} = {terms.pop('1'):.4g}" + "".join(
        f" {'-' if value < 0 else '+'} {abs(value):.3g} {term.replace(':', ' ')}"
        for term, value in terms.items()
    )
    ranges = ", ".join(
        f"{f['name']} from {f['low']:g} to {f['high']:g}" + " on a log scale" * f["log"]
        for f in record["factors"]
    )
    coding = f" Each number is coded from -1 to 1: {ranges}." * bool(ranges)
    brackets = " A term in brackets is 1 for that choice, and otherwise 0." * ("[" in equation)
    return f"{equation}.{coding}{brackets}"


def _residual_plots(record: Record, response: str, name: str) -> list[Plot]:
    """Return plots of a round's residuals against the fitted values and against normal scores."""
    if not np.any(residuals := np.array(record.get("residuals", []))):
        return []
    fitted, axis = np.array(record["fitted"]), PlotAxis("residual")
    scores = [NormalDist().inv_cdf((n + 0.5) / len(residuals)) for n in range(len(residuals))]
    ends = np.array([scores[0], scores[-1]])
    by_fitted = Plot(f"{name}_residuals", PlotAxis(f"fitted {response}"), axis, lines=13)
    by_fitted.marks += [
        Line([fitted.min(), fitted.max()], [0, 0], _GUIDE_STYLE, weight=0.6),
        Markers(fitted, residuals, _POINT_STYLE, size=0.7),
    ]
    by_score = Plot(f"{name}_normal_plot", PlotAxis("normal quantile"), axis, lines=13)
    by_score.marks += [
        Line(ends, ends * residuals.std(), _GUIDE_STYLE, weight=0.6),
        Markers(scores, np.sort(residuals), _POINT_STYLE, size=0.7),
    ]
    return [by_fitted, by_score]
