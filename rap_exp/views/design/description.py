"""A design in words and rows, the same for the terminal, a spreadsheet and the dashboard."""

from typing import TYPE_CHECKING

import numpy as np

from rap_exp.api.result import Result, Status
from rap_exp.laws.law import Rules, Spec
from rap_exp.objectives.availability import HOURS_A_YEAR
from rap_exp.objectives.ties import just_below
from rap_exp.problem.design import NamedChoice
from rap_exp.problem.plausibility import restorable
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import (
    format_amount,
    format_duration,
    format_number,
    format_probability,
    format_rounded,
)
from rap_exp.runtime.phrases import count, listed
from rap_exp.views.table import Table

if TYPE_CHECKING:
    from rap_exp.api.answer import Answer

_SPECIALLY_WORDED_DETAILS = (
    "achieved",
    "mean",
    "availability",
    "unavailability",
    "nines",
    "downtime_hours_a_year",
    "outages_per_year",
    "mean_outage_hours",
    "mean_up_hours",
)


def format_part(name: str) -> str:
    """Return a part's name for display, with "part" before a name that is only a number."""
    return f"part {name}" if name.isdigit() else name


def format_resource(problem: Problem, resource: str) -> str:
    """Return a resource's name, with its unit in brackets if the table states one."""
    key, name = problem.table.column(resource), resource.partition("_(")[0]
    units = [c.unit for c in problem.table.account.columns if c.key == key and c.unit]
    return f"{name} ({units[0]})" if units else resource


def describe_arrangement(choice: NamedChoice, rules: Rules | None) -> list[str]:
    """Return phrases on how a subsystem is arranged, such as "2 of 3 needed" or "cold standby"."""
    units, phrases = sum(choice["units"].values()), []
    if rules and rules.k > 1 and units:
        phrases.append(f"{rules.k} of {units} needed")
    if rules and rules.demand and units:
        peak = "peak " if rules.demand_curve else ""
        phrases.append(f"{peak}demand {format_amount(rules.demand)}")
    if "active" in choice:
        if spares := units - choice["active"]:
            phrases.append(f"{choice['active']} active + {count(spares, 'cold spare')}")
    elif choice.get("redundancy", "active") != "active" and units > (rules.k if rules else 1):
        phrases.append(f"{choice['redundancy']} standby")
    if "reliability" in choice:
        phrases.append(f"each {choice['reliability']:.7g}")
    if rules and rules.repairs_at_once(units, choice.get("repairmen", 0)):
        return phrases
    if repairmen := choice.get("repairmen"):
        phrases.append(count(repairmen, "repairman", "repairmen"))
    elif repairmen == 0 and units and rules and (rules.hire_cost or rules.hourly_cost):
        phrases.append("no repairman")
    return phrases


def describe_configuration(choice: NamedChoice, rules: Rules | None = None) -> str:
    """Describe a subsystem's configuration, as in "2 x A + 1 x B, cold standby"."""
    units = " + ".join(f"{n} x {format_part(part)}" for part, n in choice["units"].items())
    return ", ".join([units or "none", *describe_arrangement(choice, rules)])


def difference_rows(problem: Problem, one: Result, other: Result) -> list[list[str]]:
    """Return a row for each subsystem in which two designs differ: its name, then each one's."""
    a, b = one.design or {}, other.design or {}
    specs = (spec for spec in problem.specs if a[spec.name] != b[spec.name])
    return [
        [
            s.name,
            describe_configuration(a[s.name], s.rules),
            describe_configuration(b[s.name], s.rules),
        ]
        for s in specs
    ]


def format_achieved(problem: Problem, result: Result, brief: bool = False) -> str:
    """Format the objective's value for a design, even if a resource was minimised instead."""
    if problem.objective_function.name == result.measure:
        return format_probability(result.log_reliability or 0, brief)
    value = result.details.get("achieved", result.objective or 0)
    return (
        format_rounded(value)
        if brief or not problem.objective_function.searchable
        else format_number(value)
    )


