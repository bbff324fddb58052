"""A user's program, written against the second release. It prints what it finds, as JSON."""

import json

import pandas as pd

import rap_exp
from rap_exp import Effort, Heuristic, Problem, benchmark, solve


class RandomSearch(Heuristic):
    def explore(self, scorer, search):
        while not search.over:
            scorer(scorer.sample(50))


parts = pd.DataFrame(
    {
        "subsystem": ["A", "B", "C"],
        "mtbf": [900, 1500, 700],
        "mttr": [8, 24, 12],
        "cost": [2, 3, 1],
    }
)
mission = parts.drop(columns="mttr")
PROBLEMS = {
    "availability": Problem(parts, {"cost": 12}, measure="availability", max_units=3),
    "structure": Problem(
        mission, {"cost": 10}, mission_time=500, structure="A & (B | C)", max_units=3
    ),
    "common cause": Problem(mission, {"cost": 12}, mission_time=200, common_cause=0.1),
    "front": benchmark("bricker", front="weight"),
}
found = {}
for name, problem in PROBLEMS.items():
    result = solve(problem)
    found[name] = [problem.key, problem.objective, result.status, result.objective, result.usage]
own = solve(benchmark("bricker"), RandomSearch(), seed=2, effort=Effort(evaluations=300))
found["own method"] = [own.objective, own.evaluations]
found["mttf"] = rap_exp.mttf(PROBLEMS["common cause"], solve(PROBLEMS["common cause"]).design)
print(json.dumps(found, indent=1))
