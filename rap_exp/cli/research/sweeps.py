"""The implementation of `rap-exp run`, which is the same as `python run.py`."""

import json
import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from typer import Exit

from rap_exp.analysis import score_runs
from rap_exp.cli.research.hydra_arguments import parse_hydra_arguments
from rap_exp.cli.research.progress_bar import sweep_progress
from rap_exp.cli.research.status import show_failures
from rap_exp.cli.terminal import print_line, print_stderr, print_table
from rap_exp.errors import InputError, ServiceError
from rap_exp.results.load import load_failures, load_results, load_runs
from rap_exp.results.tracking import without_password
from rap_exp.runtime.phrases import count
from rap_exp.sweep.driver import Driver, Interrupted, RunCounts, count_runs
from rap_exp.sweep.hydra_node import warn_of_ignored
from rap_exp.sweep.plan import Plan, make_plan
from rap_exp.sweep.references import plan_references
from rap_exp.sweep.sweeper import Sweeper
from rap_exp.views.design.description import describe_configuration
from rap_exp.views.sweep.cautions import quick_cautions, slower_cautions
from rap_exp.views.sweep.run_description import describe_run
from rap_exp.views.sweep.sweep_analysis import SweepAnalysis
from rap_exp.views.sweep.table_wording import method_table, with_headings
from rap_exp.views.table import Table

_MAX_ROWS = 30


def run_command(arguments: list[str]) -> int:
    """Run the sweep that Hydra's arguments describe, print its outcome, and return a status.

    The exit status is 1 if a run failed or if the only run found no design, and otherwise 0.
    """
    composer, overrides, multirun = parse_hydra_arguments(arguments)
    sweeper = Sweeper(composer, overrides)
    multirun |= str(sweeper.hydra["mode"]).endswith("MULTIRUN")
    if not multirun and any(len(axis.settings) > 1 for axis in sweeper.given.values()):
        raise InputError("Several values of one key make a sweep. Add -m.")
    if not multirun:
        sweeper = Sweeper(composer, [*_single_run_defaults(sweeper), *overrides])
    plan, tally = run_sweep(sweeper)
    if not sweeper.settings.dry_run:
        _show_outcome(sweeper.settings.folder, plan, tally)
    return (
        1
        if tally.failed or (not sweeper.settings.dry_run and _sole_run_found_nothing(sweeper, plan))
        else 0
    )


def _single_run_defaults(sweeper: Sweeper) -> list[str]:
    """Return the overrides that spare a run without -m the wait for Ray and for a reference solve.

    They apply only where neither the command line nor an experiment file says otherwise.
    """
    named = {key.partition(".")[0] for key in sweeper.given}
    if "experiment" in named:
        return []
    overrides = [] if "reference" in named else ["++reference.enabled=false"]
    engine = sweeper.settings.engine
    is_private_ray = engine.kind == "ray" and not (
        engine.address or engine.workers or engine.max_workers
    )
    return ["engine=inline", *overrides] if is_private_ray and "engine" not in named else overrides


def run_sweep(sweeper: Sweeper) -> tuple[Plan, RunCounts]:
    """Plan a sweep and run it, or only list it in a dry run. Return the plan and the tally."""
    warn_of_ignored(sweeper.hydra)
    plan = make_plan(sweeper.subgrids(), sweeper.layout.exclude)
    for line in plan.read:
        print_stderr(line)
    pairs = {
        (r.instance.columns["problem"], r.variant.columns["method"]) for r in plan.runs.values()
    }
    skips = [
        f"{method} on {'some instances of ' * ((problem, method) in pairs)}{problem}: {reason}."
        for problem, method, reason in plan.skipped
    ]
    if not plan.runs:
        raise InputError(f"The grid leaves nothing to run. {' '.join(skips)}".strip())
    for skip in skips:
        print_stderr(f"Skipping {skip}")
    if sweeper.settings.reference.enabled:
        plan_references(plan, sweeper.settings.folder, sweeper.settings.reference.time_limit)
    if sweeper.settings.dry_run:
        return plan, _dry_run(sweeper, plan)
    with sweep_driver(sweeper) as driver:
        return plan, driver.run(plan)


