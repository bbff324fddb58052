"""The model of a problem whose unit reliabilities are chosen. It has curves in place of menus."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from rap_exp.errors import InputError
from rap_exp.laws.chosen_reliability import Continuous
from rap_exp.models.budget_check import BudgetCheck
from rap_exp.models.charges import Charge
from rap_exp.models.model import Model
from rap_exp.models.scoring import Score, check_counts
from rap_exp.parts.log_probability import log_parallel
from rap_exp.parts.parts_table import COST, MAX_UNITS
from rap_exp.problem.choice import GradedChoice
from rap_exp.problem.design import Design, parse_design
from rap_exp.problem.problem import Problem
from rap_exp.runtime.compiling import compiled

# Three units at 0.1 fit a budget of 0.3, though their floats add up to more. So each limit except
# that on cost has a small tolerance.
_RELATIVE_TOLERANCE, _MAX_TOLERANCE = 4e-15, 1e-10


class Curves(NamedTuple):
    """The cost curves and limits of a continuous problem, as arrays for compiled code.

    A unit's hazard is -ln r, and n units of subsystem i cost `price[i, n] / hazard^exponent[i]`.
    """

    # By subsystem
    most_units: np.ndarray
    least_hazard: np.ndarray
    most_hazard: np.ndarray
    exponent: np.ndarray
    price: np.ndarray  # by subsystem and number of units
    usage: np.ndarray  # by subsystem, number of units and resource; 0 for cost
    # By resource
    limits: np.ndarray
    cost: int  # the index of cost among the resources, or -1
    cost_budget: float  # the limit on cost


class ContinuousModel(Model):
    """The model of a reliability-redundancy allocation problem (RRAP)."""

    has_menus = False
    proof_tolerance = 1e-7

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        laws = [law for law in problem.laws if isinstance(law, Continuous)]
        units, columns = np.arange(MAX_UNITS + 1), problem.columns
        self.least, self.most = np.array(
            [(law.min_reliability, law.max_reliability) for law in laws]
        ).T.copy()
        usage = np.zeros((self.size, len(units), len(columns)))
        limits = np.array([problem.budget[name] for name in problem.resources], float)
        for r in (r for r, column in enumerate(columns) if column != COST):
            usage[..., r] = [law.usage(columns[r], units, problem.growths.get(r)) for law in laws]
            limits[r] += min(_RELATIVE_TOLERANCE * abs(limits[r]), _MAX_TOLERANCE)
        cost = columns.index(COST) if COST in columns else -1
        self.curves = Curves(
            most_units=np.array([rules.max_units for rules in problem.rules]),
            least_hazard=-np.log(self.most),
            most_hazard=-np.log(self.least),
            exponent=np.array([law.part.cost_exponent for law in laws]),
            price=np.array(
                [law.cost_coefficient(units, problem.mission_time or 0) for law in laws]
            ),
            usage=usage,
            limits=limits,
            cost=cost,
            cost_budget=float(limits[cost]) if cost >= 0 else math.inf,
        )

    def figures(
        self, units: np.ndarray, reliabilities: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each subsystem's log-reliability and each resource's total, for many designs.

        Both arguments have a row for each design and a column for each subsystem.
        """
        used = np.zeros((len(units), len(self.curves.limits)))
        _add_usage(self.curves, np.array(units, np.int64), np.array(reliabilities, float), used)
        return log_parallel(units * np.log1p(-reliabilities)), used

    def fitting_design(self, units: np.ndarray, hazards: np.ndarray) -> Design | None:
        """Return the design with these units and hazards, lowered just enough to fit the budgets.

        Rounding can put a design over the cost budget by its last digits. None means that it is
        further over than that.
        """
        reliabilities = np.clip(np.exp(-hazards), self.least, self.most)
        for doubling in range(30):
            if self.budget_check.fits(self.figures(units[None], reliabilities[None])[1][0]):
                return continuous_design(units, reliabilities)
            reliabilities = np.maximum(
                reliabilities - np.spacing(reliabilities) * 2**doubling, self.least
            )
        return None

    def score(self, design: Design) -> Score:
        check_counts(self.problem, design)
        units, reliabilities = _arrays(design)
        (values,), (used,) = self.figures(units[None], reliabilities[None])
        usage = {
            name: float(used[r] if r == self.curves.cost else f"{used[r]:.15g}")
            for r, name in enumerate(self.problem.resources)
        }
        faults = self.budget_check.faults(used, usage)
        for i, spec in enumerate(self.problem.specs):
            where, cap = f"subsystem {spec.name}", spec.rules.max_units
            if not 1 <= units[i] <= cap:
                faults.append(f"{where} has {units[i]} units, where it takes 1 to {cap}")
            if not self.least[i] <= reliabilities[i] <= self.most[i]:
                faults.append(
                    f"{where} has units of reliability {reliabilities[i]}, where it takes "
                    f"{self.least[i]} to {self.most[i]}"
                )
        total, each = self.structure.total(values), tuple(values.tolist())
        return Score(math.exp(total), total, total, each, used, usage, tuple(faults))

    @property
    def budget_check(self) -> BudgetCheck:
        budget, resources = self.problem.budget, self.problem.resources
        return BudgetCheck(self.curves.limits, lambda r: budget[resources[r]], states_excess=True)

    def charges(self, design: Design) -> Iterator[Charge]:
        units, reliabilities = _arrays(design)
        used = self.figures(np.diag(units), np.tile(reliabilities, (len(units), 1)))[1].tolist()
        for subsystem, count, amounts in zip(self.problem.subsystems, units, used, strict=True):
            usage = dict(zip(self.problem.resources, amounts, strict=True))
            yield Charge(subsystem.name, subsystem.parts[0].name, int(count), usage, True)

    def warm_up(self) -> None:
        self.score((GradedChoice.of(1, 0.5),) * self.size)

    def for_compiling(self) -> Model:
        return self


def continuous_design(units: np.ndarray, reliabilities: np.ndarray) -> Design:
    """Make a design from each subsystem's number of units and their reliability."""
    return tuple(
        GradedChoice.of(int(n), float(r)) for n, r in zip(units, reliabilities, strict=True)
    )


def usage_by_subsystem(problem: Problem, named: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """Return what each subsystem of a named design uses of each resource."""
    charges = ContinuousModel(problem).charges(parse_design(problem, named))
    return {charge.subsystem: charge.usage for charge in charges}


def _arrays(design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Return a design's numbers of units and unit reliabilities, each by subsystem."""
    reliabilities = np.array([getattr(choice, "reliability", math.nan) for choice in design])
    units = np.array([choice.units[0] for choice in design])
    if not ((reliabilities > 0) & (reliabilities < 1) & (units <= MAX_UNITS)).all():
        raise InputError(
            f"Each subsystem needs up to {MAX_UNITS} units, and a reliability between 0 and 1."
        )
    return units, reliabilities


@compiled
def _add_usage(
    curves: Curves, units: np.ndarray, reliabilities: np.ndarray, used: np.ndarray
) -> None:
    """Add each design's usage to `used`. The scorer and the harness both call this, to agree."""
    for row in range(len(units)):
        for i in range(units.shape[1]):
            n = units[row, i]
            for r in range(used.shape[1]):
                used[row, r] += curves.usage[i, n, r]
            if curves.cost >= 0:
                hazard = -math.log(reliabilities[row, i])
                used[row, curves.cost] += curves.price[i, n] / hazard ** curves.exponent[i]
