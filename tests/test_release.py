"""What was written or stored with a release still works. Never write data/release* again."""

import importlib
import json
import pickle
import re
import runpy
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import rap_exp
from rap_exp import load_results
from rap_exp._compat.former_names import NAMES
from rap_exp.parts import parts_table
from tests.support.in_process import cli, sweep
from tests.support.machine import ROOT
from tests.support.public_surface import surface

RELEASED = ROOT / "tests" / "data" / "released"
GRID = ("--config-dir", "mine", "problem=bricker,coit_erlang", "method=dp,sampling,small_ga")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "data" / "release", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sampling", raising=False)  # another test's
    return tmp_path


def alike(found, expected, tolerance=1e-11):
    if isinstance(expected, dict):
        return found.keys() == expected.keys() and all(
            alike(found[k], expected[k], tolerance) for k in found
        )
    if isinstance(expected, list):
        return len(found) == len(expected) and all(
            alike(a, b, tolerance) for a, b in zip(found, expected, strict=True)
        )
    return found == (
        pytest.approx(expected, rel=tolerance) if type(expected) is float else expected
    )


def words_and_numbers(path):
    words = path.read_text().split()
    return [float(w) if re.fullmatch(r"[-+]?\d+\.\d+(e-\d+)?", w) else w for w in words]


def test_its_program_prints_what_it_did(folder):
    found = json.loads(subprocess.check_output([sys.executable, "program.py"]))
    expected = json.loads((folder / "printed.json").read_text())
    assert set(found.pop("names")) >= set(expected.pop("names"))
    assert {key: found[key] for key in expected if not alike(found[key], expected[key])} == {}


@pytest.mark.slow
def test_its_sweep_resumes_and_extends(folder):
    stored = load_results(folder / "stored")
    assert "0 done, 0 failed, 10 already stored" in sweep(folder / "stored", *GRID, "seed=0,1")
    assert "4 done, 0 failed, 10 already stored" in sweep(folder / "stored", *GRID, "seed=0,1,2")
    sweep(folder / "again", *GRID, "seed=0,1")
    again = load_results(folder / "again").set_index("run_id").design
    assert again.sort_index().equals(stored.set_index("run_id").design.sort_index())


def test_its_modules_import_under_their_former_names():
    from rap_exp.problem.parts import Part
    from rap_exp.problem.reading import read_parts

    from rap_exp.methods.harness import solve as formerly

    assert (formerly, read_parts, Part) == (rap_exp.solve, rap_exp.read_parts, parts_table.Part)


def test_every_module_of_either_release_imports():
    for name in (ROOT / "tests" / "data" / "released_modules.txt").read_text().split():
        importlib.import_module(name)


def test_every_former_name_leads_somewhere():
    for module, names in NAMES.items():
        for name in names:
            getattr(importlib.import_module(module), name)
    problem = rap_exp.benchmark("bricker")
    assert (
        problem.objective_function.value_of(0.0),
        problem.fixed_choices,
        problem.has_repair,
    ) == (1.0, {}, False)


@pytest.mark.slow
def test_a_sweep_of_the_second_release_resumes_with_the_same_designs_and_no_caution(folder):
    shutil.copytree(ROOT / "tests" / "data" / "release_2", folder / "second")
    methods = "method=dp,ip,greedy,trellis,max_min,sampling,small_ga,tabu"
    grid = ("--config-dir", "mine", "problem=bricker,rrap_series,wu_retrofit", methods, "seed=0,1")
    stored = load_results(folder / "second").set_index("run_id").design.sort_index()
    assert f"0 done, 0 failed, {len(stored)} already" in sweep(folder / "second", *grid)
    sweep(folder / "again", *grid)
    assert load_results(folder / "again").set_index("run_id").design.sort_index().equals(stored)
    (record,) = (folder / "second" / "provenance").glob("*-a3901cd0.json")
    record.write_text(record.read_text().replace("/runs/stored", str(folder / "second")))
    sweep(folder / "second", *grid[:-1], "seed=0,1,2")
    assert "edited or replaced" not in cli("report", folder / "second")


@pytest.mark.slow
def test_a_program_of_the_second_release_prints_what_it_did(capsys):
    runpy.run_path(str(RELEASED / "second" / "program.py"))
    expected = json.loads((RELEASED / "second" / "printed.json").read_text())
    assert alike(json.loads(capsys.readouterr().out), expected)


@pytest.mark.slow
def test_no_public_name_argument_flag_or_config_key_has_gone():
    present, gone = surface(), []
    for release in ("first", "second"):
        for owner, names in json.loads((RELEASED / release / "surface.json").read_text()).items():
            if owner not in present:
                gone.append(owner)
            gone += [
                f"{owner} {name}" for name in names.split() if name not in present.get(owner, ())
            ]
    assert gone == []


@pytest.mark.parametrize("release", ["first", "second"])
def test_a_pickled_problem_loads_and_solves_alike(release):
    pickled = pickle.loads((RELEASED / release / "problems.pickle").read_bytes())
    fresh = runpy.run_path(str(RELEASED / "problems.py"))["problems"]()
    assert pickled.keys() == fresh.keys()
    for name, (unused, solved, _, objective) in pickled.items():
        for problem in map(pickle.loads, (unused, solved)):
            assert problem.key == pickle.loads(pickle.dumps(problem)).key == fresh[name].key
            assert rap_exp.solve(problem).objective == pytest.approx(objective, rel=1e-11)
            assert problem.with_budget({"cost": 8}).replace(k=1).budget == {"cost": 8}


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_unscaled_export_is_the_file_that_the_first_release_wrote(suffix, tmp_path):
    for name, problem in runpy.run_path(str(RELEASED / "problems.py"))["problems"]().items():
        rap_exp.export(problem, path := tmp_path / f"{name}.{suffix}", unscaled=True)
        assert alike(
            words_and_numbers(path), words_and_numbers(RELEASED / "first" / path.name), 1e-9
        )


def test_the_command_exports_unscaled(folder):
    problem = ("pumps.csv", "--budget", "cost=30", "--mission-time", "100", "--max-units", "2")
    cli("export", *problem, "--unscaled", "-o", "old.lp")
    assert "\nmax\n" in (folder / "old.lp").read_text()


def test_a_column_that_the_upgrade_notes_list_can_be_a_note_again():
    page = (ROOT / "docs" / "how-to" / "upgrading.md").read_text()
    rows = re.findall(r"(?m)^\| (`.*`) \|", page.split("## Columns")[1].split("\n## ")[0])
    headers = re.findall("`(.*?)`", " ".join(rows))
    assert {"required", "Max qty", "CCF", "capacity", "demand"} <= set(headers)
    parts = pd.DataFrame({"subsystem": ["A", "B"], "reliability": [0.9, 0.8], "cost": [2, 3]})
    plain = rap_exp.Problem(parts, {"cost": 20})
    for header in headers:
        noted = parts.assign(**{header: [2, 3]})
        assert rap_exp.Problem(noted, {"cost": 20}, column={header: "note"}).key == plain.key
