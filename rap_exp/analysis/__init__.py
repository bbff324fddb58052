"""Analysis of a sweep's runs, as plain functions that take and return data frames.

Start with `score_runs(load_runs(folder))`; the other functions build on what it returns. A variant
is a method with one set of parameters, and a cell is the runs of one variant on one instance.

In the examples, `sweep_folder` holds the sweep `problem=bricker,coit_erlang method=dp,ga,tabu
seed=0,1,2`, `front_folder` holds `problem=bricker problem.front=weight method=dp,nsga2 seed=0,1`,
and `study_folder` holds `method=ga method.generations=2,40 method.population=20,40 seed=0,1,2`.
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
from rap_exp.analysis.effects import parameter_effects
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
    "parameter_effects",
    "performance_profile",
    "reference_front",
    "refuted_traces",
    "score_runs",
    "time_to_target",
    "to_csv",
    "to_latex",
    "to_markdown",
]
