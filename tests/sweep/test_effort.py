"""`effort.*`, through real sweeps."""

import json
import shlex

import pytest

from rap_exp import load_results
from rap_exp.methods.harness.registry import method_class
from rap_exp.runtime.installation import config_names
from rap_exp.views.sweep.run_description import repeat_command
from tests.support.in_process import sweep


@pytest.mark.slow
def test_every_heuristic_that_searches_spends_the_effort_and_none_spends_more(tmp_path):
    every = f"method={','.join(config_names('method'))}"
    sweep(tmp_path, "problem=bricker", every, "effort.evaluations=234")
    runs = load_results(tmp_path)
    bound = runs[[not method_class(name).is_exact for name in runs.method]]
    assert bound.evaluations.max() <= 234
    searches = bound[bound.seed.notna()]
    assert {"ga", "matrix_ga", "pymoo", "tabu", "tabu_published"} <= set(searches.method)
    assert searches.evaluations.min() >= 0.98 * 234


@pytest.mark.slow
def test_it_goes_beyond_a_methods_own_end_and_leaves_exact_methods_alone(tmp_path):
    sweep(tmp_path, "method=dp,matrix_ga")
    printed = sweep(tmp_path, "method=dp,matrix_ga", "effort.evaluations=1,5e4")
    assert "2 done, 0 failed, 1 already stored" in printed
    assert "matrix_ga(effort.evaluations=50000)" in printed
    runs = load_results(tmp_path).sort_values("evaluations")
    assert runs[runs.method == "dp"].status.tolist() == ["optimal"]
    assert runs[runs.method != "dp"].evaluations.tolist() == [1, 20_100, 50_000]
    sweep(tmp_path / "again", *shlex.split(repeat_command(runs.iloc[-1]))[3:])
    assert load_results(tmp_path / "again").run_id.item() == runs.run_id.iloc[-1]


@pytest.mark.slow
def test_seconds_reach_a_worker(tmp_path):
    sweep(tmp_path, "method=ga", "method.generations=1", "effort.seconds=0.1", "engine=inline")
    run = load_results(tmp_path).iloc[0]
    assert run.seconds >= 0.098 and json.loads(run.params)["effort.seconds"] == 0.1


def test_tuning_gives_every_run_the_effort(tmp_path):
    quick = "tuning.replicates=2", "tuning.confirmation_seeds=2", "effort.evaluations=900"
    printed = sweep(tmp_path, "method=tabu", *quick, verb=["tune"])
    assert "Every run had 900 evaluations" in printed
    runs = load_results(tmp_path)
    assert set(runs.evaluations[runs.method != "dp"]) == {900}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("effort.evaluations=0", "effort.evaluations"),
        ("effort.evaluations=2.5", "effort.evaluations"),
        ("effort.seconds=soon", "effort.seconds"),
        ("effort=5", "Write effort.evaluations=N"),
        ("+effort.evaluation=5", "Did you mean 'evaluations'?"),
    ],
)
def test_a_bad_effort_is_refused(override, message, tmp_path):
    assert message in sweep(tmp_path, override, status=2)
