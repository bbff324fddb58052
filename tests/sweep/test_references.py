"""Reference solves give true gaps, and are not runs."""

import shutil

import pytest

from rap_exp import analysis, benchmark, load_results, load_runs, solve
from rap_exp.results.load import load_references
from tests.support.in_process import cli, sweep
from tests.support.machine import ROOT

POOR_GA = "method=ga", "effort.evaluations=200", "seed=0,1"
GRID = "problem.budget.weight=170,191", *POOR_GA


def test_a_sweep_without_an_exact_method_has_gaps_to_the_optima(tmp_path):
    assert "4 done, 0 failed, 0 already" in sweep(tmp_path, *GRID)
    for load in (load_results, load_runs):
        scored = analysis.score_runs(load(tmp_path))
        assert list(scored.method) == ["ga"] * 4 and scored.proven.all() and scored.gap.min() > 0
        assert sorted(set(scored.reference.round(6))) == [0.970760, 0.986811]
    solved = load_references(tmp_path).finished.tolist()
    assert "0 done, 0 failed, 4 already" in sweep(tmp_path, *GRID, "reference.time_limit=20")
    assert load_references(tmp_path).finished.tolist() == solved
    status = cli("status", tmp_path)
    assert "4 done, 0 failed, 0 missing" in status and "2 instances, 2 proven" in status


@pytest.mark.parametrize("override", ["reference.enabled=false", "method=dp,ga"])
def test_there_are_none_if_they_are_off_or_needless(override, tmp_path):
    sweep(tmp_path, *GRID, override)
    assert load_references(tmp_path).empty


def test_shards_share_them_out(tmp_path):
    counts = []
    for shard in ("0/2", "1/2"):
        sweep(
            tmp_path / shard[0], "problem.budget.weight=range(170,178)", *POOR_GA, f"shard={shard}"
        )
        counts.append(len(load_references(tmp_path / shard[0])))
    assert sum(counts) == 8 and min(counts) > 0


def test_a_solve_that_runs_out_of_time_proves_nothing_and_a_longer_one_replaces_it(tmp_path):
    grid = "problem=generated", "problem.subsystems=60", *POOR_GA
    sweep(tmp_path, *grid, "reference.time_limit=1e-6")
    assert not analysis.score_runs(load_runs(tmp_path)).proven.any()
    sweep(tmp_path, *grid)
    scored = analysis.score_runs(load_runs(tmp_path))
    assert scored.proven.all() and (scored.best_bound >= scored.reference).all()


def test_a_least_cost_has_its_reference_too(tmp_path):
    sweep(tmp_path, "problem.minimize=cost", "problem.target=0.9", *POOR_GA)
    least = solve(benchmark("fyffe", minimize="cost", target=0.9)).objective
    assert set(analysis.score_runs(load_runs(tmp_path)).reference) == {least}


def test_a_stored_sweep_gets_them_afterwards(tmp_path):
    sweep(tmp_path / "s", *GRID, "reference.enabled=false")
    assert f"rap-exp references {tmp_path / 's'}" in cli("report", tmp_path / "s")
    printed = cli("references", tmp_path / "s", "--set", "engine.isolate=false")
    assert "2 instances, of which 2 are proven" in printed
    assert "reached the optimum on 0 of 2" in cli("report", tmp_path / "s")


def test_a_sweep_of_the_first_release_gets_them_too(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format_1", tmp_path / "old")
    before = load_results(folder)
    cli("references", folder, "--set", "engine.isolate=false")
    after = load_results(folder)
    assert after[before.columns].equals(before) and (after.reference_status == "optimal").all()


def test_a_table_that_was_edited_since_gets_no_reference(tmp_path):
    parts = tmp_path / "parts.csv"
    parts.write_text("subsystem,reliability,cost\nA,.9,3\nB,.8,2\n")
    table = "problem=table", f"problem.parts={parts}", "problem.budget.cost=12"
    sweep(tmp_path / "s", *table, *POOR_GA, "reference.enabled=false")
    parts.write_text("subsystem,reliability,cost\nA,.99,3\nB,.8,2\n")
    assert "has changed since" in cli("references", tmp_path / "s", status=1)


@pytest.mark.slow
def test_a_front_is_measured_against_the_exact_one(tmp_path):
    sweep(tmp_path / "s", "problem=bricker", "problem.front=weight", "method=nsga2", "seed=0,1")
    cli("report", tmp_path / "s", "--tables", tmp_path / "t")
    assert "Share of the exact front" in (tmp_path / "t" / "fronts.md").read_text()
