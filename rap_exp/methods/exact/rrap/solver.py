"""The optimum of a continuous problem, proven to a tolerance."""

import math
from functools import partial

from rap_exp.methods.exact.knapsack.strategy import solve_knapsack
from rap_exp.methods.exact.rrap.tolerances import TOLERANCE
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel


def solve_continuous(model: ContinuousModel, memory: float, search: Search) -> Outcome:
    """Return the best design of a continuous problem, proven to within `TOLERANCE` if possible."""
    if model.structure.is_series:
        from rap_exp.methods.exact.rrap.benders import solve_series

        outcome = solve_series(model, partial(solve_knapsack, memory=memory), search)
    else:
        from rap_exp.methods.exact.rrap.branch_and_bound import solve_network

        outcome = solve_network(model, memory, search)
    if outcome.design is None or outcome.bound is None:
        return outcome
    # The design's last digits were adjusted after the search, so the proof is checked again.
    merit = model.score(outcome.design).merit
    bound = max(outcome.bound, merit)
    close = math.expm1(bound) - math.expm1(merit) <= -TOLERANCE * math.expm1(merit)
    return Outcome(outcome.design, outcome.proven and close, bound)
