"""The implementation of `rap-exp import`."""

import shlex
from pathlib import Path

from rap_exp.cli import invocation
from rap_exp.cli.terminal import print_line
from rap_exp.results.load import sweep_folder
from rap_exp.runtime.phrases import count
from rap_exp.runtime.plugins import allow_user_imports
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.importing.rescoring import score_table
from rap_exp.sweep.importing.storing import store_runs

_MAX_FINDINGS = 20


def import_command(
    table: Path, folder: Path, config_dir: str | None, encoding: str | None, solve: bool
) -> None:
    """Import a table's runs into a sweep, and with `solve` add reference solves for new ones."""
    if folder.is_dir():
        sweep_folder(folder)  # refuses a folder of sweeps
    allow_user_imports(config_dir)
    runs = score_table(table, Composer(config_dir), encoding)
    added = store_runs(runs, table, folder, shlex.join(["rap-exp", *invocation.arguments.get()]))
    findings = [finding for run in runs for finding in run.findings]
    for finding in findings[:_MAX_FINDINGS]:
        print_line(finding)
    if len(findings) > _MAX_FINDINGS:
        print_line(f"And {len(findings) - _MAX_FINDINGS:,} more, which the column `details` holds.")
    without = sum(run.columns["design"] is None for run in runs)
    print_line(
        f"Runs: {added:,} imported, {len(runs) - added:,} already stored. They are in {folder}."
        + f" {count(without, 'run')} found no feasible design." * bool(without)
    )
    if added and solve:
        from rap_exp.cli.research.references import references_command

        references_command(folder, [])
