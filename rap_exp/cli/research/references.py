"""The implementation of `rap-exp references`."""

import json
from pathlib import Path

from rap_exp.cli.research.sweeps import sweep_driver
from rap_exp.cli.terminal import print_line, print_stderr
from rap_exp.errors import InputError
from rap_exp.results.load import is_sweep, load_references, settled_instances, sweep_folder
from rap_exp.runtime.phrases import count
from rap_exp.runtime.plugins import allow_user_imports
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.plan import Plan
from rap_exp.sweep.references import reference_solves, stored_instances
from rap_exp.sweep.sweeper import Sweeper

_MAX_MESSAGES = 10


def references_command(folder: Path, overrides: list[str]) -> int:
    """Add the missing reference solves to a stored sweep. Return 1 if an instance is left out."""
    if not is_sweep(folder := sweep_folder(folder).resolve()):
        raise InputError(f"There is no sweep in {folder}.")
    allow_user_imports()
    place = {"runs_dir": str(folder.parent), "name": folder.name}
    settings = [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in place.items()]
    sweeper = Sweeper(Composer(), ["engine=inline", "tracking=none", *overrides, *settings])
    instances, faults = stored_instances(folder)
    for fault in faults[:_MAX_MESSAGES]:
        print_stderr(fault)
    solves = reference_solves(instances, folder, sweeper.settings.reference.time_limit)
    with sweep_driver(sweeper) as driver:
        driver.run(Plan(references=solves))
    stored = load_references(folder)
    proven = len(settled_instances(stored))
    print_line(
        f"{folder.name} has a reference for {count(stored.instance_id.nunique(), 'instance')}, "
        f"of which {proven:,} are proven." + f" {len(faults):,} were left out." * bool(faults)
    )
    return 1 if faults else 0
