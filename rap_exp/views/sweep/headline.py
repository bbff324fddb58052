"""A sweep's finding in words: which method is best, by how much, and how surely."""

import math

from rap_exp.analysis.comparison import SIGNIFICANCE_LEVEL
from rap_exp.analysis.seeds import p_values_against_first, seed_samples
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.sweep.cautions import describe_equal_effort, describe_unequal_effort
from rap_exp.views.sweep.sweep_analysis import SweepAnalysis
from rap_exp.views.sweep.table_wording import gap_name, reference_name


def describe_finding(sweep: SweepAnalysis) -> list[str]:
    """Return a sweep's finding as sentences: the headline first, and then its evidence."""
    if sweep.scored.empty:
        return ["No runs have finished yet."]
    cells, methods = sweep.cells, sweep.methods
    reference, gap = reference_name(cells), gap_name(cells)
    if cells.reference.isna().all():
        return ["No run found a design.", *_describe_failures(sweep)]
    if len(methods) == 1:
        only = methods.iloc[0]
        lines = [
            f"{only.variant} reached the {reference} on {only.at_reference:,} of "
            f"{count(only.instances, 'instance')}, with a mean {gap} of {only.mean_gap:.3g}.",
            "It is the only method here, so there is nothing to compare it with.",
        ]
        if only.failed < only.runs:
            lines.insert(1, f"It took {count(round(only.evaluations), 'evaluation')} a run.")
    elif sweep.comparison.gaps.empty:
        lines = ["No instance was run by every method, or by any two, so they cannot be ranked."]
    else:
        lines = [
            *_describe_ranking(sweep, gap),
            *describe_equal_effort(sweep),
            *_describe_unranked(sweep),
        ]
    return [*lines, *_describe_unproven(sweep), *_describe_failures(sweep)]


def _describe_ranking(sweep: SweepAnalysis, gap: str) -> list[str]:
    """Return sentences on which variant is best, its lead, and the tests of significance.

    `gap` is what the gap is called, such as "relative gap".
    """
    cells, comparison = sweep.cells, sweep.comparison
    gaps = comparison.gaps
    means = gaps.mean().sort_values(kind="stable")
    best = str(means.index[0])
    tied = [name for name in means.index if (gaps[name] == gaps[best]).all()]
    behind = [name for name in means.index if name not in tied]
    scope = f"on {count(len(gaps), 'instance')}"
    shared = cells[cells.instance.isin(gaps.index) & cells.variant.isin(tied)]
    seconds = shared.groupby("variant", observed=True).seconds.mean().dropna().sort_values()
    how = (
        f"every run at the {reference_name(shared)}"
        if means[best] == 0
        else f"a mean {gap} of {means[best]:.3g}"
    )
    if (
        {*tied} & {*sweep.heuristics}
        and describe_unequal_effort(sweep)
        and not describe_equal_effort(sweep)
    ):
        how += ", at unequal effort"
    significant, lead = _describe_lead(sweep, [best, *behind], gap) if behind else (False, "")
    if len(tied) > 1:
        lines = [f"{joined(tied)} tie for best {scope}, with {how}."]
        if len(seconds) > 1:
            lines.append(
                f"Of these, {seconds.index[0]} has the shortest runs, at {seconds.iloc[0]:.3g} s "
                f"against {seconds.iloc[1]:.3g} s."
            )
    elif significant:
        lines = [f"{best} is best {scope}, with {how}."]
    else:
        lines = [f"{best} leads {scope}, with {how}, but not significantly."]
    if lead:
        lines.append(lead)
    first, *others = [name for name in means.index if name in sweep.heuristics] or [best]
    if others and first in behind and means[first] < means[others[0]]:
        lines.append(
            f"Of the heuristics, {first} leads. {_describe_lead(sweep, [first, *others], gap)[1]}"
        )
    if not math.isnan(comparison.p):
        lines.append(f"Friedman's test over {len(means)} methods gives p = {comparison.p:.2g}.")
    return lines


