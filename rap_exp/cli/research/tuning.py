"""The implementation of `rap-exp tune`."""

import shlex
from dataclasses import asdict

from rap_exp.cli.research.hydra_arguments import parse_hydra_arguments
from rap_exp.cli.research.sweeps import sweep_driver
from rap_exp.cli.terminal import print_line, print_table
from rap_exp.runtime.phrases import count
from rap_exp.sweep.hydra_node import warn_of_ignored
from rap_exp.sweep.sweeper import Sweeper
from rap_exp.tuning.edges import edge_advice
from rap_exp.tuning.study import Study
from rap_exp.tuning.tuning_files import record_tuning
from rap_exp.views.sweep.tuning_views import round_views
from rap_exp.views.table import Table


def tune_command(arguments: list[str]) -> int:
    """Tune a method and print each round and the verdict. Return 1 if a run failed, or 0."""
    composer, overrides, _ = parse_hydra_arguments(arguments)
    names = (
        subgrid.method.name
        for subgrid in Sweeper(composer, _without_tuning_overrides(overrides)).subgrids()
    )
    factors = next((name for name in names if name in composer.options("tuning")), "default")
    sweeper = Sweeper(composer, [f"tuning={factors}", *overrides])
    warn_of_ignored(sweeper.hydra)
    study = Study(sweeper)
    if sweeper.settings.dry_run:
        print_line(f"Dry run: at most {study.most_runs:,} runs, and then the confirmation.")
        return 0
    folder = sweeper.settings.folder
    with sweep_driver(sweeper) as driver:
        record = record_tuning(folder, study, study.run(driver))
    for view in round_views(record):
        print_line(f"\n{view.title}. {view.statements[0]}\n")
        print_table(view.anova)
    if record["best"]:
        rows = [[key, record["defaults"][key], value] for key, value in record["best"].items()]
        print_table(Table(["Parameter", "Default", "Tuned"], rows))
    print_line(f"{record['verdict']}\n{record['scope']}")
    for advice in edge_advice(record):
        print_line(advice)
    if study.failed:
        print_line(
            f"{count(study.failed, 'run')} failed, and counted as finding no design. rap-exp "
            "status gives the reasons."
        )
    effort = [f"effort.{key}={x}" for key, x in asdict(study.base.effort).items() if x]
    print_line(f"Use it: rap-exp run {shlex.join([f'method={folder}/tuned.yaml', *effort])}")
    return 1 if study.failed else 0


def _without_tuning_overrides(overrides: list[str]) -> list[str]:
    """Return the overrides that are not under `tuning.`.

    Only those can be applied before the method's tuning factors are chosen.
    """
    return [override for override in overrides if not override.lstrip("+~").startswith("tuning.")]
