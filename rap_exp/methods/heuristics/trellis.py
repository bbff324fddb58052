"""Wu, Wang, Sampath and Kott's trellis, as printed.

It keeps a single survivor at each stage, so an early subsystem can spend what a later one would
use better. It is not optimal, though the paper says so; `dp` is.
"""

from typing import ClassVar

import numpy as np

from rap_exp.laws.retrofit import Retrofit
from rap_exp.methods.exact.knapsack.reductions import forbidden_entries
from rap_exp.methods.harness.method import Method, Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


class Trellis(Method):
    """The published method for retrofits: the best affordable choice for each subsystem in turn."""

    stochastic: ClassVar[bool] = False
    one_evaluation: ClassVar[str] = "one configuration of one subsystem considered"

    def unsupported(self, problem: Problem) -> str | None:
        if not all(isinstance(law, Retrofit) for law in problem.laws):
            return "it is defined for retrofits, which have a design in service to start from"
        return None

    def prepare(self, model: Model) -> None:
        model.table()

    def search(self, model: Model, search: Search) -> Outcome:
        """Choose the subsystems' configurations one at a time, and never revise a choice."""
        menus, room = model.table(), model.limits
        forbidden = [set(entries.tolist()) for entries in forbidden_entries(model, menus)]
        picks: list[int] = []
        for i in range(model.size):
            entries = range(menus.start[i], menus.start[i + 1])
            if search.spending and len(entries) > search.evaluations_left:
                return Outcome(None)
            search.evaluations += len(entries)
            admissible = [
                entry
                for entry in entries
                if (menus.usage[entry] <= room).all()
                and not any(combination <= {*picks, entry} for combination in forbidden)
            ]
            if not admissible:
                return Outcome(None)
            picks.append(max(admissible, key=menus.value.__getitem__))
            room = room - menus.usage[picks[-1]]
        return Outcome(model.design(menus, np.array(picks)))
