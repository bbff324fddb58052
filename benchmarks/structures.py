"""Structures and further laws.

The published network cases are not ours to ship: set RAP_EXP_NETWORKS to a folder that holds them
with an optima.csv (file, system, reliability), and RAP_EXP_MESHES to one of link tables with a
best_known.csv (file, cost, weight, reliability). Without them, those tables are left out.
"""

import csv
import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.measuring import Tables, rounded
from benchmarks.peers import ask, repyability
from rap_exp import Problem, benchmark, evaluate, solve
from rap_exp.models.menus import clear_cache
from rap_exp.structure import structure

PEER_SECONDS = 3


def _rows(variable: str, name: str) -> list[dict[str, str]]:
    if not (folder := os.environ.get(variable)):
        return []
    with (Path(folder) / name).open() as file:
        return [row | {"file": str(Path(folder) / row["file"])} for row in csv.DictReader(file)]


def _timed(work: Callable[[], object]) -> float:
    """With nothing kept from before."""
    clear_cache()
    structure.clear_cache()
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def run() -> Tables:
    for family in ("nested", "grid"):  # compiles
        for method in ("dp", "tabu"):
            solve(benchmark("generated", structure=family, subsystems=17), method)
    if cases := _rows("RAP_EXP_NETWORKS", "optima.csv"):
        yield from _published(cases)
    if meshes := _rows("RAP_EXP_MESHES", "best_known.csv"):
        yield "meshes, in 60 s", list(map(_mesh, meshes))
    yield (
        "200 subsystems in blocks, two budgets",
        [
            _blocks(family, layout)
            for layout in ("nested", "bridge")
            for family in ("rising", "tradeoff", "grouped")
        ],
    )
    yield "evaluating the 10 by 10 grid", [_grid()]
    yield "further laws, with their menus", _laws()


def _published(cases: list[dict[str, str]]) -> Tables:
    def problem(case: dict[str, str]) -> Problem:
        return benchmark("network", parts=case["file"], system=case["system"])

    def prove(case: dict[str, str]) -> None:
        result = solve(problem(case))
        assert result.status == "optimal" and math.isclose(
            result.objective, float(case["reliability"]), abs_tol=1e-10
        )

    def reached(case: dict[str, str]) -> bool:
        runs = (
            solve(problem(case), "tabu", seed, time_limit=0.1, iterations=None)
            for seed in range(10)
        )
        return any((run.objective or 0) > float(case["reliability"]) - 1e-10 for run in runs)

    times = [_timed(lambda case=case: prove(case)) for case in cases]
    yield (
        "the published cases, from file to proof",
        [
            {
                "cases": len(cases),
                "all, s": rounded(sum(times)),
                "median, ms": rounded(1000 * median(times)),
                "longest, s": rounded(max(times)),
                "tabu reaches": sum(map(reached, cases)),
            }
        ],
    )
    sample = [problem(case) for case in cases[::10]]
    ours, _ = ask("dp", sample, 60, 5)
    theirs = [repyability.solve_paths(each, PEER_SECONDS) for each in sample]
    for our, their in zip(ours, theirs, strict=True):
        assert not their.proven or math.isclose(
            our.log_reliability, their.log_reliability, abs_tol=1e-9
        )
    ratios = [
        their.seconds / our.seconds
        for our, their in zip(ours, theirs, strict=True)
        if their.seconds > 0.1
    ]
    yield (
        f"every tenth beside RePyability, stopped at {PEER_SECONDS} s",
        [
            {
                "over 0.1 s": len(ratios),
                "stopped": sum(not each.proven for each in theirs),
                "least ratio": rounded(min(ratios)),
                "under 100": sum(r < 100 for r in ratios),
                "median ratio": rounded(median(ratios)),
            }
        ],
    )


def _mesh(row: dict[str, str]) -> dict[str, object]:
    budget = {name: float(row[name]) for name in ("cost", "weight")}
    problem = Problem(row["file"], budget, terminals="in,out", max_units=6)
    result = solve(problem)
    fails = 1 - result.objective
    return {
        "mesh": Path(row["file"]).stem,
        "links": len(problem.subsystems),
        "status": result.status,
        "s": rounded(result.seconds),
        "reliability": f"{result.objective:.10f}",
        "unreliability, of the best known": f"{fails / (1 - float(row['reliability'])):.4f}",
        "gap": f"{1 - (1 - result.bound) / fails:.0%}",
    }


def _blocks(family: str, layout: str) -> dict[str, object]:
    row: dict[str, object] = {"structure": layout, "family": family}
    for decimals in (0, 2):
        options = {"family": family, "structure": layout, "subsystems": 200, "decimals": decimals}
        (answer,), _ = ask("dp", [benchmark("generated", **options)], 20)
        row[f"{decimals} decimals, s"] = rounded(answer.seconds) if answer.proven else "not proven"
    return row


def _grid() -> dict[str, object]:
    from repyability import Network

    ends = [
        (f"{i}x{j}", f"{i + d}x{j + 1 - d}")
        for i in range(10)
        for j in range(10)
        for d in (0, 1)
        if i + d < 10 > j + 1 - d
    ]
    table = pd.DataFrame(ends, columns=["from", "to"]).assign(subsystem=range(180), reliability=0.9)
    links = {n: (*link, 0.1) for n, link in enumerate(ends)}
    ours = min(_timed(lambda: evaluate(Problem(table, terminals="0x0,9x9"))) for _ in range(3))
    theirs = min(_timed(lambda: Network(links, "0x0", "9x9").sf()) for _ in range(3))
    return {
        "ours, s": rounded(ours),
        "RePyability, s": rounded(theirs),
        "ratio": rounded(theirs / ours),
    }


def _laws() -> list[dict[str, object]]:
    rng, rows = np.random.default_rng(0), 150
    table = pd.DataFrame({"subsystem": np.arange(rows) // 3, "component": np.arange(rows) % 3})
    table = table.assign(
        mtbf=rng.integers(2000, 50_000, rows),
        mttr=rng.integers(4, 72, rows),
        cost=rng.integers(10, 100, rows),
    )
    available = Problem(table, {"cost": 5000}, measure="availability")
    problems = {
        "fyffe with a common cause": benchmark("fyffe", common_cause=0.1),
        "availability, 50 subsystems of 3 parts, 8 units": available,
        "the same with paid repairmen, 4 units": available.replace(hire_cost=10, max_units=4),
    }
    found = []
    for name, problem in problems.items():
        assert solve(problem).status == "optimal"
        found.append(
            {
                "problem": name,
                "s": rounded(median(_timed(lambda p=problem: solve(p)) for _ in range(5))),
            }
        )
    return found
