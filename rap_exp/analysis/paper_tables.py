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
    """Tabulate the results as papers do, with instances down and variants across.

    The best figure of each row is bold. A dagger marks a mean whose runs are significantly worse
    than those of the row's best. If not every run found a design, the number that did follows in
    brackets. A variant that proved every optimum supplies the column of optima, and has no column
    of its own unless all variants did so.

    Args:
        scored: The runs, as `score_runs` returns them.
        statistic: `mean` for the mean and standard deviation over the seeds, or `best` for the best
            seed.

    Returns:
        A table for `to_latex`, `to_markdown` or `to_csv`. Its columns are `Instance`, then
        `Optimum`, then the variants. If not every optimum is proven, the second is `Best known`,
        and a star marks those that are. `str` gives the text of a cell.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> table = analysis.paper_table(scored, "best")
        >>> list(table.columns)
        ['Instance', 'Optimum', 'ga', 'tabu']
        >>> print(table.Instance[0], table.Optimum[0])
        bricker weight=12 0.770616
    """
    cells = by_instance(scored)
    proofs = ((scored.status == "optimal") & scored.proven & scored.success) | scored.gap.isna()
    provers = proofs.groupby(scored.variant, observed=True).all()
    names = list(provers.index if provers.all() else provers.index[~provers])
    samples = seed_samples(scored)
    all_proven = bool(cells.proven.any() and cells.proven[cells.reference.notna()].all())
    rows = []
    for instance, instance_cells in cells.groupby("instance", observed=True):
        first, competing = (
            instance_cells.iloc[0],
            instance_cells[instance_cells.variant.isin(names)],
        )
        spec = _form(first.reference, first.objective_name)
        best_gap = competing[f"{statistic}_gap"].min()
        worse: set[str] = set()
        if statistic == "mean" and len(competing) and not math.isnan(best_gap):
            order = competing.sort_values("mean_gap", kind="stable").variant
            tests = behind_the_first([samples[instance, name] for name in order])
            worse = {name for name, p in zip(order[1:], tests, strict=True) if p < LEVEL}
        entries = {}
        for cell in competing.itertuples():
            figure = format(getattr(cell, statistic), spec) if cell.found else "none"
            spread = statistic == "mean" and cell.found > 1
            rest = f" ± {cell.std:{spec}}" if spread else ""
            rest += f" ({cell.found}/{cell.runs})" if cell.found < cell.runs else ""
            rest += WORSE * (cell.variant in worse)
            bold = cell.found > 0 and math.isclose(getattr(cell, f"{statistic}_gap"), best_gap)
            entries[cell.variant] = Marked(figure, bold, rest)
        reference = "none" if math.isnan(first.reference) else format(first.reference, spec)
        star = "*" * bool(first.proven and not all_proven)
        row = [entries.get(name, Marked("not run")) for name in names]
        rows.append([str(instance), Marked(reference, rest=star), *row])
    heading = "Optimum" if all_proven else "Best known"
    return pd.DataFrame(rows, columns=["Instance", heading, *map(str, names)])


def _form(reference: float, objective: str) -> str:
    """Return the format spec for the figures in a row whose best objective is `reference`.

    It shows six significant digits, and at least four of a probability's distance from 1.
    """
    if not (math.isfinite(reference) and 1e-4 <= abs(reference) < 1e9):
        return ".6g"
    decimals = 5 - math.floor(math.log10(abs(reference)))
    if objective in PROBABILITIES and reference < 1:
        decimals = max(decimals, 3 - math.floor(math.log10(1 - reference)))
    return f".{min(max(decimals, 0), 16)}f"
