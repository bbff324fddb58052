import pandas as pd
import pytest

from rap_exp import load_results
from rap_exp.papers import coit_konak, coit_smith, shahriari
from tests.support.in_process import cli, sweep

pytestmark = pytest.mark.slow


def reproduce(paper, folder):
    settings = (f"runs_dir={folder}", "engine=inline", "engine.isolate=false", "tracking=none")
    return cli("reproduce", paper, *(f"--set={each}" for each in settings))


def tables(paper, folder, *narrowing):
    """A paper's tables from a small part of its experiment."""
    sweep(folder, f"experiment={paper.__name__.rpartition('.')[2]}", "seed=0", *narrowing)
    return {table.name: table.rows for table in paper.tables(load_results(folder))}


def test_bricker(tmp_path):
    assert "0.770616 (1)" in reproduce("bricker", tmp_path)
    optima = pd.read_csv(tmp_path / "bricker" / "tables" / "bricker_optima.csv")
    assert optima.ip.tolist() == pytest.approx(optima.slides.tolist())


def test_wu(tmp_path):
    assert "cannot be right" in reproduce("wu", tmp_path)
    allocations = pd.read_csv(tmp_path / "wu" / "tables" / "wu_allocations.csv")
    assert allocations["upgrades, optimum"].tolist() == [0, 2, 3, 3]
    assert (tmp_path / "wu" / "tables" / "wu_hazard_rate.html").exists()


def test_coit_and_konaks_printed_values_stand_as_they_do_against_the_optima(tmp_path):
    found = tables(coit_konak, tmp_path, "method=dp")
    assert found["summary"]["paper: at optimum"][:4].tolist() == ["3/33", "26/33", "8/33", "0/33"]
    assert found["summary"]["paper: mean gap"][:4].tolist() == [0.00124, 0.0001, 0.00027, 0.0018]


def test_coit_smith(tmp_path):
    risk = tables(coit_smith, tmp_path, "sweep.methods.ga.generations=20")["risk"]
    assert risk.design.tolist() == ["22 223 55555", "244 223 14", "244 224 14", "244 224 14"]
    assert (risk.ga <= risk.optimum).all()


def test_shahriari(tmp_path):
    best = tables(shahriari, tmp_path, "problem.replications=200")["best"]
    assert sorted(best.menus[best.method == "matrix_ga"]) == ["exact", "simulation"]
    assert best.optimum.max() == pytest.approx(0.9966489636)


def test_an_unknown_paper():
    assert "Did you mean 'bricker'" in cli("reproduce", "briker", status=2)
