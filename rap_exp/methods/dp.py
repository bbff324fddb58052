"""The exact method: Lagrangian bounds, elimination, and dynamic programming from both ends."""

from functools import partial
from typing import ClassVar

from pydantic import Field

from rap_exp.methods.knapsack import reductions
from rap_exp.methods.knapsack.solver import compile_kernels, solve_knapsack
from rap_exp.methods.method import Method, Outcome
from rap_exp.methods.search import Search
from rap_exp.models.model import Model


class Dp(Method):
    """Proves the optimum. At a limit it returns its best design with a proven bound."""

    stochastic: ClassVar[bool] = False

    time_limit: float | None = Field(default=60.0, gt=0)
    memory_limit: float = Field(default=1000.0, ge=1)  # MB for the search, beside the menus

    def prepare(self, model: Model) -> None:
        # Not `menus()`: the bounds discard dominated entries sooner than comparing them would.
        if not reductions.is_priced(model):
            model.table()

    def compile(self) -> None:
        compile_kernels()

    def search(self, model: Model, search: Search) -> Outcome:
        solver = partial(solve_knapsack, memory=self.memory_limit * 1e6)
        return reductions.optimise(model, model.table, solver, search)
