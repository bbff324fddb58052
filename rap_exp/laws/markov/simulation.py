"""Shahriari's evaluator: discrete-event simulation of a repairable subsystem."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rap_exp.runtime.clock import checkpoint
from rap_exp.runtime.compiling import compiled_ieee
from rap_exp.runtime.intervals import wilson_interval


class Estimates(NamedTuple):
    """Simulated figures by configuration, each with the ends of its confidence interval."""

    reliability: np.ndarray
    reliability_low: np.ndarray
    reliability_high: np.ndarray
    hours: np.ndarray
    hours_low: np.ndarray
    hours_high: np.ndarray


def simulate(
    rows: np.ndarray,
    failure_rates: np.ndarray,
    repair_rates: np.ndarray,
    k: int,
    time: float,
    replications: int,
    seed: int | Sequence[int],
    confidence: float = 0.99,
) -> Estimates:
    """Simulate each configuration: the units of each type, then the repairmen.

    The reliability has Wilson's interval, which holds up near 1, and the hours a normal one.
    """
    rng = np.random.default_rng(seed)
    totals = np.zeros((len(rows), 3))
    for row, total in zip(rows, totals, strict=True):
        checkpoint()
        rates = np.repeat(failure_rates, row[:-1]), np.repeat(repair_rates, row[:-1])
        total[:] = _replicate(*rates, int(row[-1]), k, float(time), replications, rng)
    survived, hours, squares = totals.T / replications
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    low, high = wilson_interval(survived, replications, confidence)
    margin = z * np.sqrt(np.maximum(squares - hours**2, 0) / (replications - 1))
    return Estimates(survived, low, high, hours, hours - margin, hours + margin)


@compiled_ieee  # a rate of 0 gives an endless wait
def _replicate(
    failure_rates: np.ndarray,
    repair_rates: np.ndarray,
    repairmen: int,
    k: int,
    time: float,
    replications: int,
    rng: np.random.Generator,
) -> tuple[float, float, float]:
    """Simulate one configuration's missions, given the rates of each of its units.

    Return the number of missions survived, and the sums of the repair hours and of their squares.
    """
    units = len(failure_rates)
    due = np.empty(units)  # when each unit next fails or is repaired; never, while it queues
    broken = np.empty(units, np.bool_)
    queue = np.empty(units, np.int64)  # a ring buffer
    survived = total = squares = 0.0
    for _ in range(replications):
        for unit in range(units):
            due[unit], broken[unit] = rng.standard_exponential() / failure_rates[unit], False
        working, busy, head, tail = units, 0, 0, 0
        clock = hours = 0.0
        while working >= k:
            unit = 0
            for other in range(1, units):
                if due[other] < due[unit]:
                    unit = other
            hours += busy * (min(due[unit], time) - clock)
            clock = due[unit]
            if clock >= time:
                survived += 1
                break
            broken[unit] = not broken[unit]
            if broken[unit]:
                working, due[unit] = working - 1, np.inf
                queue[tail % units], tail = unit, tail + 1
            else:
                working, busy = working + 1, busy - 1
                due[unit] = clock + rng.standard_exponential() / failure_rates[unit]
            if busy < repairmen and head < tail:
                unit, head, busy = queue[head % units], head + 1, busy + 1
                due[unit] = clock + rng.standard_exponential() / repair_rates[unit]
        total, squares = total + hours, squares + hours * hours
    return survived, total, squares
