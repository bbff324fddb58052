"""A problem file works wherever a table does."""

import json

import pytest
import yaml

from rap_exp import InputError, Problem, load_problem, load_results, solve
from tests.support.in_process import cli, sweep

TABLE = "Name;Type;Leben;Preis\nPump;A;4,5;10\nPump;B;9;25\nFan;${HOME};2,5;4\nOld;X;1;1\n"
OPTIONS = ["--column", "Name=subsystem", "--column", "Leben=mtbf (years)", "--skip-rows", "5"]
OPTIONS += ["--budget", "Preis=70", "--mission-time", "1y"]


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "parts.csv").write_text(TABLE)
    (tmp_path / "data" / "blocks.txt").write_text("Pump & Fan")
    structure = ("--structure", tmp_path / "data" / "blocks.txt")
    cli(
        "init", tmp_path / "data" / "parts.csv", *OPTIONS, *structure, "-o", tmp_path / "plant.yaml"
    )
    return tmp_path / "plant.yaml"


def direct(plant, budget=70, **options):
    column = {"Name": "subsystem", "Leben": "mtbf (years)"}
    options = {"mission_time": "1y", "structure": "Pump & Fan"} | options
    table = plant.parent / "data" / "parts.csv"
    return Problem(table, {"Preis": budget}, column=column, skip_rows=5, **options)


def test_the_file_spells_out_each_decision_with_paths_from_its_own_folder(plant):
    assert yaml.safe_load(plant.read_text()) == {
        "parts": "data/parts.csv",
        "delimiter": "semicolon",
        "decimal": ",",
        "header_row": 1,
        "arrangement": "rows",
        "column": {"Name": "subsystem", "Type": "component"}
        | {"Leben": "mtbf (years)", "Preis": "resource"},
        "skip_rows": ["5=Old X"],
        "budget": {"Preis": 70},
        "structure": "data/blocks.txt",
        "mission_time": "1y",
    }


def test_every_command_and_python_take_it_and_options_override_it(plant, tmp_path):
    assert load_problem(plant).key == direct(plant).key
    assert load_problem(plant, {"preis": 50}, k=2).budget == {"preis": 50}
    found = json.loads(cli("solve", plant, "--budget", "Preis=50", "--max-units", 2, "--json").out)
    assert found["objective"] == solve(direct(plant, 50, max_units=2)).objective
    assert "Your design" in cli("evaluate", plant, "--units", "2xA,3")
    assert "Each is proven the best" in cli("frontier", plant, "--resource", "Preis")
    cli("export", plant, "-o", tmp_path / "plant.lp")
    assert "Old" in cli("inspect", plant, "--keep-rows", 5).out.partition("Left out")[0]
    cli("solve", plant, "-o", tmp_path / "review.html")
    assert "plant.yaml" in (tmp_path / "review.html").read_text()


def test_a_sweep_takes_it(plant, tmp_path):
    sweep(tmp_path / "runs", f"problem={plant}", "problem.budget.Preis=50,70")
    rows = load_results(tmp_path / "runs")
    assert set(rows.instance_id) == {direct(plant, budget).key for budget in (50, 70)}


def test_a_skipped_row_is_found_again_after_the_table_is_edited(plant):
    table = plant.parent / "data" / "parts.csv"
    table.write_text(TABLE.replace("Fan;", "Pump;C;7;15\nFan;"))
    assert [len(subsystem.parts) for subsystem in load_problem(plant).subsystems] == [3, 1]
    table.write_text(TABLE.replace("Old;X;1;1", "Fan;Y;3;5"))
    assert [len(subsystem.parts) for subsystem in load_problem(plant).subsystems] == [2, 2]


def test_init_replaces_nothing_unasked_and_writes_nothing_while_a_question_is_open(plant):
    table, before = plant.parent / "data" / "parts.csv", plant.read_text()
    assert "exists" in cli("init", table, *OPTIONS, "-o", plant, status=2)
    assert plant.read_text() == before
    cli("init", plant, "--max-units", 3, "--force")
    assert load_problem(plant).key == direct(plant, max_units=3).key
    assert "rap-exp init" in cli("init", table, status=2)
    assert not table.with_suffix(".yaml").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mision_time: 5", "Did you mean 'mission_time'"),
        ("mission_time: 2y", "given twice"),
        ("k: [", "not valid YAML"),
        ("k: two", "k: 'two' is not a number"),
        ("k: ${nowhere}", "nowhere"),
        ("name: &a x\nk: *a", "no aliases"),
    ],
)
def test_a_fault_in_the_file_is_named(line, message, plant):
    plant.write_text(f"{plant.read_text()}{line}\n")
    assert message in cli("solve", plant, status=2)


def test_yaml_does_not_mangle_what_a_user_writes(tmp_path):
    (tmp_path / "p.csv").write_text("No,MTBF (h),cost\n010,900,1\n")
    text = "defaults: [table, _self_]\nparts: p.csv\ncolumn: {No: subsystem}\nmission_time: 1:30\n"
    (tmp_path / "p.yaml").write_text(text + "mixing: no\n")
    problem = load_problem(tmp_path / "p.yaml")
    assert (problem.mission_time, problem.mixing, problem.subsystems[0].name) == (1.5, False, "010")
    with pytest.raises(InputError, match="load_problem"):
        Problem(tmp_path / "p.yaml")
