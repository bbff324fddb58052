"""The figures that matter about a design, beside those of another, and what differs in words.

The review and the dashboard both open with these.
"""

import math
from collections.abc import Callable, Iterator, Mapping

from rap_exp.api.answer import Answer
from rap_exp.api.result import Result, Status
from rap_exp.laws.retrofit import Retrofit
from rap_exp.objectives.availability import HOURS_A_YEAR
from rap_exp.problem.plausibility import restorable
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import (
    decimal_difference,
    format_amount,
    format_estimate,
    format_percent,
    format_rounded,
    format_time_estimate,
)
from rap_exp.runtime.phrases import listed
from rap_exp.views.design.resource_names import capacity_unit, resource_name
from rap_exp.views.table import Table

# The keys of a result's `details` that are shown, each with its label and its format.
_DETAILS: dict[str, tuple[str, Callable[[float], str]]] = {
    "downtime_hours_a_year": ("Downtime per year", format_time_estimate),
    "outages_per_year": ("Outages per year", format_estimate),
    "mean_outage_hours": ("Mean length of an outage", format_time_estimate),
    "mean_up_hours": ("Mean time between outages", format_time_estimate),
    "loss_of_load_probability": ("Loss-of-load probability", format_estimate),
    "expected_unserved_demand": ("Expected unserved demand", format_estimate),
}


def objective_label(problem: Problem) -> str:
    """Return the name of what a design achieves, such as "reliability" or "MTTF"."""
    return problem.objective_function.name.replace("mttf", "MTTF")


def format_time(problem: Problem, time: float) -> str:
    """Format a life or another long time, with its unit if the table's times have one."""
    return format_time_estimate(time) if problem.in_hours else format_estimate(time)


def format_achievement(problem: Problem, result: Result) -> str:
    """Format what a design achieves, to the digits that failure data supports."""
    if problem.objective_function.name == result.measure:
        return format_percent(result.log_reliability or 0)
    value = result.details.get("achieved", result.objective or 0)
    if problem.objective_function.is_life:
        return format_time(problem, value)
    return format_percent(math.log(value)) if 0 < value <= 1 else format_estimate(value)


def meets_target(problem: Problem, result: Result) -> bool:
    """Return whether a design reaches the problem's target, or True if there is none."""
    aim, target = problem.objective_function, problem.target
    return target is None or (result.merit is not None and result.merit >= aim.least_merit(target))


def headline(problem: Problem, result: Result, is_users: bool = False) -> str:
    """Return one sentence that says what a design is. `is_users` marks one that was not solved."""
    label = objective_label(problem)
    if is_users:
        verb = "meets" if meets_target(problem, result) else "misses"
        ending = f", which {verb} the target" if problem.target else ""
        return f"The {label} of this design is {format_achievement(problem, result)}{ending}."
    if result.status is not Status.OPTIMAL:
        return "This is the best design that the search found. It is not proven optimal."
    held = f", with {listed(problem.fixed_names)} unchanged" if problem.fixed_names else ""
    if problem.minimize:
        name = resource_name(problem, problem.minimize)
        which = "cheapest design" if name.is_cost else f"design of least {name.noun}"
        return f"Proven optimal: this is the {which} that meets the target{held}."
    limits = "budget" + "s" * (len(problem.budget) > 1) if problem.budget else "limits on units"
    return f"Proven optimal: no design within the {limits} has a higher {label}{held}."


def describe_bound(problem: Problem, result: Result) -> list[str]:
    """Return a sentence on how much better a design could be, if a search stopped with a bound."""
    if result.status is not Status.FEASIBLE or result.bound is None:
        return []
    if problem.minimize:
        name = resource_name(problem, problem.minimize)
        return [f"No design meets the target with a {name.noun} below {name.amount(result.bound)}."]
    if problem.objective_function.is_life or not 0 < result.bound < 1:
        return []
    return [f"No design within the budgets can pass {format_percent(math.log(result.bound))}."]


