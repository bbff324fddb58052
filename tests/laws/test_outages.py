"""Outages and common cause with repair, against reference values and the whole system's chain."""

import json
import random
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from rap_exp import InputError, Problem, evaluate, solve
from tests.support.in_process import cli
from tests.support.machine import EXAMPLES

FIGURES = ("availability", "outages_per_year", "mean_outage_hours")
COOLING = (EXAMPLES / "cooling_plant.csv", "--structure", EXAMPLES / "cooling_plant.txt")
STRUCTURES = {  # by text, whether the system works, from whether each subsystem does
    "A": lambda a: a,
    "A & B": lambda a, b: a and b,
    "A | B": lambda a, b: a or b,
    "(A | B) & C": lambda a, b, c: (a or b) and c,
    "2 of (A, B, C)": lambda *up: sum(up) >= 2,
    "A & B | B & C | A & C": lambda *up: sum(up) >= 2,
}


def one_subsystem(mtbf, mttr, **options):
    parts = pd.DataFrame({"subsystem": ["A"], "mtbf": mtbf, "mttr": mttr, "cost": 1})
    return Problem(parts, **{"measure": "availability", **options})


@pytest.mark.parametrize(
    ("k", "n", "mtbf", "mttr", "crew", "beta", "expected"),
    [
        (1, 2, 1000, 10, 2, None, (0.9999019704, 0.1717478679, 5)),
        (1, 2, 1000, 10, 2, 0.1, (0.9994164350, 1.0224059553, 5)),
        (2, 3, 100, 10, 1, None, (0.9516837482, 38.4773060029, 11)),
        (2, 3, 5000, 24, 1, 0.05, (0.9993934077, 0.1332198825, 39.8870552318)),
    ],
)
def test_reference_values(k, n, mtbf, mttr, crew, beta, expected):
    problem = one_subsystem(mtbf, mttr, k=k, common_cause=beta)
    details = evaluate(problem, {"A": {"units": {"A": n}, "repairmen": crew}}).details
    assert [details[name] for name in FIGURES] == pytest.approx(expected, abs=6e-11)


def test_a_structure_and_a_weibull_life_of_the_same_mean():
    parts = {"subsystem": ["Grid", "Generator", "Switch"], "mttr": [4, 36, 8]}
    means = np.array([8760, 3000, 250_000])
    for lives in ({"mtbf": means}, {"weibull_shape": 2, "weibull_scale": means / (np.pi**0.5 / 2)}):
        options = {"structure": "(Grid | Generator) & Switch", "measure": "availability"}
        details = evaluate(Problem(pd.DataFrame(parts | lives), **options)).details
        expected = 0.9999625892, 0.0482074849, 6.7980873791
        assert [details[name] for name in FIGURES] == pytest.approx(expected, abs=6e-11)


def unit_chain(units, k, crew, cold):
    """The rates between the queues of failed units, and whether the subsystem works in each.

    A unit is (part, failure rate, repair rate, beta). Every unit is told apart from every other.
    """
    queues, moves = [()], []
    for source, queue in enumerate(queues):
        up = [u for u in range(len(units)) if u not in queue]
        steps = [((*queue, u), units[u][1] * (1 - units[u][3])) for u in (up[:k] if cold else up)]
        for part, rate, _, beta in {units[u] for u in up}:
            steps.append(((*queue, *(u for u in up if units[u][0] == part)), rate * beta))
        steps += [(tuple(v for v in queue if v != u), units[u][2]) for u in queue[:crew]]
        for after, rate in (step for step in steps if step[1]):
            queues += [after] * (after not in queues)
            moves.append((source, queues.index(after), rate))
    rates = np.zeros((len(queues), len(queues)))
    for source, target, rate in moves:
        rates[source, target] += rate
    return rates, [len(units) - len(queue) >= k for queue in queues]


def small_system(rng, names):
    rows, design, chains = [], {}, []
    for name in names:
        size = rng.randint(1, 3 if len(names) < 3 else 2)
        k, crew, cold = rng.randint(1, size), rng.randint(1, size), rng.random() < 0.25
        beta = 0 if cold else rng.choice([0, 0, 0.05, 0.4])
        parts = [(p, 1 / rng.uniform(20, 900), 1 / rng.uniform(2, 60), beta) for p in "xy"]
        units = sorted(parts[0] if cold else rng.choice(parts) for _ in range(size))
        redundancy = "cold" if cold else "active"
        rows += [(name, *part, k, redundancy) for part in parts]
        counts = {part[0]: units.count(part) for part in parts}
        design[name] = {"units": counts, "repairmen": crew}
        chains.append(unit_chain(units, k, crew, cold))
    columns = [
        "subsystem",
        "component",
        "failure_rate",
        "repair_rate",
        "common_cause",
        "k",
        "redundancy",
    ]
    return pd.DataFrame(rows, columns=columns), design, chains


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 500), marks=pytest.mark.slow)])
def test_outages_agree_with_the_chain_of_the_whole_system(seeds):
    for seed in seeds:
        text, works = (rng := random.Random(seed)).choice(list(STRUCTURES.items()))
        parts, design, chains = small_system(rng, [name for name in "ABC" if name in text])
        sizes = [len(rates) for rates, _ in chains]
        by_subsystem = [
            np.kron(
                np.kron(np.eye(int(np.prod(sizes[:i]))), rates),
                np.eye(int(np.prod(sizes[i + 1 :]))),
            )
            for i, (rates, _) in enumerate(chains)
        ]
        rates = sum(by_subsystem)
        balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(rates))])
        shares = np.linalg.solve(balance, np.eye(len(rates))[-1])
        up = np.array([bool(works(*states)) for states in product(*(up for _, up in chains))])
        caused = np.array([shares[up] @ own[up][:, ~up].sum(axis=1) for own in by_subsystem])
        result = evaluate(
            Problem(parts, structure=text, measure="availability", warn=False), design
        )
        found = [result.details[name] for name in (*FIGURES, "mean_up_hours")]
        flow, available = caused.sum(), shares[up].sum()
        expected = available, 8760 * flow, shares[~up].sum() / flow, available / flow
        assert found == pytest.approx(expected, rel=1e-6), seed
        assert list(result.outage_shares.values()) == pytest.approx(caused / flow, abs=1e-7)


