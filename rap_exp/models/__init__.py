"""A problem in the form that methods search: menus of configurations, limits and scores.

`Model` is the interface. `FrontModel` and `ContinuousModel` override what differs for them.
"""

from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.front_model import FrontModel
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


def model_for(problem: Problem) -> Model:
    """Build the kind of model that a problem needs."""
    if problem.continuous:
        return ContinuousModel(problem)
    return FrontModel(problem) if problem.front else Model(problem)


def compile_model(problem: Problem) -> None:
    """Compile the kernels that a problem's menus and scores need, and load its libraries."""
    model_for(problem).warm_up()
