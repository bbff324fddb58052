"""Is one method better than another on one instance? Tests with the seeds as the sample."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import holm

_FEW, _MOST_COUNTED = 20, 500


class Sample(NamedTuple):
    gaps: np.ndarray
    random: bool  # if not, its one gap is known exactly


def seed_samples(scored: pd.DataFrame) -> dict[tuple[str, str], Sample]:
    """By instance and variant."""
    gaps, seeded = scored.gap.to_numpy(), scored.seed.notna().to_numpy()
    cells = scored.groupby(["instance", "variant"], observed=True).indices
    return {
        cell: Sample(gaps[rows], True) if seeded[rows].any() else Sample(gaps[rows[:1]], False)
        for cell, rows in cells.items()
    }


def behind_the_first(samples: list[Sample]) -> list[float]:
    """For each of the others, the two-sided p with Holm's correction; 1 if it tends to be ahead."""
    tests = [_test(samples[0], other) for other in samples[1:]]
    corrected = holm([p for p, _ in tests])
    return [float(p) if behind else 1.0 for p, (_, behind) in zip(corrected, tests, strict=True)]


def _test(best: Sample, other: Sample) -> tuple[float, bool]:
    """Wilcoxon's rank-sum test; or the sign test, where one side has no seeds and so no spread.

    Returns the two-sided p, and whether it is `other` that tends to be behind.
    """
    from scipy import stats

    (a, a_is_random), (b, b_is_random) = best, other
    if np.ptp(np.r_[a, b]) == 0 or not (a_is_random or b_is_random):
        return 1.0, False
    if a_is_random and b_is_random:
        ranks = stats.rankdata(np.r_[a, b])
        behind = ranks[len(a) :].mean() > ranks[: len(a)].mean()
        if min(len(a), len(b)) > _FEW or len(ranks) > _MOST_COUNTED:
            return float(stats.mannwhitneyu(a, b).pvalue), bool(behind)
        return _exact_p(ranks, len(a)), bool(behind)
    behind, ahead = int((b > a).sum()), int((b < a).sum())
    return float(stats.binomtest(behind, behind + ahead).pvalue), behind > ahead


def _exact_p(ranks: np.ndarray, first: int) -> float:
    """By counting the ways to split the ranks. Runs often tie at the optimum, and SciPy then takes
    a normal approximation, by which one bad run differs significantly from ten good ones."""
    doubled = np.rint(2 * ranks).astype(int)
    fewer = min(doubled[:first], doubled[first:], key=len)
    ways = np.zeros((len(fewer) + 1, len(fewer) * doubled.max() + 1))  # by number taken and sum
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    tails = ways[-1, : fewer.sum() + 1].sum(), ways[-1, fewer.sum() :].sum()
    return float(min(2 * min(tails) / ways[-1].sum(), 1))
