"""Readable labels for the instances and the variants among some runs."""

import json
import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd


def _group_runs(runs: pd.DataFrame, columns: list[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Group the runs by these columns; return each run's group number and each group's first row.

    The groups are numbered in order of appearance.
    """
    codes = np.zeros(len(runs), np.int64)
    for column in columns:
        column_codes, values = pd.factorize(runs[column])
        codes = pd.factorize(codes * len(values) + column_codes)[0]
    is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    return codes, runs[[*dict.fromkeys([*columns, "instance"])]][is_new]


def _categorical(codes: np.ndarray, labels: list[str]) -> pd.Categorical:
    """Return the categorical of `labels[code]` for each code, with naturally sorted labels."""
    named = pd.Categorical.from_codes(codes, categories=pd.Index(labels, dtype=str))
    return named.reorder_categories(sorted(labels, key=_natural_sort_key))


def _natural_sort_key(label: str) -> list[tuple[int, float, str]]:
    """Return a sort key that compares numbers by value, so `weight=99` precedes `weight=100`."""
    words = re.split(r"(\d+(?:\.\d+)?)", label)
    return [(n % 2, float(word) if n % 2 else 0.0, word) for n, word in enumerate(words)]


def instance_labels(runs: pd.DataFrame) -> pd.Categorical:
    """Return each run's instance label, with exactly one label for each distinct problem.

    That holds even if a table was moved. Problems that share a label get a hash appended.
    """
    codes, firsts = _group_runs(runs, ["instance_id"])
    labels = firsts.instance.astype(str)
    suffix = " #" + firsts.instance_id.astype(str).str[:6]
    return _categorical(
        codes, labels.where(~labels.duplicated(keep=False), labels + suffix).tolist()
    )


def flat_parameters(params: str) -> dict[str, Any]:
    """Parse a run's `params`, and lift out the entries of any mapping among them.

    An entry keeps its own name, such as `t0`, unless that is taken; then it is `parameters.t0`.
    """
    parsed = json.loads(params)
    flat = {name: value for name, value in parsed.items() if not isinstance(value, dict)}
    for name in (name for name, value in parsed.items() if isinstance(value, dict)):
        for key, value in parsed[name].items():
            flat[f"{name}.{key}" if key in flat or key == "revision" else key] = value
    return flat


def variant_labels(runs: pd.DataFrame) -> pd.Categorical:
    """Return each run's variant label, such as `ga(population=50)`.

    It shows only the parameters, and the revision, in which the method's runs differ.
    """
    codes, firsts = _group_runs(runs, ["method", "params", "revision"])
    rows = [
        (str(row.method), flat_parameters(row.params) | {"revision": row.revision})
        for row in firsts[["method", "params", "revision"]].itertuples()
    ]
    seen: dict[tuple[str, str], set[str]] = {}
    keys = {(method, key) for method, params in rows for key in params}
    for method, params in rows:
        for key in (key for owner, key in keys if owner == method):
            seen.setdefault((method, key), set()).add(repr(params.get(key, "unset")))
    labels = []
    for method, params in rows:
        varied = [f"{k}={v}" for k, v in params.items() if len(seen[method, k]) > 1]
        labels.append(f"{method}({', '.join(varied)})" if varied else method)
    return _categorical(codes, labels)


def split_label(label: str) -> list[str]:
    """Split an instance's label into its problem and each of its `key=value` settings."""
    return re.split(r" (?=[^\s=]+=)", label)


def short_labels(instances: list[str]) -> tuple[list[str], str]:
    """Return the labels without the settings that all of them share, and those settings."""
    words = list(map(split_label, instances))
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
        problems[split_label(label)[0]].append(label)
    brief: dict[str, str] = {}
    for problem, labels in problems.items():
        brief |= dict(
            zip(labels, short_labels(labels)[0] if labels[1:] else [problem], strict=True)
        )
    return [brief[label] for label in instances]
