"""The exact method: a knapsack solver for a series, and a search of any other structure."""

import math
from functools import partial
from typing import ClassVar

from pydantic import Field

from rap_exp.methods.exact.knapsack import reductions
from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solver
from rap_exp.methods.exact.knapsack.least_resource import minimise_resource
from rap_exp.methods.exact.knapsack.menu_free_search import search_nearby
from rap_exp.methods.exact.knapsack.solver import compile_kernels
from rap_exp.methods.exact.knapsack.strategy import solve_knapsack
from rap_exp.methods.exact.knapsack.wide_catalogues import solve_catalogues, suits_column_generation
from rap_exp.methods.harness.method import FrontOutcome, Least, Method, Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models import model_for
from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.menu_builder import menu_bytes
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock

FREE_BYTES = 100e6  # menus count towards the memory limit only beyond this
_SHARE_FOR_MENUS = 0.7  # of the time limit


class Dp(Method):
    """The default method. It proves the optimum, or at a limit returns a design and a bound.

    Attributes:
        time_limit: The most seconds to search.
        memory_limit: The most memory that the solver may use, in MB.
    """

    stochastic: ClassVar[bool] = False
    is_exact: ClassVar[bool] = True
    one_evaluation: ClassVar[str] = "one partial design, or as much work on a network"
    any_structure: ClassVar[bool] = True
    keeps_fixed: ClassVar[bool] = True
    keeps_part_caps: ClassVar[bool] = True
    serves_fronts: ClassVar[bool] = True
    serves_continuous: ClassVar[bool] = True
    serves_demand_curves: ClassVar[bool] = True

    time_limit: float | None = Field(default=clock.EXACT_TIME_LIMIT, gt=0)
    memory_limit: float = Field(default=1000.0, ge=1)  # MB

    def compile(self) -> None:
        """Compile the series solver's kernels."""
        compile_kernels()

    def compile_for(self, problem: Problem) -> None:
        """Compile the kernels of the solvers that this model needs."""
        self.compile()
        if problem.continuous:
            self.search(model_for(problem), Search(max_evaluations=1))
        elif not problem.system.is_series:
            from rap_exp.methods.exact.network import solver

            solver.compile_kernels()
        if problem.front:
            from rap_exp.methods.exact.fronts import pairwise_sums

            pairwise_sums.compile_kernels()

    def search(self, model: Model, search: Search) -> Outcome | FrontOutcome:
        """Find the best design, with the exact solver that suits the kind of model."""
        if isinstance(model, ContinuousModel):
            from rap_exp.methods.exact.rrap.solver import solve_continuous

            return solve_continuous(model, self._memory(None), search)
        if model.traded:
            from rap_exp.methods.exact.fronts.solver import exact_front

            return FrontOutcome(exact_front(model, model.traded, self, search), proven=True)
        if suits_column_generation(model):
            return solve_catalogues(model, self._solver(model, None), search)
        if (menus := self._menus(model, search)) is None:
            return search_nearby(model, self._solver(model, None), search)
        if model.evaluator.levels:
            from rap_exp.methods.exact.multi_state.solver import solve_multi_state

            return solve_multi_state(model, menus, self._solver(model, menus), search)
        return reductions.optimise(model, menus, self._solver(model, menus), search)

    def least(self, model: Model, resource: int, search: Search) -> Least | None:
        """Find the design that reaches `search.floor` with the least of one resource."""
        problem, has_floor = model.problem, search.floor > -math.inf
        follows_menus = problem.objective_function.is_log_probability and not problem.shares_demand
        if (has_floor and not follows_menus) or problem.table.forbidden:
            return None
        if model.listing.wide or (menus := self._menus(model, search)) is None:
            return None
        solver = partial(solve_knapsack, memory=self._memory(menus))
        knapsack = Knapsack.of(menus, model.limits)
        if model.structure.is_series or not has_floor:
            short, picks = minimise_resource(knapsack, resource, solver, search)
        else:
            from rap_exp.methods.exact.network.cheapest_design import find_cheapest

            short, picks = find_cheapest(
                model.structure, knapsack, resource, solver, self._memory(menus), search
            )
        return Least(short, None if picks is None else model.design(menus, picks))

    def _menus(self, model: Model, search: Search) -> Menus | None:
        """Build the affordable menus, or return None if that passes the limit of time or memory.

        Dominated entries are kept: the bounds discard them sooner than comparing them would.
        """
        memory = 0.9 * self.memory_limit * 1e6 + FREE_BYTES
        try:
            with search.setting_up(_SHARE_FOR_MENUS), clock.limited(memory=memory):
                return model.affordable()
        except clock.OutOfRoom:
            return None

    def _memory(self, menus: Menus | None) -> float:
        """Return the bytes that a solver may use beside these menus."""
        taken = 0 if menus is None else menu_bytes(*menus.usage.shape)
        return max(self.memory_limit * 1e6 - max(taken - FREE_BYTES, 0), 1e6)

    def _solver(self, model: Model, menus: Menus | None) -> Solver:
        """Return the solver for the model's structure."""
        solver: Solver = partial(solve_knapsack, memory=self._memory(menus))
        if model.structure.is_series:
            return solver
        from rap_exp.methods.exact.network.solver import solve_structure

        return partial(solve_structure, model.structure, solver, self._memory(menus))
