"""What a design uses of each resource, line by line, so that a bill of materials adds up."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from rap_exp.models.scoring import row_of
from rap_exp.problem.choice import law_of
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import count


class Charge(NamedTuple):
    """One line of a bill: some units of a part, or another cost such as repair work."""

    subsystem: str
    item: str  # a part's name, or what else is paid for
    units: int | None  # None if the item is no part
    usage: dict[str, float]  # by resource
    is_computed: bool  # whether the amounts come from a formula, and not from the table


def itemised_usage(problem: Problem, design: Design) -> Iterator[Charge]:
    """Yield a line for each part in use, and for repairmen, repair work and interconnection."""
    resources = dict(zip(problem.resources, problem.columns, strict=True))
    paying = [name for name, column in resources.items() if column in problem.paying_columns]
    time = problem.mission_time or problem.objective_function.initial_time(problem.laws)
    for law, choice in zip(problem.laws, design, strict=True):
        name, rules = law.spec.name, law.rules
        amounts = {r: law.amounts(column, problem.mission_time) for r, column in resources.items()}
        for j, (part, units) in enumerate(zip(law.parts, choice.units, strict=True)):
            if units:
                usage = {
                    r: float(units * Decimal(str(by_part[j]))) for r, by_part in amounts.items()
                }
                for index, growth in problem.growths.items():
                    r = problem.resources[index]
                    usage[r] = float(f"{amounts[r][j] * growth.factors(np.array([units]))[0]:.15g}")
                is_computed = part.chain is not None or not problem.has_linear_usage
                yield Charge(name, part.name, units, usage, is_computed)
        if not (paying and law.charges):
            continue
        figures = law_of(law, choice).figures(row_of(choice)[None], time)
        hours = 0.0 if figures.repair_hours is None else float(figures.repair_hours[0])
        wages = rules.hourly_cost * hours
        hire = 0.0 if figures.money is None else float(figures.money[0]) - wages
        crew = count(choice.repairmen, "repairman", "repairmen")
        others = {
            crew: dict.fromkeys(paying, hire),
            f"{hours:.4g} hours of repair": dict.fromkeys(paying, wages),
        }
        if figures.surcharge is not None:
            others["interconnection"] = {
                r: float(figures.surcharge[0] @ amounts[r]) for r in paying
            }
        for item, usage in others.items():
            if any(abs(x) > 1e-12 * wages for x in usage.values()):
                yield Charge(name, f"({item})", None, usage, True)
