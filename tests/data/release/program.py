"""A user's program, written against release 0.1.0. It prints what it finds, as JSON."""

import json
import subprocess
import sys

import pandas as pd
from sampling import Sampling

import rap_exp
from rap_exp import benchmark, evaluate, solve

PROBLEMS = {
    "fyffe": benchmark("fyffe", {"weight": 170}),
    "unmixed": benchmark("fyffe", mixing=False),
    "two of n": benchmark("fyffe", {"cost": 200, "weight": 300}, k=2, max_units=5),
    "least cost": benchmark("bricker", minimize="weight", target=0.6),
    "choose": benchmark("coit_erlang"),
    "cold": benchmark("coit_erlang", redundancy="cold"),
    "risk": benchmark("coit_smith_risk"),
    "life": benchmark("shahriari", {"cost": 130}, repair_rate=0, alpha=0.1, max_units=3),
    "repair": benchmark("shahriari", max_units=3),
    "retrofit": benchmark("wu_retrofit"),
    "generated": benchmark("generated", family="tradeoff", subsystems=6, resources=3, decimals=1),
    "table": rap_exp.Problem("pumps.csv", {"cost": 30}, mission_time=100, max_units=4),
}
found = {"names": sorted(rap_exp.__all__)}
for name, problem in PROBLEMS.items():
    found[name] = [problem.key, problem.model, problem.objective, problem.minimised]
    for method in ("dp", "ga", "tabu"):
        effort = {} if method == "dp" else {"max_evaluations": 4000}
        result = solve(problem, method, seed=1, **effort)
        design = result.design and json.dumps(result.design)
        found[f"{name} by {method}"] = [result.status, result.objective, result.usage, design]

frame = pd.DataFrame({"subsystem": ["A", "B"], "reliability": [0.9, 0.8], "cost": [2, 3]})
own = rap_exp.Problem(rap_exp.read_parts(frame), budget={"cost": 12}, max_units=3)
found["own method"] = solve(own, Sampling(draws=50), seed=3).objective
found["evaluate"] = evaluate(own, {"A": {"units": {"A": 4}}, "B": {"units": {"B": 2}}}).faults
found["frontier"] = rap_exp.frontier(own, "cost").to_dict("list")
found["choice"] = list(rap_exp.Choice((1, 2), repairmen=1, cold=False))

FLAGS = "--mission-time 100 --max-units 3 --no-mixing --k 1 --redundancy choose --decimal ."
FLAGS += " --switch-reliability 0.99 --budget cost=30 --json"
for command in ("solve --method tabu --seed 2", "evaluate --design bill.csv"):
    verb, *flags = f"{command} {FLAGS}".split()
    printed = subprocess.check_output([sys.executable, "-m", "rap_exp", verb, "pumps.csv", *flags])
    answer = json.loads(printed)
    found[command] = [answer[key] for key in ("status", "objective", "reliability", "usage")]
print(json.dumps(found))
