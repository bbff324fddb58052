"""One stored run, in words."""

import json
import shlex

import pandas as pd

from rap_exp.runtime.phrases import count
from rap_exp.views.number_formats import amount, figure


def run_summary(run: pd.Series) -> str:
    """Describe a stored run: its method, instance, status, figures and effort."""
    seed = "" if pd.isna(run.seed) else f", seed {run.seed}"
    summary = f"{run.method} on {run.instance}{seed}: {run.status.replace('_', ' ')}"
    if isinstance(claim := run.get("refuted"), str):
        summary += f" (but its {claim} is refuted)"
    if isinstance(run.design, str):
        used = [f"{name} {amount(value)}" for name, value in json.loads(run.usage).items()]
        summary += f", {run.objective_name} {figure(run.objective)}"
        if run.objective_name == "hypervolume":
            summary += f" from {count(int(json.loads(run.details)['points']), 'point')}"
            summary += f". The most reliable reaches {figure(run.reliability)}"
        summary += f", using {' and '.join(used)}" if used else ""
    return f"{summary}. It took {run.seconds:.3g} s and {count(run.evaluations, 'evaluation')}."


def repeat_command(run: pd.Series) -> str:
    """Return the command line that repeats a stored run.

    It uses another sweep name, since the same sweep would find the run already done.
    """
    seed = [] if pd.isna(run.seed) else [f"seed={run.seed}"]
    return shlex.join(
        ["rap-exp", "run", "name=repeat", *dict.fromkeys(shlex.split(run.overrides)), *seed]
    )
