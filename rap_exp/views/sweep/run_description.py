"""One stored run, in words."""

import json
import shlex

import pandas as pd

from rap_exp.runtime.number_formats import format_amount, format_number
from rap_exp.runtime.phrases import count


def describe_run(run: pd.Series) -> str:
    """Describe a stored run: its method, instance, status, figures and effort."""
    seed = "" if pd.isna(run.seed) else f", seed {run.seed}"
    summary = f"{run.method} on {run.instance}{seed}: {run.status.replace('_', ' ')}"
    if isinstance(claim := run.get("refuted"), str):
        summary += f" (but its {claim} is refuted)"
    if isinstance(run.design, str):
        used = [f"{name} {format_amount(value)}" for name, value in json.loads(run.usage).items()]
        summary += f", {run.objective_name} {format_number(run.objective)}"
        if run.objective_name == "hypervolume":
            summary += f" from {count(int(json.loads(run.details)['points']), 'point')}"
            summary += f". The most reliable reaches {format_number(run.reliability)}"
        summary += f", using {' and '.join(used)}" if used else ""
    if pd.isna(run.seconds) or pd.isna(run.evaluations):  # an imported run need not state them
        return f"{summary}."
    return f"{summary}. It took {run.seconds:.3g} s and {count(run.evaluations, 'evaluation')}."


def repeat_command(run: pd.Series) -> str:
    """Return the command line that repeats a stored run.

    It uses another sweep name, since the same sweep would find the run already done.
    """
    if json.loads(run.params).get("imported"):
        return "# This run was imported, so rap-exp cannot repeat it."
    seed = [] if pd.isna(run.seed) else [f"seed={run.seed}"]
    return shlex.join(
        ["rap-exp", "run", "name=repeat", *dict.fromkeys(shlex.split(run.overrides)), *seed]
    )
