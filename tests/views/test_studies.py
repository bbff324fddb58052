"""What a report says about parameters, about the user's method, and about several sweeps."""

import sys

import pandas as pd
import pytest

from rap_exp.results.load import load_provenance
from tests.support.in_process import cli, sweep

SAMPLER = """
import numpy as np
import yaml

from rap_exp import Heuristic

class Sampler(Heuristic):
    draws: int = 30
    idle: str = "a"
    broken: bool = False

    def explore(self, scorer, search):
        if self.broken:
            raise ValueError(f"no way, {self.idle}")
        rows = search.rng.integers(0, 2, (self.draws, len(scorer.lower)))
        scorer(scorer.mend(rows * (search.rng.random(rows.shape) < 0.6)))
"""
WEIGHTS = "problem.budget.weight=range(160,190,3)"


@pytest.fixture
def sampler(tmp_path, monkeypatch):
    (tmp_path / "sampler.py").write_text(SAMPLER)
    (tmp_path / "sampler.yaml").write_text("_target_: sampler.Sampler\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sampler", raising=False)
    return tmp_path / "sampler.yaml"


def test_a_study_says_which_parameter_matters(sampler, tmp_path):
    grid = "method.draws=2,200", "method.idle=a,b", "problem.budget.weight=170,190", "seed=range(4)"
    sweep(tmp_path / "s", f"method={sampler}", *grid)
    printed = cli("report", tmp_path / "s", "--tables", tmp_path / "t")
    assert "Of sampler's parameters, draws matters; idle has no detectable effect." in printed
    assert "least at 200" in printed
    effects = pd.read_csv(tmp_path / "t" / "effects.csv").set_index("parameter")
    assert effects.share_of_variance["draws"] > 0.3 and effects.p["idle"] == 1
    for table in [*(tmp_path / "t").glob("*.tex"), *(tmp_path / "t").glob("*.md")]:
        assert "inf" not in table.read_text() and r"\_" not in table.read_text()
    assert "yaml" in load_provenance(tmp_path / "s")[0]["versions"]
    assert "pymoo" in load_provenance(tmp_path / "s")[0]["versions"]


@pytest.mark.slow
def test_the_headline_is_about_the_users_method_and_dp_is_not_tested(sampler, tmp_path):
    methods = f"method=dp,tabu,{sampler}"
    sweep(tmp_path / "s", methods, WEIGHTS, "sweep.methods.tabu.max_evaluations=20000")
    printed = cli("report", tmp_path / "s", "--tables", tmp_path / "t").out
    assert printed.startswith("sampler ranks 2nd of 2 heuristics on 10 instances")
    assert "0 wins, 0 ties and 10 losses: it is significantly worse" in printed
    assert "p = 0.002)" in printed  # 2 / 2^10, with no correction for tests against dp
    assert pd.read_csv(tmp_path / "t" / "pairs.csv").Against.tolist() == ["tabu"]
    printed = cli("report", tmp_path / "s", "--focus", "tabu", "--label", "tabu=Tabu search").out
    assert "Against sampler, Tabu search has 10 wins, 0 ties and 0 losses" in printed
    for option in (["--focus", "tabo"], ["--label", "tabo=T"]):
        assert "tabu" in cli("report", tmp_path / "s", *option, status=2).err
    assert "Two methods" in cli("report", tmp_path / "s", "--label", "tabu=dp", status=2)


@pytest.mark.slow
def test_two_versions_are_compared_from_their_own_sweeps(sampler, tmp_path):
    for version, draws in (("old", 2), ("new", 300)):
        sweep(tmp_path / version, f"method={sampler}", WEIGHTS, f"method.draws={draws}")
    printed = cli("report", tmp_path / "old", tmp_path / "new", "-o", tmp_path / "r.html").out
    assert printed.startswith("sampler in new ranks 1st of 2")
    assert "Against sampler in old, sampler in new has 10 wins" in printed


def test_a_plug_ins_error_is_traced_to_its_line(sampler, tmp_path):
    grid = "problem=bricker", f"method={sampler}", "method.broken=true", "method.idle=a,b"
    printed = sweep(tmp_path / "s", *grid, status=1).out
    assert printed.count('sampler.py", line 14') == 1 and "execution.py" not in printed
    assert "line 14" not in cli("status", tmp_path / "s", status=1)
    assert cli("status", tmp_path / "s", "--tracebacks", status=1).out.count("line 14") == 2
    assert "No run found a design" in cli("report", tmp_path / "s")


@pytest.mark.slow
def test_a_plug_ins_parameters_are_shown_and_tuned_without_a_plus(sampler, tmp_path):
    assert "draws: 30" in cli("run", "--cfg", "job", f"method={sampler}")
    factors = (
        "tuning.factors.draws={low: 2, high: 2000}",
        "tuning.factors.idle={choices: [a, b, c]}",
    )
    printed = sweep(tmp_path / "t", f"method={sampler}", *factors, verb=["tune"])
    assert "gain is confirmed" in printed
    cli("report", tmp_path / "t", "--tables", tmp_path / "tables")
    anova = pd.read_csv(tmp_path / "tables" / "anova.csv").set_index("term")
    assert anova.df[["draws", "idle", "draws:idle", "draws^2"]].tolist() == [1, 2, 2, 1]
    assert "[idle=c]" in (tmp_path / "tables" / "equation.txt").read_text()
