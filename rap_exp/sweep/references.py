"""Reference solves, which give a sweep true gaps even if it has no exact method.

A reference solve is `dp` on one instance, within `reference.time_limit`. It is dispatched like any
run, but it is stored in the dataset `references`, and no count of runs includes it.
"""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from rap_exp.errors import InputError
from rap_exp.methods.harness.registry import builtin_target
from rap_exp.results.dataset import Dataset
from rap_exp.results.load import load_references, settled_instances
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.plan import Instance, Plan, Run, Variant
from rap_exp.sweep.sweeper import ConfigOption, Sweeper


def plan_references(plan: Plan, folder: Path, time_limit: float) -> None:
    """Add to a plan a reference solve of each instance that no built-in exact method runs on."""
    instances = dict.fromkeys(run.instance for run in plan.runs.values())
    for run in plan.runs.values():
        if run.variant.method.is_exact and run.variant.target.startswith("rap_exp."):
            instances.pop(run.instance, None)
    plan.references = reference_solves(instances, folder, time_limit)


def dp_variant(**parameters: float) -> Variant:
    """Return the built-in exact method as a variant, with any parameters changed."""
    config = {"_target_": builtin_target("dp")}
    return Variant.of({**config, **parameters}, ConfigOption("dp", config, ("method=dp",)))


def reference_solves(instances: Iterable[Instance], folder: Path, limit: float) -> dict[str, Run]:
    """Return by id the solves of these instances, except of those that the folder has settled."""
    solver = replace(dp_variant(time_limit=limit), is_reference=True)
    solver = replace(solver, key=f"reference {solver.key}")  # so that no run has a solve's id
    settled = settled_instances(load_references(folder)) if folder.is_dir() else set()
    solves = (
        Run.of(instance, solver, None)
        for instance in instances
        if instance.columns["instance_id"] not in settled
        if not solver.method.refusal(instance.problem)
    )
    return {solve.run_id: solve for solve in solves}


def stored_instances(folder: Path) -> tuple[list[Instance], list[str]]:
    """Build the instances of a stored sweep again, from the arguments that its rows hold.

    Returns those that still lack a proof, and a message for each that cannot be built as it was.
    """
    planned = Dataset(folder, "planned").read(["instance_id", "instance", "overrides"])
    rows = planned.to_pandas().drop_duplicates("instance_id")
    composers: dict[str | None, Composer] = {}
    instances, faults = [], []
    settled = settled_instances(load_references(folder))
    for row in rows[~rows.instance_id.isin(settled)].itertuples():
        words = shlex.split(row.overrides)
        folders = (word.partition("=")[2] for word in words if word.startswith("--config-dir="))
        of_problem = [word for word in words if word.lstrip("+~").startswith("problem")]
        try:
            if (config_dir := next(folders, None)) not in composers:
                composers[config_dir] = Composer(config_dir)
            subgrid = next(Sweeper(composers[config_dir], of_problem).subgrids())
            instance = Instance.of(subgrid.problems[0], subgrid.problem)
        except InputError as error:
            faults.append(f"{row.instance} cannot be built here: {error}")
            continue
        if instance.columns["instance_id"] == row.instance_id:
            instances.append(instance)
        else:
            faults.append(f"{row.instance} has changed since its runs were stored.")
    return instances, faults
