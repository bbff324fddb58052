"""Cautions about whatever could lead the reader of a sweep to a false conclusion."""

import json

import pandas as pd

from rap_exp import analysis
from rap_exp.results.provenance import edited_methods, outdated_methods
from rap_exp.runtime.number_formats import format_number, format_rounded
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.sweep.sweep_analysis import NOT_RECORDED, SweepAnalysis

_MAX_FLAGGED = 5
# An effort is overrun if a run spends more than this multiple of it, plus this amount.
_LEEWAY = {"evaluations": (1.02, 0), "seconds": (1.25, 0.02)}
_TESTED_PROVERS = ("dp", "ip")
_CLAIMS = {"proof": "a proof", "bound": "a bound", "infeasibility": "that no design exists"}


def quick_cautions(sweep: SweepAnalysis) -> list[str]:
    """Return the cautions that can be found quickly, from the runs' rows alone."""
    if sweep.scored.empty:
        return []
    return [
        *_false_claims(sweep),
        *_unchecked_proofs(sweep),
        *_code_edits(sweep),
        *_earlier_revisions(sweep),
        *_imported_runs(sweep),
        *_overruns(sweep),
        *describe_unequal_effort(sweep),
    ]


def slower_cautions(sweep: SweepAnalysis) -> list[str]:
    """Return warnings of false traces and falsely exact fronts, which are slow to load."""
    return [] if sweep.scored.empty else [*_false_traces(sweep), *_false_fronts(sweep)]


def _false_fronts(sweep: SweepAnalysis) -> list[str]:
    """Return a caution for each run whose claim to the exact front is refuted, up to a limit."""
    runs = sweep.indicators
    return [
        f"{run.variant} is refuted on {run.instance}: it claimed the exact front, but a stored run "
        "has a point beyond it."
        for run in (runs[runs.refuted].head(_MAX_FLAGGED) if len(runs) else runs).itertuples()
    ]


def _false_traces(sweep: SweepAnalysis) -> list[str]:
    """Return a caution for each variant whose traces contradict its results, up to a limit."""
    runs, traces = sweep.traced
    refuted = runs.variant[analysis.refuted_traces(runs, traces)].astype(str).value_counts()
    return [
        f"The trace of {variant} is refuted in {count(number, 'run')}: it shows a better design "
        "than the run returned, or an effort that it did not spend. For such a run, only the "
        "final result is used."
        for variant, number in refuted.head(_MAX_FLAGGED).items()
    ]


def _false_claims(sweep: SweepAnalysis) -> list[str]:
    """Return a caution for each variant and kind of claim that is refuted, up to a limit."""
    lines = []
    refuted = sweep.scored[sweep.scored.refuted.notna()]
    for (variant, claim), runs in refuted.groupby(["variant", "refuted"], observed=True):
        run = runs.iloc[0]
        if claim in _CLAIMS:
            value = run.objective if claim == "proof" else run.bound
            at = "" if claim == "infeasibility" else f" at {format_number(value)}"
            better = format_number(run.reference)
            why = f"It claimed {_CLAIMS[claim]}{at}, but a stored design reaches {better}."
        else:
            stored = sweep.run(run)
            why = "" if stored is None else " ".join(json.loads(stored.details)["refuted"])
        lines.append(
            f"{variant} is refuted in {count(len(runs), 'run')}, as on {run.instance}. {why} None "
            "of its proofs is used."
        )
    if len(lines) > _MAX_FLAGGED:
        lines[_MAX_FLAGGED:] = [f"And {count(len(lines) - _MAX_FLAGGED, 'more refutation')}."]
    return lines


def _unchecked_proofs(sweep: SweepAnalysis) -> list[str]:
    """Return a caution if some optima are proven only by methods other than dp and ip."""
    proofs = sweep.unfiltered.query("status == 'optimal' and proven")
    checked = proofs.stored_method.isin(_TESTED_PROVERS)
    if "reference_status" in proofs:
        checked |= proofs.reference_status == "optimal"
    unchecked = proofs[~proofs.instance.isin(proofs.instance[checked])]
    if unchecked.empty:
        return []
    return [
        f"The optimum of {count(unchecked.instance.nunique(), 'instance')} rests on the word of "
        f"{joined(unchecked.method.unique())} alone. Add dp to the sweep to check it."
    ]


def _code_edits(sweep: SweepAnalysis) -> list[str]:
    """Return a caution for each method whose code changed between runs of one revision."""
    return [
        f"The code of {name} was edited or replaced between its runs, under one revision. Its "
        "runs are pooled here, although they may come from different algorithms."
        for name in edited_methods(sweep.provenance)
    ]


