"""A sweep's finding in words: which method is best, by how much, and how surely."""

import math

import pandas as pd

from rap_exp.analysis import Comparison
from rap_exp.views.tables import gap_name, reference_name


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def finding(cells: pd.DataFrame, methods: pd.DataFrame, comparison: Comparison) -> list[str]:
    reference, gap = reference_name(cells), gap_name(cells)
    if cells.reference.isna().all():
        return ["No run found a design.", *_caveats(cells, methods)]
    if len(methods) == 1:
        only = methods.iloc[0]
        lines = [
            f"{only.variant} reached the {reference} on {only.at_reference:,} of "
            f"{count(only.instances, 'instance')}, with a mean {gap} of {only.mean_gap:.3g}.",
            "It is the only method here, so there is nothing to compare it with.",
        ]
    elif comparison.gaps.empty:
        lines = ["No instance was run by every method, so they cannot be ranked."]
    else:
        lines = _ranking(cells, comparison, gap, reference)
    return lines + _caveats(cells, methods)


def _ranking(cells: pd.DataFrame, comparison: Comparison, gap: str, reference: str) -> list[str]:
    gaps = comparison.gaps
    means = gaps.mean().sort_values(kind="stable")
    best = str(means.index[0])
    level = [name for name in means.index if (gaps[name] == gaps[best]).all()]
    behind = [name for name in means.index if name not in level]
    scope = f"on {count(len(gaps), 'instance')}"
    shared = cells[cells.instance.isin(gaps.index) & cells.variant.isin(level)]
    seconds = shared.groupby("variant", observed=True).seconds.mean().dropna().sort_values()
    how = (
        f"every run at the {reference}"
        if means[best] == 0
        else f"a mean {gap} of {means[best]:.3g}"
    )
    if len(level) > 1:
        lines = [f"{', '.join(level[:-1])} and {level[-1]} tie for best {scope}, with {how}."]
        if len(seconds) > 1:
            lines.append(
                f"Of these, {seconds.index[0]} is the fastest, at {seconds.iloc[0]:.3g} s a run "
                f"against {seconds.iloc[1]:.3g} s."
            )
    elif comparison.differs(best, behind[0]):
        lines = [f"{best} is best {scope}, with {how}."]
    else:
        lines = [f"{best} leads {scope}, with {how}, but not significantly."]
    if behind:
        lines.append(_lead(comparison, best, behind[0], gap))
    if not math.isnan(comparison.p):
        lines.append(f"Friedman's test over all {len(means)} methods gives p = {comparison.p:.2g}.")
    if comparison.left_out:
        lines.append(
            f"The ranking leaves out {count(comparison.left_out, 'instance')} that not every "
            f"method ran, or where nothing was found."
        )
    return lines


def _lead(comparison: Comparison, best: str, second: str, gap: str) -> str:
    ahead = comparison.gaps[second] - comparison.gaps[best]
    pairs = comparison.pairs
    pair = pairs[pairs.better.isin([best, second]) & pairs.worse.isin([best, second])].iloc[0]
    lead = f"{second} is next, {ahead.mean():.3g} behind in mean {gap}"
    if len(ahead) == 1:
        return f"{lead}. One instance is too few for a test."
    sure = "significant" if comparison.differs(best, second) else "not significant"
    return (
        f"{lead}: worse on {(ahead > 0).sum():,} instances and better on {(ahead < 0).sum():,}. "
        f"That is {sure} (Wilcoxon, Holm-corrected p = {pair.p_holm:.2g}; effect size "
        f"{abs(pair.effect):.2f})."
    )


def _caveats(cells: pd.DataFrame, methods: pd.DataFrame) -> list[str]:
    lines = []
    instances = cells.drop_duplicates("instance")
    if unproven := int((~instances.proven & instances.reference.notna()).sum()):
        lines.append(
            f"On {count(unproven, 'instance')} no run proved an optimum, so gaps there are to the "
            f"best known. Add dp to the sweep for true gaps."
        )
    failed, empty = int(methods.failed.sum()), int(methods.no_design.sum())
    if failed or empty:
        lines.append(
            f"{count(failed, 'run')} failed and {empty:,} found no design. They count against "
            f"their methods wherever another run found one."
        )
    return lines
