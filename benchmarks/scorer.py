"""The batch scorer's speed beside `model.score`, and the methods that stand on it."""

import re
import timeit
from collections.abc import Callable, Sequence
from statistics import mean

from benchmarks.measuring import ROOT, Tables, rounded
from rap_exp import Effort, Method, Scorer, Search, benchmark, solve
from rap_exp.methods.harness.registry import make_method
from rap_exp.models import model_for
from rap_exp.problem.design import parse_design

_DESIGNS = 20_000
_EFFORT = Effort(evaluations=20_000)


def _rate(score: Callable[..., object], batches: Sequence[object], designs: int) -> float:
    def score_all() -> None:
        for batch in batches:
            score(batch)

    return designs / sorted(timeit.repeat(score_all, number=1, repeat=7))[3]


def _speeds(name: str) -> dict[str, object]:
    model = model_for(benchmark(name))
    scorer = Scorer(model, Search())
    rows = scorer.sample(_DESIGNS)
    designs = [parse_design(model.problem, scorer.named(row)) for row in rows[:100]]
    rates = {
        "batches of 100": _rate(scorer, list(rows.reshape(-1, 100, scorer.size)), _DESIGNS),
        "one at a time": _rate(scorer, list(rows[:5000]), 5000),
        "model.score": _rate(model.score, designs, len(designs)),
    }
    return {"problem": name} | {way: f"{rounded(rate):,.0f}" for way, rate in rates.items()}


def _manuals_method() -> Method:
    page, names = (ROOT / "docs" / "how-to" / "plugins.md").read_text(), {}
    exec(re.search(r"# evolution.py\n(.*?)```", page, re.DOTALL)[1], names)
    return names["Evolution"]()


def run() -> Tables:
    yield "evaluations a second", [_speeds(n) for n in ("fyffe", "coit_erlang", "rrap_series")]
    problem = benchmark("fyffe")
    methods = {"the manual's": _manuals_method(), "ga": make_method("ga", {})}
    methods |= {f"pymoo {a}": make_method("pymoo", {"algorithm": a}) for a in ("ga", "de", "pso")}
    optimum, rows = solve(problem).objective, []
    for name, method in methods.items():
        method.compile_for(problem)
        results = [solve(problem, method, seed, effort=_EFFORT) for seed in range(5)]
        gap = mean(optimum - (result.objective or 0) for result in results)
        seconds = mean(result.seconds for result in results)
        rows.append({"method": name, "mean gap": rounded(gap), "seconds": rounded(seconds)})
    yield f"fyffe at {_EFFORT.evaluations:,} evaluations, 5 seeds", rows
