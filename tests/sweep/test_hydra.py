"""What Hydra's users expect of it: its resolvers, its grid, and no silence about the rest."""

import shlex
import sys
from datetime import datetime

import pytest

from rap_exp import load_results
from rap_exp.results.load import load_provenance
from tests.support.in_process import cli, sweep

LAUNCHER = "defaults:\n  - override /hydra/launcher: submitit_slurm"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        header = "# @package _global_\n" if name.startswith("experiment") else ""
        (tmp_path / name).write_text(header + text)

    return write


def dry(*overrides, status=0, flags=("-m",)):
    return cli("run", *flags, "--config-dir", ".", *overrides, "dry_run=true", status=status)


@pytest.mark.slow
def test_resolvers_give_one_time_to_the_whole_sweep_and_to_its_next_start(write, tmp_path):
    grid = ("problem=bricker", "method=ga,tabu", "method.max_evaluations=50", "seed=range(20)")
    label = "problem.name='${now:%Y %S.%f} ${hydra:runtime.choices.method} ${python_version:major}'"
    where = ("runs_dir=${hydra:runtime.cwd}/out", "name=at${now:%H%M%S}")
    sweep(tmp_path, *grid, label, *where)
    (folder,) = (tmp_path / "out").iterdir()
    pin = shlex.split(load_provenance(folder)[0]["command"])[-1]
    moment = datetime.fromisoformat(pin.partition("=")[2])
    assert 0 <= (datetime.now() - moment).total_seconds() < 300
    assert folder.name == f"at{moment:%H%M%S}"
    assert set(load_results(folder).problem) == {f"{moment:%Y %S.%f} {m} 3" for m in ("ga", "tabu")}
    assert "40 already stored" in sweep(tmp_path, *grid, label, *where, pin)
    pinned = ("+when=${now:%Y}", "sweep.now=2001-02-03", "--cfg", "job", "--resolve")
    assert "when: '2001'" in cli("run", *pinned)


@pytest.mark.parametrize(
    ("params", "overrides", "runs"),
    [
        ("{seed: range(3), method: 'dp,ga'}", (), 4),
        ("{seed: [1, 2], method: ga, problem: {budget: {weight: '170,180'}}}", (), 4),
        ("{seed: range(3), method: ga}", ("seed=1,2",), 2),
        ("{seed: range(3), method: ga}", ("hydra.sweeper.params.seed=range(5)",), 5),
        ("null", ("+hydra.sweeper.params.problem.budget.weight='170,180'",), 2),
        ("null", ("+hydra.sweeper.params={seed:'1,2,3',method:ga}",), 3),
    ],
)
def test_hydras_own_grid(params, overrides, runs, write):
    write("experiment/mine.yaml", f"hydra: {{sweeper: {{params: {params}}}}}")
    assert f"Dry run: {runs} runs to do" in dry("+experiment=mine", *overrides)


def test_hydras_mode_stands_for_the_flag(write):
    assert "2 runs to do" in dry("hydra.mode=MULTIRUN", "method=ga", "seed=1,2", flags=())


@pytest.mark.parametrize(
    ("experiment", "installed", "overrides"),
    [
        (LAUNCHER, True, ()),
        (LAUNCHER, False, ()),
        ("hydra: {launcher: {partition: short}}", False, ()),
        ("defaults:\n  - override /hydra/sweeper: optuna", False, ()),
        ("name: x", False, ("hydra/launcher=submitit_slurm",)),
        ("name: x", False, ("hydra.launcher.partition=short",)),
    ],
)
def test_a_launcher_is_refused_with_a_pointer(experiment, installed, overrides, write):
    write("experiment/mine.yaml", experiment)
    if installed:
        write("hydra/launcher/submitit_slurm.yaml", "_target_: hydra_plugins.SlurmLauncher")
    assert "engine=slurm" in dry("experiment=mine", *overrides, status=2)


def test_what_hydra_would_do_and_we_do_not_is_said(write):
    assert "hydra.sweep.dir has no effect" in dry("hydra.sweep.dir=out")
    assert "no effect" not in dry()
    assert "These have: runtime.cwd" in dry("runs_dir=${hydra:runtime.output_dir}", status=2)
    write("mine/experiment/forgetful.yaml", "hydra: {sweeper: {params: {seed: '1,2'}}}")
    assert "@package _global_" in cli("run", "-cd", "mine", "experiment=forgetful", status=2)


def test_a_problem_without_defaults_takes_every_option(write, tmp_path):
    write("problem/plain.yaml", "parts: builtin:bricker.csv\nbudget: {weight: 20}")
    sweep(tmp_path / "s", "--config-dir=.", "problem=plain", "problem.max_units=2,3")
    assert load_results(tmp_path / "s").objective.nunique() == 2
    assert "Did you mean 'max_units'" in dry("problem=plain", "problem.max_unit=2", status=2)


@pytest.mark.parametrize(
    ("line", "message"),
    [("heat = 0.5", "Write `heat: TYPE = 0.5`"), ("heat: float = undefined", "NameError")],
)
def test_a_method_whose_file_raises_gets_one_message(line, message, write):
    write("annealing.py", f"from rap_exp import Method\nclass Annealing(Method):\n    {line}\n")
    write("method/annealing.yaml", "_target_: annealing.Annealing")
    assert message in dry("method=annealing", status=2)
