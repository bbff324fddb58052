"""Small problems of every model, drawn from a `random.Random`, with the awkward cases built in."""

from decimal import Decimal

from rap_exp import Problem
from rap_exp.parts.parts_table import Chain, Part, Parts, Subsystem

MODELS = ("active", "standby", "risk", "percentile", "repairable", "retrofit")
_AMOUNTS = {
    "whole": lambda rng: rng.randint(1, 9),
    "tied": lambda rng: rng.choice([0, 1, 1, 2]),
    "decimal": lambda rng: rng.randint(1, 99) / rng.choice([10, 100]),
    "negative": lambda rng: rng.randint(-4, 9) / 10,
    "lumpy": lambda rng: rng.choice([rng.randint(1, 9), rng.randint(10**5, 10**8) / 100]),
}
_FAILURES = {
    "usual": lambda rng: f"0.{rng.randint(1, 45):02}",
    "tied": lambda rng: rng.choice(["0.1", "0.1", "0.01"]),
    "near one": lambda rng: f"{rng.randint(1, 9)}e-{rng.randint(3, 12)}",
    "certain": lambda rng: rng.choice(["0", "1", "1", "0.2", "0.5"]),
}


def random_problem(rng, model="active", subsystems=3, types=3, units=3):
    if model == "retrofit":
        return _retrofit(rng)
    resources = ("cost", "weight", "volume", "power", "heat")[: rng.choice([1, 2, 2, 3, 5])]
    amounts = {name: rng.choice(list(_AMOUNTS.values())) for name in resources}
    failure = rng.choice(list(_FAILURES.values()))
    table, used = [], dict.fromkeys(resources, Decimal(0))
    for i in range(rng.randint(max(subsystems - 2, 1), subsystems)):
        parts = tuple(
            Part(
                f"p{j}",
                {c: float(draw(rng)) for c, draw in amounts.items()},
                **_life(rng, model, failure),
            )
            for j in range(rng.randint(1, types))
        )
        k = 1 if model == "risk" else rng.choice([1, 1, 2])
        table.append(Subsystem(f"s{i}", parts, k=k))
        for part in [rng.choice(parts)] * rng.randint(k, units):
            for name in resources:
                used[name] += Decimal(repr(part.usage[name]))
    # Often exactly what some design uses, and sometimes less than any does.
    share = rng.choice(["1", "1", "1", "1.2", "0.9", "0.6"])
    budget = {name: float(total * Decimal(share)) for name, total in used.items()}
    options = {"max_units": units, "mixing": rng.random() < 0.7}
    if model in ("standby", "repairable"):
        options["mission_time"] = 100
    if model == "standby":
        options |= {
            "redundancy": rng.choice(["cold", "choose"]),
            "switch_reliability": rng.choice([1, 0.95]),
        }
    if model == "repairable":
        options |= {
            "repair_rate": 0.2,
            "hire_cost": rng.randint(0, 2),
            "hourly_cost": rng.choice([0, 0.03]),
        }
    if model in ("risk", "percentile"):
        options["alpha"] = rng.choice([0.5, 0.1, 0.001])
    return Problem(Parts(tuple(table), resources), budget, **options)


def _life(rng, model, failure):
    if model in ("active", "risk"):
        q = Decimal(failure(rng))
        life = {"reliability": float(1 - q), "failure_probability": float(q)}
        variance = float(q * (1 - q) * rng.choice([0, 1, 3, 10]) / 10)
        return life | ({"variance": variance} if model == "risk" else {})
    life = {"failure_rate": rng.randint(1, 20) / 1000}
    if model == "repairable":
        return life | {"repair_rate": rng.choice([None, 0.05, 1.0])}
    if model == "percentile" and rng.random() < 0.3:
        return {
            "weibull_shape": rng.choice([0.8, 2.5]),
            "weibull_scale": float(rng.randint(50, 500)),
        }
    return life | {"erlang_shape": rng.choice([None, 2, 3])}


def _retrofit(rng):
    def chain():
        ends = [(0, 1), (1, 0), (0, 2), (1, 2), (1, 3)]
        moves = tuple((a, b, rng.randint(1, 30) / 100) for a, b in ends)
        return Chain(
            4, moves, ((2, rng.randint(0, 99)), (3, rng.randint(0, 99))), rng.randint(0, 99)
        )

    table = tuple(
        Subsystem(f"s{i}", tuple(Part(f"c{j}", chain=chain()) for j in range(3)), k=1, max_units=1)
        for i in range(4)
    )
    forbidden = tuple(
        tuple((i, rng.randrange(3)) for i in sorted(rng.sample(range(4), rng.randint(1, 3))))
        for _ in range(rng.randint(0, 8))
    )
    return Problem(
        Parts(table, ("cost",), forbidden), {"cost": rng.randint(-80, 80)}, mission_time=3
    )
