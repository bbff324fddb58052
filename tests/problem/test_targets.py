"""A problem and a law of the user's own."""

import importlib
import itertools
import math
import pickle
import re
import sys

import numpy as np
import pandas as pd
import pytest

from rap_exp import Figures, InputError, Problem, benchmark, solve
from rap_exp.problem.from_config import from_config
from tests.support.machine import ROOT

TABLE = pd.DataFrame({"subsystem": [*"ABC"], "reliability": [0.9, 0.7, 0.8], "cost": [1, 2, 3]})


@pytest.fixture
def manual(tmp_path, monkeypatch):
    """The manual's files, importable."""
    text = (ROOT / "docs" / "how-to" / "plugins.md").read_text()
    for name in ("ladders", "voters"):
        (tmp_path / f"{name}.py").write_text(re.search(rf"# {name}.py\n(.*?)```", text, re.S)[1])
        monkeypatch.delitem(sys.modules, name, raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


def voted(doubt=0.02, **options):
    law = {"_target_": "voters.Voted", "doubt": doubt}
    return Problem(TABLE, {"cost": 20}, max_units=4, law=law, **options)


def test_a_law_serves_every_general_method_and_structure(manual):
    def merit(units):
        a, b, c = (
            (1 - (1 - r) ** n) * 0.98**n for r, n in zip(TABLE.reliability, units, strict=True)
        )
        return a * (1 - (1 - b) * (1 - c))

    best = max(merit(n) for n in itertools.product(range(1, 5), repeat=3) if TABLE.cost @ n <= 20)
    problem = pickle.loads(pickle.dumps(voted(structure="A & (B | C)")))
    for method in ("dp", "ga"):
        assert solve(problem, method, max_evaluations=5000).objective == pytest.approx(best)
    assert solve(problem.replace(front="cost")).reliability == pytest.approx(best)
    wired = solve(voted(interconnection=0.0).with_budget({"cost": 12}))
    assert wired.objective == pytest.approx(0.9 * 0.7 * 0.8 * 0.98**3)


def test_a_law_and_its_source_are_in_the_key(manual):
    before = {voted().key, voted(0.03).key, Problem(TABLE, {"cost": 20}, max_units=4).key}
    assert len(before) == 3 and voted().key in before
    (manual / "voters.py").write_text((manual / "voters.py").read_text().replace("0.001", "0.0022"))
    importlib.reload(importlib.import_module("voters"))
    assert voted().key not in before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"law": "voters.Votd"}, "Cannot load the law"),
        ({"law": "json.JSONDecoder"}, "not a subclass"),
        ({"law": {"_target_": "voters.Voted", "dout": 1}}, "'dout'"),
        ({"law": {"doubt": 1}}, "no _target_"),
        ({"law": "voters.Voted", "redundancy": "cold"}, "a voter does not combine"),
    ],
)
def test_a_bad_law_is_named(manual, options, message):
    with pytest.raises(InputError, match=message):
        benchmark("bricker", **options)


def test_a_law_that_forgets_the_logarithm_is_refused(manual):
    class Plain(importlib.import_module("voters").Voted):
        def figures(self, rows, time):
            return Figures(np.exp(super().figures(rows, time).value))

    with pytest.raises(InputError, match="logarithm of a reliability"):
        solve(benchmark("bricker", law=Plain))


def test_a_problem_gets_its_keys_and_then_the_options(manual):
    config = {"_target_": "ladders.ladder", "name": "x", "rungs": 2, "max_units": 1, "k": 1}
    problem = from_config(config | {"budget": {"units": 9}})
    assert dict(problem.budget) == {"cost": 6, "units": 9}
    assert math.isclose(solve(problem).objective, 0.81)
    for wrong, message in [
        ({"rung": 2}, "Did you mean 'rungs'"),
        ({"rungs": "two"}, "could not be made: TypeError"),
    ]:
        with pytest.raises(InputError, match=message):
            from_config(config | wrong)
    with pytest.raises(InputError, match="not a str"):
        from_config({"_target_": "os.getcwd"})
