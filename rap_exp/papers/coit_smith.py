"""Reproduces Coit and Smith's risk profiles."""

import json
from collections.abc import Iterator

import pandas as pd

from rap_exp.papers import PaperTable
from rap_exp.papers.best_runs import best_runs, compact_design, optima


def tables(results: pd.DataFrame) -> Iterator[PaperTable]:
    """Yield the genetic algorithm's results beside the optima, for each risk level alpha.

    The tables are for the paper's own problem, Fyffe's 33 cases, and the percentile life.
    """
    best = best_runs(results)
    ga = best[best.method == "ga"].set_index("instance_id").objective
    cases = optima(best).assign(
        optimum=lambda runs: runs.objective,
        ga=lambda runs: runs.instance_id.map(ga),
        design=lambda runs: runs.design.map(compact_design),
    )
    cases = cases.sort_values(["weight", "alpha"], ascending=False)
    risk = cases[cases.problem == "coit_smith_risk"]
    risk = risk.join(pd.DataFrame(risk.details.map(json.loads).tolist(), index=risk.index))
    yield PaperTable(
        "risk",
        "The lower bound on reliability, by risk",
        risk[["alpha", "ga", "optimum", "mean", "standard_deviation", "design"]],
        "ga is the best of 10 seeds. We hold no printed values of this paper to set beside these.",
    )
    fyffe = cases[cases.problem == "fyffe"].pivot(
        index="weight", columns="alpha", values=["ga", "optimum"]
    )
    fyffe = fyffe.swaplevel(axis=1).sort_index(axis=1, ascending=[False, True])
    fyffe.columns = [f"{what} at {alpha}" for alpha, what in fyffe.columns]
    yield PaperTable(
        "fyffe",
        "Fyffe's 33 cases, by risk",
        fyffe.reset_index(),
        "The paper prints no variances. That each is 0.05 r(1 - r) is our assumption.",
    )
    yield PaperTable(
        "life",
        "The life that the system reaches with probability 1 - alpha",
        cases[cases.problem == "shahriari"][["alpha", "ga", "optimum", "design"]],
        "The paper names this objective but gives no formula or data. Both are our choice.",
    )
