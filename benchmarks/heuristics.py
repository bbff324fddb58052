"""The heuristics' speed beside pymoo's GA, and their quality beside the proven optima."""

import time
from statistics import mean, median

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

from benchmarks.measuring import Tables, literature_cases, rounded
from rap_exp import Problem, benchmark, solve
from rap_exp.methods.harness.registry import make_method
from rap_exp.models import model_for


class Vectorised(PymooProblem):
    """The units of each part as whole-numbered variables, a population at a time."""

    def __init__(self, problem: Problem) -> None:
        self.model = model_for(problem)
        constraints = len(self.model.limits) + 2 * self.model.size
        super().__init__(
            n_var=len(self.model.parts),
            n_ieq_constr=constraints,
            xl=0,
            xu=problem.max_units,
            vtype=int,
        )

    def _evaluate(self, x: np.ndarray, out: dict[str, np.ndarray], **_: object) -> None:
        model, firsts = self.model, self.model.first_part[:-1]
        units = np.add.reduceat(x, firsts, axis=1)
        out["F"] = -np.prod(
            -np.expm1(np.add.reduceat(x * model.evaluator.log_fails, firsts, axis=1)), axis=1
        )
        out["G"] = np.hstack(
            [x @ model.part_ticks - model.limits, 1 - units, units - model.problem.max_units]
        )


def _pymoo_rate(seed: int) -> float:
    """With the operators of its guide to discrete variables."""
    whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(
        40, sampling=IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole)
    )
    began = time.perf_counter()
    result = minimize(Vectorised(benchmark("fyffe")), algorithm, ("n_gen", 300), seed=seed)
    return result.algorithm.evaluator.n_eval / (time.perf_counter() - began)


def _our_rate(method: str, seed: int) -> float:
    result = solve(benchmark("fyffe"), method, seed)
    return result.evaluations / result.seconds


def _best_of_ten(problem: Problem, method: str, **parameters: object) -> tuple[float, int]:
    """The gap, and the seeds that found a design. After an optimal one, no more are run."""
    optimum, best, found = solve(problem).objective, 0.0, 0
    for seed in range(10):
        objective = solve(problem, method, seed, **parameters).objective
        best, found = max(best, objective or 0.0), found + (objective is not None)
        if optimum - best < 1e-10:
            return 0.0, found
    return optimum - best, found


def run() -> Tables:
    for name in ("ga", "tabu"):
        make_method(name, {}).compile()
    theirs = median(map(_pymoo_rate, range(5)))
    rates = {name: median(_our_rate(name, seed) for seed in range(5)) for name in ("ga", "tabu")}
    yield (
        "evaluations a second on fyffe",
        [
            {
                "method": name,
                "evaluations a second": f"{rounded(rate):,.0f}",
                "ratio to pymoo": rounded(rate / theirs),
            }
            for name, rate in ({"pymoo's GA": theirs} | rates).items()
        ],
    )
    rows = []
    one_second = {"iterations": None, "time_limit": 1}
    for label, parameters in (("ga", {}), ("tabu", {}), ("tabu for 1 s", one_second)):
        row: dict[str, object] = {"method": label}
        every = []
        for name, problems in literature_cases().items():
            cases = [_best_of_ten(problem, label.split()[0], **parameters) for problem in problems]
            gaps = [gap for gap, _ in cases]
            row[name] = f"{gaps.count(0)}/{len(gaps)}, {mean(gaps):.5f}"
            every += cases
        row |= {
            "at the optimum": sum(gap == 0 for gap, _ in every),
            "with a design": sum(n > 0 for _, n in every),
        }
        rows.append(row)
    yield "best of 10 seeds: cases at the optimum, and mean gap", rows
