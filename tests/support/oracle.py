"""Every model by enumeration, from its definition. It shares no code with the package's models.

Usage is added as fractions, k-out-of-n goes through every outcome of the units, and chains
label each unit and use the matrix exponential.
"""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
from scipy import linalg, optimize, stats


def exact(number):
    return Fraction(repr(number))


def unit_reliability(part, time):
    if part.reliability is not None:
        return (
            1 - exact(part.failure_probability)
            if part.reliability > 0.5
            else exact(part.reliability)
        )
    if part.failure_rate is None:
        return math.exp(-((time / part.weibull_scale) ** part.weibull_shape))
    mean = part.failure_rate * time
    return sum(math.exp(-mean) * mean**n / math.factorial(n) for n in range(part.erlang_shape or 1))


def at_least(k, reliabilities):
    return sum(
        math.prod(r if up else 1 - r for r, up in zip(reliabilities, ups, strict=True))
        for ups in product((0, 1), repeat=len(reliabilities))
        if sum(ups) >= k
    )


def transient(start, moves, time):
    """The chance of each state at `time`, and the time spent in it, from a function of moves."""
    states, edges = [start], []
    for state in states:
        for target, rate in moves(state):
            if target not in states:
                states.append(target)
            edges.append((states.index(state), states.index(target), rate))
    n = len(states)
    block = np.zeros((2 * n, 2 * n))
    block[:n, n:] = np.eye(n)
    for a, b, rate in edges:
        block[a, b] += rate
        block[a, a] -= rate
    first = linalg.expm(block * time)[0]
    return dict(zip(states, first[:n], strict=True)), dict(zip(states, first[n:], strict=True))


def repairable(failure_rates, repair_rates, repairmen, k, time):
    def moves(down):
        if down == "failed":
            return
        for unit, rate in enumerate(failure_rates):
            if unit not in down:
                yield (*down, unit) if len(failure_rates) - len(down) > k else "failed", rate
        for unit in down[:repairmen]:
            yield tuple(other for other in down if other != unit), repair_rates[unit]

    chance, spent = transient((), moves, time)
    hours = sum(t * min(len(s), repairmen) for s, t in spent.items() if s != "failed")
    return sum(x for state, x in chance.items() if state != "failed"), hours


def cold(part, units, k, switch, time):
    """Each running position goes through the Erlang's stages."""

    def moves(state):
        if state == "failed":
            return
        spares, *stages = state
        for n, stage in enumerate(stages):
            if stage + 1 < (part.erlang_shape or 1):
                yield (spares, *stages[:n], stage + 1, *stages[n + 1 :]), part.failure_rate
            elif spares:
                yield (spares - 1, *stages[:n], 0, *stages[n + 1 :]), part.failure_rate * switch
                yield "failed", part.failure_rate * (1 - switch)
            else:
                yield "failed", part.failure_rate

    return 1 - transient((units - k, *[0] * k), moves, time)[0]["failed"]


def retrofit(chain, time):
    chance, _ = transient(0, lambda s: [(b, r) for a, b, r in chain.transitions if a == s], time)
    failed = {state: chance.get(state, 0) for state, _ in chain.exits}
    return 1 - sum(failed.values()), chain.acquisition_cost + sum(
        failed[s] * c for s, c in chain.exits
    )


def offers(problem, subsystem, rules):
    """Each configuration as its units, its reliability as a function of time, and its usage."""
    time = problem.mission_time
    for n in range(rules.k, rules.max_units + 1):
        for units in combinations_with_replacement(subsystem.parts, n):
            mixed = len({unit.name for unit in units}) > 1
            if mixed and not problem.mixing:
                continue
            if problem.model == "retrofit":
                r, cost = retrofit(units[0].chain, time)
                yield (
                    units,
                    lambda t, r=r: r,
                    {"cost": cost - retrofit(subsystem.parts[0].chain, time)[1]},
                )
                continue
            usage = {c: sum(exact(unit.usage[c]) for unit in units) for c in problem.resources}
            if problem.model == "repairable":
                for men in range(n + 1):
                    repairs = [unit.repair_rate or problem.repair_rate for unit in units]
                    r, hours = repairable(
                        [u.failure_rate for u in units], repairs, men, rules.k, time
                    )
                    wages = exact(rules.hire_cost) * men + Fraction(
                        rules.hourly_cost * hours * (men > 0)
                    )
                    yield (
                        units,
                        lambda t, r=r: r,
                        {c: x + wages * (c == "cost") for c, x in usage.items()},
                    )
                continue
            if rules.redundancy != "cold":
                yield (
                    units,
                    lambda t, u=units: at_least(rules.k, [unit_reliability(p, t) for p in u]),
                    usage,
                )
            if rules.redundancy != "active" and not mixed:
                yield (
                    units,
                    lambda t, u=units: cold(u[0], len(u), rules.k, rules.switch_reliability, t),
                    usage,
                )


def designs(problem):
    """The usage and the objective of every design that fits."""
    menus = [
        [
            (units, life, usage, life(problem.mission_time or 1))
            for units, life, usage in offers(problem, *pair)
        ]
        for pair in zip(problem.subsystems, problem.rules, strict=True)
    ]
    for design in product(*menus):
        usage = {c: sum(entry[2][c] for entry in design) for c in problem.resources}
        forbidden = any(
            all(design[i][0][0] is problem.subsystems[i].parts[j] for i, j in combination)
            for combination in problem.table.forbidden
        )
        if not forbidden and all(usage[c] <= exact(limit) for c, limit in problem.budget.items()):
            yield usage, objective(problem, design)


def objective(problem, design):
    if problem.model == "percentile":

        def surplus(log_time):
            return math.prod(entry[1](math.exp(log_time)) for entry in design) - 1 + problem.alpha

        return math.exp(optimize.brentq(surplus, -15, 12, xtol=1e-12))
    reliability = math.prod(entry[3] for entry in design)
    if problem.model == "risk" and reliability > 0:
        spread = 0.0
        for units, _, _, mean in design:
            square = math.prod(exact(u.variance) + exact(u.failure_probability) ** 2 for u in units)
            spread += math.log1p((square - (1 - mean) ** 2) / mean**2)
        return reliability * math.exp(
            -spread / 2 - stats.norm.isf(problem.alpha) * math.sqrt(spread)
        )
    return reliability


def optimum(problem):
    """The best reliability, bound or life, or the least resource; None if nothing fits."""
    if problem.minimize:
        enough = (used for used, reached in designs(problem) if reached >= exact(problem.target))
        return min((used[problem.minimize] for used in enough), default=None)
    return max((reached for _, reached in designs(problem)), default=None)


def log(reliability):
    """The logarithm of a fraction that may be closer to 1 than any float."""
    return (
        math.log1p(reliability - 1)
        if reliability > 0.5
        else math.log(reliability)
        if reliability
        else -math.inf
    )
