"""The engineer's form: budgets, structure, aim, and the present design."""

import math
import shlex
from typing import Any

import streamlit as st

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Setting
from rap_exp.parts.parts_table import MAX_UNITS, UNITS, USUAL_RESOURCES, Parts, bare
from rap_exp.problem.definition import Definition
from rap_exp.problem.present_design import Present, design_in_file, design_in_table, with_crews
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.runtime.phrases import joined
from rap_exp.views.dashboard.upload import SUFFIXES, Upload, uploaded
from rap_exp.views.dashboard.widgets import as_label, caution

_BEST, _LEAST = "The best design", "The least for a target"
_FURTHER = {
    "k": "Units that must work",
    "redundancy": "Redundancy: active, cold, warm or choose",
    "switch_reliability": "Switch reliability",
    "standby_failure_rate": "Failure rate of a warm spare",
    "load_exponent": "Load exponent",
    "common_cause": "Share of common causes",
    "capacity": "Capacity of a unit",
    "demand": "Demand",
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


def ask(parts: Parts, file: Upload) -> tuple[dict[str, str], dict[str, Any]]:
    """The budgets and the options, as they were typed."""
    left, middle, right = st.columns(3)
    with left:
        budget = _budgets(parts, file.identity)
    with middle:
        options = _aim(parts, file.identity)
    with right:
        options |= _structure(parts, file.identity)
    with st.expander("Further options, for what the table leaves empty"):
        columns = st.columns(3)
        most = OPTION_DEFAULTS["max_units"]
        options["max_units"] = columns[0].number_input(
            "Most units in a subsystem", 1, MAX_UNITS, most
        )
        options["mixing"] = columns[1].checkbox("A subsystem may mix parts", True)
        options["optional"] = columns[1].checkbox("A subsystem may have no units")
        for n, (name, label) in enumerate(_FURTHER.items()):
            typed = columns[(n + 2) % 3].text_input(label, key=f"{name} {file.identity}").strip()
            options[name] = int(typed) if name == "k" and typed.isdecimal() else typed
    if options.get("minimize") in budget:
        del budget[options["minimize"]]
    given = {name: x for name, x in options.items() if x not in ("", OPTION_DEFAULTS[name])}
    return budget, given


def _budgets(parts: Parts, upload: str) -> dict[str, str]:
    # To budget a column would settle what it means, so none that is in doubt is chosen unasked.
    meant = {c.key for c in parts.account.columns if c.meaning}
    meant |= {ambiguity.column for ambiguity in parts.account.ambiguities}
    usual = [
        column
        for column in parts.columns
        if column not in meant and bare(column) in USUAL_RESOURCES
    ][:2]
    offered = list(dict.fromkeys([*parts.columns, *parts.faults, UNITS]))
    typed = {
        name: st.text_input(
            as_label(f"Budget for {name.replace('_(', ' (')}"),
            _likely(parts, name),
            key=f"budget {name} {upload}",
        )
        for name in st.multiselect("Budgets", offered, usual, key=f"resources {upload}")
    }
    if guessed := [name for name, text in typed.items() if text == _likely(parts, name)]:
        caution(f"The budget for {joined(guessed)} is a guess to start from. Type your own.")
    return {name: text.strip() for name, text in typed.items() if text.strip()}


def _likely(parts: Parts, resource: str) -> str:
    """A budget to start from: about two and a half times what the least design uses."""
    column, total = parts.column(resource), 0.0
    for subsystem in parts.subsystems:
        amounts = (
            abs(p.chain.acquisition_cost if p.chain else p.uses(column)) for p in subsystem.parts
        )
        total += (subsystem.k or 1) * min(filter(None, amounts), default=0.0)
    return f"{float(f'{2.5 * total:.2g}'):.12g}" if 0.4 < total < math.inf else f"{2.5 * total:.1e}"


def _aim(parts: Parts, upload: str) -> dict[str, Any]:
    every = [part for subsystem in parts.subsystems for part in subsystem.parts]
    only_that = all(p.availability is not None and p.failure_rate is None for p in every)
    measures = ["reliability", "availability"]
    options: dict[str, Any] = {
        "measure": st.radio(
            "Measure", measures, int(only_that), horizontal=True, key=f"measure {upload}"
        )
    }
    if any(part.reliability is None for part in every):
        options["mission_time"] = st.text_input(
            "Mission time", placeholder="Such as 8760h or 5y"
        ).strip()
    if st.radio("Find", [_BEST, _LEAST], key=f"find {upload}") == _LEAST:
        resource = st.selectbox("The least of", list(dict.fromkeys([*parts.columns, UNITS])))
        if target := st.text_input("Target", placeholder="Such as 0.999 or 99.9%").strip():
            options |= {"minimize": resource, "target": target}
    return options


def _structure(parts: Parts, upload: str) -> dict[str, Any]:
    if any(subsystem.ends for subsystem in parts.subsystems):
        sites = st.text_input(
            "Sites that must stay joined", placeholder="in,out or all", key=f"sites {upload}"
        )
        if sites.strip():
            return {"terminals": sites.strip()}
    hint = "With none, a series. Or:\nA & (B | C) & 2 of (D, E, F)\nin -> A -> B -> out"
    text = st.text_area("Structure", placeholder=hint, key=f"structure {upload}").strip()
    # The line break marks it as text: what is typed here must never name a file of the server's.
    return {"structure": text and f"{text}\n"}


def present_design(file: Upload, definition: Definition) -> tuple[Present | None, Upload | None]:
    """The design in a file of its own, or else in the parts table."""
    with st.expander("Your present design"):
        label = "A table of subsystem, component and units; a bill; or JSON"
        own = uploaded(label, [*SUFFIXES, "json"], f"present {file.identity}")
    if own:
        return with_crews(definition, design_in_file(definition, own.file)), own
    try:
        return design_in_table(definition), None
    except InputError:  # a units column that is no design is no fault of the parts
        return None, None


def held(problem: Problem, present: dict[str, Any]) -> Problem:
    names = st.multiselect("Hold at the present design", list(present))
    return problem.replace(fix={name: present[name] for name in names}) if names else problem


def command(
    file: Upload,
    how: list[Setting],
    budget: dict[str, str],
    options: dict[str, Any],
    design: Upload | None,
    fix: list[str],
) -> str:
    """The same question, for a terminal."""
    words = ["rap-exp", "solve", file.file.name, *(w for each in how for w in each.arguments)]
    repeated = {"budget": [f"{name}={x}" for name, x in budget.items()], "fix": fix}
    for name, value in (repeated | options | {"design": design and design.file.name}).items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            words.append(flag if value else flag.replace("--", "--no-"))
        elif value is not None:
            values = value if isinstance(value, list | tuple) else [value]
            words += [word for each in values for word in (flag, str(each).strip())]
    return shlex.join([*words, "-o", "review.html"])
