"""Reliability models. Each scores one subsystem at a time, and so turns a problem into menus."""

from importlib import import_module

from rap_exp.models.model import Model
from rap_exp.parts.table import Part, Parts, Subsystem
from rap_exp.problem.problem import Problem


def model_for(problem: Problem) -> Model:
    """The model that `problem.model` names: the class of that name in the file of that name."""
    module = import_module(f"rap_exp.models.{problem.model}")
    model: Model = getattr(module, problem.model.capitalize())(problem)
    return model


def compile_model(name: str, evaluator: str = "exact") -> None:
    """Call the kernels that a model's menus need, and load its libraries."""
    table = Parts((Subsystem("1", (Part("1", failure_rate=1.0),)),), ())
    import_module(f"rap_exp.models.{name}")
    repair = {"repair_rate": 1.0, "evaluator": evaluator} if name == "repairable" else {}
    model = model_for(Problem(table, max_units=2, mission_time=1).replace(**repair))
    model.terms(0, model.menus().rows[0])
