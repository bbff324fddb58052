"""What was written against release 0.1.0 still works. Never write data/release again."""

import json
import shutil
import subprocess
import sys

import pytest

import rap_exp
from rap_exp import load_results
from rap_exp.parts import parts_table
from tests.support.in_process import sweep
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
