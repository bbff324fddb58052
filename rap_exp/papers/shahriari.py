"""Reproduces Shahriari's best reliability of 20 runs."""

from collections.abc import Iterator

import pandas as pd

from rap_exp.papers import PaperTable
from rap_exp.papers.best_runs import best_runs, optima

PUBLISHED_RELIABILITY = 0.9963


def tables(results: pd.DataFrame) -> Iterator[PaperTable]:
    """Yield one table: each method's best and mean beside the paper's value and the optimum."""
    best = best_runs(results)
    means = results.groupby(["instance_id", "method"]).objective.mean()
    rows = pd.DataFrame(
        {
            "method": best.method,
            "menus": best.evaluator.fillna("exact"),
            "paper": (best.method == "matrix_ga").map({True: PUBLISHED_RELIABILITY}),
            "best of 20": best.objective,
            "mean": [means[key] for key in zip(best.instance_id, best.method, strict=True)],
            "optimum": optima(best).objective.max(),
        }
    )
    note = (
        "Every design is scored by the exact chain. The repair rate of 1 is our assumption. The "
        "paper's printed design does not fit its own data: it weighs 222 against a budget of 220, "
        "and its repairmen alone cost 616 against 500."
    )
    yield PaperTable("best", "Reliability at time 100", rows[rows.method != "dp"], note)