def _describe_lead(sweep: SweepAnalysis, order: list[str], gap: str) -> tuple[bool, str]:
    """Return whether `order[0]` is significantly ahead of `order[1]`, and sentences that say so.

    The test is over the instances, or over the seeds if there is only one instance.
    """
    comparison, (best, second) = sweep.comparison, order[:2]
    ahead = comparison.gaps[second] - comparison.gaps[best]
    lead = f"{second} is next, {ahead.mean():.3g} behind in mean {gap}"
    if len(ahead) == 1:
        samples = seed_samples(sweep.scored[sweep.scored.instance == ahead.index[0]])
        ordered_samples = [samples[ahead.index[0], name] for name in order]
        if max(len(sample.gaps) for sample in ordered_samples[:2]) == 1:
            return False, f"{lead}. One run on one instance is too few for a test."
        p = p_values_against_first(ordered_samples)[0]
        return p < SIGNIFICANCE_LEVEL, (
            f"{lead}. Over the seeds that is {'' if p < SIGNIFICANCE_LEVEL else 'not '}significant "
            f"(Holm-corrected p = {p:.2g}), which says nothing of other instances."
        )
    pairs, significant = comparison.pairs, comparison.differs(best, second)
    pair = pairs[pairs.better.isin([best, second]) & pairs.worse.isin([best, second])].iloc[0]
    # Even a win on every instance has p = 2^(1 - n), and the correction multiplies that.
    enough = math.floor(math.log2(2 * len(pairs) / SIGNIFICANCE_LEVEL)) + 1
    few = f" With fewer than {enough} instances, even a win on each may not be."
    return significant, (
        f"{lead}: worse on {count((ahead > 0).sum(), 'instance')} and better on "
        f"{(ahead < 0).sum():,}. That is {'' if significant else 'not '}significant (Wilcoxon, "
        f"Holm-corrected p = {pair.p_holm:.2g}; effect size {abs(pair.effect):.2f})."
        + few
        * (not significant and len(ahead) < enough)
    )


def _describe_unranked(sweep: SweepAnalysis) -> list[str]:
    """Return sentences on the variants and instances that the ranking leaves out."""
    comparison, cells, lines = sweep.comparison, sweep.cells, []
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


def _describe_unproven(sweep: SweepAnalysis) -> list[str]:
    """Return a sentence on the instances with no proven optimum, with advice on running dp."""
    cells, runs = sweep.cells, sweep.unfiltered
    unproven = set(cells.instance[~cells.proven & cells.reference.notna()])
    if not unproven:
        return []
    unproven_runs = runs[runs.instance.isin(unproven)]
    dp_runs = unproven_runs[
        unproven_runs.method.isin([m for m in unproven_runs.method.unique() if _is_dp(m)])
    ]
    skipped = {
        reason
        for record in sweep.provenance
        for problem, method, reason, _ in record.get("skipped", [])
        if method == "dp" and (unproven_runs.problem == problem).any()
    }
    advice = []
    if len(dp_runs):
        advice.append(
            f"dp ran on {dp_runs.instance.nunique():,} of them without a proof. If a limit of its "
            "own stopped it, raise that."
        )
    if skipped:
        advice.append(f"dp was skipped: {'; '.join(sorted(skipped))}.")
    elif dp_runs.instance.nunique() < len(unproven):
        if (sweep.missing.method == "dp").any():
            advice.append("dp has runs still to come.")
        elif any(map(_is_dp, runs.method.unique())):
            advice.append(
                f"Run dp on {'the others' if len(dp_runs) else 'those'} too for true gaps."
            )
        else:
            advice.append("Add dp to the sweep for true gaps.")
    return [
        f"On {count(len(unproven), 'instance')} no optimum is proven, so gaps there are to the "
        f"best known. {' '.join(advice)}"
    ]


def _is_dp(method: str) -> bool:
    """Return whether a method's label names dp, in any of the sweeps compared."""
    return method.partition(" in ")[0] == "dp"


def _describe_failures(sweep: SweepAnalysis) -> list[str]:
    """Return a sentence on the runs that failed or found no design, if there are any."""
    failed, empty = int(sweep.methods.failed.sum()), int(sweep.methods.no_design.sum())
    if not (failed or empty):
        return []
    return [
        f"{count(failed, 'run')} failed and {empty:,} found no design. They count against "
        f"their methods wherever another run found one."
    ]
