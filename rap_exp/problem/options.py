"""A problem's options, each checked by itself and put in a canonical type."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from rap_exp.errors import InputError, LimitError
from rap_exp.laws.user_defined import UserLaw
from rap_exp.parts import ranges
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.growth import Growth
from rap_exp.parts.parts_table import REDUNDANCIES, Parts, strip_unit
from rap_exp.parts.ranges import NumberRange
from rap_exp.reading.cells import option_values as typed
from rap_exp.reading.cells.targets import parse_target_option
from rap_exp.reading.demand_curves import is_curve, read_curve
from rap_exp.reading.reader_options import ReadPurpose

MAX_RESOURCES = 20
_REQUIRED = {
    "max_units": ranges.COUNT,
    "k": ranges.COUNT,
    "switch_reliability": ranges.PROBABILITY,
    "hire_cost": ranges.NOT_NEGATIVE,
    "hourly_cost": ranges.NOT_NEGATIVE,
    "replications": NumberRange(
        "a whole number from 2 to 10^7", lambda x: 2 <= x <= 1e7, whole=True
    ),
    "simulation_seed": ranges.SEED,
}
_OPTIONAL = {
    "mission_time": ranges.POSITIVE,
    "alpha": ranges.OPEN_PROBABILITY,
    "variance_fraction": ranges.PROBABILITY,
    "repair_rate": ranges.NOT_NEGATIVE,
    "target": ranges.POSITIVE,
    "availability": ranges.PROBABILITY,
    "standby_failure_rate": ranges.NOT_NEGATIVE,
    "load_exponent": ranges.EXPONENT,
    "common_cause": ranges.SHARE,
    "capacity": ranges.NOT_NEGATIVE,
    "demand": ranges.POSITIVE,
    "duty": ranges.SHARE,
    "interconnection": ranges.GROWTH,
    "min_reliability": ranges.OPEN_PROBABILITY,
    "max_reliability": ranges.OPEN_PROBABILITY,
}
_NUMBERS = {*_REQUIRED, *_OPTIONAL} - {"simulation_seed"}
_READERS = {
    "target": parse_target_option,
    "availability": parse_target_option,
    "duty": typed.parse_share_of_time,
    "mission_time": typed.parse_time_option,
    "repair_rate": typed.parse_rate_option,
    "standby_failure_rate": typed.parse_rate_option,
}
_WORDS: dict[str, tuple[Any, ...]] = {
    "mixing": (True, False),
    "optional": (True, False),
    "redundancy": REDUNDANCIES,
    "switch": ("each", "once"),
    "evaluator": ("exact", "simulation"),
    "measure": ("reliability", "availability", "mttf"),
}


def purpose_of(budgeted: Iterable[Any], options: Mapping[str, Any]) -> ReadPurpose:
    """Return what a problem with these budgets and options needs from its table."""
    front = options.get("front")
    traded = front if isinstance(front, list | tuple) else [front]
    names = (*budgeted, *traded, options.get("minimize"), options.get("money"))
    names += tuple(growth_formulas(options.get("growth")))
    resources = tuple(dict.fromkeys(str(name) for name in names if name is not None))
    given = options.get("availability") is not None and options.get("measure") == "availability"
    return ReadPurpose(resources, needs_reliability=not given)


def parse_text_options(
    given: Mapping[str, Any], table: Parts, spelt: Callable[[str], str] = str
) -> dict[str, Any]:
    """Convert the options that were given as text, such as `5y`, to numbers.

    `spelt` gives an option's name as messages should show it.
    """
    account = table.account
    found: dict[str, Any] = {}
    for name, text in given.items():
        if name == "demand" and is_curve(text):
            read_level = partial(_read_capacity, where=spelt(name), given=given, table=table)
            found[name] = read_curve(text, spelt(name), read_level, account)
        elif not isinstance(text, str) or name not in _NUMBERS:
            continue
        elif name in ("capacity", "demand"):
            found[name] = _read_capacity(text, spelt(name), given, table)
        elif name in ("hire_cost", "hourly_cost"):
            costs = (column for column in account.columns if strip_unit(column.key) == "cost")
            found[name] = typed.parse_amount_option(text, spelt(name), account, next(costs, None))
        else:
            found[name] = _READERS.get(name, typed.parse_number_option)(text, spelt(name), account)
    if getattr(found.get("target", given.get("target")), "form", "") == "downtime":
        found["measure"] = "availability"
    return found


def _read_capacity(text: str, where: str, given: Mapping[str, Any], table: Parts) -> float:
    """Convert the text of a capacity or a demand to the unit of the table's capacities."""
    own = (column for column in table.account.columns if column.meaning in ("capacity", "demand"))
    option = given.get("capacity") if isinstance(given.get("capacity"), str) else text
    column = min(
        own, key=lambda c: c.meaning, default=typed.stand_in_column(str(option), "capacity")
    )
    return typed.parse_amount_option(text, where, table.account, column)


