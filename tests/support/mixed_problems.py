"""Random problems that mix laws, structures and aims, each with every design's figures.

The figures come from the definitions, by labelling each unit. They share no code with the package.
"""

import math
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from rap_exp import Problem
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from tests.support.oracle import transient

TIME = 100
LAWS = ("active", "cold", "warm", "choose", "load", "shock", "capacity", "fixed")
_FAILURES = ([0.05, 0.1, 0.2, 0.3, 0.45], [1e-3, 2e-6, 1e-9], [0, 1, 0.5], [0.9, 0.99, 0.9999])


class Enumerated(NamedTuple):
    """The arrays have an axis for each subsystem."""

    problem: Problem
    value: np.ndarray  # the log-reliability
    usage: dict

    def fitting(self, budget=None):
        fits = np.ones(self.value.shape, bool)
        for name, limit in (self.problem.budget if budget is None else budget).items():
            fits &= self.usage[name] <= limit + 1e-9
        return fits

    def optimum(self, budget=None):
        return self.value[self.fitting(budget)].max() if self.fitting(budget).any() else None


def meets(s, units):
    if s.demand:
        return sum(unit.capacity for unit in units) >= s.demand
    return len(units) >= s.k


def static(s, units, unit_chances):
    """Every outcome of the shocks and of the units."""
    kinds, total = list({unit.name: unit for unit in units}.values()), [0.0, 0.0]
    for struck in product((0, 1), repeat=len(kinds)):
        spared = [unit_chances(part)[0] ** (part.common_cause or 0) for part in kinds]
        weight = math.prod(1 - x if hit else x for x, hit in zip(spared, struck, strict=True))
        for ups in product((0, 1), repeat=len(units)) if weight else ():
            chance, working = weight, []
            for unit, up in zip(units, ups, strict=True):
                r, q = unit_chances(unit)
                if unit.common_cause:
                    r, q = r ** (1 - unit.common_cause), 1 - r ** (1 - unit.common_cause)
                chance *= r if up else q
                working += [unit] * (up and not struck[kinds.index(unit)])
            total[not meets(s, working)] += chance
    return total


def dynamic(s, units, standby, repairmen, long_run, time=TIME):
    """A state is the units that are down, in order. Gives r, q and the hours of repair work."""

    def moves(down):
        up = [] if down == "failed" else [n for n in range(len(units)) if n not in down]
        for place, n in enumerate(up):
            rate = units[n].failure_rate * (s.k / len(up)) ** (
                0 if standby else s.load_exponent or 0
            )
            if standby and place >= s.k:
                rate = units[n].standby_failure_rate or 0
            switch = s.switch_reliability if standby and place < s.k < len(up) else 1
            alive = long_run or meets(s, [units[m] for m in up if m != n])
            rate *= units[n].duty or 1
            yield from [((*down, n) if alive else "failed", rate * switch)] * (rate > 0)
            yield from [("failed", rate * (1 - switch))] * (switch < 1)
        for n in () if down == "failed" else down[:repairmen]:
            yield tuple(m for m in down if m != n), units[n].repair_rate

    if not meets(s, units) and not long_run:
        return 0.0, 1.0, 0.0
    chance, spent = transient((), moves, 2e4 if long_run else time)
    total = [0.0, 0.0]
    for state, x in chance.items():
        total[
            state == "failed" or not meets(s, [u for n, u in enumerate(units) if n not in state])
        ] += x
    spent = {state: x * time for state, x in chance.items()} if long_run else spent
    return *total, sum(t * min(len(d), repairmen) for d, t in spent.items() if d != "failed")


def configurations(s, mixing, long_run):
    """Each one's chances of working and failing, and its cost and weight."""
    yield from [(0.0, 1.0, 0, 0)] * bool(s.optional)
    standbys = {"active": [False], "choose": [False, True]}.get(s.redundancy, [True])
    for n, standby in product(range(s.k, s.max_units + 1), standbys):
        for units in combinations_with_replacement(s.parts, n):
            kinds = {unit.name: unit for unit in units}.values()
            if len(kinds) > 1 and (standby or not mixing):
                continue
            cost, weight = (sum(unit.usage[c] for unit in units) for c in ("cost", "weight"))
            for part in (kind for kind in kinds if kind.interconnection is not None):
                cost += part.usage["cost"] * math.exp(part.interconnection * units.count(part))
            if units[0].repair_rate:
                for men in range(long_run, n + 1):
                    r, q, hours = dynamic(s, units, standby, men, long_run)
                    yield r, q, cost + s.hire_cost * men + s.hourly_cost * hours, weight
            elif standby or s.load_exponent:
                yield *dynamic(s, units, standby, 0, False)[:2], cost, weight
            else:
                yield *static(s, units, _unit_chances), cost, weight