def describe_mttf(answer: "Answer") -> list[str]:
    """Return a sentence that gives the design's MTTF, in a list that is empty if none is needed."""
    if answer.cut_short:
        return ["Its MTTF could not be worked out within the limits."]
    if answer.mttf is None or not answer.problem.objective_function.searchable:
        return []
    unit = (
        " hours" if answer.problem.in_hours else ", in the unit of the mission time and the rates"
    )
    at_least = "at least " * bool(restorable(answer.problem.specs, answer.problem.system))
    return [f"Its MTTF is {at_least}{format_rounded(answer.mttf)}{unit}."]


def describe_outages(result: Result) -> list[str]:
    """Return a sentence on a design's outages, in a list that is empty if they are not known."""
    if "mean_up_hours" not in (details := result.details):
        return []
    return [
        f"It has {format_rounded(details['outages_per_year'])} outages per year. They last "
        f"{format_rounded(details['mean_outage_hours'])} hours on average, with "
        f"{format_rounded(details['mean_up_hours'])} hours between them."
    ]


def describe_target(problem: Problem) -> str:
    """Restate a problem's target, as in "a reliability of at least 0.99"."""
    aim, target = problem.objective_function, problem.target or 0
    if aim.is_life:
        return f"a {aim.name} of at least {format_rounded(target)}{' hours' * problem.in_hours}"
    if problem.long_run:
        return (
            f"an availability of at least {format_number(target)}, which allows "
            f"{format_duration(HOURS_A_YEAR * (1 - target))} of downtime a year"
        )
    return f"a {aim.name if aim.has_spread else aim.measure} of at least {format_number(target)}"


def is_repair_unlimited(problem: Problem, result: Result) -> bool:
    """Return whether a design has repair, and no repair in it waits for a repairman."""
    pairs = zip(problem.rules, (result.design or {}).values(), strict=True)
    crews = [(r, sum(c["units"].values()), c["repairmen"]) for r, c in pairs if "repairmen" in c]
    is_unlimited = all(rules.repairs_at_once(units, crew) for rules, units, crew in crews)
    return is_unlimited and any(crew for _, _, crew in crews)


def measure_title(problem: Problem) -> str:
    """Return the heading of a column of subsystem reliabilities or availabilities."""
    at = (
        f" at that {problem.objective_function.name.replace('mttf', 'MTTF')}"
        * problem.objective_function.is_life
    )
    return problem.objective_function.measure.capitalize() + at


def describe_figures(problem: Problem, result: Result, brief: bool = False) -> str:
    """Describe a result's objective and the model's other figures, separated by commas."""
    aim, details = problem.objective_function, result.details
    named = {problem.minimize: format_amount(result.objective or 0)} if problem.minimize else {}
    named[aim.name] = format_achieved(problem, result, brief)
    if aim.searchable:
        name = "mean" if "mean" in details else result.measure
        named[name] = format_probability(result.log_reliability or 0, brief)
    words = [f"{name} {value}" for name, value in named.items()]
    if not aim.searchable:
        words[-1] = words[-1].replace("mttf", "MTTF") + " hours" * problem.in_hours
    if "nines" in details:
        words[-1] += f" ({details['nines']:.2f} nines)"
        words.append(f"down {format_duration(details['downtime_hours_a_year'])} a year")
    others = ((key, x) for key, x in details.items() if key not in _SPECIALLY_WORDED_DETAILS)
    others = ((key.replace("loss_of_load", "loss-of-load"), x) for key, x in others)
    if not problem.in_hours:
        others = ((key.replace("repair_hours", "time in repair"), x) for key, x in others)
    return ", ".join([*words, *(f"{key.replace('_', ' ')} {x:.6g}" for key, x in others)])


def describe_result(problem: Problem, result: Result) -> str:
    """Return a sentence with a design's figures, which says whether it is proven optimal."""
    if result.status is Status.OPTIMAL:
        return f"Proven optimal: {describe_figures(problem, result)}."
    shown = format_amount if problem.minimize else format_number
    bound = "" if result.bound is None else f" No design can beat {shown(result.bound)}."
    return f"Feasible, not proven optimal: {describe_figures(problem, result)}.{bound}"


def weakest_subsystems(problem: Problem, result: Result) -> list[str]:
    """Return the subsystems that contribute most to failure, or none if all contribute alike.

    In a series with empty subsystems, those are the ones returned.
    """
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
    largest = [name for name, share in built.items() if share >= just_below(max(built.values()))]
    return largest if len(largest) < len(built) else []


