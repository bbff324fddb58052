"""A sweep's finding, as a few short statements: about one method, its rivals and the reference."""

import math
import shlex

import pandas as pd

from rap_exp.analysis.comparison import SIGNIFICANCE_LEVEL
from rap_exp.analysis.seeds import seed_samples, two_sided_p_values
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.sweep.cautions import describe_equal_effort, describe_unequal_effort
from rap_exp.views.sweep.effect_views import describe_study
from rap_exp.views.sweep.sweep_analysis import SweepAnalysis
from rap_exp.views.sweep.table_wording import gap_name, reference_name

_MAX_RIVALS = 5


def describe_finding(sweep: SweepAnalysis) -> list[str]:
    """Return a sweep's finding as statements: the headline first, and then its evidence."""
    if sweep.scored.empty:
        return ["No runs have finished yet."]
    if sweep.scored.objective.isna().all():
        return ["No run found a design.", *_describe_failures(sweep)]
    contestants = sweep.contestants
    methods = {sweep.method_of[variant] for variant in contestants}
    studies = [study for study in sweep.studies if {study.method} == methods]
    if len(contestants) == 1:
        lines = _describe_only(sweep, contestants[0])
    elif studies and sweep.focus in (None, *methods):
        lines = describe_study(sweep, studies[0])
    elif sweep.comparison.gaps.empty:
        lines = ["No instance was run by every method, or by any two, so they cannot be ranked."]
    else:
        lines = [*_describe_contest(sweep), *describe_equal_effort(sweep), *_unranked(sweep)]
        own = sorted({sweep.method_of[v] for v in contestants if sweep.method_facts[v].is_users})
        if len(own) > 1 and sweep.focus is None:
            lines.append(
                f"For findings about one of {joined(own)}, name it as the focus (--focus)."
            )
    return [*lines, *_describe_reference(sweep), *_describe_failures(sweep)]


def _describe_only(sweep: SweepAnalysis, variant: str) -> list[str]:
    """Describe the only method that is not a reference."""
    only = sweep.methods.set_index("variant").loc[variant]
    lines = [
        f"{variant} reached the {reference_name(sweep.cells)} on {only.at_reference:,} of "
        f"{count(only.instances, 'instance')}, with a mean {gap_name(sweep.cells)} of "
        f"{only.mean_gap:.3g}."
    ]
    if only.evaluations >= 0:  # NaN if every run failed, or was imported without its effort
        lines.append(f"It took {count(round(only.evaluations), 'evaluation')} per run.")
    if len(sweep.methods) == 1:
        lines.append("It is the only method here, so there is nothing to compare it with.")
    return lines


def _describe_contest(sweep: SweepAnalysis) -> list[str]:
    """Describe where the focus stands, and how it did against each of its nearest rivals."""
    gaps, gap = sweep.comparison.gaps, gap_name(sweep.cells)
    means = gaps.mean().sort_values(kind="stable")
    subject = sweep.focus_variant or str(means.index[0])
    row = sweep.methods.set_index("variant").loc[subject]
    kind = "heuristics" if subject in sweep.heuristics else "methods"
    scope = f"on {count(len(gaps), 'instance')}"
    if describe_unequal_effort(sweep) and not describe_equal_effort(sweep):
        scope += ", at unequal effort"
    if subject not in means:
        headline = f"{subject} has a mean {gap} of {row.mean_gap:.3g}, on the instances it ran."
    elif len(tied := [name for name in means.index if means[name] == means[subject]]) > 1:
        place = "the lowest" if means[subject] == means.iloc[0] else "a"
        tied.sort(key=lambda name: name != subject)
        headline = f"{joined(tied)} tie with {place} mean {gap} of {means[subject]:.3g} {scope}."
    else:
        rank = 1 + int((means < means[subject]).sum())
        headline = (
            f"{subject} ranks {_ordinal(rank)} of {len(means)} {kind} {scope}, with a mean {gap} "
            f"of {means[subject]:.3g}."
        )
    in_which = ", in its best run" if row.runs > row.instances else ""
    lines = [
        headline,
        f"{subject} reached the {reference_name(sweep.cells)} on {row.at_reference:,} of "
        f"{count(row.instances, 'instance')}{in_which}.",
    ]
    rivals = [name for name in sweep.contestants if name != subject]
    if len(gaps) == 1 and subject in means:
        rivals = [name for name in means.index if name != subject]
        return [*lines, *_against_on_one_instance(sweep, subject, rivals)]
    lines += [line for rival in rivals[:_MAX_RIVALS] for line in _against(sweep, subject, rival)]
    if len(rivals) > _MAX_RIVALS:
        lines.append(f"The table of pairs has the other {len(rivals) - _MAX_RIVALS}.")
    # Even a win on every instance has p = 2^(1 - n), and the correction multiplies that.
    tests = max(len(sweep.tested_pairs), 1)
    if len(gaps) < (enough := math.floor(math.log2(2 * tests / SIGNIFICANCE_LEVEL)) + 1):
        lines.append(
            f"With only {count(len(gaps), 'instance')}, no difference can reach significance. "
            f"Use at least {enough}."
        )
    if not math.isnan(sweep.comparison.p):
        lines.append(
            f"Friedman's test over the {len(means)} {kind} gives p = {sweep.comparison.p:.2g}."
        )
    return lines


