"""The engineer's form, which asks for the budgets, structure, objective and present design."""

import math
import shlex
from typing import Any

import streamlit as st

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import OptionSetting
from rap_exp.parts.parts_table import MAX_UNITS, UNITS, USUAL_RESOURCES, Parts, strip_unit
from rap_exp.problem.definition import ProblemDefinition
from rap_exp.problem.present_design import (
    PresentDesign,
    design_in_file,
    design_in_table,
    with_table_repairmen,
)
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.runtime.phrases import joined
from rap_exp.views.dashboard.upload import SUFFIXES, Upload, ask_file
from rap_exp.views.dashboard.widgets import escape_markdown, show_caution

_BEST, _LEAST = "The best design", "The least for a target"
_FURTHER_OPTION_LABELS = {
    "k": "Units that must work",
    "redundancy": "Redundancy: active, cold, warm, choose or mixed",
    "switch_reliability": "Switch reliability",
    "switch": "The switch counts: each or once",
    "standby_failure_rate": "Failure rate of a warm spare",
    "load_exponent": "Load exponent",
    "common_cause": "Share of common causes",
    "capacity": "Capacity of a unit",
    "demand": "Demand",
    "growth": "Growth, as in volume=n^2",
    "duty": "Duty",
    "interconnection": "Interconnection",
    "availability": "Availability of a unit",
    "min_reliability": "Least reliability, where it is chosen",
    "max_reliability": "Most reliability, where it is chosen",
    "repair_rate": "Repair rate",
    "hire_cost": "Cost of a repairman",
    "hourly_cost": "Cost of an hour of repair",
    "money": "The resource that pays for those",
    "alpha": "Alpha, for a risk bound or a life percentile",
}


def ask_problem(parts: Parts, file: Upload) -> tuple[dict[str, str], dict[str, Any]]:
    """Show the form, and return the budgets and the options that differ from their defaults.

    Typed values stay as text, for the problem to parse. `k` alone becomes an integer.
    """
    left, middle, right = st.columns(3)
    with left:
        budget = _ask_budgets(parts, file.identity)
    with middle:
        options = _ask_objective(parts, file.identity)
    with right:
        options |= _ask_structure(parts, file.identity)
    with st.expander("Further options, for what the table leaves empty"):
        columns = st.columns(3)
        default_cap = OPTION_DEFAULTS["max_units"]
        options["max_units"] = columns[0].number_input(
            "Most units in a subsystem", 1, MAX_UNITS, default_cap
        )
        options["mixing"] = columns[1].checkbox("A subsystem may mix parts", True)
        options["optional"] = columns[1].checkbox("A subsystem may have no units")
        for n, (name, label) in enumerate(_FURTHER_OPTION_LABELS.items()):
            typed = columns[(n + 2) % 3].text_input(label, key=f"{name} {file.identity}").strip()
            options[name] = int(typed) if name == "k" and typed.isdecimal() else typed
    if options.get("minimize") in budget:
        del budget[options["minimize"]]
    given = {name: x for name, x in options.items() if x not in ("", OPTION_DEFAULTS[name])}
    return budget, given


def _ask_budgets(parts: Parts, upload_id: str) -> dict[str, str]:
    """Show the inputs for the budgets, and return the text typed for each resource."""
    # A budget on a column would settle what the column means, so an ambiguous column is never
    # preselected.
    not_preselected = {c.key for c in parts.account.columns if c.meaning}
    not_preselected |= {ambiguity.column for ambiguity in parts.account.ambiguities}
    usual = [
        column
        for column in parts.columns
        if column not in not_preselected and strip_unit(column) in USUAL_RESOURCES
    ][:2]
    offered = list(dict.fromkeys([*parts.columns, *parts.faults, UNITS]))
    typed = {
        name: st.text_input(
            escape_markdown(f"Budget for {name.replace('_(', ' (')}"),
            _suggest_budget(parts, name),
            key=f"budget {name} {upload_id}",
        )
        for name in st.multiselect("Budgets", offered, usual, key=f"resources {upload_id}")
    }
    if guessed := [name for name, text in typed.items() if text == _suggest_budget(parts, name)]:
        show_caution(f"The budget for {joined(guessed)} is a guess to start from. Type your own.")
    return {name: text.strip() for name, text in typed.items() if text.strip()}


