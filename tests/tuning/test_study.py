"""`rap-exp tune`, through a real sweep."""

import json

import pytest
import yaml

from rap_exp import load_results
from tests.support.in_process import sweep

SMALL = (
    "method=ga",
    "problem.budget.weight=170,180,190",
    "tuning.evaluations=1500",
    "tuning.replicates=3",
    "tuning.confirmation_seeds=5",
)


def tune(folder, *overrides, status=0):
    return sweep(folder, *overrides, status=status, verb=["tune"])


@pytest.mark.slow
def test_tuning_is_a_resumable_sweep_whose_output_is_a_method(tmp_path):
    assert "1 held-out instance" in tune(tmp_path / "t", *SMALL)
    rows = load_results(tmp_path / "t")
    trials, checks = rows[rows.method == "ga_trial"], rows[rows.method.isin(["ga", "ga_tuned"])]
    assert set(rows[rows.method != "dp"].evaluations) == {1500}
    assert not set(trials.instance) & set(checks.instance) and not set(trials.seed) & set(
        checks.seed
    )
    tuned = (tmp_path / "t" / "tuned.yaml").read_text()
    tune(tmp_path / "t", *SMALL)
    assert (len(load_results(tmp_path / "t")), (tmp_path / "t" / "tuned.yaml").read_text()) == (
        len(rows),
        tuned,
    )
    sweep(tmp_path / "use", f"method={tmp_path}/t/tuned.yaml")
    (used,) = load_results(tmp_path / "use").itertuples()
    assert (used.method, json.loads(used.params)["threshold"]) == (
        "ga_tuned",
        yaml.safe_load(tuned)["threshold"],
    )


def test_where_every_setting_is_optimal_the_defaults_stand(tmp_path):
    assert "explains nothing" in tune(
        tmp_path, "problem=bricker", "method=tabu", "tuning.evaluations=2000"
    )
    assert yaml.safe_load((tmp_path / "tuned.yaml").read_text())["jumps"] == 8


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["method=mwo2"], "No factors are set"),
        (["method=ga,tabu"], "one method"),
        (["method=ga", "+tuning.factors.size={low:1,high:9}"], "no parameter 'size'"),
        (["method=ga", "tuning.factors.population.low=500"], "low must be below high"),
        (["method=ga", "tuning.factors.mutation_rate.high=2"], "mutation_rate is 2"),
        (["method=tabu", "+tuning.factors.penalty={low:1,high:9}"], "not a number"),
    ],
)
@pytest.mark.slow
def test_bad_tuning_is_refused_before_any_run(overrides, message, tmp_path):
    assert message in tune(tmp_path / "t", *overrides, status=2)
    assert not (tmp_path / "t").exists()
