"""The page of MLflow's UI that compares a sweep's cells, and instructions for opening it.

Left alone, the UI folds all children into their parent's row and shows no metric. What it shows
instead is a saved view, which is a tag of the experiment.
"""

import json
import re
import shlex
import sys
from pathlib import Path

from rap_exp.results.mirror.entries import CELL_METRICS, LEVEL_TAG
from rap_exp.results.mirror.ownership import SWEEP_TAG
from rap_exp.results.tracking import without_password


def view_tag(parent: str, minimised: bool) -> tuple[str, str]:
    """Return the key and value of the experiment tag that saves a sweep's comparison view.

    `parent` is the id of the sweep's MLflow run. The best mean objective is listed first.
    """
    state = {
        "searchFilter": f"tags.`{SWEEP_TAG}` = '{parent}' and tags.`{LEVEL_TAG}` = 'cell'",
        "orderByKey": "metrics.`objective_mean`",  # sorted by date, the UI would fold the children
        "orderByAsc": minimised,
        "selectedColumns": [f"metrics.`{name}`" for name in CELL_METRICS]
        + [f"params.`{name}`" for name in ("instance", "method")],
    }
    return f"mlflow.sharedViewState.{parent}", json.dumps(state)


def page_fragment(experiment_id: str, parent: str) -> str:
    """Return the URL fragment that opens the comparison view of the MLflow run `parent`."""
    query = f"workflowType=machine_learning&viewStateShareKey={parent}"
    return f"#/experiments/{experiment_id}/runs?{query}"


def how_to_open(uri: str, experiment: str, fragment: str) -> str:
    """Return instructions for opening a page of MLflow's UI, without any password.

    For a local store, they include the command that starts the UI.
    """
    uri = without_password(uri)
    if uri.startswith("databricks"):
        return f"MLflow: the experiment {experiment} of your Databricks workspace"
    if uri.startswith("http"):
        return f"MLflow: {re.sub(r'//[^/]*@', '//', uri).rstrip('/')}/{fragment}"
    program = Path(sys.executable).with_name("mlflow")
    command = [str(program) if program.exists() else "mlflow", "ui", "--host", "127.0.0.1"]
    serve = shlex.join([*command, "--backend-store-uri", uri])
    link = f"http://127.0.0.1:5000/{fragment}"
    return (
        "To browse the runs in MLflow, start its server:\n"
        f"  MLFLOW_DISABLE_TELEMETRY=true {serve}\n  and open {link}"
    )
