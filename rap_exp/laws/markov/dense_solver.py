"""Solvers for any small Markov chain, however stiff, from its dense matrix of rates.

Nothing is subtracted, so a probability of 1e-20 keeps its digits, as it would not in `expm` or
`solve`.
"""

import math

import numpy as np

from rap_exp.runtime.clock import checkpoint


def transient(
    rates: np.ndarray, time: float, reward: np.ndarray | None = None
) -> tuple[np.ndarray, float]:
    """Return each state's probability at `time`, from state 0, and the expected reward by then.

    `reward` is each state's reward per hour. The transition matrix of a short step is found by
    uniformisation, and then squared repeatedly.
    """
    leaving = rates.sum(axis=1) * time
    squarings = math.ceil(math.log2(max(leaving.max(), 1))) + 6
    jump = (rates * time + np.diag(leaving.max() - leaving)) / 2.0**squarings
    earning = np.zeros(len(rates)) if reward is None else reward * time / 2.0**squarings
    step = term = np.eye(len(rates))
    earned = gain = np.zeros(len(rates))
    for order in range(1, 16):
        checkpoint()
        gain = (term @ earning + gain * leaving.max() / 2.0**squarings) / order
        term = term @ jump / order
        step, earned = step + term, earned + gain
    earned = earned / step.sum(axis=1)
    for _ in range(squarings):
        checkpoint()
        step = step / step.sum(axis=1, keepdims=True)
        step[step < 1e-150] *= step[step < 1e-150] > 1e-300  # subnormal numbers are slow
        step, earned = step @ step, earned + step @ earned
    return np.asarray(step[0]), float(earned[0])


def stationary(rates: np.ndarray) -> np.ndarray:
    """Return the stationary distribution, after Grassmann, Taksar and Heyman (1985)."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        checkpoint()
        rates[:last, last] /= rates[last, :last].sum()
        sources = np.flatnonzero(rates[:last, last])
        rates[sources, :last] += rates[sources, last, None] * rates[last, :last]
    shares = np.ones(len(rates))
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state]
        shares[: state + 1] /= shares[: state + 1].sum()
    return shares
