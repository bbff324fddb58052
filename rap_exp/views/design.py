"""A design in words and rows, the same for the terminal, a spreadsheet and the dashboard."""

import math
from decimal import Decimal
from typing import Any

from rap_exp.parts.table import bare
from rap_exp.problem.design import NamedChoice
from rap_exp.problem.problem import Problem
from rap_exp.questions import advice
from rap_exp.questions.result import Result, Status, plain_amounts

Table = tuple[list[str], list[list[str]]]


def figure(value: float | None) -> str:
    """Ten digits, or as many as it takes to tell a reliability from 1."""
    return "" if value is None else f"{value:.{16 if 0 < 1 - value < 1e-7 else 10}g}"


def chance(log_reliability: float) -> str:
    failure = -math.expm1(log_reliability)
    return f"1 - {failure:.3g}" if 0 < failure < 1e-9 else figure(math.exp(log_reliability))


def amount(value: float) -> str:
    return f"{value:,.12g}"


def part_name(name: str) -> str:
    return f"part {name}" if name.isdigit() else name


def make_up(choice: NamedChoice) -> str:
    words = [" + ".join(f"{n} x {part_name(part)}" for part, n in choice["units"].items())]
    if choice.get("redundancy") == "cold" and sum(choice["units"].values()) > 1:
        words.append("cold standby")
    if repairmen := choice.get("repairmen"):
        words.append("1 repairman" if repairmen == 1 else f"{repairmen} repairmen")
    return ", ".join(words)


def figures(problem: Problem, result: Result) -> str:
    """The objective, and the model's other figures."""
    named = {problem.objective: figure(result.objective)}
    if problem.minimize:
        named = {problem.minimize: amount(result.objective or 0)}
        named[problem.replace(minimize=None, target=None).objective] = figure(
            result.details["achieved"]
        )
    named["mean" if problem.model == "risk" else "reliability"] = chance(
        result.log_reliability or 0
    )
    others = {k: v for k, v in result.details.items() if k not in ("achieved", "mean")}
    named |= {key.replace("_", " "): f"{value:.6g}" for key, value in others.items()}
    return ", ".join(f"{name} {value}" for name, value in named.items())


def headline(problem: Problem, result: Result) -> str:
    if result.status is Status.OPTIMAL:
        return f"Proven optimal: {figures(problem, result)}."
    bound = "" if result.bound is None else f" No design can beat {figure(result.bound)}."
    return f"Feasible, not proven optimal: {figures(problem, result)}.{bound}"


def gain(problem: Problem, result: Result, on: Result) -> str:
    """How much better a result is; empty if it is not."""
    if not advice.improves(problem, result, on):
        return ""
    assert result.objective is not None and on.objective is not None
    if problem.objective != "reliability":
        return f"{result.objective - on.objective:+.4g} in {problem.objective}"
    before, after = (-math.expm1(each.log_reliability or 0) for each in (on, result))
    return f"{before - after:+.3g} in reliability, {100 * (1 - after / before):.3g}% fewer failures"


def design_table(result: Result) -> Table:
    values = result.subsystems.values()
    weakest = min(values) if max(values) > min(values) else None
    rows = [
        [name, make_up(choice), chance(value), "weakest" if value == weakest else ""]
        for (name, choice), value in zip((result.design or {}).items(), values, strict=True)
    ]
    return ["Subsystem", "Parts", "Reliability", ""], rows


def budget_table(problem: Problem, result: Result, margins: dict[str, advice.Margin]) -> Table:
    rows = []
    for name, budget in problem.budget.items():
        used = (result.usage or {})[name]
        row = [name, amount(budget), amount(used), amount(_less(budget, used))]
        if margins:
            row.append(
                _what_more_buys(problem, result, name, margins[name]) if name in margins else ""
            )
        rows.append(row)
    return [
        "Resource",
        "Budget",
        "Used",
        "Left",
        *(["One more unit buys"] if margins else []),
    ], rows


