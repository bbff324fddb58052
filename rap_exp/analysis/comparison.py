"""Is one method better than another? Rank tests, with instances as the blocks (Demšar, 2006)."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

LEVEL = 0.05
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
    """Variants compared by their mean gap over seeds, never on unlike sets of instances."""

    gaps: pd.DataFrame  # of `common_ground`, the best mean rank first
    left_out: int  # instances outside it
    ranks: pd.Series  # each variant's mean rank; 1 is best
    statistic: float  # Friedman's chi-square, corrected for ties; NaN for fewer than 3 variants
    p: float
    # Wilcoxon's signed-rank test of each pair, ranked or not, on the instances that both ran.
    # `p_holm` is corrected for the number of pairs.
    # `difference` is in mean gap, and `effect` is the rank-biserial correlation, from -1 to 1.
    pairs: pd.DataFrame
    unranked: tuple[str, ...] = ()  # the variants that did not run every instance of `gaps`

    def differs(self, a: str, b: str) -> bool:
        pair = self.pairs[self.pairs.better.isin([a, b]) & self.pairs.worse.isin([a, b])]
        ruled_out = self.p > LEVEL and a in self.ranks and b in self.ranks
        return bool(not ruled_out and (pair.p_holm < LEVEL).any())


def common_ground(cells: pd.DataFrame, column: str = "mean_gap") -> pd.DataFrame:
    """A column on the largest set of instances that two variants share, of all that ran it.

    So a method that skipped some instances is left out, and takes none from the others. A lone
    variant has its own instances, and variants that share none give an empty frame.
    """
    every = _by_variant(cells, column)
    ran = every.notna().to_numpy()
    if ran.shape[1] < 2:
        return every.dropna()
    by_pattern = Counter(own.tobytes() for own in ran.T)
    patterns = np.array([np.frombuffer(each, bool) for each in by_pattern], np.float32)
    shared = patterns @ patterns.T
    shared[np.diag_indices(len(shared))] *= np.array(list(by_pattern.values())) > 1
    a, b = np.unravel_index(shared.argmax(), shared.shape)
    if shared[a, b] == 0:
        return every.iloc[:0, :0]
    return every[patterns[a] * patterns[b] > 0].dropna(axis="columns")


def compare(cells: pd.DataFrame) -> Comparison:
    """Compare the variants in the rows of `by_instance`."""
    from scipy import stats  # it takes a second to import, and summaries do without it

    every, gaps = _by_variant(cells, "mean_gap"), common_ground(cells)
    ranks = gaps.rank(axis=1).mean().sort_values(kind="stable")
    gaps = gaps[ranks.index]
    statistic = p = np.nan
    if len(gaps) > 1 and len(ranks) > 2:
        varies = (gaps.nunique(axis=1) > 1).any()
        statistic, p = stats.friedmanchisquare(*gaps.to_numpy().T) if varies else (0.0, 1.0)
    unranked = tuple(name for name in every.columns if name not in ranks)
    rows = []
    for better, worse in combinations([*ranks.index, *unranked], 2):
        ahead = (every[worse] - every[better]).dropna().to_numpy()
        if len(ahead) == 0:
            continue
        if worse in unranked and ahead.mean() < 0:
            better, worse, ahead = worse, better, -ahead
        decided = ahead[ahead != 0]
        signed = stats.rankdata(np.abs(decided)) * np.sign(decided)
        effect = signed.sum() / np.abs(signed).sum() if len(decided) else 0.0
        pair_p = stats.wilcoxon(decided).pvalue if len(decided) > 1 else 1.0
        counts = len(ahead), (ahead > 0).sum(), (ahead == 0).sum(), (ahead < 0).sum()
        rows.append((better, worse, *counts, ahead.mean(), effect, pair_p))
    pairs = pd.DataFrame(rows, columns=_PAIR_COLUMNS)
    tested = (pairs.instances > 1).to_numpy()  # one instance is no test, and so costs the rest none
    corrected = np.ones(len(pairs))
    corrected[tested] = holm(pairs.p[tested].tolist())
    pairs["p_holm"] = corrected
    left_out = len(every) - len(gaps)
    return Comparison(gaps, left_out, ranks, float(statistic), float(p), pairs, unranked)


def holm(p: list[float]) -> np.ndarray:
    """Holm's step-down correction. That of statsmodels collects garbage at every call."""
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1)).clip(max=1)
    return corrected


def _by_variant(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    gaps = cells.pivot(index="instance", columns="variant", values=column)
    gaps.columns = gaps.columns.astype(str)
    return gaps
