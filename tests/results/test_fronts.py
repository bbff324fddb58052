"""Fronts in a sweep: stored, measured and shown."""

import json
import shutil
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rap_exp import analysis, benchmark, evaluate, load_fronts, load_results, load_runs
from tests.support.frames import runs
from tests.support.in_process import cli, sweep

GRID = ("problem=taboada", "problem.max_units=3", "method=dp,nsga2", "effort.evaluations=400")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fronts")
    sweep(folder, *GRID, "seed=0,1,2")
    sweep(folder, "problem=bricker", "problem.front=weight", *GRID[2:])
    return folder


@pytest.mark.slow
def test_each_stored_point_is_its_designs(folder):
    results, fronts = load_results(folder), load_fronts(folder)
    assert set(fronts.run_id) == set(results.run_id)
    for run in results.itertuples():
        own = fronts[fronts.run_id == run.run_id]
        problem = benchmark(run.problem, **({"max_units": 3} if run.problem == "taboada" else {}))
        assert len(own) == json.loads(run.details)["points"]
        for point in own.head(5).itertuples():
            true = evaluate(
                problem.replace(front=None, budget={"weight": 999}), json.loads(point.design)
            )
            assert (point.reliability, point.weight) == pytest.approx(
                (true.reliability, true.usage["weight"])
            )


@pytest.mark.slow
def test_indicators_agree_with_moocore_and_with_the_definitions(folder):
    fronts, scored = load_fronts(folder), analysis.score_runs(load_runs(folder))
    found = analysis.front_indicators(scored, fronts).set_index("run_id")
    scored = scored[scored.problem == "taboada"]

    def points(run_id):
        columns = ["scaled_reliability", "scaled_cost", "scaled_weight"]
        return fronts.loc[fronts.run_id == run_id, columns].to_numpy()

    exact = points(scored.run_id[scored.method == "dp"].item())
    for run in scored.itertuples():
        own, row = points(run.run_id), found.loc[run.run_id]
        shortfall = np.linalg.norm((own[:, None] - exact).clip(0), axis=2).min(axis=0).mean()
        assert row.igd_plus == pytest.approx(moocore.igd_plus(own, exact)) == shortfall
        assert row.hypervolume == pytest.approx(moocore.hypervolume(own, ref=[1, 1, 1]))
        same = np.abs(own[:, None] - exact).max(axis=2) < 1e-9
        assert row.share_found == same.any(axis=0).mean() and row.exact
        assert (run.gap > 0) == (row.share_found < 1) == (run.method == "nsga2")


@given(st.lists(st.lists(st.tuples(*[st.integers(1, 6)] * 2), min_size=1), min_size=1, max_size=7))
@pytest.mark.slow
def test_attainment_is_what_counting_gives(sets):
    rows = [(str(n), x, -y) for n, own in enumerate(sets) for x, y in own]
    points = pd.DataFrame(rows, columns=["run_id", "cost", "log_reliability"])
    for needed in range(1, len(sets) + 2):
        corners = analysis.attainment(points, "cost", needed)
        for x, y in np.ndindex(7, 7):
            reached = sum(any(a <= x and b <= y for a, b in own) for own in sets)
            shown = ((corners.cost <= x) & (-corners.log_reliability <= y)).any()
            assert shown == (reached >= needed)


def test_a_front_that_is_said_to_be_exact_is_refuted_by_one_point():
    frame = runs(
        ("x", "a", 0.5, "optimal"), ("x", "b", 0.1, "feasible"), ("x", "b", None, "failed")
    )
    scored = analysis.score_runs(frame.assign(objective_name="hypervolume"))
    fronts = pd.DataFrame({"run_id": ["0", "1"], "scaled_r": [0.5, 0.9], "scaled_c": [0.1, 0.0]})
    found = analysis.front_indicators(scored, fronts)
    assert found.refuted.tolist() == [True, False, False] and not found.exact.any()
    assert found.share_found.tolist() == [0.5, 0.5, 0]


@pytest.mark.slow
def test_the_report_has_the_fronts_figures(folder, tmp_path):
    cli("report", folder, "--figures", tmp_path, "--tables", tmp_path)
    drawn = {path.stem for path in tmp_path.glob("*.pdf")}
    assert {"attainment_1", "attainment_2_1", "attainment_2_2", "igd_plus", "share_found"} <= drawn
    table = pd.read_csv(tmp_path / "fronts.csv").set_index("Method")
    assert set(table.loc["dp", "Share of the exact front"]) == {"100.0%"}


@pytest.mark.slow
def test_a_damaged_front_is_run_again(folder, tmp_path):
    copy = Path(shutil.copytree(folder, tmp_path / "copy"))
    for path in copy.glob("fronts/*"):
        path.write_bytes(b"not Parquet")
    assert "4 done, 0 failed, 0 already" in sweep(copy, *GRID, "seed=0,1,2")
    assert load_fronts(copy).run_id.nunique() == 4


@pytest.mark.slow
def test_format_1_merges_with_fronts_and_resumes(folder, tmp_path):
    old = Path(shutil.copytree(Path(__file__).parents[1] / "data" / "format_1", tmp_path / "old"))
    assert load_fronts(old).empty and "reliability" in load_fronts(old)
    shutil.copytree(folder, old, dirs_exist_ok=True)
    grid = ("problem=bricker,wu_retrofit", "method=dp,ga", "seed=0,1,2")
    assert "2 done, 0 failed, 6 already stored" in sweep(old, *grid)
    assert len(load_results(old)) == len(pd.read_parquet(old / "results")) == 6 + 2 + 6
    assert len(load_fronts(old)) == len(load_fronts(folder))
    assert "Report:" in cli("report", old)


@pytest.mark.slow
def test_the_experiment_tunes_nsga2_beside_the_exact_front(tmp_path):
    quick = "tuning.rounds=1", "tuning.confirmation_seeds=3", "effort.evaluations=1000"
    assert "The gain is" in sweep(tmp_path, "experiment=load_sharing", *quick, verb=["tune"])
    cli("report", tmp_path, "--tables", tmp_path / "t")
    table = pd.read_csv(tmp_path / "t" / "fronts.csv").set_index("Method")
    assert set(table.index) == {"dp", "nsga2", "nsga2_tuned"}
    assert table.Hypervolume.idxmax() == "dp"
