"""A user's method, as the manual of release 0.1.0 taught it."""

import numpy as np

from rap_exp import Method, Model, Outcome, Search


class Sampling(Method):
    draws: int = 300

    def unsupported(self, problem):
        return "it ignores variances" if problem.model == "risk" else None

    def prepare(self, model: Model) -> None:
        model.menus()

    def search(self, model: Model, search: Search) -> Outcome:
        menus = model.menus()
        best, best_merit = None, -np.inf
        while search.evaluations < self.draws and not search.over:
            picks = search.rng.integers(menus.start[:-1], menus.start[1:])
            search.evaluations += 1
            merit = menus.value[picks].sum()
            if (menus.usage[picks].sum(axis=0) <= model.limits).all() and merit > best_merit:
                best, best_merit = model.design(menus, picks), merit
                assert not model.score(best).faults
                search.improved(merit)
        return Outcome(best)
