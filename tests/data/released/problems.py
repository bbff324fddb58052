"""Problems that both releases can make. As a program, it pickles and exports them into a folder."""

import pickle
import sys
from pathlib import Path

import pandas as pd

import rap_exp


def problems():
    def made(columns, budget=9, **options):
        frame = pd.DataFrame({"subsystem": ["A", "A", "B"], "component": ["x", "y", "z"]} | columns)
        parts = frame.assign(cost=[1, 2, 1.5])
        return rap_exp.Problem(parts, {"cost": budget} if budget else {}, max_units=3, **options)

    fixed, rates = {"reliability": [0.8, 0.9, 0.85]}, {"failure_rate": [0.002, 0.001, 0.003]}
    return {
        "active": made(fixed),
        "cheapest": made(fixed, None, minimize="cost", target=0.95),
        "standby": made(rates, mission_time=100, redundancy="choose", switch_reliability=0.99),
        "repair": made(rates, mission_time=100, repair_rate=0.05, hire_cost=0.5, mixing=False),
    }


if __name__ == "__main__":
    folder, pickled = Path(sys.argv[1]), {}
    for name, problem in problems().items():
        unused = pickle.dumps(problem)
        objective = rap_exp.solve(problem).objective  # this fills the problem's caches
        pickled[name] = [unused, pickle.dumps(problem), problem.key, float(objective)]
        for suffix in sys.argv[2:]:
            rap_exp.export(problem, folder / f"{name}.{suffix}")
    (folder / "problems.pickle").write_bytes(pickle.dumps(pickled))
