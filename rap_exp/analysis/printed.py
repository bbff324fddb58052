"""Results as papers print them: instances down, methods across, and the best of each row bold."""

import math
from typing import Literal

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import LEVEL, holm
from rap_exp.analysis.summaries import by_instance
from rap_exp.analysis.tables import Marked
from rap_exp.claims import PROBABILITIES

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
    gaps, seeded = scored.gap.to_numpy(), scored.seed.notna().to_numpy()
    runs_of = scored.groupby(["instance", "variant"], observed=True).indices
    all_proven = bool(cells.proven.any() and cells.proven[cells.reference.notna()].all())
    rows = []
    for instance, every in cells.groupby("instance", observed=True):
        first, own = every.iloc[0], every[every.variant.isin(names)]
        form = _form(first.reference, first.objective_name)
        least = own[f"{statistic}_gap"].min()
        worse: set[str] = set()
        if statistic == "mean" and not math.isnan(least):
            runs = {name: runs_of[instance, name] for name in own.sort_values("mean_gap").variant}
            worse = _worse({name: (gaps[at], seeded[at].all()) for name, at in runs.items()})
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


def _worse(runs: dict[str, tuple[np.ndarray, bool]]) -> set[str]:
    """Of the variants' gaps, and whether they are random, those that fall behind the first's."""
    (_, best), *others = runs.items()
    tests = [_test(best, other) for _, other in others]
    corrected = holm([p for p, _ in tests])
    found = zip(others, tests, corrected, strict=True)
    return {name for (name, _), (_, behind), p in found if behind and p < LEVEL}


def _test(best: tuple[np.ndarray, bool], other: tuple[np.ndarray, bool]) -> tuple[float, bool]:
    """Wilcoxon's rank-sum test; or the sign test, where one side has no seeds and so no spread.

    Returns the two-sided p, and whether it is `other` that tends to be behind.
    """
    from scipy import stats

    (a, a_is_random), (b, b_is_random) = best, other
    if np.ptp(np.r_[a, b]) == 0 or not (a_is_random or b_is_random):
        return 1.0, False
    if a_is_random and b_is_random:
        u, p = stats.mannwhitneyu(b, a)
        return float(p), bool(u > len(a) * len(b) / 2)
    behind, ahead = int((b > a).sum()), int((b < a).sum())
    return float(stats.binomtest(behind, behind + ahead).pvalue), behind > ahead
