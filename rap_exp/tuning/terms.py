"""The terms of a second-order model in numeric and categorical factors, and its model matrix."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from rap_exp.tuning.factors import AnyFactor, CategoricalFactor


class Term(NamedTuple):
    """A product of one or two factors: a main effect, an interaction or a square.

    The effects of a categorical factor's choices sum to 0, so it has one column less than choices.
    """

    factors: tuple[AnyFactor, ...]

    @property
    def name(self) -> str:
        """The term as `a`, `a:b` or `a^2`."""
        return _product_name([factor.name for factor in self.factors])

    @property
    def contrasts(self) -> np.ndarray:
        """The matrix that turns the term's coefficients into one for each of `labels`."""
        return np.asarray(reduce(np.kron, map(_contrasts, self.factors)))

    @property
    def labels(self) -> list[str]:
        """The term's products in an equation, such as `jumps:[penalty=adaptive]`."""
        by_factor = [
            [f"[{f.name}={c}]" for c in f.choices] if isinstance(f, CategoricalFactor) else [f.name]
            for f in self.factors
        ]
        return [_product_name(names) for names in product(*by_factor)]


def model_terms(factors: Sequence[AnyFactor], interactions: bool = True) -> list[Term]:
    """Return the main effects, then any interactions of pairs, and then the squares of numbers."""
    pairs = combinations(factors, 2) if interactions else ()
    squares = ((f, f) for f in factors if not isinstance(f, CategoricalFactor))
    return list(map(Term, (*((factor,) for factor in factors), *pairs, *squares)))


def count_coefficients(terms: list[Term]) -> int:
    """Return the number of coefficients in a model of these terms, with its constant."""
    return 1 + sum(term.contrasts.shape[1] for term in terms)


def model_matrix(factors: Sequence[AnyFactor], terms: list[Term], coded: np.ndarray) -> np.ndarray:
    """Return the terms' columns for points in coded levels, with a row for each point."""
    of_factor = {
        factor.name: _contrasts(factor)[levels.astype(int)]
        if isinstance(factor, CategoricalFactor)
        else levels[:, None]
        for factor, levels in zip(factors, coded.T, strict=True)
    }
    columns = []
    for term in terms:
        first, *second = (of_factor[factor.name] for factor in term.factors)
        crossed = first[:, :, None] * second[0][:, None, :] if second else first
        columns.append(crossed.reshape(len(coded), -1))
    return np.hstack(columns)


def _contrasts(factor: AnyFactor) -> np.ndarray:
    """Return a factor's sum-to-zero coding, with a row for each choice. A number has just 1."""
    if not isinstance(factor, CategoricalFactor):
        return np.ones((1, 1))
    free = len(factor.choices) - 1
    return np.vstack([np.eye(free), -np.ones(free)])


def _product_name(names: Sequence[str]) -> str:
    """Name the regression term that multiplies some factors, as in `a:b` or `a^2`."""
    return f"{names[0]}^2" if len(names) == 2 and names[0] == names[1] else ":".join(names)