def _earlier_revisions(sweep: SweepAnalysis) -> list[str]:
    """Return a caution for each method that was not run again after its class was revised."""
    return [
        f"The runs of {name} are from revision {revision} of {target}, which has since reached "
        f"revision {latest}. Run {name} again to see what the present code does."
        for name, (target, revision, latest) in outdated_methods(sweep.provenance).items()
    ]


def _imported_runs(sweep: SweepAnalysis) -> list[str]:
    """Return a caution if some runs were imported, and so their effort was not counted here."""
    imported = {sweep.method_of[v] for v, params in sweep.params.items() if params.get("imported")}
    if not imported:
        return []
    return [
        f"The runs of {joined(sorted(imported))} were imported. Their designs were scored here, "
        "but their evaluations and seconds are their author's word. They have no traces, so a "
        "figure against effort counts each run as without a design until its end."
    ]


def _overruns(sweep: SweepAnalysis) -> list[str]:
    """Return a caution for each variant that spent clearly more than the effort it was given."""
    lines = []
    for method in sweep.methods.itertuples():
        for effort, (ratio, allowance) in _LEEWAY.items():
            given = sweep.params[method.variant].get(f"effort.{effort}")
            if given and (spent := getattr(method, effort)) > ratio * given + allowance:
                lines.append(
                    f"{method.variant} overran its effort: it took "
                    f"{format_rounded(spent, 3)} {effort} per "
                    f"run, where it was given {format_rounded(given)}."
                )
    return lines


def _mean_efforts(sweep: SweepAnalysis, variants: list[str]) -> tuple[pd.DataFrame, str | None]:
    """Return the variants' mean evaluations and seconds, and which of those was equal, if any.

    Equal seconds count only if every variant was given a time, since they may be a coincidence.
    """
    cells = sweep.cells[sweep.cells.variant.isin(variants)]
    spent = cells.groupby("variant", observed=True)[["evaluations", "seconds"]].mean()
    spent = spent.dropna(subset="evaluations")
    equal = analysis.equal_effort(cells)
    by_chance = equal == "seconds" and not sweep.timed.issuperset(variants)
    return spent, None if by_chance else equal


def describe_equal_effort(sweep: SweepAnalysis) -> list[str]:
    """Return a sentence saying that the stochastic heuristics had equal effort, if they did."""
    spent, equal = _mean_efforts(sweep, sweep.stochastic_heuristics)
    if len(spent) < 2 or equal is None or spent[equal].max() > 1.25 * spent[equal].min():
        return []
    per_run = spent[equal].max()
    amount = f"{per_run:.2g} s" if equal == "seconds" else count(round(per_run), "evaluation")
    sentence = f"{joined(spent.index)} had equal effort, of {amount} per run."
    meanings = {sweep.method_facts[variant].evaluation for variant in spent.index}
    if equal == "evaluations" and len(meanings - {NOT_RECORDED}) > 1:
        sentence += " They differ in what they count as an evaluation, so compare their times too."
    return [sentence]


def describe_unequal_effort(sweep: SweepAnalysis) -> list[str]:
    """Return a caution if the heuristics spent different efforts."""
    spent, equal = _mean_efforts(sweep, sweep.heuristics)
    if equal:
        return []
    evaluations = spent.evaluations.sort_values(ascending=False)
    if describe_equal_effort(sweep):
        others = evaluations.drop(sweep.stochastic_heuristics, errors="ignore")
        ends = joined(f"{name} after {count(round(n), 'evaluation')}" for name, n in others.items())
        return [f"Efforts differ for the methods that end by themselves: {ends}."]
    given = {sweep.params[name].get("effort.evaluations") for name in sweep.heuristics}
    if len({sweep.method_of[name] for name in sweep.heuristics}) == 1 and given == {None}:
        return [
            f"The settings spend from {evaluations.min():,.0f} to {evaluations.max():,.0f} "
            "evaluations per run, so an effect may come from effort alone. Give every setting "
            "the same effort with effort.evaluations or effort.seconds."
        ]
    if len(given) > 1 and None not in given:
        return [
            (
                "Efforts differ, because the grid has several efforts. Compare only methods that "
                "had the same effort."
            )
        ]
    means = joined(f"{n:,.0f} for {name}" for name, n in evaluations.items())
    return [
        "Efforts differ, so a lead may come from effort and not from the method. The mean "
        f"evaluations of a run are {means}. Read the figures for a fixed effort, or give every "
        "method the same effort with effort.evaluations or effort.seconds. A run that claims a "
        "proof may still end early."
    ]
