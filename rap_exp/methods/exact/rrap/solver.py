"""The optimum of a continuous problem, proven to a tolerance."""

import math
from functools import partial

from rap_exp.methods.exact.knapsack.strategy import solve_knapsack
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel

TOLERANCE = 1e-7  # `optimal` means that no design's unreliability is lower by more than this share
_AIM = TOLERANCE / 100  # which costs little more, and leaves room for rounding


def solve_continuous(model: ContinuousModel, memory: float, search: Search) -> Outcome:
    if model.structure.is_series:
        from rap_exp.methods.exact.rrap.benders import solve_series

        found = solve_series(model, partial(solve_knapsack, memory=memory), search, _AIM)
    else:
        from rap_exp.methods.exact.rrap.branch_and_bound import solve_network

        found = solve_network(model, memory, search, _AIM)
    if found.design is None or found.bound is None:
        return found
    # The design's last digits were settled after the search, so the proof is judged afresh.
    merit = model.score(found.design).merit
    bound = max(found.bound, merit)
    close = math.expm1(bound) - math.expm1(merit) <= -TOLERANCE * math.expm1(merit)
    return Outcome(found.design, found.proven and close, bound)
