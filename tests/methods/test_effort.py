"""An effort is spent in full, and a method's claims are held against its own run."""

import math

import pytest

from rap_exp import Effort, InputError, Method, Outcome, Problem, benchmark, solve
from rap_exp.methods.harness.registry import make_method
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from rap_exp.runtime.installation import config_names

ONE_DESIGN = Parts((Subsystem("1", (Part("1", reliability=0.5),)),), ())
PROBLEMS = {
    "plain": lambda: benchmark("fyffe"),
    "least": lambda: benchmark("fyffe", minimize="cost", target=0.9),
    "out of reach": lambda: benchmark("bricker", minimize="weight", target=0.99),
    "life": lambda: benchmark("shahriari", repair_rate=0, alpha=0.1, max_units=3),
    "infeasible": lambda: benchmark("bricker", {"weight": 1}),
    "one design": lambda: Problem(ONE_DESIGN, max_units=1),
}


class Guess(Method):
    """One random design, and whatever claims it is told to make."""

    proven: bool = False
    bound: float | None = None
    boast: float | None = None
    count: int = 1

    def search(self, model, search):
        menus = model.menus()
        design = model.design(menus, search.rng.integers(menus.start[:-1], menus.start[1:]))
        search.evaluations += self.count
        if self.boast:
            search.improved(math.log(self.boast))
        return Outcome(design, self.proven, self.bound and math.log(self.bound))


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize(
    ("name", "own"), [("ga", "generations"), ("tabu", "iterations"), ("matrix_ga", "iterations")]
)
def test_a_metaheuristic_spends_the_effort_whatever_its_own_limits(name, own, kind):
    effort = Effort(evaluations=10_007)
    result = solve(PROBLEMS[kind](), name, effort=effort, max_evaluations=50, **{own: 1})
    assert result.evaluations == 10_007


@pytest.mark.parametrize("name", config_names("method"))
def test_no_heuristic_spends_more_and_no_exact_method_is_bound(name):
    method = make_method(name, {})
    assert "does not state" not in method.one_evaluation
    for problem in (benchmark("bricker"), benchmark("wu_retrofit")):
        if not method.refusal(problem):
            result = solve(problem, method, effort=Effort(evaluations=3))
            assert result.status == "optimal" if method.is_exact else result.evaluations <= 3


def test_an_effort_in_seconds_outlasts_the_generations():
    result = solve(benchmark("fyffe"), "ga", effort=Effort(seconds=0.2), generations=1)
    assert result.seconds >= 0.196


def test_a_method_that_returns_early_starts_again_and_the_best_is_kept():
    problem = benchmark("bricker", {"weight": 100})
    result = solve(problem, Guess(), effort=Effort(evaluations=600))
    assert (result.evaluations, result.objective) == (600, solve(problem).objective)
    assert solve(problem, Guess(count=0), effort=Effort(evaluations=600)).evaluations == 0
    assert "more than the effort" in solve(problem, Guess(count=7), effort=Effort(10)).cautions[0]


@pytest.mark.parametrize(
    ("claim", "words"), [({"bound": 0.01}, "bound of 0.01"), ({"boast": 0.9999}, "reaches 0.9999")]
)
def test_a_claim_that_the_run_refutes_is_dropped(claim, words):
    result = solve(benchmark("bricker", {"weight": 100}), Guess(proven=True, **claim))
    assert (result.status, result.bound) == ("feasible", None)
    assert [step.value for step in result.trace] == [result.objective]
    assert words in result.refuted[0] and result.refuted[0] in result.cautions


@pytest.mark.parametrize("given", [{"evaluations": 0}, {"evaluations": 1.5}, {"seconds": "1"}])
def test_a_bad_effort_is_named(given):
    with pytest.raises(InputError, match=f"effort.{next(iter(given))} is"):
        Effort(**given)
