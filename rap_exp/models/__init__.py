"""Reliability models. Each scores one subsystem at a time, and so turns a problem into menus."""

from importlib import import_module

from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


def model_for(problem: Problem) -> Model:
    """The model that `problem.model` names: the class of that name in the file of that name."""
    module = import_module(f"rap_exp.models.{problem.model}")
    model: Model = getattr(module, problem.model.capitalize())(problem)
    return model