def _suggest_budget(parts: Parts, resource: str) -> str:
    """Return a budget to start from, as text: about 2.5 times what the smallest design uses."""
    column, total = parts.column(resource), 0.0
    for subsystem in parts.subsystems:
        amounts = (
            abs(p.chain.acquisition_cost if p.chain else p.uses(column)) for p in subsystem.parts
        )
        total += (subsystem.k or 1) * min(filter(None, amounts), default=0.0)
    return f"{float(f'{2.5 * total:.2g}'):.12g}" if 0.4 < total < math.inf else f"{2.5 * total:.1e}"


def _ask_objective(parts: Parts, upload_id: str) -> dict[str, Any]:
    """Show the inputs for the measure, mission time and target, and return them as options."""
    all_parts = [part for subsystem in parts.subsystems for part in subsystem.parts]
    only_availability = all(
        p.availability is not None and p.failure_rate is None for p in all_parts
    )
    measures = ["reliability", "availability"]
    options: dict[str, Any] = {
        "measure": st.radio(
            "Measure", measures, int(only_availability), horizontal=True, key=f"measure {upload_id}"
        )
    }
    if any(part.reliability is None for part in all_parts):
        options["mission_time"] = st.text_input(
            "Mission time", placeholder="Such as 8760h or 5y"
        ).strip()
    if st.radio("Find", [_BEST, _LEAST], key=f"find {upload_id}") == _LEAST:
        resource = st.selectbox("The least of", list(dict.fromkeys([*parts.columns, UNITS])))
        if target := st.text_input("Target", placeholder="Such as 0.999 or 99.9%").strip():
            options |= {"minimize": resource, "target": target}
    return options


def _ask_structure(parts: Parts, upload_id: str) -> dict[str, Any]:
    """Show the inputs for the structure or a network's terminals, and return them as options."""
    if any(subsystem.ends for subsystem in parts.subsystems):
        sites = st.text_input(
            "Sites that must stay joined", placeholder="in,out or all", key=f"sites {upload_id}"
        )
        if sites.strip():
            return {"terminals": sites.strip()}
    hint = "With none, a series. Or:\nA & (B | C) & 2 of (D, E, F)\nin -> A -> B -> out"
    text = st.text_area("Structure", placeholder=hint, key=f"structure {upload_id}").strip()
    # The line break marks the structure as text, because what is typed here must never be taken as
    # the name of a file on the server.
    return {"structure": text and f"{text}\n"}


def ask_present_design(
    file: Upload, definition: ProblemDefinition
) -> tuple[PresentDesign | None, Upload | None]:
    """Offer an uploader for the present design, and return the design and the file uploaded.

    Without such a file, the design is the one in the parts table, if that holds any.
    """
    with st.expander("Your present design"):
        label = "A table of subsystem, component and units; a bill; or JSON"
        design_file = ask_file(label, [*SUFFIXES, "json"], f"present {file.identity}")
    if design_file:
        return with_table_repairmen(
            definition, design_in_file(definition, design_file.file)
        ), design_file
    try:
        return design_in_table(definition), None
    except InputError:  # the parts are still usable if the units column is no valid design
        return None, None


def ask_fixed_subsystems(problem: Problem, present: dict[str, Any]) -> Problem:
    """Ask which subsystems to keep as they are, and return the problem with those fixed."""
    names = st.multiselect("Hold at the present design", list(present))
    return problem.replace(fix={name: present[name] for name in names}) if names else problem


def equivalent_command(
    file: Upload,
    read_settings: list[OptionSetting],
    budget: dict[str, str],
    options: dict[str, Any],
    design: Upload | None,
    fix: list[str],
) -> str:
    """Return the `rap-exp solve` command line that asks the same question as the form.

    Args:
        file: The parts table.
        read_settings: The options for reading the table.
        budget: The budgets, as typed.
        options: The problem's options.
        design: The file of the present design, if one was uploaded.
        fix: The subsystems held at the present design.
    """
    words = [
        "rap-exp",
        "solve",
        file.file.name,
        *(w for item in read_settings for w in item.arguments),
    ]
    repeated = {"budget": [f"{name}={x}" for name, x in budget.items()], "fix": fix}
    for name, value in (repeated | options | {"design": design and design.file.name}).items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            words.append(flag if value else flag.replace("--", "--no-"))
        elif value is not None:
            values = value if isinstance(value, list | tuple) else [value]
            words += [word for item in values for word in (flag, str(item).strip())]
    return shlex.join([*words, "-o", "review.html"])
