"""The exact method: Lagrangian bounds, elimination, and dynamic programming from both ends."""

from functools import partial
from typing import ClassVar

from pydantic import Field

from rap_exp.methods.knapsack import reductions
from rap_exp.methods.knapsack.catalogues import is_priced
from rap_exp.methods.knapsack.problem import Solver
from rap_exp.methods.knapsack.solver import compile_kernels, solve_knapsack
from rap_exp.methods.method import Method, Outcome
from rap_exp.methods.search import Search
from rap_exp.models.model import Model


class Dp(Method):
    """Proves the optimum. At a limit it returns its best design with a proven bound."""

    stochastic: ClassVar[bool] = False
    any_structure: ClassVar[bool] = True

    time_limit: float | None = Field(default=60.0, gt=0)
    memory_limit: float = Field(default=1000.0, ge=1)  # MB for the search, beside the menus

    def prepare(self, model: Model) -> None:
        # Not `menus()`: the bounds discard dominated entries sooner than comparing them would.
        if not is_priced(model):
            model.affordable()

    def compile(self) -> None:
        compile_kernels()

    def search(self, model: Model, search: Search) -> Outcome:
        memory = self.memory_limit * 1e6
        solver: Solver = partial(solve_knapsack, memory=memory)
        if not model.structure.is_series:
            from rap_exp.methods.network.solver import solve_structure

            solver = partial(solve_structure, model.structure, solver, memory)
        return reductions.optimise(model, model.affordable, solver, search)