def _what_more_buys(problem: Problem, result: Result, resource: str, margin: advice.Margin) -> str:
    proven = margin.one_more.status is Status.OPTIMAL
    if bought := gain(problem, margin.one_more, result):
        return bought if proven else f"at least {bought}"
    if not proven:
        return "not known in the time allowed"
    if margin.next_gain is None:
        return "nothing"
    more = _less(margin.next_gain.objective or 0, problem.budget[resource])
    return f"nothing; {amount(more)} more gives {figure(margin.next_gain.details['achieved'])}"


def _less(a: float, b: float) -> float:
    return float(Decimal(repr(a)) - Decimal(repr(b)))


def cautions(problem: Problem, result: Result) -> list[str]:
    """What someone who must defend the design should know."""
    notes = []
    capped = [
        name
        for (name, choice), rules in zip((result.design or {}).items(), problem.rules, strict=True)
        if sum(choice["units"].values()) == rules.max_units > 1
    ]
    if capped:
        names = ", ".join(capped[:10]) + (", ..." if len(capped) > 10 else "")
        notes.append(f"At the cap on units: {names}. A higher cap (--max-units) may do better.")
    if not problem.resources:
        notes.append("No budget was given (--budget cost=100), so only that cap limits the design.")
    if problem.model == "repairable":
        if not any(rules.hire_cost or rules.hourly_cost for rules in problem.rules):
            notes.append("Repairmen are free here. Price them with hire_cost and hourly_cost.")
        elif "cost" not in map(bare, problem.columns):
            notes.append("Repairmen are charged to the resource named cost, which has no budget.")
    if problem.model == "risk" and len(problem.subsystems) <= 8:
        notes.append("The bound is a lognormal approximation, rough for so few subsystems.")
    return notes


def why_nothing(problem: Problem, result: Result) -> list[str]:
    if result.status is Status.NO_SOLUTION:
        return ["No design was found, but one may exist. Try dp, or a longer time limit."]
    if problem.target is not None and (best := advice.best_within_reach(problem)).design:
        plain = problem.replace(minimize=None, target=None)
        return [
            f"No design reaches the target of {figure(problem.target)}.",
            f"The best within reach has {figures(plain, best)}.",
            *cautions(problem, best),
        ]
    return why_infeasible(problem)


def why_infeasible(problem: Problem) -> list[str]:
    lines = ["No design fits the budgets."]
    found = advice.shortfalls(problem)
    for resource, needed, alone in found:
        budget = problem.budget[resource]
        rest = "with the other budgets as they are" if alone else "whatever the other budgets"
        lines.append(
            f"{resource} is short by {amount(_less(needed, budget))}: it takes {amount(needed)}, "
            f"not {amount(budget)}{f', {rest}' if len(problem.budget) > 1 else ''}."
        )
    if len(found) > 1 and found[0].alone:
        lines.append("Raising any one of these is enough.")
    elif not found or not found[0].alone:
        lines.append("Raising a single budget is not enough.")
    return lines


def bill_of_materials(problem: Problem, result: Result) -> list[list[Any]]:
    """A row for each part in use, with its totals. `rap-exp evaluate --design` reads it back."""
    design = result.design or {}
    extras = [key for key in ("redundancy", "repairmen") if any(key in c for c in design.values())]
    by_part = problem.model != "retrofit"  # whose cost is computed, not listed
    rows: list[list[Any]] = [
        ["subsystem", "component", "units", *extras, *problem.resources, "subsystem_reliability"]
    ]
    for subsystem in problem.subsystems:
        choice = design[subsystem.name]
        for part in subsystem.parts:
            if count := choice["units"].get(part.name):
                totals = {
                    c: float(count * Decimal(repr(part.usage[c])))
                    for c in problem.columns
                    if by_part
                }
                used = [plain_amounts(totals).get(column) for column in problem.columns]
                reliability = math.exp(result.subsystems[subsystem.name])
                rows.append(
                    [subsystem.name, part.name, count, *map(choice.get, extras), *used, reliability]
                )
    usage = plain_amounts(result.usage).values()
    return [*rows, ["Total", None, None, *[None] * len(extras), *usage, result.reliability]]
