"""A problem's laws, structure and aim, as menus and scores."""

from importlib import import_module

import numpy as np

from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.model import Model
from rap_exp.problem.choice import GradedChoice
from rap_exp.problem.problem import Problem


def model_for(problem: Problem) -> Model:
    if problem.continuous:
        return ContinuousModel(problem)
    return Model(problem)


def compile_model(problem: Problem) -> None:
    """Call the kernels that a problem's menus and scores need, and load its libraries."""
    model = model_for(problem)
    if problem.continuous:
        model.score((GradedChoice.of(1, 0.5),) * model.size)
        return
    if problem.front:
        import_module("moocore")
    for i in {type(law): i for i, law in enumerate(problem.laws)}.values():
        shape = model.listing.shapes[i]
        rows = shape._replace(
            types=1, most=min(shape.least + 1, shape.most), only=None, caps=None
        ).rows()
        rows = np.insert(rows[-2:], [1] * (shape.types - 1), 0, axis=1)
        model.terms(i, rows)
        model.evaluator.menu_terms(i, rows)
    problem.system.total(np.zeros(model.size))
