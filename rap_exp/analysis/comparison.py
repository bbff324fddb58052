"""Is one method better than another? Rank tests, with instances as the blocks (Demšar, 2006)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

LEVEL = 0.05
_PAIR_COLUMNS = ["better", "worse", "wins", "ties", "losses", "difference", "effect", "p"]


@dataclass(frozen=True)
class Comparison:
    """Variants compared by their mean gap over seeds, on the instances that all of them ran."""

    gaps: pd.DataFrame  # instances by variants, the best mean rank first
    left_out: int  # instances that some variant did not run, or where nothing was found
    ranks: pd.Series  # each variant's mean rank; 1 is best
    statistic: float  # Friedman's chi-square, corrected for ties; NaN for fewer than 3 variants
    p: float
    # Wilcoxon's signed-rank test of each pair, with `p_holm` corrected for their number.
    # `difference` is in mean gap, and `effect` is the rank-biserial correlation, from -1 to 1.
    pairs: pd.DataFrame

    def differs(self, a: str, b: str) -> bool:
        pair = self.pairs[self.pairs.better.isin([a, b]) & self.pairs.worse.isin([a, b])]
        return bool(not self.p > LEVEL and (pair.p_holm < LEVEL).any())


def compare(cells: pd.DataFrame) -> Comparison:
    """Compare the variants in the rows of `by_instance`."""
    from scipy import stats  # these take a second to import, and summaries do without them
    from statsmodels.stats.multitest import multipletests

    every = cells.pivot(index="instance", columns="variant", values="mean_gap")
    gaps = every.dropna().rename(columns=str)
    gaps.columns = gaps.columns.astype(str)
    ranks = gaps.rank(axis=1).mean().sort_values(kind="stable")
    gaps = gaps[ranks.index]
    statistic = p = np.nan
    if len(gaps) > 1 and len(ranks) > 2:
        varies = (gaps.nunique(axis=1) > 1).any()
        statistic, p = stats.friedmanchisquare(*gaps.to_numpy().T) if varies else (0.0, 1.0)
    rows = []
    for better, worse in combinations(ranks.index if len(gaps) else [], 2):
        ahead = (gaps[worse] - gaps[better]).to_numpy()
        decided = ahead[ahead != 0]
        signed = stats.rankdata(np.abs(decided)) * np.sign(decided)
        effect = signed.sum() / np.abs(signed).sum() if len(decided) else 0.0
        pair_p = stats.wilcoxon(decided).pvalue if len(decided) > 1 else 1.0
        counts = (ahead > 0).sum(), (ahead == 0).sum(), (ahead < 0).sum()
        rows.append((better, worse, *counts, ahead.mean(), effect, pair_p))
    pairs = pd.DataFrame(rows, columns=_PAIR_COLUMNS)
    pairs["p_holm"] = multipletests(pairs.p, method="holm")[1] if rows else []
    return Comparison(gaps, len(every) - len(gaps), ranks, float(statistic), float(p), pairs)
