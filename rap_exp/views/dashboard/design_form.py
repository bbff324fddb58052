"""The design page's third step: what the user wants, and the settings that apply to the table."""

from typing import Any, NamedTuple

import streamlit as st

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import UNITS, USUAL_RESOURCES, Parts
from rap_exp.problem.problem import OPTION_DEFAULTS
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.runtime.phrases import joined
from rap_exp.views.dashboard.design_options import GROUPS, Setting, Situation
from rap_exp.views.dashboard.design_work import DesignWork
from rap_exp.views.dashboard.upload import SUFFIXES
from rap_exp.views.dashboard.widgets import escape_markdown, show_hint, show_text
from rap_exp.views.design.resource_names import ResourceName, column_name

_GOALS = {True: "The cheapest design that meets a target", False: "The best design within a budget"}
_MEASURES = {"": "Reliability over a mission", "availability": "Availability in the long run"}
_ASKED = {"measure", "mission_time", "minimize", "target", "fix"}


class Question(NamedTuple):
    """The budgets and options that the form holds, and what it still lacks."""

    budget: dict[str, Any]
    options: dict[str, Any]
    missing: list[str]  # such as "a target"; the question is complete if there is nothing


def ask_question(work: DesignWork, table: Parts) -> Question:
    """Show the form, and return its question. Typed values stay text, for the problem to parse."""
    chosen = None if work.is_least is None else [*_GOALS].index(work.is_least)
    work.is_least = st.radio("I want", [*_GOALS], chosen, _GOALS.__getitem__, work.key("goal"))
    if work.is_least is None:
        return Question({}, {}, ["a choice of what you want"])
    situation, columns = Situation(table, work.options), _resource_columns(work, table)
    left, right = st.columns(2)
    with left:
        options = _ask_measure(work, situation)
        options |= _ask_target(work, columns, options) if work.is_least else {}
    with right:
        budget = _ask_budgets(work, columns, options.get("minimize"))
    needed = {"mission_time": "a mission time", "target": "a target"}
    missing = [words for key, words in needed.items() if options.get(key) == ""]
    missing += ["a budget"] * (not work.is_least and not budget)
    _ask_settings(work, situation)
    _ask_present_design(work)
    options |= {key: value for key, value in work.options.items() if key not in _ASKED - {"fix"}}
    given = {key: x for key, x in options.items() if x not in ("", {}, OPTION_DEFAULTS[key])}
    return Question(budget, given, missing)


def _resource_columns(work: DesignWork, table: Parts) -> dict[str, ResourceName]:
    """Return the name of each column that could have a budget, costs first."""
    work.budget = {_key(table, name): x for name, x in work.budget.items() if x not in ("", None)}
    if work.options.get("minimize"):
        work.options["minimize"] = _key(table, str(work.options["minimize"]))
    in_model = {column.key for column in table.account.columns if column.meaning}
    keys = [key for key in table.columns if key not in in_model]
    keys += [UNITS, *work.budget, *filter(None, [work.options.get("minimize")])]
    names = {key: column_name(table, key) for key in keys}
    return dict(sorted(names.items(), key=lambda item: not item[1].is_cost))


def _key(table: Parts, resource: str) -> str:
    """Return a resource's column, or else its name, so that its box can still be cleared."""
    try:
        return table.column(resource)
    except InputError:
        return resource


def _ask_text(work: DesignWork, values: dict[str, Any], name: str, label: str, hint: str) -> str:
    """Show a box for text with a line of help, and keep what is typed in `values`."""
    value = values.get(name, "")
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    box = st.text_area if name == "structure" else st.text_input
    key = work.key(f"{'budget' if values is work.budget else 'option'} {name}")
    if (typed := (box(escape_markdown(label), text, key=key) or "").strip()) != text.strip():
        values[name] = typed
    if hint:
        show_hint(hint)
    return typed and values[name]


def _ask_measure(work: DesignWork, situation: Situation) -> dict[str, Any]:
    """Ask for the measure and the mission time, where the table leaves a choice."""
    is_repaired = situation.has("repair_rate", "availability")
    measure = work.options.setdefault("measure", "availability" * is_repaired)
    measure = "" if measure == OPTION_DEFAULTS["measure"] else measure
    if is_repaired or measure:
        labels = _MEASURES | {measure: _MEASURES.get(measure, str(measure).upper())}
        index = [*labels].index(measure)
        measure = st.radio("Judge it by", [*labels], index, labels.__getitem__, work.key("measure"))
        work.options["measure"] = measure
    parts = (part for subsystem in situation.table.subsystems for part in subsystem.parts)
    options = {"measure": measure}
    if not measure and (situation.has("mission_time") or any(p.reliability is None for p in parts)):
        hint = "The time that the system must survive, as in 8760 h or 5 years."
        time = _ask_text(work, work.options, "mission_time", "Mission time", hint)
        options |= {"mission_time": time} if time or not situation.has("alpha") else {}
    return options


