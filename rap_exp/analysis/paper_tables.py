"""Results as papers print them: instances down, methods across, and the best of each row bold."""

import math
from itertools import groupby
from typing import Literal

import pandas as pd

from rap_exp.analysis.comparison import SIGNIFICANCE_LEVEL
from rap_exp.analysis.gaps import are_optima
from rap_exp.analysis.seeds import p_values_against_first, seed_samples
from rap_exp.analysis.summaries import by_instance
from rap_exp.analysis.table_formats import TableCell
from rap_exp.results.refutations import PROBABILITY_OBJECTIVES
from rap_exp.runtime.number_formats import row_format

WORSE_MARK = "†"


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
    samples = seed_samples(scored) if statistic == "mean" else {}
    all_proven = are_optima(cells)
    rows = []
    for instance, group in groupby(cells.itertuples(), lambda cell: cell.instance):
        first, *others = group
        competing = [cell for cell in (first, *others) if cell.variant in names]
        spec = row_format(first.reference, first.objective_name in PROBABILITY_OBJECTIVES)
        best_gap = min((getattr(cell, f"{statistic}_gap") for cell in competing), default=math.nan)
        worse: set[str] = set()
        if statistic == "mean" and not math.isnan(best_gap):
            order = [cell.variant for cell in sorted(competing, key=lambda cell: cell.mean_gap)]
            tests = p_values_against_first([samples[instance, name] for name in order])
            worse = {
                name for name, p in zip(order[1:], tests, strict=True) if p < SIGNIFICANCE_LEVEL
            }
        entries = {}
        for cell in competing:
            figure = format(getattr(cell, statistic), spec) if cell.found else "none"
            spread = statistic == "mean" and cell.found > 1
            rest = f" ± {cell.std:{spec}}" if spread else ""
            rest += f" ({cell.found}/{cell.runs})" if cell.found < cell.runs else ""
            rest += WORSE_MARK * (cell.variant in worse)
            bold = cell.found > 0 and math.isclose(getattr(cell, f"{statistic}_gap"), best_gap)
            entries[cell.variant] = TableCell(figure, bold, rest)
        reference = "none" if math.isnan(first.reference) else format(first.reference, spec)
        star = "*" * bool(first.proven and not all_proven)
        row = [entries.get(name, TableCell("not run")) for name in names]
        rows.append([str(instance), TableCell(reference, rest=star), *row])
    heading = "Optimum" if all_proven else "Best known"
    return pd.DataFrame(rows, columns=["Instance", heading, *map(str, names)])
