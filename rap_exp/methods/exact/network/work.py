"""Counting the work of the network searches, so that no choice among them depends on the clock.

A step is about the work of visiting one node of a decision diagram once.
"""

from rap_exp.methods.harness.search import Search

STEPS_PER_TURN = 4_000_000  # some milliseconds
STEPS_PER_EVALUATION = 250  # which makes an evaluation take about as long as one in a series
_STEPS_PER_CALL = 20_000  # for the Python around a kernel


def charge(search: Search, steps: float) -> int:
    """Count one call of a kernel among the search's evaluations, and return its steps in all."""
    total = int(steps) + _STEPS_PER_CALL
    search.evaluations += total // STEPS_PER_EVALUATION
    return total