def _ask_target(
    work: DesignWork, columns: dict[str, ResourceName], options: dict[str, Any]
) -> dict[str, Any]:
    """Ask for the target, and for the resource to minimise."""
    hint = "The least reliability, as in 99.9% or 0.999."
    if options["measure"] == "availability":
        hint = "An availability or a downtime, as in 99.99%, 4 nines or 53 min/yr."
    target = _ask_text(work, work.options, "target", "Target", hint)
    index = [*columns].index(work.options.get("minimize") or next(iter(columns)))
    work.options["minimize"] = st.selectbox(
        "Minimise", [*columns], index, lambda key: columns[key].total, work.key("minimize")
    )
    return {"minimize": work.options["minimize"], "target": target}


def _ask_budgets(
    work: DesignWork, columns: dict[str, ResourceName], minimised: str | None
) -> dict[str, Any]:
    """Show a box for the budget of each resource, and return the budgets that are filled in."""
    offered = {
        key: name for key, name in columns.items() if key != minimised or work.budget.get(key)
    }
    usual = [key for key, name in offered.items() if name.noun in USUAL_RESOURCES]
    usual = usual or [*offered][: not minimised]

    def ask(key: str) -> Any:
        """Show the input field for one resource's budget, and return what it holds."""
        name = columns[key]
        label = f"Budget for {name.noun}" + f" ({name.unit})" * bool(name.unit)
        return _ask_text(work, work.budget, key, label, "")

    typed = {key: ask(key) for key in usual}
    if usual:
        show_hint("The most that the whole design may use. Leave a box blank for no limit.")
    if others := [key for key in offered if key not in usual]:
        with st.expander("Other budgets", any(map(work.budget.get, others))):
            typed |= {key: ask(key) for key in others}
    return {key: amount for key, amount in typed.items() if amount != ""}


def _ask_settings(work: DesignWork, situation: Situation) -> None:
    """Show each group that has a setting which applies to the table, or which has a value."""
    for title, settings in GROUPS.items():
        if any(_is_shown(name, setting, situation) for name, setting in settings.items()):
            with st.expander(
                title, key=work.key(title), expanded=any(map(work.options.get, settings))
            ):
                for name, setting in settings.items():
                    if _is_shown(name, setting, situation):
                        _ask_setting(work, name, setting)
    known = _ASKED.union(*GROUPS.values())
    if others := [f"{key}: {x}" for key, x in work.options.items() if key not in known]:
        show_text(f"The problem file also sets {joined(others)}.")


def _is_shown(name: str, setting: Setting, situation: Situation) -> bool:
    """Return whether a setting gets a field: it applies to this table, or was already set."""
    value = situation.options.get(name, "")
    return value not in ("", OPTION_DEFAULTS[name]) or setting.applies(situation)


def _ask_setting(work: DesignWork, name: str, setting: Setting) -> None:
    """Show the control of one setting, with its line of help."""
    default, key = OPTION_DEFAULTS[name], work.key(name)
    if isinstance(default, bool):
        work.options[name] = st.checkbox(setting.label, bool(work.options.get(name, default)), key)
    elif choices := setting.choices:
        now = str(work.options.get(name))
        index = [*choices].index(now) if now in choices else 0
        work.options[name] = st.selectbox(
            setting.label, [*choices], index, choices.__getitem__, key
        )
    else:
        _ask_text(work, work.options, name, setting.label, "")
    show_hint(setting.help)


def _ask_present_design(work: DesignWork) -> None:
    """Offer an uploader for the present design, and keep its file."""
    with st.expander("Your present design", expanded=work.present is not None):
        label = "To compare with it, upload a table of subsystem, part and units, or a bill"
        if upload := st.file_uploader(label, [*SUFFIXES, "json"], key=work.key("present")):
            work.present, work.version = InputFile(upload.name, upload.getvalue()), work.version + 1
            st.rerun()
        if work.present:
            show_text(f"The present design is in {work.present.name}.")
            st.button("Remove it", on_click=setattr, args=(work, "present", None))


def ask_fixed_subsystems(work: DesignWork, present: dict[str, Any]) -> None:
    """Ask which subsystems must stay as they are, and draw the page again if that changes."""
    held = work.options.get("fix") or {}
    designs = present | held
    names = st.multiselect(
        "Subsystems that must stay as they are", [*designs], [*held], key=work.key("fix")
    )
    if names != [*held]:
        work.options["fix"] = {name: designs[name] for name in names}
        st.rerun()
