"""Exports, as three other solvers read them with their own defaults but for a gap of 0."""

import re
import shutil
import subprocess

import highspy
import pandas as pd
import pytest

from rap_exp import InputError, Problem, benchmark, evaluate, export, solve
from tests.support.machine import EXAMPLES, need

PUMPS = EXAMPLES / "pump_station.csv"
AWKWARD = pd.DataFrame(
    {
        "subsystem": ["End\n\\ * " + "泵" * 40, 'bin "x"'],
        "failure_probability": [1e-4, 1e-6],
        "cost": [3e-9, 2e-9],
        "free": 0,
    }
)
PROBLEMS = {
    "bricker": lambda: benchmark("bricker"),
    "standby": lambda: benchmark("coit_erlang"),
    "retrofit": lambda: benchmark("wu_retrofit"),
    "repair": lambda: Problem(EXAMPLES / "compressors.csv", {"cost": 70_000}, mission_time=8760),
    "least cost": lambda: benchmark("fyffe", minimize="cost", target=0.95),
    "near 1": lambda: Problem(PUMPS, {"cost": 50_000}),
    "target near 1": lambda: Problem(PUMPS, minimize="cost", target=0.9999999),
    "awkward": lambda: Problem(AWKWARD, {"cost": 2e-8, "free": 0}),
}


def highs(path):
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(path))
    solver.run()
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return solver.getObjectiveValue(), dict(values)


def cbc(path):
    need(shutil.which("cbc"), "CBC")
    out = path.with_suffix(".out")
    subprocess.run(["cbc", path, "solve", "solution", out], check=True, capture_output=True)
    first, *lines = out.read_text().splitlines()
    assert first.startswith("Optimal")
    return float(first.split()[-1]), {line.split()[1]: float(line.split()[2]) for line in lines}


def glpk(path):
    need(shutil.which("glpsol"), "GLPK")
    out, kind = path.with_suffix(".out"), "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", kind, path, "-o", out], check=True, capture_output=True)
    text = out.read_text()
    assert "INTEGER OPTIMAL" in text
    values = {name: float(x) for name, x in re.findall(r"\d+ (s\d\w*)\s+\*\s+(\S+)", text)}
    return float(re.search(r"objective = (\S+)", text)[1]), values


def design_of(problem, values):
    design = {}
    for name, value in values.items():
        assert min(abs(value), abs(value - 1)) < 1e-6
        if value > 0.5:
            subsystem = problem.subsystems[int(re.match(r"s(\d+)", name)[1]) - 1]
            counts = re.findall(r"p(\d+)x(\d+)", name)
            design[subsystem.name] = {
                "units": {subsystem.parts[int(j) - 1].name: int(n) for j, n in counts},
                "repairmen": sum(map(int, re.findall(r"_r(\d+)", name))),
                "redundancy": "cold" if name.endswith("standby") else "active",
            }
    return design


@pytest.mark.parametrize("solver", [highs, cbc, glpk])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.system
def test_another_solver_finds_our_optimum(name, suffix, solver, tmp_path):
    problem, path = PROBLEMS[name](), tmp_path / f"program.{suffix}"
    export(problem, path)
    objective, values = solver(path)
    ours, theirs = solve(problem), evaluate(problem, design_of(problem, values))
    scale = float(re.search(r"objective / ([\de+-]+)", path.read_text())[1])
    wanted = ours.objective if problem.minimize else -ours.log_reliability
    reached = theirs.objective if problem.minimize else -theirs.log_reliability
    assert theirs.faults == ()
    assert [objective / scale, reached] == pytest.approx([wanted] * 2, rel=1e-7, abs=0)


def test_what_is_not_linear_is_not_exported(tmp_path):
    with pytest.raises(InputError, match="not linear"):
        export(benchmark("coit_smith_risk"), tmp_path / "program.lp")
    with pytest.raises(InputError, match="Only in a series"):
        export(benchmark("bricker", structure="1 & (2 | 3) & 4"), tmp_path / "program.lp")
