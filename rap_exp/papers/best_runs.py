"""What every paper's tables start from."""

import json

import pandas as pd


def best_runs(results: pd.DataFrame) -> pd.DataFrame:
    """The best seed of each method on each instance, with the budgets and options as columns."""
    merit = results.objective.where(~results.minimised, -results.objective)
    best = results.loc[merit.sort_values(ascending=False, kind="stable").index]
    best = best.drop_duplicates(["instance_id", "method"]).reset_index(drop=True)
    return best.join(
        [pd.DataFrame(best[c].map(json.loads).tolist()) for c in ("budget", "options")]
    )


def optima(best: pd.DataFrame) -> pd.DataFrame:
    return best[(best.method == "dp") & (best.status == "optimal")]


def compact(design: str) -> str:
    """A design as Coit and Smith print it: each subsystem's part types, as in `244 223 14`."""
    choices = json.loads(design).values()
    return " ".join("".join(part * n for part, n in c["units"].items()) for c in choices)
