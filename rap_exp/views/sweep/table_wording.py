"""The tables of `analysis`, with headings and numbers formatted for reading."""

import re
from collections import defaultdict

import pandas as pd

from rap_exp.analysis import Comparison
from rap_exp.results.refutations import PROBABILITIES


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
    return "gap" if cells.objective_name.isin(PROBABILITIES).all() else "relative gap"


def short(value: float, format_spec: str = ".3g") -> str:
    """Format a number for a table's cell, or return "" if it is missing."""
    return "" if pd.isna(value) else format(value, format_spec)


def whole(value: float) -> str:
    """Format a number as an integer with thousands separators, or return "" if it is missing."""
    return short(value, ",.0f")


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
        f"{gap}, best seed": methods.best_gap.map(short),
        f"{gap}, mean": methods.mean_gap.map(short),
        "Evaluations a run": methods.evaluations.map(whole),
        "Seconds a run": methods.seconds.map(short),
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
            "Lead in mean gap": pairs.difference.map(short),
            "Effect size": pairs.effect.map(lambda effect: short(effect, ".2f")),
            "p (Holm)": pairs.p_holm.map(lambda p: short(p, ".2g")),
        }
    )


def instance_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the table of each variant's results on each instance."""
    columns = ["instance", "variant", "runs", "found", "best", "mean", "std", "reference"]
    return cells[[*columns, "proven", "best_gap", "mean_gap", "evaluations", "seconds"]].rename(
        columns={"variant": "method"}
    )


def _settings(label: str) -> list[str]:
    """Split an instance's label into its problem and each of its `key=value` settings."""
    return re.split(r" (?=[^\s=]+=)", label)


def short_labels(instances: list[str]) -> tuple[list[str], str]:
    """Return the labels without the settings that all of them share, and those settings."""
    words = list(map(_settings, instances))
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
        problems[_settings(label)[0]].append(label)
    brief: dict[str, str] = {}
    for problem, labels in problems.items():
        brief |= dict(
            zip(labels, short_labels(labels)[0] if labels[1:] else [problem], strict=True)
        )
    return [brief[label] for label in instances]
