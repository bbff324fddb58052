"""Slips in a user's own code that could pass for results."""

import sys

import pytest

from rap_exp import Effort, Heuristic, InputError, benchmark, solve

LAW = """
import numpy as np
from rap_exp import Figures, Law

DOUBT = {}

class Flat(Law):
    name = "flat"

    @classmethod
    def asked(cls, spec):
        return True

    def figures(self, rows, time):
        return Figures(np.full(len(rows), -DOUBT))
"""


def test_a_law_whose_constant_is_edited_is_another_problem(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    keys = []
    for doubt in ("0.1", "0.1  # the same", "0.25"):
        (tmp_path / "flat.py").write_text(LAW.format(doubt))
        monkeypatch.delitem(sys.modules, "flat", raising=False)
        keys.append(benchmark("bricker", law="flat.Flat").key)
    assert keys[0] == keys[1] != keys[2]


def test_resetting_the_count_buys_no_evaluations():
    batches = []

    class Forgetful(Heuristic):
        def explore(self, scorer, search):
            for _ in range(50):
                batches.append(scorer(scorer.sample(10)))
                search.evaluations = 0

    result = solve(benchmark("bricker"), Forgetful(), effort=Effort(evaluations=100))
    assert (len(batches), result.evaluations) == (10, 100)


def test_empty_batches_end_in_an_error():
    class Idle(Heuristic):
        def explore(self, scorer, search):
            none = scorer.sample(1)[:0]
            while True:
                scorer(none)

    with pytest.raises(InputError, match="no design"):
        solve(benchmark("bricker"), Idle())


@pytest.mark.parametrize("method", ["ga", "pymoo"])
def test_an_honest_trace_of_a_least_cost_stays_within_its_run(method):
    problem = benchmark("fyffe", {"cost": None}, minimize="cost", target=0.9)
    for seed in range(2):
        result = solve(problem, method, seed, effort=Effort(evaluations=3000))
        assert all(step.seconds <= result.seconds for step in result.trace)
        assert len({step.evaluations for step in result.trace}) == len(result.trace)
