"""The multi-state, nonlinear, mixed-strategy and k-out-of-n benchmarks: proofs, tabu and fleets."""

import math

import numpy as np

from benchmarks.measuring import Tables, rounded, timed
from benchmarks.peers import highs
from rap_exp import Effort, Problem, Result, benchmark, evaluate, solve
from rap_exp.models.menus import clear_cache
from rap_exp.parts.parts_table import Part, Parts, Subsystem

TARGETS = {"levitin_4": (0.9, 0.96, 0.99), "levitin_5": (0.975, 0.98, 0.99)}
# Subsystems, parts in each, levels of demand, and the cap on a subsystem's units.
SIZES = ((5, 5, 4, 8), (15, 10, 4, 8), (15, 10, 4, 10), (30, 10, 4, 8), (15, 10, 10, 8))


def cases() -> dict[str, Problem]:
    """The 19 cases of the experiment `families`, by label."""
    problems = {
        f"{name} {target}{' unmixed' * (not mixing)}": benchmark(name, target=target, mixing=mixing)
        for name, targets in TARGETS.items()
        for mixing in (True, False)
        for target in targets
    }
    for size in (36, 38, 40, 42, 50):
        problems[f"prasad_kuo {size}"] = benchmark("prasad_kuo", subsystems=size)
    return problems | {name: benchmark(name) for name in ("coit_mixed", "coit_liu")}


def multi_state(subsystems: int, parts: int, levels: int, max_units: int, seed: int = 0) -> Problem:
    """The least cost for 0.95, with parts like Levitin's: larger and surer ones cost more."""
    rng = np.random.default_rng(seed)

    def part(number: int, price: float) -> Part:
        capacity, up = float(rng.integers(20, 131)), round(rng.uniform(0.92, 0.995), 3)
        cost = price * (capacity / 100) ** 0.8 * (0.05 / (1 - up)) ** 0.15 * rng.uniform(0.9, 1.1)
        return Part(str(number), {"cost": round(cost, 3)}, availability=up, capacity=capacity)

    prices = enumerate(rng.uniform(0.2, 2, subsystems).tolist())
    table = (Subsystem(str(i), tuple(part(j, x) for j in range(parts))) for i, x in prices)
    curve = np.column_stack([np.linspace(100, 20, levels).round(), rng.integers(5, 50, levels)])
    options = {"measure": "availability", "minimize": "cost", "target": 0.95}
    return Problem(Parts(tuple(table), ("cost",)), demand=curve, max_units=max_units, **options)


def _solved_afresh(problem: Problem) -> tuple[Result, float]:
    """Solve with no menus kept from an earlier solve, and return the result and the seconds."""
    clear_cache()
    return timed(lambda: solve(problem))


def _case_row(label: str, problem: Problem) -> dict[str, object]:
    solve(problem)  # loads the kernels
    best, seconds = _solved_afresh(problem)
    row = {"case": label, "status": str(best.status), "optimum": f"{best.objective:.8g}"}
    row |= {"dp seconds": rounded(seconds), "HiGHS seconds": "", "ratio": ""}
    if not problem.shares_demand:
        peer = highs.solve(problem, 10)
        assert not peer.proven or math.isclose(peer.log_reliability, best.merit, rel_tol=1e-7)
        row |= {"HiGHS seconds": rounded(peer.seconds), "ratio": rounded(peer.seconds / seconds)}
    # The best of ten runs is at the optimum as soon as one is, so the rest need not run.
    runs = (solve(problem, "tabu", seed, effort=Effort(seconds=1)) for seed in range(10))
    hits = (math.isclose(run.objective or 0, best.objective, rel_tol=1e-9) for run in runs)
    first = next((number for number, hit in enumerate(hits, start=1) if hit), "none of 10")
    return row | {"first 1 s run of tabu at the optimum": first}


def _size_row(size: tuple[int, int, int, int]) -> dict[str, object]:
    result, seconds = _solved_afresh(multi_state(*size))
    row = dict(zip(("subsystems", "parts", "levels", "max_units"), size, strict=True))
    row |= {"status": str(result.status), "cost": result.objective, "bound": result.bound}
    return row | {"seconds": rounded(seconds), "of which menus": rounded(result.setup_seconds)}


def _fleet_row(decimals: int, levels: int) -> dict[str, object]:
    rng = np.random.default_rng(0)
    sizes, ups = rng.uniform(10, 400, 200).round(decimals), rng.uniform(0.88, 0.99, 200)
    units = tuple(
        Part(str(n), availability=up, capacity=size)
        for n, (size, up) in enumerate(zip(sizes.tolist(), ups.tolist(), strict=True))
    )
    peak = round(0.85 * sizes.sum())
    demand = [(level, 1) for level in np.linspace(peak / 2, peak, levels)] if levels > 1 else peak
    table = Parts((Subsystem("Fleet", units),), ())
    problem = Problem(table, measure="availability", demand=demand, max_units=200)
    design = {"Fleet": {"units": {unit.name: 1 for unit in units}}}
    seconds = timed(lambda: evaluate(problem, design))[1]
    return {"capacities to": 10.0**-decimals, "levels": levels, "seconds": rounded(seconds)}


def run() -> Tables:
    yield "proofs, with the menus", [_case_row(*case) for case in cases().items()]
    yield "generated multi-state problems, within 60 s", [_size_row(size) for size in SIZES]
    yield "evaluating 200 unlike units", [_fleet_row(d, n) for d in (0, 1) for n in (1, 8760)]
