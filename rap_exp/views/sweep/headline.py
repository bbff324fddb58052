"""A sweep's finding in words: which method is best, by how much, and how surely."""

import math

from rap_exp.analysis.comparison import LEVEL
from rap_exp.analysis.seeds import behind_the_first, seed_samples
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.sweep.cautions import equal_effort, unequal_effort
from rap_exp.views.sweep.sweep_analysis import Digest
from rap_exp.views.sweep.table_wording import gap_name, reference_name


def finding(digest: Digest) -> list[str]:
    """The headline, and then what it rests on."""
    if digest.scored.empty:
        return ["No runs have finished yet."]
    cells, methods = digest.cells, digest.methods
    reference, gap = reference_name(cells), gap_name(cells)
    if cells.reference.isna().all():
        return ["No run found a design.", *_failures(digest)]
    if len(methods) == 1:
        only = methods.iloc[0]
        lines = [
            f"{only.variant} reached the {reference} on {only.at_reference:,} of "
            f"{count(only.instances, 'instance')}, with a mean {gap} of {only.mean_gap:.3g}.",
            "It is the only method here, so there is nothing to compare it with.",
        ]
        if only.failed < only.runs:
            lines.insert(1, f"It took {count(round(only.evaluations), 'evaluation')} a run.")
    elif digest.comparison.gaps.empty:
        lines = ["No instance was run by every method, or by any two, so they cannot be ranked."]
    else:
        lines = [*_ranking(digest, gap), *equal_effort(digest), *_left_out(digest)]
    return [*lines, *_unproven(digest), *_failures(digest)]


def _ranking(digest: Digest, gap: str) -> list[str]:
    cells, comparison = digest.cells, digest.comparison
    gaps = comparison.gaps
    means = gaps.mean().sort_values(kind="stable")
    best = str(means.index[0])
    level = [name for name in means.index if (gaps[name] == gaps[best]).all()]
    behind = [name for name in means.index if name not in level]
    scope = f"on {count(len(gaps), 'instance')}"
    shared = cells[cells.instance.isin(gaps.index) & cells.variant.isin(level)]
    seconds = shared.groupby("variant", observed=True).seconds.mean().dropna().sort_values()
    how = (
        f"every run at the {reference_name(shared)}"
        if means[best] == 0
        else f"a mean {gap} of {means[best]:.3g}"
    )
    if {*level} & {*digest.heuristics} and unequal_effort(digest) and not equal_effort(digest):
        how += ", at unequal effort"
    sure, lead = _lead(digest, [best, *behind], gap) if behind else (False, "")
    if len(level) > 1:
        lines = [f"{joined(level)} tie for best {scope}, with {how}."]
        if len(seconds) > 1:
            lines.append(
                f"Of these, {seconds.index[0]} has the shortest runs, at {seconds.iloc[0]:.3g} s "
                f"against {seconds.iloc[1]:.3g} s."
            )
    elif sure:
        lines = [f"{best} is best {scope}, with {how}."]
    else:
        lines = [f"{best} leads {scope}, with {how}, but not significantly."]
    if lead:
        lines.append(lead)
    first, *others = [name for name in means.index if name in digest.heuristics] or [best]
    if others and first in behind and means[first] < means[others[0]]:
        lines.append(f"Of the heuristics, {first} leads. {_lead(digest, [first, *others], gap)[1]}")
    if not math.isnan(comparison.p):
        lines.append(f"Friedman's test over {len(means)} methods gives p = {comparison.p:.2g}.")
    return lines