def key_figures(answers: Mapping[str, Answer]) -> Table:
    """Return a table with a row for each figure that matters, and a column for each design."""
    problem = next(iter(answers.values())).problem
    columns = [dict(_figures(answer)) for answer in answers.values()]
    limits = dict(_limits(problem))
    rows = [
        [label, *[limits.get(label, "")] * bool(limits), *(c.get(label, "") for c in columns)]
        for label in dict.fromkeys(label for column in columns for label in column)
    ]
    title = " or ".join(["target"] * bool(problem.target) + ["budget"] * bool(problem.budget))
    return Table(["", *[title.capitalize()] * bool(limits), *answers], rows)


def _achievement_label(problem: Problem) -> str:
    """Return the label of what a design achieves, with the mission time if that plays a part."""
    label, aim = objective_label(problem), problem.objective_function
    if problem.mission_time and not (problem.long_run or aim.is_life):
        label += f" over {format_rounded(problem.mission_time)}{' hours' * problem.in_hours}"
    return label[:1].upper() + label[1:]


def _limits(problem: Problem) -> Iterator[tuple[str, str]]:
    """Yield the target and each budget, under the label of the figure that it limits."""
    if (target := problem.target) and problem.objective_function.is_life:
        hours = " hours" * problem.in_hours
        yield _achievement_label(problem), f"at least {format_rounded(target)}{hours}"
    elif target:
        digits = max(3 - math.floor(math.log10(max(100 - 100 * target, 1e-12))), 0)
        percent = f"{100 * target:.{digits}f}".rstrip("0").rstrip(".")
        yield _achievement_label(problem), f"at least {percent}%"
        allowed = format_time_estimate(HOURS_A_YEAR * (1 - target))
        yield from [("Downtime per year", f"at most {allowed}")] * problem.long_run
    for resource, budget in problem.budget.items():
        yield resource_name(problem, resource).total, f"at most {format_amount(budget)}"


def _figures(answer: Answer) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of each figure that matters about one design."""
    problem, result = answer.problem, answer.result
    yield _achievement_label(problem), format_achievement(problem, result)
    if problem.target:
        yield "Meets the target", "yes" if meets_target(problem, result) else "no"
    for key, (label, write) in _DETAILS.items():
        if key in result.details:
            unit = capacity_unit(problem) if key == "expected_unserved_demand" else ""
            yield label + unit, write(result.details[key])
    if answer.mttf is not None and problem.objective_function.searchable and not problem.long_run:
        at_least = "at least " * bool(restorable(problem.specs, problem.system))
        yield "Mean time to failure (MTTF)", at_least + format_time(problem, answer.mttf)
    for resource in problem.resources:
        yield resource_name(problem, resource).total, format_amount((result.usage or {})[resource])


def describe_difference(problem: Problem, result: Result, other: Result, name: str) -> list[str]:
    """Return sentences that compare a design with another, such as "the present design"."""
    if result.design == other.design:
        return [f"This design is the same as {name}."]
    lines = []
    # A retrofit's cost is only that of its changes to the configuration in service.
    is_retrofit = any(isinstance(law, Retrofit) for law in problem.laws)
    as_new = "" if is_retrofit else ", if both are bought new"
    for resource in problem.resources:
        words = resource_name(problem, resource)
        if more := decimal_difference(
            (result.usage or {})[resource], (other.usage or {})[resource]
        ):
            amount, how = words.amount(abs(more)), "more" if more > 0 else "less"
            lines.append(
                f"This design costs {amount} {how} than {name}{as_new}."
                if words.is_cost
                else f"Its {words.noun} is {amount} {how} than that of {name}."
            )
    ours, theirs = (format_achievement(problem, each) for each in (result, other))
    if problem.long_run:
        ours, theirs = (
            format_time_estimate(-HOURS_A_YEAR * math.expm1(each.log_reliability or 0))
            for each in (result, other)
        )
        return [*lines, f"It is down {ours} a year, where {name} is down {theirs}."]
    return [*lines, f"Its {objective_label(problem)} is {ours}, where {name} has {theirs}."]
