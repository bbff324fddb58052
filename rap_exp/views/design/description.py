"""A design in words and rows, the same for the terminal, a spreadsheet and the dashboard."""

import numpy as np

from rap_exp.api.answer import Answer
from rap_exp.api.result import Result, Status
from rap_exp.laws.law import Rules
from rap_exp.objectives.ties import just_below
from rap_exp.problem.design import NamedChoice
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import listed
from rap_exp.views.number_formats import amount, chance, duration, figure, rounded
from rap_exp.views.table import Table

_WORDED_APART = (
    "achieved",
    "mean",
    "availability",
    "unavailability",
    "nines",
    "downtime_hours_a_year",
)


def part_name(name: str) -> str:
    return f"part {name}" if name.isdigit() else name


def with_unit(problem: Problem, resource: str) -> str:
    key, name = problem.table.column(resource), resource.partition("_(")[0]
    units = [c.unit for c in problem.table.account.columns if c.key == key and c.unit]
    return f"{name} ({units[0]})" if units else resource


def arrangement(choice: NamedChoice, rules: Rules | None) -> list[str]:
    """What there is to say of a subsystem beside its units."""
    units, found = sum(choice["units"].values()), []
    if rules and rules.k > 1 and units:
        found.append(f"{rules.k} of {units} needed")
    if rules and rules.demand and units:
        found.append(f"demand {amount(rules.demand)}")
    if choice.get("redundancy", "active") != "active" and units > (rules.k if rules else 1):
        found.append(f"{choice['redundancy']} standby")
    if "reliability" in choice:
        found.append(f"each {choice['reliability']:.7g}")
    if repairmen := choice.get("repairmen"):
        found.append("1 repairman" if repairmen == 1 else f"{repairmen} repairmen")
    elif repairmen == 0 and units and rules and (rules.hire_cost or rules.hourly_cost):
        found.append("no repairman")
    return found


def make_up(choice: NamedChoice, rules: Rules | None = None) -> str:
    units = " + ".join(f"{n} x {part_name(part)}" for part, n in choice["units"].items())
    return ", ".join([units or "none", *arrangement(choice, rules)])


def differences(problem: Problem, one: Result, other: Result) -> list[list[str]]:
    """A row for each subsystem that two designs differ in."""
    a, b = one.design or {}, other.design or {}
    specs = (spec for spec in problem.specs if a[spec.name] != b[spec.name])
    return [[s.name, make_up(a[s.name], s.rules), make_up(b[s.name], s.rules)] for s in specs]


def achieved(problem: Problem, result: Result, brief: bool = False) -> str:
    """The figure that the aim is about, whatever resource was minimised."""
    if problem.aim.objective_name == result.measure:
        return chance(result.log_reliability or 0, brief)
    value = result.details.get("achieved", result.objective or 0)
    return rounded(value) if brief or not problem.aim.searchable else figure(value)


def life(answer: Answer) -> list[str]:
    if answer.cut_short:
        return ["Its MTTF could not be worked out within the limits."]
    if answer.mttf is None or not answer.problem.aim.searchable:
        return []
    unit = (
        " hours" if answer.problem.in_hours else ", in the unit of the mission time and the rates"
    )
    return [f"Its MTTF is {rounded(answer.mttf)}{unit}."]


def measure_title(problem: Problem) -> str:
    at = f" at that {problem.aim.objective_name.replace('mttf', 'MTTF')}" * problem.aim.moves_time
    return problem.aim.measure.capitalize() + at


def figures(problem: Problem, result: Result, brief: bool = False) -> str:
    """The objective, and the model's other figures."""
    aim, details = problem.aim, result.details
    named = {problem.minimize: amount(result.objective or 0)} if problem.minimize else {}
    named[aim.objective_name] = achieved(problem, result, brief)
    if aim.searchable:
        name = "mean" if "mean" in details else result.measure
        named[name] = chance(result.log_reliability or 0, brief)
    words = [f"{name} {value}" for name, value in named.items()]
    if not aim.searchable:
        words[-1] = words[-1].replace("mttf", "MTTF") + " hours" * problem.in_hours
    if "nines" in details:
        words[-1] += f" ({details['nines']:.2f} nines)"
        words.append(f"down {duration(details['downtime_hours_a_year'])} a year")
    others = ((key, x) for key, x in details.items() if key not in _WORDED_APART)
    if not problem.in_hours:
        others = ((key.replace("repair_hours", "time in repair"), x) for key, x in others)
    return ", ".join([*words, *(f"{key.replace('_', ' ')} {x:.6g}" for key, x in others)])


