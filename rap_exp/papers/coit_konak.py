"""Reproduces Coit and Konak's Tables I and II.

In coit_konak.csv, `mwo2` is as printed. The other methods' values are worked back from the printed
MPI columns, and are good to about 2e-5 on Fyffe's problem and 1e-4 elsewhere.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from rap_exp.analysis import mpi
from rap_exp.papers import PaperTable
from rap_exp.papers.best_runs import best_runs, optima

_CASE_COLUMNS = ["problem", "cost", "weight"]
_OUR_METHOD_NAMES = {"mwo2": "mwo2", "tabu": "tabu_published", "ga": "ga", "max_min": "max_min"}


def tables(results: pd.DataFrame) -> Iterator[PaperTable]:
    """Yield each problem's reliabilities and MPIs beside the paper's, and then a summary.

    The MPI is the share of the maximum possible improvement that one method achieves over another.
    """
    best = best_runs(results)
    paper = pd.read_csv(Path(__file__).with_suffix(".csv")).set_index(_CASE_COLUMNS)
    ours = best.fillna({"objective": 0.0}).pivot(
        index=_CASE_COLUMNS, columns="method", values="objective"
    )
    ours = ours.reindex(index=paper.index, columns=[*_OUR_METHOD_NAMES.values(), "mwo1"])
    optimum = optima(best).set_index(_CASE_COLUMNS).objective.reindex(paper.index)
    summary = []
    for problem in paper.index.unique("problem"):
        published, run, optimal = paper.loc[problem], ours.loc[problem], optimum.loc[problem]
        methods = [method for method in _OUR_METHOD_NAMES if published[method].notna().any()]
        columns = {"optimum": optimal}
        for method in methods:
            reliabilities = run[_OUR_METHOD_NAMES[method]]
            columns |= {f"{method} paper": published[method], f"{method} ours": reliabilities}
            summary.append(
                {"problem": problem, "method": method}
                | _summary_cells(
                    "paper",
                    published[method].fillna(0.0),
                    optimal,
                    2e-5 if problem == "fyffe" else 1e-4,
                )
                | _summary_cells("ours", reliabilities, optimal, 1e-9)
                | {
                    "same to 5 digits": _count_out_of(
                        (reliabilities - published[method]).abs() < 5.1e-6, reliabilities
                    )
                }
            )
        title = f"Table {'I' if problem == 'fyffe' else 'II'}, {problem}"
        yield PaperTable(
            problem, f"{title}: reliability", pd.DataFrame(columns).round(5).reset_index()
        )
        improvements = {}
        for method in methods[1:]:
            improvements[f"over {method}, paper"] = mpi(published.mwo2, published[method])
            improvements[f"over {method}, ours"] = mpi(run.mwo2, run[_OUR_METHOD_NAMES[method]])
        improvements["optimum over the paper's best"] = mpi(optimal, published.max(axis=1))
        yield PaperTable(
            f"{problem}_mpi",
            f"{title}: MPI of mwo2, %",
            pd.DataFrame(improvements).round(2).reset_index(),
        )
    summary.append(
        {"problem": "fyffe", "method": "mwo1"}
        | _summary_cells("ours", ours.mwo1.loc["fyffe"], optimum.loc["fyffe"], 1e-9)
    )
    note = "Stochastic methods take the best of 10 seeds. A case with no design counts as 0."
    yield PaperTable("summary", "Summary", pd.DataFrame(summary), note)


def _summary_cells(
    source: str, reliabilities: pd.Series, optimum: pd.Series, tolerance: float
) -> dict[str, object]:
    """Return how often reliabilities reach the optimum and their mean gap, as summary cells.

    `source` starts each column's name, and is "paper" or "ours".
    """
    gaps = optimum - reliabilities
    return {
        f"{source}: at optimum": _count_out_of(gaps < tolerance, reliabilities),
        f"{source}: mean gap": round(gaps.mean(), 5),
    }


def _count_out_of(holds: pd.Series, among: pd.Series) -> str:
    """Return `n/m` for n true values in `holds` and m present in `among`, or "" if m is 0."""
    return f"{holds.sum()}/{among.count()}" if among.count() else ""
