"""Compiled helpers for a continuous problem's cost curves. A unit's hazard is -ln r."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.models.continuous_model import ContinuousModel, Curves
from rap_exp.runtime.compiling import inlined, not_inlined
from rap_exp.structure.circuit import FAILING, WORKING, evaluate_circuit

# A cost within this share of the budget counts as equal to it. The model adjusts the last digits
# afterwards.
BUDGET_TOLERANCE = 1e-13


class Circuit(NamedTuple):
    """A structure's steps, with the slots in which to evaluate them."""

    steps: np.ndarray
    slots: np.ndarray

    @classmethod
    def of(cls, model: ContinuousModel) -> "Circuit":
        """Return the circuit of a model's structure, with uninitialised slots."""
        steps = model.structure.steps
        return cls(steps, np.empty((model.size + 2 + len(steps), 2)))


@inlined
def subsystem_cost(curves: Curves, i: int, units: int, hazard: float) -> float:
    """Return the cost of subsystem i with so many units of this hazard.

    A unit's hazard is -ln of its reliability.
    """
    return float(curves.price[i, units] * hazard ** -curves.exponent[i])


@inlined
def hazard_for(curves: Curves, i: int, units: int, cost: float) -> float:
    """Return the hazard, within subsystem i's range, at which its units cost nearest `cost`.

    A unit's hazard is -ln of its reliability.
    """
    hazard = (curves.price[i, units] / cost) ** (1 / curves.exponent[i])
    return float(min(max(hazard, curves.least_hazard[i]), curves.most_hazard[i]))


@not_inlined
def scale_to_budget(
    curves: Curves, units: np.ndarray, hazards: np.ndarray, costs: np.ndarray
) -> float:
    """Scale `costs` in place until they add up to the budget, and set the hazards they buy.

    Return the total cost, which differs from the budget if the hazards' ranges do not allow it.
    """
    total = 0.0
    for cost in costs:
        total += cost
    scale = max(curves.cost_budget, 1e-300) / total
    for _ in range(len(units) + 1):
        total = may_rise = may_fall = 0.0
        for i in range(len(units)):
            hazards[i] = hazard_for(curves, i, units[i], costs[i] * scale)
            costs[i] *= scale
            if not curves.least_hazard[i] < hazards[i] < curves.most_hazard[i]:
                costs[i] = subsystem_cost(curves, i, units[i], hazards[i])
            total += costs[i]
            may_rise += costs[i] * (hazards[i] > curves.least_hazard[i])
            may_fall += costs[i] * (hazards[i] < curves.most_hazard[i])
        free = may_rise if total < curves.cost_budget else may_fall
        if free == 0 or abs(total - curves.cost_budget) <= BUDGET_TOLERANCE * total:
            break
        scale = max(1 + (curves.cost_budget - total) / free, 1e-100)
    return total


@not_inlined
def unreliability(circuit: Circuit, units: np.ndarray, hazards: np.ndarray) -> float:
    """Return the system's failure probability for these units and hazards.

    The probability of working is left in the circuit's last slot.
    """
    for i in range(len(units)):
        fails = (-math.expm1(-hazards[i])) ** units[i]
        circuit.slots[i, WORKING], circuit.slots[i, FAILING] = 1 - fails, fails
    evaluate_circuit(circuit.steps, circuit.slots)
    return float(circuit.slots[-1, FAILING])


@inlined
def budget_violation(curves: Curves, units: np.ndarray, cost: float) -> float:
    """Return the total violation of the budgets, each as a share of the amount used."""
    total = 0.0
    for r in range(len(curves.limits)):
        used = cost * (1 - BUDGET_TOLERANCE) if r == curves.cost else 0.0
        for i in range(len(units)):
            used += curves.usage[i, units[i], r]
        total += max(used - curves.limits[r], 0.0) / max(used, 1e-300)
    return total
