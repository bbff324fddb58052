"""`rap-exp problems` lists what conf/ holds, and writes out exactly those instances."""

import csv

import pytest

from rap_exp import benchmark, load_problem, solve
from rap_exp.runtime.installation import config_names
from tests.support.in_process import cli

BUILT_IN = sorted(set(config_names("problem")) - {"table", "network"})


@pytest.mark.slow
def test_everything_is_listed_with_its_size_and_source():
    problems, experiments = cli("problems").out.split("\nExperiment")
    for text, group in ((problems, "problem"), (experiments, "experiment")):
        assert {line.split(" ")[0] for line in text.splitlines()} >= set(config_names(group))
    assert "fyffe 14 48 cost 130, weight 191 active Fyffe, Hines" in " ".join(problems.split())
    assert "coit_konak 141 fyffe" in " ".join(experiments.split())
    assert "@package" not in experiments


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_written_files_are_the_same_problem_with_the_same_optimum(name, tmp_path):
    cli("problems", name, "-o", tmp_path / "first")
    folder = (tmp_path / "first").rename(tmp_path / "moved")
    written, original = load_problem(folder / f"{name}.yaml"), benchmark(name)
    assert len(list(folder.iterdir())) == 2
    assert "builtin:" not in (folder / f"{name}.yaml").read_text()
    assert written.key == original.key
    assert solve(written).objective == solve(original).objective is not None


@pytest.mark.parametrize("structure", ["nested", "bridge"])
def test_generated_parts_are_written_with_their_structure(structure, tmp_path):
    options = {"subsystems": 6, "decimals": 3, "structure": structure}
    settings = (f"--set=problem.{key}={value}" for key, value in options.items())
    cli("problems", "generated", "-o", tmp_path, *settings)
    assert load_problem(tmp_path / "generated.yaml").key == benchmark("generated", **options).key
    assert len(list(csv.DictReader((tmp_path / "generated.csv").read_text().splitlines()))) == 24


@pytest.mark.slow
def test_an_experiment_is_a_file_for_each_instance_and_one_table(tmp_path):
    cli("problems", "bricker", "--experiment", "-o", tmp_path)
    assert [path.name for path in tmp_path.glob("*.csv")] == ["bricker.csv"]
    budgets = [load_problem(path).budget["weight"] for path in tmp_path.glob("*.yaml")]
    assert sorted(budgets) == [7, 8, 9, 10, 11, 12]


@pytest.mark.slow
def test_a_users_file_is_replaced_only_by_force(tmp_path):
    (tmp_path / "bricker.yaml").write_text("mine")
    assert "nothing was written" in cli("problems", "bricker", "-o", tmp_path, status=2)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    cli("problems", "bricker", "-o", tmp_path, "--force")
    cli("problems", "bricker", "-o", tmp_path)
    assert "Did you mean 'fyffe'" in cli("problems", "fife", status=2)
    assert "Name what to write" in cli("problems", "-o", tmp_path, status=2)