def _against(sweep: SweepAnalysis, subject: str, rival: str) -> list[str]:
    """Give one variant's wins, ties and losses against another, and the test's verdict."""
    pairs, both = sweep.tested_pairs, [subject, rival]
    for pair in pairs[pairs.better.isin(both) & pairs.worse.isin(both)].itertuples():
        sign = 1 if pair.better == subject else -1
        wins, losses = (pair.wins, pair.losses)[::sign]
        # Among all pairs, a difference counts only if Friedman's test has found one too.
        significant = pair.p_holm < SIGNIFICANCE_LEVEL and (
            bool(sweep.focus_variant) or sweep.comparison.differs(subject, rival)
        )
        verdict = "the difference is not significant"
        if significant:
            verdict = f"it is significantly {'better' if sign * pair.effect > 0 else 'worse'}"
        losses_text = f"{losses:,} {'loss' if losses == 1 else 'losses'}"
        return [
            f"Against {rival}, {subject} has {count(wins, 'win')}, {count(pair.ties, 'tie')} and "
            f"{losses_text}: {verdict} (Wilcoxon, Holm-corrected p = {pair.p_holm:.2g})."
        ]
    return [f"{subject} and {rival} share no instance."]


def _against_on_one_instance(sweep: SweepAnalysis, subject: str, rivals: list[str]) -> list[str]:
    """Compare a variant with its rivals on a single instance, with the seeds as the sample."""
    gaps = sweep.comparison.gaps
    samples = seed_samples(sweep.scored[sweep.scored.instance == gaps.index[0]])
    ordered = [samples[gaps.index[0], name] for name in (subject, *rivals)]
    if max(len(sample.gaps) for sample in ordered) == 1:
        return ["One run of each method on one instance is too few for a test."]
    lines = []
    for rival, p in list(zip(rivals, two_sided_p_values(ordered), strict=True))[:_MAX_RIVALS]:
        lead = gaps[rival].iloc[0] - gaps[subject].iloc[0]
        how = f"{abs(lead):.3g} {'ahead' if lead > 0 else 'behind'}" if lead else "level"
        lines.append(
            f"Against {rival}, {subject} is {how} in mean {gap_name(sweep.cells)}. Over the seeds "
            f"that is {'not ' * (p >= SIGNIFICANCE_LEVEL)}significant (Holm-corrected p = {p:.2g})."
        )
    return [*lines, "A test on one instance says nothing of other instances."]


def _ordinal(number: int) -> str:
    """Write a rank, such as 1st or 12th."""
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"


def _unranked(sweep: SweepAnalysis) -> list[str]:
    """Name the variants and count the instances that the ranking leaves out."""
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


def _describe_reference(sweep: SweepAnalysis) -> list[str]:
    """Say what the gaps are measured from, and how to get proofs where there are none."""
    cells, lines = sweep.cells, []
    methods = sweep.methods.set_index("variant")
    if exact := list(methods.index[methods.is_reference]):
        timed = joined(f"{name} took {methods.seconds[name]:.3g} s per run" for name in exact)
        lines.append(f"An exact method is the reference, and is left out of the tests: {timed}.")
    unproven = set(cells.instance[~cells.proven & cells.reference.notna()])
    if unproven:
        runs = sweep.unfiltered[sweep.unfiltered.instance.isin(unproven)]
        lines.append(
            f"On {count(len(unproven), 'instance')} no optimum is proven, so gaps there are to the "
            f"best known. {' '.join(_advice_on_proofs(sweep, runs))}"
        )
    return lines


def _advice_on_proofs(sweep: SweepAnalysis, runs: pd.DataFrame) -> list[str]:
    """Say why the instances of these runs have no proof, and what would give one."""
    by_dp, by_reference = set(runs.instance[runs.stored_method == "dp"]), set()
    if "reference_status" in runs:
        by_reference = set(runs.instance[runs.reference_status.notna()]) - by_dp
    advice = []
    if (left_open := (runs.best_bound - runs.reference).abs()).notna().all():
        advice.append(
            f"Proven bounds put each optimum within {left_open.max():.3g} of the best known."
        )
    if by_dp:
        advice.append(
            f"dp ran on {len(by_dp):,} of them without a proof. If it was stopped by its "
            "time_limit or memory_limit, raise that limit."
        )
    if by_reference:
        advice.append(
            f"The reference solves of {len(by_reference):,} ended without a proof. If their time "
            "ran out, raise reference.time_limit."
        )
    if len(by_dp | by_reference) < runs.instance.nunique():
        if (sweep.missing.method == "dp").any():
            advice.append("dp has runs still to come.")
        else:
            folder = sweep.folders[runs.sweep[~runs.instance.isin(by_dp | by_reference)].iloc[0]]
            advice.append(f"For true gaps, run: rap-exp references {shlex.quote(str(folder))}")
    return advice


def _describe_failures(sweep: SweepAnalysis) -> list[str]:
    """Return a statement on the runs that failed or found no design, if there are any."""
    failed, empty = int(sweep.methods.failed.sum()), int(sweep.methods.no_design.sum())
    if not (failed or empty):
        return []
    return [
        f"{count(failed, 'run')} failed and {empty:,} found no design. Where another run found a "
        "design, such a run counts as the worst result."
    ]
