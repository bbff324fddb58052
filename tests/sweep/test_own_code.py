"""A problem and a law of the user's own, from the config to a Ray worker and MLflow."""

import shlex

import pytest

from rap_exp import load_fronts, load_results
from rap_exp.views.sweep.run_description import repeat_command
from tests.support import machine
from tests.support.in_process import sweep
from tests.support.mlflow_store import all_runs, client_of

CODE = """
import numpy as np
import pandas as pd

from rap_exp import Figures, Law, Problem

def chain(length=2):
    rows = [{"subsystem": f"S{n}", "reliability": 0.5, "cost": 1} for n in range(length)]
    return Problem(pd.DataFrame(rows), {"cost": 2 * length})

class Doubted(Law):
    name = "a doubt"

    def __init__(self, spec, trust=1.0):
        super().__init__(spec)
        self.trust = trust

    @classmethod
    def asked(cls, spec):
        return True

    def figures(self, rows, time):
        with np.errstate(divide="ignore"):
            return Figures(np.log(self.trust * (1 - 0.5 ** rows[:, 0])))
"""
OWN = ("problem=chain.yaml", "problem.law=own_chain.Doubted")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "own_chain.py").write_text(CODE)
    (tmp_path / "chain.yaml").write_text("_target_: own_chain.chain\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


@pytest.mark.slow
def test_they_reach_ray_workers_with_a_front_and_an_effort(folder):
    grid = *OWN, "problem.length=3", "problem.law.trust=0.8,0.9", "problem.front=cost"
    methods = "method=dp,nsga2", "effort.evaluations=700"
    machine.command("run", "-m", *grid, *methods, "engine.workers=1", cwd=folder)
    results = load_results(folder / "runs" / "default").sort_values("instance")
    assert results.reliability.tolist() == pytest.approx([0.6**3] * 2 + [0.675**3] * 2)
    assert "law=own_chain.Doubted law.trust=0.8 length=3" in results.instance.iloc[0]
    fronts = load_fronts(folder / "runs" / "default")
    assert fronts.cost.value_counts().to_dict() == {3: 4, 4: 4, 5: 4, 6: 4}
    mirrored = all_runs(client_of(f"sqlite:///{folder}/runs/mlflow.db"))
    searched = [run.data for run in mirrored if run.data.params.get("method") == "nsga2"]
    assert {(d.params["effort.evaluations"], d.metrics["evaluations_mean"]) for d in searched} == {
        ("700", 700)
    }
    assert sorted(d.metrics["objective_mean"] for d in searched) == sorted(
        results.objective[results.method == "nsga2"]
    )


def test_a_run_of_theirs_can_be_repeated(folder):
    sweep(folder / "first", *OWN, "problem.length=4", "problem.law.trust=0.9")
    run = load_results(folder / "first").iloc[0]
    sweep(folder / "again", *shlex.split(repeat_command(run))[3:])
    assert load_results(folder / "again").run_id.item() == run.run_id


@pytest.mark.parametrize(
    ("override", "message"), [("problem.lenght=3", "'length'"), ("problem.law.trst=1", "trst")]
)
def test_a_misspelt_key_of_theirs_is_refused(override, message, folder):
    assert message in sweep(folder, *OWN, override, status=2)
