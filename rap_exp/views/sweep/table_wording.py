"""The tables of `analysis`, with headings and numbers formatted for reading."""

import numpy as np
import pandas as pd

from rap_exp.analysis.gaps import are_optima, gap_column
from rap_exp.analysis.table_formats import cell_text
from rap_exp.runtime.number_formats import format_cell, format_whole

# The heading for readers of each column. CSV files keep the names on the left, which scripts use.
_HEADINGS = {
    "Evaluations a run": "Evaluations per run",
    "Seconds a run": "Seconds per run",
    "found": "With a design",
    "std": "Standard deviation",
    "df": "Degrees of freedom",
    "p": "p",
    "best_gap": "Gap, best seed",
    "mean_gap": "Gap, mean",
}


def with_headings(table: pd.DataFrame, keep: bool = False) -> pd.DataFrame:
    """Return a table for readers: with headings in words, yes and no, and no infinity.

    An infinite figure is an expected effort to reach a target that was never reached. Set `keep`
    if the headings are names of methods, which stay as they are.
    """
    shown = table.copy()
    for n, (name, dtype) in enumerate(table.dtypes.items()):
        column = table.iloc[:, n]
        if dtype.kind == "b":
            shown.isetitem(n, column.map({True: "yes", False: "no"}))
        elif dtype.kind == "f" and name in ("p", "share_of_variance", "F", "sum_of_squares"):
            shown.isetitem(n, column.map(lambda value, name=name: _statistic_text(name, value)))
        elif dtype.kind == "f" and np.isinf(column).any():
            shown.isetitem(n, column.map(lambda x: "never" if np.isinf(x) else cell_text(x)))
    return shown if keep else shown.rename(columns=_heading)


def _heading(name: str) -> str:
    """Return a column's heading for readers."""
    return _HEADINGS.get(name) or name[:1].upper() + name[1:].replace("_", " ")


def _statistic_text(column: str, value: float) -> str:
    """Write one figure of an analysis of variance with the digits that a paper would give."""
    if column == "p":
        return "< 0.001" if value < 0.001 else format_cell(value, ".3f")
    if column == "F" and 1000 <= value < 1e9:
        return format_whole(value)
    return format_cell(value, ".1%" if column == "share_of_variance" else ".3g")


def reference_name(cells: pd.DataFrame) -> str:
    """Return "optimum" if every instance's reference value is proven, or else "best known"."""
    return "optimum" if are_optima(cells) else "best known"


def gap_name(cells: pd.DataFrame) -> str:
    """Return what to call the gap: it is absolute for probabilities, and otherwise relative."""
    if (cells.objective_name == "hypervolume").all():
        return "relative hypervolume gap"
    return gap_column(cells).replace("_", " ")


def method_table(methods: pd.DataFrame, cells: pd.DataFrame, brief: bool = False) -> pd.DataFrame:
    """Return the summary table of the variants, from a `SweepAnalysis`'s methods and cells.

    `brief` leaves out the column of success rates.
    """
    gap = gap_name(cells).capitalize()
    rows = list(methods.itertuples())
    # The instances on which any run found a design.
    solved = cells.groupby("variant", observed=True).reference.count()
    shown = {
        "Method": [str(m.variant) for m in rows],
        "Rank": [
            "exact" if m.is_reference else "none" if pd.isna(m.rank) else str(m.rank) for m in rows
        ],
        "Runs": [f"{m.runs:,}" for m in rows],
        f"At {reference_name(cells)}": [f"{m.at_reference:,}/{solved[m.variant]:,}" for m in rows],
        f"{gap}, best seed": methods.best_gap.map(format_cell),
        f"{gap}, mean": methods.mean_gap.map(format_cell),
        "Evaluations a run": methods.evaluations.map(format_whole),
        "Seconds a run": methods.seconds.map(format_cell),
    }
    if not brief:
        shown[f"Runs at {reference_name(cells)} (95% interval)"] = [
            ""
            if pd.isna(m.success_rate)
            else f"{m.success_rate:.0%} ({m.success_low:.0%} to {m.success_high:.0%})"
            for m in rows
        ]
    if methods.failed.any() or methods.no_design.any():
        shown |= {"Failed": methods.failed, "No design": methods.no_design}
    if len(rows) == 1:
        del shown["Rank"]
    return pd.DataFrame(shown)


def pair_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """Return the table of pairwise tests, which is empty unless a pair shares two instances."""
    pairs = pairs if (pairs.instances > 1).any() else pairs.head(0)
    return pd.DataFrame(
        {
            "Method": pairs.better,
            "Against": pairs.worse,
            "Instances": pairs.instances,
            "Wins": pairs.wins,
            "Ties": pairs.ties,
            "Losses": pairs.losses,
            "Lead in mean gap": pairs.difference.map(format_cell),
            "Effect size": pairs.effect.map(lambda effect: format_cell(effect, ".2f")),
            "p (Holm)": pairs.p_holm.map(lambda p: format_cell(p, ".2g")),
        }
    )


def instance_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the table of each variant's results on each instance."""
    columns = ["instance", "variant", "runs", "found", "best", "mean", "std", "reference"]
    return cells[[*columns, "proven", "best_gap", "mean_gap", "evaluations", "seconds"]].rename(
        columns={"variant": "method"}
    )
