"""A problem's laws, structure and aim, as menus and scores."""

from typing import Any

from rap_exp.models.model import Model
from rap_exp.parts.table import Part, Parts, Subsystem
from rap_exp.problem.problem import Problem


def model_for(problem: Problem) -> Model:
    return Model(problem)


def compile_model(name: str, evaluator: str = "exact") -> None:
    """Call the kernels that a model's menus need, and load its libraries."""
    table = Parts((Subsystem("1", (Part("1", failure_rate=1.0),)),), ())
    options: dict[str, Any] = {"redundancy": "choose"} if name != "active" else {}
    if name not in ("active", "standby", "risk", "percentile", "retrofit"):
        options = {"repair_rate": 1.0, "evaluator": evaluator}
    model = Model(Problem(table, max_units=2, mission_time=1, **options))
    model.terms(0, model.menus().rows[0])