def _unit_chances(part):
    if part.failure_rate is None:
        q = part.unavailability if part.reliability is None else part.failure_probability
        return 1 - q, q
    hazard = part.failure_rate * (part.duty or 1) * TIME
    return math.exp(-hazard), -math.expm1(-hazard)


def random_subsystem(rng, name, law, long_run, failures, most):
    k = 1 if law == "capacity" else rng.choice([1, 1, 1, 2])
    rules = {"k": k, "max_units": rng.randint(max(k, most - 1), most), "redundancy": "active"}
    rules |= {"switch_reliability": 1 if long_run else rng.choice([1, 0.9])}
    rules |= {"redundancy": law} if law in ("cold", "warm", "choose") else {}
    rules |= {"load_exponent": rng.choice([0.5, 2])} if law == "load" else {}
    rules |= {"hire_cost": rng.choice([0, 1, 2]), "hourly_cost": rng.choice([0, 0, 0.03])}
    repaired = law not in ("shock", "fixed") and (long_run or rng.random() < 0.3)
    wired, parts = law != "fixed" and rng.random() < 0.15, []
    for j in range(rng.randint(1, 2)):
        life = {"failure_rate": rng.randint(1, 15) / 1000, "duty": rng.choice([None, None, 0.5])}
        if law == "fixed":
            q = rng.choice(failures)
            life = (
                {"availability": 1 - q, "unavailability": q}
                if long_run
                else {"reliability": 1 - q, "failure_probability": q}
            )
        life |= {"repair_rate": rng.choice([0.05, 0.3])} if repaired else {}
        life |= {"standby_failure_rate": rng.randint(0, 3) / 1000} if law == "warm" else {}
        life |= {"common_cause": rng.choice([0.05, 0.3, 1])} if law == "shock" else {}
        life |= {"capacity": rng.choice([50, 60, 100])} if law == "capacity" else {}
        life |= {"interconnection": 0.25} if wired else {}
        usage = {"cost": rng.randint(1, 9), "weight": rng.randint(-1, 9) / 2}
        parts.append(Part(f"p{j}", usage, **life))
    rules |= {"demand": 100} if law == "capacity" else {}
    return {"name": name, "parts": tuple(parts), "optional": rng.random() < 0.25, **rules}


def mixed_problem(rng, form, laws=LAWS, subsystems=(2, 4), most=3):
    n, mixing = rng.randint(*subsystems), rng.random() < 0.7
    system, long_run = form(rng, n), rng.random() < 0.35
    laws = [law for law in laws if not (long_run and law == "shock")] or ["active"]
    failures = rng.choice([_FAILURES[0], *_FAILURES])
    table = tuple(
        Subsystem(
            **random_subsystem(rng, f"s{i}", rng.choice(laws), long_run, failures, most), ends=ends
        )
        for i, ends in enumerate(system.ends)
    )
    menus = [np.array(list(configurations(s, mixing, long_run))) for s in table]
    works, fails = system.chances([menu[:, :2] for menu in menus])
    with np.errstate(divide="ignore"):
        value = np.where(fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(works))
    usage = {
        c: sum(np.ix_(*(menu[:, 2 + r] for menu in menus)))
        for r, c in enumerate(("cost", "weight"))
    }
    some, share = rng.randrange(value.size), rng.choice([1, 1, 1, 0.8, 0.4])
    budget = {c: math.ceil(used.flat[some] * share) for c, used in usage.items()}
    options = {"mixing": mixing, "mission_time": TIME, **system.options}
    options |= {"measure": "availability"} if long_run else {}
    return Enumerated(Problem(Parts(table, ("cost", "weight")), budget, **options), value, usage)


def check(case, result, tolerance=1e-9):
    """That a result is the proven optimum. Returns its status."""
    best = case.optimum()
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or math.isclose(result.log_reliability, best, rel_tol=tolerance), best
    return result.status
