"""The lognormal bound against Monte Carlo, with each unit's reliability drawn from a beta."""

import numpy as np

from benchmarks.measuring import Tables
from rap_exp import Problem, benchmark, solve
from rap_exp.problem.design import NamedDesign


def simulated_bound(problem: Problem, design: NamedDesign, draws: int) -> np.ndarray:
    """Draws of the system's reliability."""
    rng = np.random.default_rng(0)
    system = np.ones(draws)
    for subsystem in problem.subsystems:
        fails = np.ones(draws)
        for part in subsystem.parts:
            r = part.reliability
            size = 1 / (problem.variance_fraction or part.variance / (r * (1 - r))) - 1
            for _ in range(design[subsystem.name]["units"].get(part.name, 0)):
                fails *= rng.beta((1 - r) * size, r * size, draws)
        system *= 1 - fails
    return system


def run() -> Tables:
    rows = []
    for name, options in (("coit_smith_risk", {}), ("fyffe", {"variance_fraction": 0.05})):
        for alpha in (0.5, 0.1, 0.01, 0.001):
            problem = benchmark(name, alpha=alpha, **options)
            result = solve(problem)
            drawn = simulated_bound(problem, result.design, 1_000_000)
            rows.append(
                {
                    "problem": name,
                    "alpha": alpha,
                    "lognormal bound": round(result.objective, 4),
                    "simulated quantile": round(np.quantile(drawn, alpha), 4),
                    "share below the bound": round((drawn < result.objective).mean(), 4),
                }
            )
    yield "a million draws", rows
