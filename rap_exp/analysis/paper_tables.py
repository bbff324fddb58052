"""Results as papers print them: instances down, methods across, and the best of each row bold."""

import math
from typing import Literal

import pandas as pd

from rap_exp.analysis.comparison import LEVEL
from rap_exp.analysis.seeds import behind_the_first, seed_samples
from rap_exp.analysis.summaries import by_instance
from rap_exp.analysis.table_formats import Marked
from rap_exp.results.refutations import PROBABILITIES

WORSE = "†"


def paper_table(scored: pd.DataFrame, statistic: Literal["mean", "best"] = "mean") -> pd.DataFrame:
    """Each variant's mean and standard deviation over its seeds, or its best seed.

    A variant that proved every optimum is the column of optima, and does not compete. A dagger
    marks a mean whose runs are significantly worse than those of the row's best. If not every run
    found a design, the number that did follows in brackets.
    """
    cells = by_instance(scored)
    proofs = ((scored.status == "optimal") & scored.proven & scored.success) | scored.gap.isna()
    provers = proofs.groupby(scored.variant, observed=True).all()
    names = list(provers.index if provers.all() else provers.index[~provers])
    samples = seed_samples(scored)
    all_proven = bool(cells.proven.any() and cells.proven[cells.reference.notna()].all())
    rows = []
    for instance, every in cells.groupby("instance", observed=True):
        first, own = every.iloc[0], every[every.variant.isin(names)]
        form = _form(first.reference, first.objective_name)
        least = own[f"{statistic}_gap"].min()
        worse: set[str] = set()
        if statistic == "mean" and len(own) and not math.isnan(least):
            order = own.sort_values("mean_gap", kind="stable").variant
            tests = behind_the_first([samples[instance, name] for name in order])
            worse = {name for name, p in zip(order[1:], tests, strict=True) if p < LEVEL}
        shown = {}
        for cell in own.itertuples():
            figure = format(getattr(cell, statistic), form) if cell.found else "none"
            spread = statistic == "mean" and cell.found > 1
            rest = f" ± {cell.std:{form}}" if spread else ""
            rest += f" ({cell.found}/{cell.runs})" if cell.found < cell.runs else ""
            rest += WORSE * (cell.variant in worse)
            bold = cell.found > 0 and math.isclose(getattr(cell, f"{statistic}_gap"), least)
            shown[cell.variant] = Marked(figure, bold, rest)
        reference = "none" if math.isnan(first.reference) else format(first.reference, form)
        star = "*" * bool(first.proven and not all_proven)
        row = [shown.get(name, Marked("not run")) for name in names]
        rows.append([str(instance), Marked(reference, rest=star), *row])
    heading = "Optimum" if all_proven else "Best known"
    return pd.DataFrame(rows, columns=["Instance", heading, *map(str, names)])


def _form(reference: float, objective: str) -> str:
    """Six digits, and at least four of a reliability's distance from 1."""
    if not (math.isfinite(reference) and 1e-4 <= abs(reference) < 1e9):
        return ".6g"
    decimals = 5 - math.floor(math.log10(abs(reference)))
    if objective in PROBABILITIES and reference < 1:
        decimals = max(decimals, 3 - math.floor(math.log10(1 - reference)))
    return f".{min(max(decimals, 0), 16)}f"