def growth_formulas(given: Any) -> dict[str, str | None]:
    """Return the option `growth` by resource, from a mapping or from texts like `volume=n^2`."""
    if given is None or isinstance(given, Mapping):
        return {str(name): x if x is None else str(x) for name, x in (given or {}).items()}
    formulas: dict[str, str | None] = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        name, _, formula = (piece.strip() for piece in str(text).rpartition("="))
        if not name or name in formulas:
            raise InputError(
                f"growth is {text!r}, but it must give each resource one formula: 'volume=n^2'."
            )
        formulas[name] = formula
    return formulas


def _clean_growth(given: Any, table: Parts) -> dict[str, str] | None:
    """Check the growth formulas, and return them by column. Of two for one, the later holds."""
    by_column = {table.column(name): formula for name, formula in growth_formulas(given).items()}
    formulas = {column: x for column, x in sorted(by_column.items()) if x is not None}
    for column, formula in formulas.items():
        Growth(column, formula)
    return {column: "".join(x.lower().split()) for column, x in formulas.items()} or None


def read_amount(text: str, resource: str, table: Parts, where: str) -> float:
    """Convert text such as `25k` to an amount of a resource, in the unit of its column."""
    key = table.column(resource)
    column = next((column for column in table.account.columns if column.key == key), None)
    return typed.parse_amount_option(text, where, table.account, column)


def with_amounts_read(budget: Any, table: Parts) -> Any:
    """Return the budgets with any that are text converted to numbers."""
    if not isinstance(budget, Mapping):
        return budget
    return {
        name: read_amount(x, str(name), table, f"The budget {name!r}") if isinstance(x, str) else x
        for name, x in budget.items()
    }


def clean_budget(budget: Any) -> dict[str, float]:
    """Check the budgets, and return them as floats by name."""
    if not isinstance(budget, Mapping):
        raise InputError(f"budget is {budget!r}, but it must map resources to amounts.")
    if len(budget) > MAX_RESOURCES:
        raise LimitError(f"There are {len(budget)} budgets; the limit is {MAX_RESOURCES}.")
    return {
        str(name): ranges.ANY.validate(amount, f"The budget {name!r}")
        for name, amount in budget.items()
    }


def clean_options(given: Mapping[str, Any], table: Parts) -> dict[str, Any]:
    """Check the budget and the options, and give them canonical types, so that they hash alike."""
    clean: dict[str, Any] = {"budget": clean_budget(given["budget"])}
    numbers = _REQUIRED | _OPTIONAL
    if given["demand"] is not None or all(subsystem.demand for subsystem in table.subsystems):
        numbers["max_units"] = ranges.FLEET
    if isinstance(given["demand"], DemandCurve):
        del numbers["demand"]
    clean["growth"] = _clean_growth(given["growth"], table)
    for name, allowed in numbers.items():
        if given[name] is not None or name in _REQUIRED:
            clean[name] = allowed.validate(given[name], name)
    for name, words in _WORDS.items():
        if (value := given[name]) not in words:
            listed = " or ".join(str(word).lower() for word in words)
            raise InputError(f"{name} is {value!r}, but it must be {listed}.")
        clean[name] = words[words.index(value)]
    if (given["minimize"] is None) != (given["target"] is None):
        raise InputError(
            "minimize and target go together. Name the resource to minimise, and the target "
            "that the design must meet."
        )
    if given["minimize"] is not None:
        clean["minimize"] = as_budgeted(str(given["minimize"]), clean["budget"], table)
    if given["front"] is not None:
        if given["minimize"] is not None:
            raise InputError("A front does not combine with minimize and target. Drop one.")
        clean["front"] = traded_names(given["front"], clean["budget"], table)
    if given["law"] is not None:
        clean["law"] = UserLaw.of(given["law"])
    if given["money"] is not None:
        clean["money"] = table.column(str(given["money"]))
    return clean | {"terminals": _terminals(given["terminals"])}


def as_budgeted(resource: str, budget: Mapping[str, float], table: Parts) -> str:
    """Return a resource's name as the budgets spell it, if it has a budget."""
    column = table.column(resource)
    return next((name for name in budget if table.column(name) == column), resource)


def traded_names(given: Any, budget: Mapping[str, float], table: Parts) -> tuple[str, ...]:
    """Check the one or two resources of a front, and return them as the budgets spell them."""
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, Iterable) or isinstance(names, Mapping):
        raise InputError(f"front is {given!r}, but it must name resources, as in [cost,weight].")
    found = tuple(as_budgeted(str(name), budget, table) for name in names)
    if not 1 <= len(found) <= 2 or len(set(map(table.column, found))) < len(found):
        raise InputError("A frontier, or problem.front, takes one resource or two different ones.")
    return found


def _terminals(given: Any) -> str | tuple[str, ...] | None:
    """Return the sites that must stay joined as a tuple, or `all`, or None."""
    if isinstance(given, str):
        given = given.split(",")
    if given is None:
        return None
    if not isinstance(given, Sequence | set | frozenset):
        raise InputError(f"terminals is {given!r}, but it must list sites, or be 'all'.")
    sites = tuple(str(site).strip() for site in given)
    if [site.casefold() for site in sites] == ["all"]:
        return "all"
    return sites if isinstance(given, Sequence) else tuple(sorted(sites))
