"""The JSON file from which a program may learn more of a problem than its opening lines say."""

import json
import math
from dataclasses import asdict
from typing import Any

from rap_exp.methods.harness.scorer import Scorer
from rap_exp.methods.harness.search import Search
from rap_exp.parts.parts_table import UNITS, Part
from rap_exp.problem.problem import Problem


def problem_json(scorer: Scorer, search: Search, parameters: dict[str, Any]) -> str:
    """Describe one search as JSON: the positions of a design, the parts, and the budgets.

    The budgets are those of this search, which are tighter than the problem's while a resource is
    being minimised.
    """
    model, problem = scorer.model, scorer.model.problem
    description = {
        "names": scorer.names,
        "lower": scorer.lower.tolist(),
        "upper": scorer.upper.tolist(),
        "whole": scorer.whole.tolist(),
        "subsystem": scorer.subsystem.tolist(),
        "resources": problem.resources,
        "budgets": dict(zip(problem.resources, map(_finite, model.budgets), strict=True)),
        "front": problem.traded,
        "subsystems": [
            {"name": spec.name, "k": spec.rules.k, "max_units": spec.rules.max_units}
            for spec in problem.specs
        ],
        "parts": [
            {"subsystem": index} | _describe_part(part, problem)
            for index, spec in enumerate(problem.specs)
            for part in spec.parts
        ],
        "options": problem.options(),
        "parameters": parameters,
        "seconds": _finite(search.seconds_left),
    }
    return json.dumps(description, default=str)


def _describe_part(part: Part, problem: Problem) -> dict[str, Any]:
    """Return the figures that a part has, with its usage by the names of the resources."""
    pairs = zip(problem.resources, problem.columns, strict=True)
    usage = {name: part.usage.get(column) for name, column in pairs}
    if UNITS in problem.columns:
        usage[problem.resources[problem.columns.index(UNITS)]] = part.uses(UNITS)
    return {key: x for key, x in asdict(part).items() if x is not None} | {"usage": usage}


def _finite(number: float) -> float | None:
    """Return a limit, or None if it is infinite, since JSON has no infinity."""
    return float(number) if math.isfinite(number) else None
