"""The implementation of `rap-exp problems`. Whatever conf/ holds is listed."""

import re
from collections import Counter
from itertools import takewhile
from pathlib import Path

from rap_exp.cli.terminal import print_line, print_table
from rap_exp.errors import InputError, suggest
from rap_exp.problem.from_config import built_in_config, from_config
from rap_exp.problem.instance_files import instance_files
from rap_exp.runtime.installation import CONF, config_names
from rap_exp.runtime.output_files import make_folder, save
from rap_exp.runtime.phrases import count, listed
from rap_exp.sweep.composer import Composer, Config
from rap_exp.sweep.plan import Instance
from rap_exp.sweep.sweeper import ConfigOption, Sweeper
from rap_exp.views.table import Table


def problems_command(
    name: str | None, output: Path | None, experiment: bool, overrides: list[str], force: bool
) -> None:
    """List the built-in problems and experiments, or only `name`; or write `name` to `output`."""
    problems, experiments = config_names("problem"), config_names("experiment")
    if experiment:
        problems = ()
    if name is not None and name not in (known := (*problems, *experiments)):
        kind = "experiment" if experiment else "problem or experiment"
        raise InputError(f"There is no {kind} {name!r}. {suggest(name, known)}")
    if output is None:
        if overrides:
            raise InputError("--set changes what is written, so it needs -o DIR.")
        _list(
            [p for p in problems if name in (p, None)],
            [e for e in experiments if name in (e, None)],
        )
    elif name is None:
        raise InputError("Name what to write, as in: rap-exp problems fyffe -o instances")
    else:
        group = "problem" if name in problems else "experiment"
        sweeper = Sweeper(Composer(), [f"{group}={name}", *overrides])
        _write(instance_files(_configs_by_file_name(sweeper)), output, force)


def _list(problems: list[str], experiments: list[str]) -> None:
    """Print a table of these problems, and one of these experiments."""
    if problems:
        header = ["Problem", "Subsystems", "Parts", "Budgets", "Model", "Source"]
        print_table(Table(header, list(map(_problem_row, problems)), (0, 3, 4, 5)))
    if experiments:
        composer = Composer()
        rows = [_experiment_row(composer, name) for name in experiments]
        print_table(Table(["Experiment", "Instances", "Problems", "Source"], rows, (0, 2, 3)))
    print_line("To write one as tables and problem files: rap-exp problems NAME -o DIR")


def _problem_row(name: str) -> list[object]:
    """Return a problem's name, sizes, budgets, model and source."""
    config, source = built_in_config(name), " ".join(_opening_comment("problem", name))
    if "parts" in config and config["parts"] is None:
        return [name, "", "", "", "from your file", source]
    problem = from_config(config)
    parts = sum(len(subsystem.parts) for subsystem in problem.subsystems)
    budgets = ", ".join(f"{resource} {amount:g}" for resource, amount in problem.budget.items())
    model = problem.model + ", front" * bool(problem.front)
    model += f", least {problem.minimize}" * bool(problem.minimize)
    return [name, len(problem.subsystems), parts, budgets, model, source]


def _experiment_row(composer: Composer, name: str) -> list[object]:
    """Return an experiment's name, its number of instances, its problems and its source."""
    sweeper = Sweeper(composer, [f"experiment={name}"])
    instances = {repr(sorted(each.items())): each for each in sweeper.problem_settings()}
    default = sweeper.config["problem"]["name"]
    problems = dict.fromkeys(each.get("problem", default) for each in instances.values())
    return [
        name,
        len(instances),
        listed(problems, 4),
        " ".join(_opening_comment("experiment", name)[:1]),
    ]


def _opening_comment(group: str, name: str) -> list[str]:
    """Return the lines of the comment that opens a config file, which say where it comes from."""
    lines = (CONF / group / f"{name}.yaml").read_text(encoding="utf-8").splitlines()
    comments = takewhile(lambda line: line.startswith("#"), lines)
    return [line[1:].strip() for line in comments if "@package" not in line]


def _distinct_problems(sweeper: Sweeper) -> list[tuple[Config, ConfigOption]]:
    """Return each problem config of a grid once, with the option that it was made from."""
    subgrids = sweeper.subgrids()
    return list({repr(c): (c, s.problem) for s in subgrids for c in s.problems}.values())


def _configs_by_file_name(sweeper: Sweeper) -> dict[str, Config]:
    """Name each problem of a grid: as its config, or by its label if the grid has several."""
    problems = _distinct_problems(sweeper)
    instances = Counter(option.name for _, option in problems)
    named: dict[str, Config] = {}
    for config, option in problems:
        name = option.name
        if instances[name] > 1:  # an = in a file's name would need quotes in an override
            label = Instance.of(config, option).columns["instance"].replace("=", "-")
            name = re.sub(r"[^\w.-]+", "_", label)
        named[f"{name}_{len(named)}" if name in named else name] = config
    return named


def _write(files: dict[str, bytes], folder: Path, force: bool) -> None:
    """Write the files to a folder, or none of them if that would replace a file that differs."""
    for name, content in files.items():
        if not force and (path := folder / name).exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists and differs, so nothing was written. Add --force.")
    make_folder(folder)
    for name, content in files.items():
        save(folder / name, content)
    print_line(f"Wrote {count(len(files), 'file')} to {folder}: {listed(files, 4)}.")
