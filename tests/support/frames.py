"""Runs that are written out, for the analysis."""

import pandas as pd

from rap_exp import analysis


def runs(*rows, minimised=False):
    """From tuples of instance, method, objective and status."""
    frame = pd.DataFrame(rows, columns=["instance", "method", "objective", "status"])
    return frame.assign(
        run_id=frame.index.astype(str),
        instance_id=frame.instance,
        params="{}",
        revision=1,
        seed=frame.index,
        minimised=minimised,
        objective_name="cost" if minimised else "reliability",
        seconds=1.0,
        evaluations=10,
    )


def cells_of(gaps):
    rows = [
        (str(n), method, 1 - gap / 1000, "feasible")
        for n, row in gaps.iterrows()
        for method, gap in row.items()
    ]
    return analysis.by_instance(analysis.score_runs(runs(*rows)))
