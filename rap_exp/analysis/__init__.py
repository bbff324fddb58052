"""From runs to conclusions: plain functions, data frames in and data frames out.

Start with `score_runs(load_runs(folder))`; the others take what it returns.
"""

from rap_exp.analysis.comparison import Comparison, compare
from rap_exp.analysis.convergence import convergence_bands, time_to_target
from rap_exp.analysis.gaps import score_runs
from rap_exp.analysis.summaries import by_instance, by_method, mpi, mpi_table, performance_profile
from rap_exp.analysis.tables import to_csv, to_latex, to_markdown

__all__ = [
    "Comparison",
    "by_instance",
    "by_method",
    "compare",
    "convergence_bands",
    "mpi",
    "mpi_table",
    "performance_profile",
    "score_runs",
    "time_to_target",
    "to_csv",
    "to_latex",
    "to_markdown",
]
