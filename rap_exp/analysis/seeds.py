"""Comparing methods on a single instance, by tests that take the seeds as the sample."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import holm

_MAX_EXACT_SEEDS, _MAX_EXACT_RANKS = 20, 500


class SeedSample(NamedTuple):
    """The gaps of one variant's runs on one instance."""

    gaps: np.ndarray
    random: bool  # False for a deterministic method, whose single gap is known exactly


def seed_samples(scored: pd.DataFrame) -> dict[tuple[str, str], SeedSample]:
    """Return the sample of gaps of each (instance, variant)."""
    gaps, seeded = scored.gap.to_numpy(), scored.seed.notna().to_numpy()
    cells = scored.groupby(["instance", "variant"], observed=True).indices
    return {
        cell: SeedSample(gaps[rows], True)
        if seeded[rows].any()
        else SeedSample(gaps[rows[:1]], False)
        for cell, rows in cells.items()
    }


def p_values_against_first(samples: list[SeedSample]) -> list[float]:
    """Return, for each sample after the first, the p-value that it is worse than the first.

    The tests are two-sided, with Holm's correction. A sample that does not tend to be worse gets 1.
    """
    tests = [_test_pair(samples[0], other) for other in samples[1:]]
    corrected = holm([p for p, _ in tests])
    return [float(p) if behind else 1.0 for p, (_, behind) in zip(corrected, tests, strict=True)]


def two_sided_p_values(samples: list[SeedSample]) -> list[float]:
    """Return, for each sample after the first, the Holm-corrected p-value that the two differ."""
    return holm([_test_pair(samples[0], other)[0] for other in samples[1:]]).tolist()


def _test_pair(best: SeedSample, other: SeedSample) -> tuple[float, bool]:
    """Return the two-sided p-value of a difference, and whether `other` tends to be worse.

    The test is Wilcoxon's rank-sum test, or the sign test if one side is deterministic.
    """
    from scipy import stats

    (a, a_is_random), (b, b_is_random) = best, other
    if np.ptp(np.r_[a, b]) == 0 or not (a_is_random or b_is_random):
        return 1.0, False
    if a_is_random and b_is_random:
        ranks = stats.rankdata(np.r_[a, b])
        behind = ranks[len(a) :].mean() > ranks[: len(a)].mean()
        if min(len(a), len(b)) > _MAX_EXACT_SEEDS or len(ranks) > _MAX_EXACT_RANKS:
            return float(stats.mannwhitneyu(a, b).pvalue), bool(behind)
        return _exact_p(ranks, len(a)), bool(behind)
    behind, ahead = int((b > a).sum()), int((b < a).sum())
    return float(stats.binomtest(behind, behind + ahead).pvalue), behind > ahead


def _exact_p(ranks: np.ndarray, first: int) -> float:
    """Return the exact two-sided rank-sum p-value of the `first` ranks against the rest.

    It counts the ways to split the ranks. Runs often tie at the optimum, and SciPy then uses a
    normal approximation, by which one bad run differs significantly from ten good ones.
    """
    doubled = np.rint(2 * ranks).astype(int)
    smaller = min(doubled[:first], doubled[first:], key=len)
    # Indexed by subset size and rank sum.
    ways = np.zeros((len(smaller) + 1, len(smaller) * doubled.max() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    tails = ways[-1, : smaller.sum() + 1].sum(), ways[-1, smaller.sum() :].sum()
    return float(min(2 * min(tails) / ways[-1].sum(), 1))