@contextmanager
def sweep_driver(sweeper: Sweeper) -> Iterator[Driver]:
    """Yield a sweep driver with a progress bar, and say how to resume if it is stopped."""
    pin = sweeper.time_override()
    if pin and sweeper.settings.shard:
        print_stderr(f"Each shard reads ${{now:...}} for itself. Give all of them one time: {pin}")
    pins = [pin] if pin else []
    command = _command_with(pins)
    config = json.loads(without_password(json.dumps(sweeper.resolved_config(), default=str)))
    resume = f"Finished runs are stored in {sweeper.settings.folder}. To resume: {command}"
    try:
        with (
            sweep_progress() as watch,
            Driver(
                sweeper.settings, {"command": command, "config": config}, watch, print_stderr
            ) as driver,
        ):
            yield driver
    except Interrupted as stop:
        waiting = command if stop.signal_number else _command_with([*pins, "engine.wait=true"])
        follow = f"{stop.going_on} To follow it, and submit what is still missing: {waiting}"
        with suppress(OSError):  # after a hang-up there is no terminal
            print_stderr(follow if stop.going_on else f"Stopped. {resume}")
        raise Exit(stop.status) from None
    except ServiceError as error:
        raise ServiceError(f"{error} {resume}") from None
    if driver.how_to_open_mlflow:
        print_line(driver.how_to_open_mlflow)


def _command_with(overrides: list[str]) -> str:
    """Return this process's command line with more overrides, and with passwords removed."""
    program = ["python", sys.argv[0]] if sys.argv[0].endswith("run.py") else ["rap-exp"]
    if sys.argv[1:2] in (["reproduce"], ["references"]):
        overrides = [f"--set={override}" for override in overrides]
    return without_password(shlex.join([*program, *sys.argv[1:], *overrides]))


def _dry_run(sweeper: Sweeper, plan: Plan) -> RunCounts:
    """Print the planned runs by problem and method, and return the tally of what is to do."""
    counts = Counter(
        (r.instance.columns["problem"], r.variant.columns["method"]) for r in plan.runs.values()
    )
    rows = [[*pair, f"{n:,}"] for pair, n in counts.items()]
    print_table(Table(["Problem", "Method", "Runs"], rows, text_columns=(0, 1)))
    tally = count_runs(sweeper.settings, plan)
    if plan.references:
        print_line(
            f"For true gaps, dp also solves {count(len(plan.references), 'instance')}, for up to "
            f"{sweeper.settings.reference.time_limit:g} s each. reference.enabled=false stops that."
        )
    print_line(f"Dry run: {tally.to_do:,} runs to do, {tally.stored_before:,} already stored.")
    return tally


def _sole_run_found_nothing(sweeper: Sweeper, plan: Plan) -> bool:
    """Return whether the plan has a single run, and that run found no design."""
    if len(plan.runs) > 1:
        return False
    return bool(load_results(sweeper.settings.folder, list(plan.runs)).design.isna().any())


def _show_outcome(folder: Path, plan: Plan, tally: RunCounts) -> None:
    """Print a single run's design or a sweep's table of methods, then failures and counts."""
    print_line()
    if len(plan.runs) == 1:
        results = load_results(folder, list(plan.runs))
        if results.bound.notna().any():  # another stored run may disprove its claim
            refuted = score_runs(load_runs(folder)).set_index("run_id").refuted
            results["refuted"] = refuted.loc[results.run_id].to_numpy()
        for _, row in results.iterrows():
            print_line(describe_run(row) + "\n")
            if isinstance(row.design, str):
                rows = [
                    [name, describe_configuration(choice)]
                    for name, choice in json.loads(row.design).items()
                ]
                print_table(Table.of_text(["Subsystem", "Parts"], rows))
    else:
        _show_methods(folder, plan)
    if tally.failed:
        failures = load_failures(folder)
        show_failures(failures[failures.run_id.isin(plan.runs)], folder, tracebacks="first")
    print_line(
        f"Runs: {tally.done:,} done, {tally.failed:,} failed, "
        f"{tally.stored_before:,} already stored. They are in {folder}."
    )


def _show_methods(folder: Path, plan: Plan) -> None:
    """Print the table of this plan's methods, scored against all the runs in the folder."""
    stored = score_runs(load_runs(folder))
    stored = stored.assign(sweep=0, stored_method=stored.method)
    sweep = SweepAnalysis(
        stored[[run_id in plan.runs for run_id in stored.run_id.tolist()]], [folder]
    )
    if sweep.scored.empty:
        return
    table = method_table(sweep.methods, sweep.cells, brief=True)
    print_table(Table.of_frame(with_headings(table.head(_MAX_ROWS)), (0,)))
    if len(table) > _MAX_ROWS:
        print_line(f"These are the best {_MAX_ROWS} of {len(table):,}.")
    if (sweep.methods["rank"].isna() & ~sweep.methods.is_reference).any():
        print_line(
            "A method has no rank unless it ran all the instances that the ranked ones share."
        )
    for caution in (*quick_cautions(sweep), *slower_cautions(sweep)):
        print_line(f"Caution: {caution}")
