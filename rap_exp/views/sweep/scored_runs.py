"""Loading one or more sweeps as one table of scored runs, under the names that readers see."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.errors import InputError, suggest
from rap_exp.results.load import load_runs


def parse_labels(texts: Iterable[str]) -> dict[str, str]:
    """Parse texts such as `ga=GA` or `ga(population=50)=Large GA` into names by method."""
    labels = {}
    for text in texts:
        method, _, name = text.partition(")=")
        method, name = (f"{method})", name) if "(" in method and name else text.partition("=")[::2]
        if not (method.strip() and name.strip()):
            raise InputError(f"The label {text!r} is not METHOD=NAME, as in ga=GA.")
        labels[method.strip()] = name.strip()
    return labels


def load_scored_runs(folders: list[Path], labels: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Load the runs of some sweeps, and score them together.

    The column `sweep` holds the index of each run's folder, and `stored_method` its method's name
    there. `method` and `variant` are for display: a method that is in several sweeps is followed by
    "in" and the sweep's name, and `labels` renames methods or variants. Of a tuning, only the runs
    that confirm its result are returned.
    """
    labels = labels or {}
    frames = [load_runs(folder).assign(sweep=np.int16(n)) for n, folder in enumerate(folders)]
    hidden = np.concatenate(list(map(_is_tuning_trial, frames, folders)))
    sweeps_with = Counter(method for runs in frames for method in runs.method.unique())
    display_names: dict[str, str] = {}
    for runs, sweep in zip(frames, _sweep_names(folders), strict=True):
        names = {}
        for method in runs.method.unique():
            suffix = f" in {sweep}" * (sweeps_with[method] > 1)
            names[method] = labels.get(method + suffix, labels.get(method, method) + suffix)
            display_names[method + suffix] = names[method]
        runs["stored_method"], runs["method"] = runs.method, runs.method.map(names)
    _check_distinct(list(display_names.values()))
    scored = analysis.score_runs(pd.concat(frames, ignore_index=True))
    if hidden.any():
        scored = scored[~hidden]
        scored = scored.assign(variant=scored.variant.cat.remove_unused_categories())
    return _relabel_variants(scored, labels, {*sweeps_with, *display_names})


def _relabel_variants(
    scored: pd.DataFrame, labels: Mapping[str, str], methods: set[str]
) -> pd.DataFrame:
    """Apply the labels that name a variant rather than one of `methods`, or raise InputError."""
    variants, renamed = list(scored.variant.cat.categories), {}
    for key in labels.keys() - methods:
        method, bracket, settings = key.partition("(")
        if (variant := labels.get(method, method) + bracket + settings) not in variants:
            known = [*sorted(methods), *variants]
            raise InputError(f"There is no method {key!r} to label. {suggest(key, known)}")
        renamed[variant] = labels[key]
    if not renamed:
        return scored
    _check_distinct([renamed.get(variant, variant) for variant in variants])
    return scored.assign(variant=scored.variant.cat.rename_categories(renamed))


def _check_distinct(names: list[str]) -> None:
    """Raise InputError if two methods would be shown under one name."""
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"Two methods would be called {name!r}. Give each its own label.")


def _sweep_names(folders: list[Path]) -> list[str]:
    """Return the folders' names, or their paths from where they part if two have one name."""
    paths = [folder.resolve() for folder in folders]
    if len({path.name for path in paths}) == len(paths):
        return [path.name for path in paths]
    return [os.path.relpath(path, os.path.commonpath(paths)) for path in paths]


def _is_tuning_trial(runs: pd.DataFrame, folder: Path) -> np.ndarray:
    """Mark the runs that a tuning fitted its surfaces to, which are shown as contours instead."""
    if not (tuning := load_tuning(folder)):
        return np.zeros(len(runs), bool)
    confirming = runs.instance_id[runs.method == tuning["method"]]
    for_training = ~runs.instance_id.isin(confirming) & (len(confirming) > 0)
    return np.asarray(for_training | (runs.method == f"{tuning['method']}_trial"))


def load_tuning(folder: Path) -> dict[str, Any] | None:
    """Return the contents of a folder's tuning.json, or None if it is missing or unreadable."""
    try:
        record: dict[str, Any] = json.loads((folder / "tuning.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return record
