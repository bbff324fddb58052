"""The model of a problem that asks for a Pareto front of reliability against resources."""

from importlib import import_module

from rap_exp.models.front_scale import FrontScale
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


class FrontModel(Model):
    """A discrete model with one or two traded resources, and a scale for comparing fronts."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.traded = [problem.resources.index(name) for name in problem.traded]

    def with_limit(self, resource: int, ticks: float) -> Model:  # type: ignore[override]
        """Return a plain model that asks for the one best design within the new limit."""
        single = object.__new__(Model)
        vars(single).update(vars(self), traded=[])
        return single.with_limit(resource, ticks)

    def front_scale(self) -> FrontScale:
        """Return the scale on which this problem's hypervolumes are measured."""
        return FrontScale.of(self)

    def warm_up(self) -> None:
        import_module("moocore")
        super().warm_up()
