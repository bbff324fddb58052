"""The modelling assumptions that a reviewer must accept for a design's figures to hold."""

from rap_exp.laws.law import Law
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import listed

_ASSUMPTION_BY_LAW = {
    "active redundancy": "Every unit runs, and units fail independently, with no common cause",
    "cold standby": "Cold spares do not fail while they wait",
    "warm standby": "Warm spares fail at their standby rate while they wait",
    "load sharing": "Working units share the load, and fail sooner as others do",
    "capacity against a demand": "The working units' capacities must add up to the demand",
    "a demand curve": "The demand takes each level for its share of the time, whatever has failed",
    "a mix of active units and cold spares": (
        "Cold spares do not fail while they wait, and start one by one after the last active unit"
    ),
    "a common cause": (
        "One common cause can fail all units of a part, but different parts have no cause in common"
    ),
    "repair": "Repair times are exponential, and a subsystem's repairmen serve it in order",
    "an interconnection cost": "Joining more units costs more than their price",
    "a retrofit": "Each configuration is a Markov chain, and costs count from the one in service",
}


def describe_assumptions(problem: Problem, repairs_at_once: bool = False) -> list[str]:
    """Return a sentence for each assumption of a problem's structure, laws and caps."""
    lines = ["Subsystems fail independently of one another."]
    lines += ["Every subsystem is needed."] * problem.system.is_series
    lines += ["Links work in both directions, and sites do not fail."] * bool(problem.terminals)
    subsystems_by_law: dict[str, dict[str, None]] = {}
    for law in problem.laws:
        for name in _law_names(law):
            subsystems_by_law.setdefault(name, {})[law.spec.name] = None
    for name, subsystems in subsystems_by_law.items():
        where = "" if len(subsystems) == len(problem.laws) else f" ({listed(subsystems)})"
        assumption = _ASSUMPTION_BY_LAW.get(name, f"The law is {name}")
        if name == "repair" and repairs_at_once:
            assumption = "Repair of a failed unit starts at once, with no wait for people or spares"
        lines.append(f"{assumption}{where}.")
    if problem.long_run:
        lines.append(
            "Availability is the long-run share of time that the system works. Repair goes "
            "on while it is down."
        )
    if problem.switch == "once":
        lines.append("A switch works for the whole mission, or not at all.")
    for column, formula in (problem.growth or {}).items():
        lines.append(f"n units of a part use its {column} times {formula}.")
    caps = sorted({rules.max_units for rules in problem.rules})
    cap = f"from {caps[0]} to {caps[-1]}" if len(caps) > 1 else caps[0]
    mixed = "in any mix of its parts" if problem.mixing else "all of one part"
    lines.append(f"The most units that a subsystem may have is {cap}, {mixed}.")
    if not problem.system.is_series and not any(rules.optional for rules in problem.rules):
        lines.append("No subsystem may be left out, even if another backs it up.")
    if problem.fixed_names:
        lines.append(f"These subsystems are held as they are: {listed(problem.fixed_names)}.")
    return lines


def _law_names(law: Law) -> list[str]:
    """Return the names of a law and of the laws that it wraps, the innermost first.

    Active redundancy is left out where the outer law contradicts its assumption.
    """
    inner = [name for wrapped in law.within for name in _law_names(wrapped)]
    contradicted = law.name in ("a common cause", "cold standby", "warm standby", "load sharing")
    return [
        *(name for name in inner if not (contradicted and name == "active redundancy")),
        law.name,
    ]
