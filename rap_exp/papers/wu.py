"""Reproduces Wu, Wang, Sampath and Kott's allocations over budget and time."""

import json
from collections.abc import Iterator

import pandas as pd

from rap_exp.papers import PaperTable
from rap_exp.papers.best_runs import best_runs, optima

PUBLISHED_TIME = 5.025
PUBLISHED_UPGRADES = {10: 0, 500: 2, 1000: 1, 1500: 3}


def tables(results: pd.DataFrame) -> Iterator[PaperTable]:
    """Yield the upgrades by budget, and the optimum's cost and hazard rate over time."""
    best = best_runs(results).assign(
        time=lambda runs: runs.mission_time,
        upgrades=lambda runs: runs.design.str.count('"spare"'),
        life_cycle_cost=lambda runs: [json.loads(d)["life_cycle_cost"] for d in runs.details],
    )
    exact = optima(best)
    trellis, optimum = (
        runs[runs.time == PUBLISHED_TIME].set_index("cost").sort_index()
        for runs in (best[best.method == "trellis"], exact)
    )
    rows = {
        "upgrades, paper": pd.Series(PUBLISHED_UPGRADES),
        "upgrades, trellis": trellis.upgrades,
        "upgrades, optimum": optimum.upgrades,
        "reliability, trellis": trellis.reliability,
        "reliability, optimum": optimum.reliability,
    }
    yield PaperTable(
        "allocations",
        f"The allocation at time {PUBLISHED_TIME}",
        pd.DataFrame(rows).rename_axis("budget").reset_index(),
        "The paper's one upgrade for 1000 cannot be right: all three together cost 526.71.",
    )
    for column, what in (("life_cycle_cost", "life-cycle cost"), ("objective", "hazard rate")):
        over_time = exact.pivot(index="time", columns="cost", values=column).add_prefix("budget ")
        yield PaperTable(
            what.replace(" ", "_"),
            f"The optimum's {what} over time",
            over_time.reset_index(),
            plotted=what,
        )