def _lead(digest: Digest, order: list[str], gap: str) -> tuple[bool, str]:
    """Whether the first is significantly ahead of the second, and that in words."""
    comparison, (best, second) = digest.comparison, order[:2]
    ahead = comparison.gaps[second] - comparison.gaps[best]
    lead = f"{second} is next, {ahead.mean():.3g} behind in mean {gap}"
    if len(ahead) == 1:
        samples = seed_samples(digest.scored[digest.scored.instance == ahead.index[0]])
        own = [samples[ahead.index[0], name] for name in order]
        if max(len(each.gaps) for each in own[:2]) == 1:
            return False, f"{lead}. One run on one instance is too few for a test."
        p = behind_the_first(own)[0]
        return p < LEVEL, (
            f"{lead}. Over the seeds that is {'' if p < LEVEL else 'not '}significant "
            f"(Holm-corrected p = {p:.2g}), which says nothing of other instances."
        )
    pairs, sure = comparison.pairs, comparison.differs(best, second)
    pair = pairs[pairs.better.isin([best, second]) & pairs.worse.isin([best, second])].iloc[0]
    # Even a win on every instance has p = 2^(1 - n), and the correction multiplies that.
    enough = math.floor(math.log2(2 * len(pairs) / LEVEL)) + 1
    few = f" With fewer than {enough} instances, even a win on each may not be."
    return sure, (
        f"{lead}: worse on {count((ahead > 0).sum(), 'instance')} and better on "
        f"{(ahead < 0).sum():,}. That is {'' if sure else 'not '}significant (Wilcoxon, "
        f"Holm-corrected p = {pair.p_holm:.2g}; effect size {abs(pair.effect):.2f})."
        + few
        * (not sure and len(ahead) < enough)
    )


def _left_out(digest: Digest) -> list[str]:
    comparison, cells, lines = digest.comparison, digest.cells, []
    ran = cells.variant[cells.instance.isin(comparison.gaps.index)].value_counts()
    if unranked := comparison.unranked:
        verb = "is not ranked: it" if len(unranked) == 1 else "are not ranked: they"
        lines.append(
            f"{joined(unranked)} {verb} ran {joined(f'{ran[name]:,}' for name in unranked)} of the "
            f"{count(len(comparison.gaps), 'instance')}. A pair is tested on those that both ran."
        )
    if comparison.left_out:
        lines.append(
            f"The ranking leaves out {count(comparison.left_out, 'instance')} that not every "
            f"ranked method ran, or where nothing was found."
        )
    return lines


def _unproven(digest: Digest) -> list[str]:
    cells, runs = digest.cells, digest.unfiltered
    unproven = set(cells.instance[~cells.proven & cells.reference.notna()])
    if not unproven:
        return []
    there = runs[runs.instance.isin(unproven)]
    exact = there[there.method.isin([m for m in there.method.unique() if _is_dp(m)])]
    skipped = {
        reason
        for record in digest.provenance
        for problem, method, reason, _ in record.get("skipped", [])
        if method == "dp" and (there.problem == problem).any()
    }
    advice = []
    if len(exact):
        advice.append(
            f"dp ran on {exact.instance.nunique():,} of them without a proof. If a limit of its "
            "own stopped it, raise that."
        )
    if skipped:
        advice.append(f"dp was skipped: {'; '.join(sorted(skipped))}.")
    elif exact.instance.nunique() < len(unproven):
        if (digest.missing.method == "dp").any():
            advice.append("dp has runs still to come.")
        elif any(map(_is_dp, runs.method.unique())):
            advice.append(f"Run dp on {'the others' if len(exact) else 'those'} too for true gaps.")
        else:
            advice.append("Add dp to the sweep for true gaps.")
    return [
        f"On {count(len(unproven), 'instance')} no optimum is proven, so gaps there are to the "
        f"best known. {' '.join(advice)}"
    ]


def _is_dp(method: str) -> bool:
    return method.partition(" in ")[0] == "dp"


def _failures(digest: Digest) -> list[str]:
    failed, empty = int(digest.methods.failed.sum()), int(digest.methods.no_design.sum())
    if not (failed or empty):
        return []
    return [
        f"{count(failed, 'run')} failed and {empty:,} found no design. They count against "
        f"their methods wherever another run found one."
    ]