def design_table(problem: Problem, result: Result) -> Table:
    """Return a table of each subsystem's parts and reliability, with the weakest marked."""
    marked, design = set(weakest_subsystems(problem, result)), result.design or {}
    shares = result.outage_shares if len(design) > 1 else {}
    rows = [
        [
            name,
            describe_configuration(design[name], rules),
            format_probability(value, brief=True),
            *([f"{shares[name]:.1%}"] if shares else []),
            "weakest" * (name in marked),
        ]
        for (name, value), rules in zip(result.subsystems.items(), problem.rules, strict=True)
    ]
    header = [
        "Subsystem",
        "Parts",
        measure_title(problem),
        *["Share of outages"] * bool(shares),
        "",
    ]
    return Table(header, rows, (0, 1, len(header) - 1))


def _is_below_peak(spec: Spec, result: Result) -> bool:
    """Return whether a subsystem's installed capacity is below the peak of its demand curve."""
    if spec.rules.demand_curve is None or result.design is None:
        return False
    units = result.design[spec.name]["units"]
    installed = sum((part.capacity or 0) * units.get(part.name, 0) for part in spec.parts)
    return installed < just_below(spec.rules.demand_curve.peak)


def _is_kept_unmixed(problem: Problem, spec: Spec) -> bool:
    """Return whether standby rules out mixes of a subsystem's parts that are otherwise allowed."""
    is_free = problem.mixing and len(spec.parts) > 1 and spec.name not in (problem.fix or {})
    return is_free and spec.rules.redundancy != "active"


def _required_but_not_essential(problem: Problem) -> list[str]:
    """Return the subsystems that must have units, although the system can work without each.

    There are none if the user has said which subsystems are optional.
    """
    if problem.continuous or any(rules.optional for rules in problem.rules):
        return []
    pairs = zip(problem.specs, problem.system.essential, strict=True)
    return [s.name for s, essential in pairs if not essential and s.name not in (problem.fix or {})]


def design_notes(problem: Problem, result: Result) -> list[str]:
    """Return sentences on what limits or qualifies a design, such as a cap that it has reached."""
    sentences = []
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
        sentences.append(
            f"The design is at the cap on units in {listed(names)}. A higher cap ({setting}) may "
            "do better."
        )
    if with_common_cause := [
        s.name for s in problem.specs if s.has("common_cause") and s.name in at_cap
    ]:
        sentences.append(
            f"In {listed(with_common_cause)}, more units of a part do nothing against its "
            "common cause."
        )
    if below_peak := [s.name for s in problem.specs if _is_below_peak(s, result)]:
        sentences.append(
            f"In {listed(below_peak)}, the peak demand is not met even with all units working."
        )
    if kept := _required_but_not_essential(problem):
        sentences.append(
            f"Only designs with units in every subsystem were considered, although the system can "
            f"work without {'any one of ' * (len(kept) > 1)}{listed(kept)}. To let a design leave "
            "subsystems out, add --optional."
        )
    if not problem.resources:
        sentences.append(
            "No budget was given (--budget cost=100), so only the cap on units limits the design."
        )
    if unmixed := [s.name for s in problem.specs if _is_kept_unmixed(problem, s)]:
        sentences.append(
            f"In {listed(unmixed)}, designs with spares on standby were considered only with all "
            "units of one part."
        )
    if result.design and is_repair_unlimited(problem, result):
        sentences.append(
            "Repair starts at once, since the repairmen are not limited. To limit them, give their "
            "number in a column 'repairmen', or the price of each with --hire-cost."
        )
    elif any(law.charges for law in problem.laws) and not set(problem.paying_columns) & set(
        problem.columns
    ):
        sentences.append(
            "Repairmen and interconnection cost money, but there is no budget for cost, so they "
            "do not limit the design."
        )
    if problem.continuous and result.status is Status.OPTIMAL:
        sentences.append(
            "No design has an unreliability that is lower by more than one part in ten million. "
            "The bill and --json have every digit."
        )
    if problem.objective_function.has_spread and len(problem.subsystems) <= 8:
        sentences.append(
            "The bound is a lognormal approximation, which is rough for so few subsystems."
        )
    return sentences
