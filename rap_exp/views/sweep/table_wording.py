"""The tables of `analysis`, with headings and numbers formatted for reading."""

import re
from collections import defaultdict

import pandas as pd

from rap_exp.analysis import Comparison
from rap_exp.results.refutations import PROBABILITY_OBJECTIVES
from rap_exp.runtime.number_formats import format_cell, format_whole


def reference_name(cells: pd.DataFrame) -> str:
    """Return "optimum" if every instance's reference value is proven, or else "best known"."""
    return (
        "optimum"
        if cells.proven[cells.reference.notna()].all() and cells.proven.any()
        else "best known"
    )


def gap_name(cells: pd.DataFrame) -> str:
    """Return what to call the gap: it is absolute for probabilities, and otherwise relative."""
    if (cells.objective_name == "hypervolume").all():
        return "relative hypervolume gap"
    return "gap" if cells.objective_name.isin(PROBABILITY_OBJECTIVES).all() else "relative gap"


def method_table(methods: pd.DataFrame, cells: pd.DataFrame, brief: bool = False) -> pd.DataFrame:
    """Return the summary table of the variants, from the rows of `by_method` and `by_instance`.

    `brief` leaves out the column of success rates.
    """
    gap = gap_name(cells).capitalize()
    rows = list(methods.itertuples())
    # The instances on which any run found a design.
    solved = cells.groupby("variant", observed=True).reference.count()
    shown = {
        "Method": [str(m.variant) for m in rows],
        "Rank": ["none" if pd.isna(m.rank) else str(m.rank) for m in rows],
        "Runs": [f"{m.runs:,}" for m in rows],
        f"At {reference_name(cells)}": [f"{m.at_reference:,}/{solved[m.variant]:,}" for m in rows],
        f"{gap}, best seed": methods.best_gap.map(format_cell),
        f"{gap}, mean": methods.mean_gap.map(format_cell),
        "Evaluations a run": methods.evaluations.map(format_whole),
        "Seconds a run": methods.seconds.map(format_cell),
    }
    if not brief:
        shown[f"Runs at {reference_name(cells)} (95% interval)"] = [
            ""
            if pd.isna(m.success_rate)
            else f"{m.success_rate:.0%} ({m.success_low:.0%} to {m.success_high:.0%})"
            for m in rows
        ]
    if methods.failed.any() or methods.no_design.any():
        shown |= {"Failed": methods.failed, "No design": methods.no_design}
    if len(rows) == 1:
        del shown["Rank"]
    return pd.DataFrame(shown)


def pair_table(comparison: Comparison) -> pd.DataFrame:
    """Return the table of pairwise tests, which is empty unless a pair shares two instances."""
    pairs = comparison.pairs
    pairs = pairs if (pairs.instances > 1).any() else pairs.head(0)
    return pd.DataFrame(
        {
            "Method": pairs.better,
            "Against": pairs.worse,
            "Instances": pairs.instances,
            "Wins": pairs.wins,
            "Ties": pairs.ties,
            "Losses": pairs.losses,
            "Lead in mean gap": pairs.difference.map(format_cell),
            "Effect size": pairs.effect.map(lambda effect: format_cell(effect, ".2f")),
            "p (Holm)": pairs.p_holm.map(lambda p: format_cell(p, ".2g")),
        }
    )


def instance_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the table of each variant's results on each instance."""
    columns = ["instance", "variant", "runs", "found", "best", "mean", "std", "reference"]
    return cells[[*columns, "proven", "best_gap", "mean_gap", "evaluations", "seconds"]].rename(
        columns={"variant": "method"}
    )


def _split_label(label: str) -> list[str]:
    """Split an instance's label into its problem and each of its `key=value` settings."""
    return re.split(r" (?=[^\s=]+=)", label)


def short_labels(instances: list[str]) -> tuple[list[str], str]:
    """Return the labels without the settings that all of them share, and those settings."""
    words = list(map(_split_label, instances))
    shared = [w for w in words[0][1:] if all(w in label_words for label_words in words[1:])]
    if len(instances) == 1:
        shared = []
    return [" ".join(w for w in label_words if w not in shared) for label_words in words], " ".join(
        shared
    )


def shortest_labels(instances: list[str]) -> list[str]:
    """Return each label with only the settings that tell it from the others of its problem."""
    problems = defaultdict(list)
    for label in instances:
        problems[_split_label(label)[0]].append(label)
    brief: dict[str, str] = {}
    for problem, labels in problems.items():
        brief |= dict(
            zip(labels, short_labels(labels)[0] if labels[1:] else [problem], strict=True)
        )
    return [brief[label] for label in instances]