def headline(problem: Problem, result: Result) -> str:
    if result.status is Status.OPTIMAL:
        return f"Proven optimal: {figures(problem, result)}."
    shown = amount if problem.minimize else figure
    bound = "" if result.bound is None else f" No design can beat {shown(result.bound)}."
    return f"Feasible, not proven optimal: {figures(problem, result)}.{bound}"


def weakest(problem: Problem, result: Result) -> list[str]:
    """The subsystems that contribute most to failure, unless all contribute alike."""
    if result.design is None:
        return []
    if problem.system.is_series and (
        empty := [n for n, c in result.design.items() if not c["units"]]
    ):
        return empty
    values = np.array(list(result.subsystems.values()))
    shares = -values if problem.system.is_series else problem.system.criticality(values)
    built = {
        name: x for (name, c), x in zip(result.design.items(), shares, strict=True) if c["units"]
    }
    most = [name for name, share in built.items() if share >= just_below(max(built.values()))]
    return most if len(most) < len(built) else []


def design_table(problem: Problem, result: Result) -> Table:
    marked, design = set(weakest(problem, result)), result.design or {}
    rows = [
        [
            name,
            make_up(design[name], rules),
            chance(value, brief=True),
            "weakest" * (name in marked),
        ]
        for (name, value), rules in zip(result.subsystems.items(), problem.rules, strict=True)
    ]
    return Table(["Subsystem", "Parts", measure_title(problem), ""], rows, (0, 1, 3))


def notes(problem: Problem, result: Result) -> list[str]:
    """What someone who must defend the design should know."""
    found = []
    capped = [
        subsystem
        for subsystem, rules in zip(problem.subsystems, problem.rules, strict=True)
        if result.design
        and subsystem.name not in (problem.fix or {})
        and sum(result.design[subsystem.name]["units"].values()) == rules.max_units > 1
    ]
    at_cap = {subsystem.name for subsystem in capped}
    by_cap: dict[str, list[str]] = {}
    for subsystem, rules in zip(problem.subsystems, problem.rules, strict=True):
        caps = [part.max_per_part for part in subsystem.parts]
        setting = "--max-units" if subsystem.max_units is None else "the table's max_units"
        if None not in caps and sum(filter(None, caps)) <= rules.max_units:
            setting = "the table's max_per_part"
        if subsystem.name in at_cap:
            by_cap.setdefault(setting, []).append(subsystem.name)
    for setting, names in sorted(by_cap.items()):
        found.append(
            f"At the cap on units: {listed(names)}. A higher cap ({setting}) may do better."
        )
    if shocked := [s.name for s in problem.specs if s.has("common_cause") and s.name in at_cap]:
        found.append(
            f"In {listed(shocked)}, more units of a part do nothing against its common cause."
        )
    if not problem.resources:
        found.append("No budget was given (--budget cost=100), so only that cap limits the design.")
    repaired = any(choice.get("repairmen") for choice in (result.design or {}).values())
    if repaired and not any(rules.hire_cost or rules.hourly_cost for rules in problem.rules):
        found.append("Repairmen are free here. Price them with hire_cost and hourly_cost.")
    elif any(law.charges for law in problem.laws) and not set(problem.paying) & set(
        problem.columns
    ):
        found.append("Repairmen and interconnection are paid for in money, which has no budget.")
    if problem.continuous and result.status is Status.OPTIMAL:
        found.append(
            "The proof is to 1e-7 of the unreliability. The bill and --json have every digit."
        )
    if problem.aim.has_spread and len(problem.subsystems) <= 8:
        found.append("The bound is a lognormal approximation, rough for so few subsystems.")
    return found
