"""The review's tables about the design itself: its changes, its budgets and its weak points."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rap_exp.api.advice import Margin, improves
from rap_exp.api.answer import Answer
from rap_exp.api.importance import subsystem_importance
from rap_exp.api.result import Result, Status
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import (
    decimal_difference,
    format_amount,
    format_estimate,
    format_percent,
    format_time_estimate,
)
from rap_exp.views.design.description import difference_rows, measure_title
from rap_exp.views.design.key_figures import format_achievement, objective_label
from rap_exp.views.design.resource_names import resource_name
from rap_exp.views.table import Table

_MAX_ROWS, _MAX_FAULTS = 50, 3


def describe_faults(answers: Mapping[str, Answer]) -> Iterator[str]:
    """Yield a sentence for each of the first few budgets or rules that each design breaks."""
    for name, answer in answers.items():
        faults = [fault for fault in answer.result.faults if "misses the target" not in fault]
        subject = name if name.startswith("This") else f"The {name.lower()}"
        yield from (f"{subject} breaks a rule: {fault}." for fault in faults[:_MAX_FAULTS])
        if (more := len(faults) - _MAX_FAULTS) > 0:
            yield f"{subject} breaks {more:,} more."


def changes_table(problem: Problem, result: Result, other: Result, name: str) -> Table:
    """Return a table of the subsystems in which a design differs from the one called `name`."""
    rows = difference_rows(problem, other, result)
    more = len(rows) - _MAX_ROWS
    note = f"{more:,} more subsystems differ." * (more > 0)
    return Table(["Subsystem", name.capitalize(), "This design"], rows[:_MAX_ROWS], range(3), note)


def budgets_table(problem: Problem, result: Result, margins: Mapping[str, Margin]) -> Table:
    """Return a table of each budget, how much of it is used, and what more of it would buy."""
    rows = []
    for resource, budget in problem.budget.items():
        used = (result.usage or {})[resource]
        amounts = map(format_amount, (budget, used, decimal_difference(budget, used)))
        rows.append([resource_name(problem, resource).plain, *amounts])
        if margins:
            margin = margins.get(resource)
            rows[-1].append(_describe_margin(problem, result, resource, margin) if margin else "")
    header = ["Resource", "Budget", "Used", "Left", *["A larger budget"] * bool(margins)]
    return Table(header, rows, (0, 4))


def _describe_margin(problem: Problem, result: Result, resource: str, margin: Margin) -> str:
    """Describe the smallest rise of one budget that is known to buy a better design."""
    name, (one_more, next_gain) = resource_name(problem, resource), margin
    better, more = one_more, 1.0
    if not improves(problem, one_more, result):
        if next_gain and next_gain.status is Status.INFEASIBLE:
            return "No amount more buys a better design."
        if next_gain is None or next_gain.objective is None:
            is_proven = one_more.status is Status.OPTIMAL
            return f"{name.amount(1)} more buys nothing." if is_proven else "It is not known."
        better, more = next_gain, decimal_difference(next_gain.objective, problem.budget[resource])
    if problem.minimize:
        least = resource_name(problem, problem.minimize)
        gain = f"lowers the {least.noun} to {least.amount(better.objective or 0)}"
    elif problem.objective == result.measure:
        before, after = (math.expm1(each.log_reliability or 0) for each in (result, better))
        loss = "downtime" if problem.long_run else "failures"
        gain = f"cuts the {loss} by {_format_share(1 - after / before)}"
    else:
        gain = f"raises the {objective_label(problem)} to {format_achievement(problem, better)}"
    return f"{name.amount(more, up=True)} more {gain}."


def importance_table(
    problem: Problem, result: Result, shares: np.ndarray, order: list[int]
) -> Table:
    """Return a table of the subsystems' shares of failure and Birnbaum importances, in `order`."""
    names, values = list(result.subsystems), np.array(list(result.subsystems.values()))
    columns = {measure_title(problem): list(map(format_percent, values))}
    share_title = "Share of downtime" if problem.long_run else "Share of failures"
    columns[share_title] = list(map(_format_share, shares))
    if problem.long_run:
        downtime = result.details["downtime_hours_a_year"]
        columns["Downtime per year"] = [format_time_estimate(downtime * x) for x in shares]
    if result.outage_shares:
        columns["Share of outages"] = list(map(_format_share, result.outage_shares.values()))
    birnbaum = subsystem_importance(problem, result).birnbaum
    columns["Birnbaum importance"] = list(map(format_estimate, birnbaum))
    order = [i for i in order if (result.design or {})[names[i]]["units"]]  # those that are built
    rows = [[names[i], *(cells[i] for cells in columns.values())] for i in order[:_MAX_ROWS]]
    note = f"The {share_title.lower()} can add up to over 100%, as subsystems back one another up. "
    note *= not problem.system.is_series
    note += "The Birnbaum importance is the probability that the system depends on the subsystem."
    more = len(order) - len(rows)
    note += f" {more:,} subsystems with smaller shares are not listed." * (more > 0)
    return Table(["Subsystem", *columns], rows, (0,), note)


def _format_share(share: float) -> str:
    """Format a share from 0 to 1 as a percentage of two digits."""
    return "under 0.01%" if 0 < share < 1e-4 else f"{format_estimate(100 * share)}%"
