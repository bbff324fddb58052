"""Redundancy allocation: which parts, and how many of each, make a system most reliable.

The public names load on first use, so that `rap-exp --help` pays for none of the libraries.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from rap_exp._compat.imports import FormerPaths

__version__ = "0.2.0"
sys.meta_path.insert(0, FormerPaths())  # first, or a folder that an update left behind would win

if TYPE_CHECKING:
    from rap_exp.api.export import export as export
    from rap_exp.api.frontier import frontier as frontier
    from rap_exp.api.result import Result as Result
    from rap_exp.api.result import Status as Status
    from rap_exp.api.solve import evaluate as evaluate
    from rap_exp.api.solve import mttf as mttf
    from rap_exp.api.solve import solve as solve
    from rap_exp.errors import InputError as InputError
    from rap_exp.laws.law import Figures as Figures
    from rap_exp.laws.law import Law as Law
    from rap_exp.methods.harness.effort import Effort as Effort
    from rap_exp.methods.harness.heuristic import Heuristic as Heuristic
    from rap_exp.methods.harness.method import FrontOutcome as FrontOutcome
    from rap_exp.methods.harness.method import Method as Method
    from rap_exp.methods.harness.method import Outcome as Outcome
    from rap_exp.methods.harness.scorer import Scorer as Scorer
    from rap_exp.methods.harness.search import Search as Search
    from rap_exp.models.model import Model as Model
    from rap_exp.problem.choice import Choice as Choice
    from rap_exp.problem.definition import load_problem as load_problem
    from rap_exp.problem.from_config import benchmark as benchmark
    from rap_exp.problem.plausibility import CautionWarning as CautionWarning
    from rap_exp.problem.problem import Problem as Problem
    from rap_exp.reading import read_parts as read_parts
    from rap_exp.results.load import load_fronts as load_fronts
    from rap_exp.results.load import load_results as load_results
    from rap_exp.results.load import load_runs as load_runs
    from rap_exp.results.load import load_traces as load_traces

_HOMES = {
    "CautionWarning": "problem.plausibility",
    "Choice": "problem.choice",
    "Effort": "methods.harness.effort",
    "FrontOutcome": "methods.harness.method",
    "Heuristic": "methods.harness.heuristic",
    "Figures": "laws.law",
    "InputError": "errors",
    "Law": "laws.law",
    "Method": "methods.harness.method",
    "Model": "models.model",
    "Outcome": "methods.harness.method",
    "Problem": "problem.problem",
    "Result": "api.result",
    "Scorer": "methods.harness.scorer",
    "Search": "methods.harness.search",
    "Status": "api.result",
    "benchmark": "problem.from_config",
    "evaluate": "api.solve",
    "export": "api.export",
    "frontier": "api.frontier",
    "load_fronts": "results.load",
    "load_problem": "problem.definition",
    "load_results": "results.load",
    "load_runs": "results.load",
    "load_traces": "results.load",
    "mttf": "api.solve",
    "read_parts": "reading",
    "solve": "api.solve",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """Return a public name, importing the module that defines it on first use."""
    if name not in _HOMES:
        raise AttributeError(f"module 'rap_exp' has no attribute {name!r}")
    return getattr(import_module(f"rap_exp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    """List the public names, although they have not been imported yet."""
    return [*__all__, "__version__"]
