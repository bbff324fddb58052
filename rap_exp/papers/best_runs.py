"""Helpers that select and format the runs that every paper's tables start from."""

import json

import pandas as pd


def best_runs(results: pd.DataFrame) -> pd.DataFrame:
    """Return each method's best run on each instance, with budgets and options as columns."""
    merit = results.objective.where(~results.minimised, -results.objective)
    best = results.loc[merit.sort_values(ascending=False, kind="stable").index]
    best = best.drop_duplicates(["instance_id", "method"]).reset_index(drop=True)
    return best.join(
        [pd.DataFrame(best[c].map(json.loads).tolist()) for c in ("budget", "options")]
    )


def optima(best: pd.DataFrame) -> pd.DataFrame:
    """Return the runs in which `dp` proved its design optimal."""
    return best[(best.method == "dp") & (best.status == "optimal")]


def compact_design(design: str) -> str:
    """Format a JSON design as Coit and Smith do: each subsystem's part types, as `244 223 14`."""
    choices = json.loads(design).values()
    return " ".join("".join(part * n for part, n in c["units"].items()) for c in choices)
