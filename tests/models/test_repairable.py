import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rap_exp import InputError, Problem, benchmark, evaluate, solve
from rap_exp.laws.markov import solver
from rap_exp.laws.markov.simulation import simulate
from rap_exp.models import model_for
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from tests.support import oracle

CHAINS = [  # failure rates, repairmen, repair rate, k, reliability, repair hours
    ([0.01, 0.01], 1, 0.5, 1, 0.9636284461, 3.63715539),
    ([0.0133, 0.011, 0.00466], 1, 0.1, 1, 0.9773813738, 22.42791079),
    ([0.0133, 0.011, 0.00466], 1, 0.1, 2, 0.7149444127, 15.96365204),
    ([0.0133, 0.0133, 0.011, 0.00466], 2, 0.1, 2, 0.9357752997, 31.99087841),
]


def arguments(rates, repairmen, repair_rate, copies=1):
    types, counts = np.unique(rates, return_counts=True)
    return np.array([[*counts, repairmen]] * copies), types, np.full(len(types), repair_rate)


def solve_chains(rows, failure_rates, repair_rates, k, time):
    parts = tuple(Part(str(j), failure_rate=rate) for j, rate in enumerate(failure_rates))
    law = Problem(Parts((Subsystem("A", parts),), ()), k=k, mission_time=time).laws[0]
    return solver.solve_chains(law, np.pad(rows, ((0, 0), (0, 1))), repair_rates, time).T


@pytest.mark.parametrize(("rates", "repairmen", "repair_rate", "k", "reliability", "hours"), CHAINS)
def test_reference_chains(rates, repairmen, repair_rate, k, reliability, hours):
    found = solve_chains(*arguments(rates, repairmen, repair_rate), k, 100.0)[0]
    assert found == pytest.approx([reliability, 1 - reliability, hours], abs=1e-8)


@given(
    st.lists(st.sampled_from([0.0, 1e-4, 0.003, 0.02, 2.0]), min_size=2, max_size=4),
    st.integers(0, 3),
    st.sampled_from([0.01, 0.4, 5.0]),
    st.integers(1, 2),
    st.sampled_from([0.5, 100.0, 20_000.0]),
)
def test_short_and_long_missions_match_the_matrix_exponential(
    rates, repairmen, repair_rate, k, time
):
    works, _, hours = solve_chains(*arguments(rates, repairmen, repair_rate), k, time)[0]
    expected = oracle.repairable(rates, [repair_rate] * len(rates), repairmen, k, time)
    assert (works, hours) == pytest.approx(expected, rel=1e-7, abs=1e-9)


def test_a_tiny_failure_probability_keeps_its_digits():
    fails = solve_chains(*arguments([1e-6] * 4, 0, 1.0), 1, 1.0)[0, 1]
    assert fails == pytest.approx((-np.expm1(-1e-6)) ** 4, rel=1e-9, abs=0)


def test_simulated_intervals_cover_the_exact_values_at_their_nominal_rate():
    misses = np.zeros(2)
    for rates, repairmen, repair_rate, k, reliability, hours in CHAINS:
        found = simulate(*arguments(rates, repairmen, repair_rate, 500), k, 100.0, 2000, seed=1)
        misses[0] += (
            (reliability < found.reliability_low) | (reliability > found.reliability_high)
        ).sum()
        misses[1] += ((hours < found.hours_low) | (hours > found.hours_high)).sum()
    assert ((misses >= 8) & (misses <= 34)).all()  # 20 of 2,000, within three standard deviations


def test_simulated_menus_prove_nothing_and_the_design_is_scored_exactly():
    simulated = solve(benchmark("shahriari", max_units=3, evaluator="simulation"))
    exact = benchmark("shahriari", max_units=3)
    assert (simulated.status, simulated.bound) == ("feasible", None)
    assert simulated.objective == evaluate(exact, simulated.design).objective
    assert simulated.objective == pytest.approx(solve(exact).objective, abs=0.02)


def test_menus_are_built_once_for_all_budgets():
    first, other = (
        model_for(benchmark("shahriari", {"cost": cost})).table() for cost in (500, 400)
    )
    assert first is other


def test_a_state_space_past_the_limit_is_refused():
    with pytest.raises(InputError, match=r"state space of .* the limit is 200,000"):
        solve(benchmark("shahriari", max_units=12))
