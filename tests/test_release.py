"""What was written or stored with a release still works. Never write data/release* again."""

import importlib
import json
import shutil
import subprocess
import sys

import pytest

import rap_exp
from rap_exp import load_results
from rap_exp._compat.former_names import NAMES
from rap_exp.parts import parts_table
from tests.support.in_process import cli, sweep
from tests.support.machine import ROOT

GRID = ("--config-dir", "mine", "problem=bricker,coit_erlang", "method=dp,sampling,small_ga")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "data" / "release", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sampling", raising=False)  # another test's
    return tmp_path


def alike(found, expected):
    if isinstance(expected, dict):
        return found.keys() == expected.keys() and all(alike(found[k], expected[k]) for k in found)
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(alike, found, expected))
    return found == (pytest.approx(expected, rel=1e-11) if type(expected) is float else expected)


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
