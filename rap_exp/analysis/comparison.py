"""Comparing methods by rank tests, with instances as the blocks (Demšar, 2006)."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

SIGNIFICANCE_LEVEL = 0.05
_PAIR_COLUMNS = [
    "better",
    "worse",
    "instances",
    "wins",
    "ties",
    "losses",
    "difference",
    "effect",
    "p",
]


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`: variants ranked and tested by their mean gap over seeds.

    Variants are never compared on different sets of instances.

    Attributes:
        gaps: The mean gaps on the instances of `common_ground`, with a column for each ranked
            variant, the best mean rank first.
        left_out: The number of instances that are not in `gaps`.
        ranks: Each ranked variant's mean rank; 1 is best.
        statistic: Friedman's chi-square, corrected for ties; NaN with fewer than 3 variants or 2
            instances.
        p: The p-value of Friedman's test; NaN where `statistic` is.
        pairs: Wilcoxon's signed-rank test of each pair of variants, ranked or not, on the
            `instances` that both ran. `wins`, `ties` and `losses` are those of `better` against
            `worse`, and `difference` is its lead in mean gap. `effect` is the rank-biserial
            correlation, from -1 to 1. `p_holm` is `p` corrected for the number of pairs.
        unranked: The variants that did not run every instance of `gaps`.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> comparison = analysis.compare(analysis.by_instance(scored))
        >>> comparison.gaps.shape, comparison.left_out, comparison.unranked
        ((2, 3), 0, ())
        >>> comparison.differs("dp", "ga")  # two instances are too few to tell
        False
    """

    gaps: pd.DataFrame
    left_out: int
    ranks: pd.Series
    statistic: float
    p: float
    pairs: pd.DataFrame
    unranked: tuple[str, ...] = ()

    def differs(self, a: str, b: str) -> bool:
        """Return whether two variants differ significantly, at the 5% level.

        Args:
            a: The name of one variant.
            b: The name of the other.

        Returns:
            Whether the pair's `p_holm` is below 0.05. For two ranked variants, it is also False if
            Friedman's test finds no difference.
        """
        pair = self.pairs[self.pairs.better.isin([a, b]) & self.pairs.worse.isin([a, b])]
        ruled_out = self.p > SIGNIFICANCE_LEVEL and a in self.ranks and b in self.ranks
        return bool(not ruled_out and (pair.p_holm < SIGNIFICANCE_LEVEL).any())


def common_ground(cells: pd.DataFrame, column: str = "mean_gap") -> pd.DataFrame:
    """Tabulate a column on the largest set of instances that two variants share.

    Only the variants that ran all of those instances are kept. So a method that skipped some
    instances is left out, and takes no instance away from the others.

    Args:
        cells: The rows of `by_instance`.
        column: The column to tabulate. An instance where it is NaN counts as not run.

    Returns:
        A row for each of those instances and a column for each variant kept. A lone variant keeps
        its own instances, and variants that share none give an empty frame.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> cells = analysis.by_instance(scored)
        >>> list(analysis.common_ground(cells).columns)
        ['dp', 'ga', 'tabu']
        >>> skipped = (cells.variant == "ga") & cells.instance.str.startswith("bricker")
        >>> list(analysis.common_ground(cells[~skipped]).columns)
        ['dp', 'tabu']
    """
    table = _by_variant(cells, column)
    ran = table.notna().to_numpy()
    if ran.shape[1] < 2:
        return table.dropna()
    by_pattern = Counter(pattern.tobytes() for pattern in ran.T)
    patterns = np.array([np.frombuffer(key, bool) for key in by_pattern], np.float32)
    shared = patterns @ patterns.T
    shared[np.diag_indices(len(shared))] *= np.array(list(by_pattern.values())) > 1
    a, b = np.unravel_index(shared.argmax(), shared.shape)
    if shared[a, b] == 0:
        return table.iloc[:0, :0]
    return table[patterns[a] * patterns[b] > 0].dropna(axis="columns")


def compare(cells: pd.DataFrame) -> Comparison:
    """Rank the variants by their mean gaps, and test whether they differ.

    Friedman's test covers the variants of `common_ground`. Wilcoxon's signed-rank test, with Holm's
    correction, covers every pair on the instances that both ran.

    Args:
        cells: The rows of `by_instance`.

    Returns:
        The ranks and the tests, as a `Comparison`.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> comparison = analysis.compare(analysis.by_instance(scored))
        >>> comparison.ranks.index[0]
        'dp'
        >>> comparison.pairs.instances.tolist()  # for each of the three pairs
        [2, 2, 2]
    """
    from scipy import stats  # it takes a second to import, and summaries do without it

    all_gaps, gaps = _by_variant(cells, "mean_gap"), common_ground(cells)
    ranks = gaps.rank(axis=1).mean().sort_values(kind="stable")
    gaps = gaps[ranks.index]
    statistic = p = np.nan
    if len(gaps) > 1 and len(ranks) > 2:
        varies = (gaps.nunique(axis=1) > 1).any()
        statistic, p = stats.friedmanchisquare(*gaps.to_numpy().T) if varies else (0.0, 1.0)
    unranked = tuple(name for name in all_gaps.columns if name not in ranks)
    rows = []
    for better, worse in combinations([*ranks.index, *unranked], 2):
        lead = (all_gaps[worse] - all_gaps[better]).dropna().to_numpy()
        if len(lead) == 0:
            continue
        if worse in unranked and lead.mean() < 0:
            better, worse, lead = worse, better, -lead
        nonzero = lead[lead != 0]
        signed = stats.rankdata(np.abs(nonzero)) * np.sign(nonzero)
        effect = signed.sum() / np.abs(signed).sum() if len(nonzero) else 0.0
        pair_p = stats.wilcoxon(nonzero).pvalue if len(nonzero) > 1 else 1.0
        counts = len(lead), (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum()
        rows.append((better, worse, *counts, lead.mean(), effect, pair_p))
    pairs = pd.DataFrame(rows, columns=_PAIR_COLUMNS)
    left_out = len(all_gaps) - len(gaps)
    return Comparison(
        gaps, left_out, ranks, float(statistic), float(p), _corrected(pairs), unranked
    )


def pairs_with(comparison: Comparison, variant: str) -> pd.DataFrame:
    """Return one variant's pairs, with Holm's correction for those tests alone.

    The variant is always in the column `better`, so `difference` and `effect` may be negative.
    """
    pairs = comparison.pairs
    swapped = {"better": "worse", "worse": "better", "wins": "losses", "losses": "wins"}
    turned = pairs[pairs.worse == variant].rename(columns=swapped)
    turned = turned.assign(difference=0 - turned.difference, effect=0 - turned.effect)
    return _corrected(pd.concat([pairs[pairs.better == variant], turned]).sort_index())


def _corrected(pairs: pd.DataFrame) -> pd.DataFrame:
    """Return the pairs with `p_holm`. A pair with one instance is not tested, so does not count."""
    tested = (pairs.instances > 1).to_numpy()
    corrected = np.ones(len(pairs))
    corrected[tested] = holm(pairs.p[tested].tolist())
    return pairs.assign(p_holm=corrected)


def holm(p: list[float]) -> np.ndarray:
    """Return the p-values, in the same order, with Holm's step-down correction.

    The version in statsmodels is not used, because it runs the garbage collector at every call.
    """
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1)).clip(max=1)
    return corrected


def _by_variant(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return a column of `cells` as a table with instances down and variants across."""
    gaps = cells.pivot(index="instance", columns="variant", values=column)
    gaps.columns = gaps.columns.astype(str)
    return gaps
