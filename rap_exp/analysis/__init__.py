"""From runs to conclusions: plain functions, data frames in and data frames out.

Start with `score_runs(load_runs(folder))`; the others take what it returns.
"""

from rap_exp.analysis.comparison import Comparison, common_ground, compare
from rap_exp.analysis.convergence import (
    at_effort,
    convergence_bands,
    expected_running_time,
    performance_profile,
    refuted_traces,
    time_to_target,
)
from rap_exp.analysis.fronts import attainment, front_indicators, reference_front
from rap_exp.analysis.gaps import score_runs
from rap_exp.analysis.paper_tables import paper_table
from rap_exp.analysis.summaries import by_instance, by_method, equal_effort, mpi, mpi_table
from rap_exp.analysis.table_formats import to_csv, to_latex, to_markdown

__all__ = [
    "Comparison",
    "at_effort",
    "attainment",
    "by_instance",
    "by_method",
    "common_ground",
    "compare",
    "convergence_bands",
    "equal_effort",
    "expected_running_time",
    "front_indicators",
    "mpi",
    "mpi_table",
    "paper_table",
    "performance_profile",
    "reference_front",
    "refuted_traces",
    "score_runs",
    "time_to_target",
    "to_csv",
    "to_latex",
    "to_markdown",
]
