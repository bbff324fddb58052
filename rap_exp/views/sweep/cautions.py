"""What could lead a reader of a sweep to a false conclusion."""

import json

import pandas as pd

from rap_exp import analysis
from rap_exp.results.provenance import edited_code
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.number_formats import figure, rounded
from rap_exp.views.sweep.sweep_analysis import Digest

_MOST_FLAGGED = 5
_LEEWAY = {"evaluations": (1.02, 0), "seconds": (1.25, 0.02)}  # a ratio, and an amount
_TESTED_PROVERS = ("dp", "ip")
_CLAIMS = {"proof": "a proof", "bound": "a bound", "infeasibility": "that no design exists"}


def cautions(digest: Digest) -> list[str]:
    """Those that the runs' rows are enough for."""
    if digest.scored.empty:
        return []
    return [
        *_false_claims(digest),
        *_unchecked_proofs(digest),
        *_edits(digest),
        *_overruns(digest),
        *unequal_effort(digest),
    ]


def slower_cautions(digest: Digest) -> list[str]:
    """Those for which traces and fronts have to be read."""
    return [] if digest.scored.empty else [*_false_traces(digest), *_false_fronts(digest)]


def _false_fronts(digest: Digest) -> list[str]:
    runs = digest.indicators
    return [
        f"{run.variant} is refuted on {run.instance}: it claimed the exact front, but a stored run "
        "has a point beyond it."
        for run in (runs[runs.refuted].head(_MOST_FLAGGED) if len(runs) else runs).itertuples()
    ]


def _false_traces(digest: Digest) -> list[str]:
    runs, traces = digest.traced
    false = runs.variant[analysis.refuted_traces(runs, traces)].astype(str).value_counts()
    return [
        f"The trace of {variant} is refuted in {count(number, 'run')}: it shows a better design "
        "than the run returned, or an effort that it did not spend. Only such a run's end is used."
        for variant, number in false.head(_MOST_FLAGGED).items()
    ]


def _false_claims(digest: Digest) -> list[str]:
    lines = []
    refuted = digest.scored[digest.scored.refuted.notna()]
    for (variant, claim), runs in refuted.groupby(["variant", "refuted"], observed=True):
        run = runs.iloc[0]
        if claim in _CLAIMS:
            value = run.objective if claim == "proof" else run.bound
            at = "" if claim == "infeasibility" else f" at {figure(value)}"
            why = (
                f"It claimed {_CLAIMS[claim]}{at}, but a stored run found {figure(run.reference)}."
            )
        else:
            stored = digest.run(run)
            why = "" if stored is None else " ".join(json.loads(stored.details)["refuted"])
        lines.append(
            f"{variant} is refuted in {count(len(runs), 'run')}, as on {run.instance}. {why} None "
            "of its proofs is used."
        )
    if len(lines) > _MOST_FLAGGED:
        lines[_MOST_FLAGGED:] = [f"And {count(len(lines) - _MOST_FLAGGED, 'more refutation')}."]
    return lines


def _unchecked_proofs(digest: Digest) -> list[str]:
    proofs = digest.unfiltered.query("status == 'optimal' and proven")
    ours = proofs.method.map(lambda name: name.partition(" in ")[0] in _TESTED_PROVERS)
    alone = proofs[~proofs.instance.isin(proofs.instance[ours.to_numpy(bool)])]
    if alone.empty:
        return []
    return [
        f"The optimum of {count(alone.instance.nunique(), 'instance')} rests on the word of "
        f"{joined(alone.method.unique())} alone. Add dp to the sweep to check it."
    ]


def _edits(digest: Digest) -> list[str]:
    return [
        f"The code of {name} was edited or replaced between its runs, under one revision. They "
        "are pooled here, but may not be of one method."
        for name in edited_code(digest.provenance)
    ]


def _overruns(digest: Digest) -> list[str]:
    lines = []
    for method in digest.methods.itertuples():
        for effort, (ratio, give) in _LEEWAY.items():
            given = digest.params[method.variant].get(f"effort.{effort}")
            if given and (spent := getattr(method, effort)) > ratio * given + give:
                lines.append(
                    f"{method.variant} overran its effort: it took {rounded(spent, 3)} {effort} a "
                    f"run, where it was given {rounded(given)}."
                )
    return lines


def _spent(digest: Digest, variants: list[str]) -> tuple[pd.DataFrame, str | None]:
    """The mean effort of each, and in what it was equal."""
    cells = digest.cells[digest.cells.variant.isin(variants)]
    spent = cells.groupby("variant", observed=True)[["evaluations", "seconds"]].mean().dropna()
    equal = analysis.equal_effort(cells)
    by_chance = equal == "seconds" and not digest.timed.issuperset(variants)
    return spent, None if by_chance else equal


def equal_effort(digest: Digest) -> list[str]:
    """In words, if there are searches to compare and it is so."""
    spent, equal = _spent(digest, digest.searches)
    if len(spent) < 2 or equal is None or spent[equal].max() > 1.25 * spent[equal].min():
        return []
    each = spent[equal].max()
    amount = f"{each:.2g} s" if equal == "seconds" else count(round(each), "evaluation")
    return [f"{joined(spent.index)} had equal effort, of {amount} a run."]


def unequal_effort(digest: Digest) -> list[str]:
    spent, equal = _spent(digest, digest.heuristics)
    if equal:
        return []
    evaluations = spent.evaluations.sort_values(ascending=False)
    if equal_effort(digest):
        others = evaluations.drop(digest.searches, errors="ignore")
        ends = joined(f"{name} after {count(round(n), 'evaluation')}" for name, n in others.items())
        return [f"Efforts differ for the methods that end by themselves: {ends}."]
    given = {digest.params[name].get("effort.evaluations") for name in digest.heuristics}
    if len(given) > 1 and None not in given:
        return ["Efforts differ, as the grid has several. Compare methods that have the same one."]
    each = joined(f"{n:,.0f} for {name}" for name, n in evaluations.items())
    return [
        f"Efforts differ, so a lead may come from effort and not from the method. The mean "
        f"evaluations of a run are {each}. Compare them at a fixed effort, or give all the same "
        "with effort.evaluations or effort.seconds; a run that claims a proof ends before that."
    ]