def test_a_common_cause_with_repair_over_a_mission_agrees_with_its_chain():
    for seed in range(20):
        parts, design, [(rates, up)] = small_system(random.Random(seed), "A")
        generator = (rates - np.diag(rates.sum(axis=1)))[up][:, up]
        found = evaluate(Problem(parts, mission_time=300, warn=False), design).reliability
        assert found == pytest.approx(expm(300 * generator)[0].sum(), rel=1e-9)


def test_the_optimum_under_a_common_cause_is_the_best_of_all_designs():
    parts = pd.DataFrame({"subsystem": "A", "component": ["x", "y"], "mtbf": [900, 500]})
    parts = parts.assign(mttr=[30, 10], cost=[5, 4], common_cause=0.1)
    problem = Problem(parts, {"cost": 17}, measure="availability", hire_cost=2, max_units=3)
    designs = (
        evaluate(problem, {"A": {"units": {"x": x, "y": y}, "repairmen": crew}})
        for x, y, crew in product(range(4), range(4), range(1, 4))
    )
    assert solve(problem).objective == pytest.approx(
        max(d.objective for d in designs if not d.faults)
    )


@pytest.mark.parametrize(
    ("text", "target"),
    [
        ("53 min/yr", 1 - 53 / 525_600),
        ("4 h/year", 1 - 4 / 8760),
        ("4.5 hours of downtime a year", 1 - 4.5 / 8760),
        ("5 min per month", 1 - 5 / 43_800),
        ("4 nines", 0.9999),
        ("five-nines", 0.99999),
    ],
)
def test_targets_as_engineers_state_them(text, target):
    options = {} if "nines" in text else {"measure": "reliability"}  # a downtime implies the rest
    problem = one_subsystem(1000, 10, minimize="cost", target=text, **options)
    assert (problem.target, problem.measure) == (pytest.approx(target, abs=1e-15), "availability")


@pytest.mark.parametrize(
    "options",
    [
        *({"minimize": "cost", "target": x} for x in ("53 min", "$0.9", "8700 h/yr", "0 nines")),
        *({"mission_time": x} for x in ("5 min/yr", "50%", "3 kg")),
        *({"budget": {"cost": x}} for x in ("53 min/yr", "50%", "4 h")),
        {"common_cause": "1 h/day"},
        {"switch_reliability": "0.9 EUR"},
        {"repair_rate": "2 h/day"},
        {"duty": "1 g/kg"},
    ],
)
def test_an_option_refuses_a_unit_that_makes_no_sense_for_it(options):
    with pytest.raises(InputError, match=r"unit|not a |is a time|downtime|nines"):
        one_subsystem(1000, 10, **options)


def test_a_cell_in_minutes_a_year_is_a_downtime_and_never_an_availability():
    down = Problem(
        pd.DataFrame({"subsystem": ["A"], "unavailability": "53 min/yr"}), measure="availability"
    )
    assert evaluate(down).details["downtime_hours_a_year"] == pytest.approx(53 / 60)
    with pytest.raises(InputError, match="min/yr"):
        Problem(
            pd.DataFrame({"subsystem": ["A"], "availability": "53 min/yr"}), measure="availability"
        )


@pytest.mark.slow
def test_the_cooling_plant():
    arguments = *COOLING, "--minimize", "Unit price", "--target"
    printed = cli("solve", *arguments, "53 min/yr").out
    assert "at least 0.9998991629, which allows 53 minutes of downtime a year" in printed
    assert "0.0664123 outages per year. They last 11.5928 hours on average, with 131,892" in printed
    assert "Repair starts at once" in printed and "repairman" not in printed
    assert "MTTF" not in printed and "Caution" not in printed
    found = json.loads(
        cli("solve", *arguments, "4 nines", "--measure", "availability", "--json").out
    )
    assert found["objective"] == 754_300 and sum(found["outage_shares"].values()) == pytest.approx(
        1
    )
    assert "--measure availability" in cli("solve", *arguments, "0.99", status=2)
    assert "downtime" in cli("solve", *arguments, "1 h/yr", "--measure", "reliability", status=2)
    present = cli("evaluate", *COOLING, "--design", EXAMPLES / "cooling_plant_present.csv").out
    assert "outages per year" in present and "MTTF" not in present


def test_a_question_is_never_narrowed_in_silence():
    pump = {
        "subsystem": ["Pump"],
        "weibull_shape": 2,
        "weibull_scale": 1000,
        "mttr": 10,
        "cost": 10,
    }
    options = {"measure": "availability", "warn": False}
    assert not Problem(pd.DataFrame(pump), {"cost": 130}, **options).cautions
    (caution,) = Problem(pd.DataFrame(pump), {"cost": 130}, hire_cost=100, **options).cautions
    assert "In Pump, only designs with a repairman for each unit" in caution
    parts = pd.DataFrame({"subsystem": list("ABC"), "reliability": 0.9})
    for text in ("A & B | (C | B & A)", "in -> A -> B -> out\nin -> C -> out\nin->A->B->out"):
        assert "same branch twice" in Problem(parts, structure=text, warn=False).cautions[0]
    assert "not used" in Problem(parts, switch_reliability=0.9, warn=False).cautions[0]
