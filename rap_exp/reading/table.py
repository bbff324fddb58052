"""From a sheet's rows to parts and subsystems."""

from decimal import Decimal
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.table import REDUNDANCIES, Part, Parts, Subsystem, column_key, loosely
from rap_exp.reading import headers
from rap_exp.reading.columns import Columns
from rap_exp.reading.sheet import Row, Sheet

_PART_COLUMNS = {
    "reliability": ranges.Range(
        "between 0 and 1 (or a percentage with its %)", ranges.PROBABILITY.holds
    ),
    "failure_probability": ranges.PROBABILITY,
    "failure_rate": ranges.NOT_NEGATIVE,
    "mtbf": ranges.POSITIVE,
    "fit": ranges.NOT_NEGATIVE,
    "erlang_shape": ranges.COUNT,
    "weibull_shape": ranges.POSITIVE,
    "weibull_scale": ranges.POSITIVE,
    "variance": ranges.NOT_NEGATIVE,
    "repair_rate": ranges.NOT_NEGATIVE,
    "mttr": ranges.POSITIVE,
    "availability": ranges.PROBABILITY,
    "standby_failure_rate": ranges.NOT_NEGATIVE,
    "capacity": ranges.NOT_NEGATIVE,
    "common_cause": ranges.SHARE,
    "duty": ranges.SHARE,
    "interconnection": ranges.GROWTH,
}
_SUBSYSTEM_COLUMNS = {
    "k": ranges.COUNT,
    "max_units": ranges.COUNT,
    "switch_reliability": ranges.PROBABILITY,
    "hire_cost": ranges.NOT_NEGATIVE,
    "hourly_cost": ranges.NOT_NEGATIVE,
    "demand": ranges.POSITIVE,
    "load_exponent": ranges.EXPONENT,
}
_LIVES = (
    "reliability",
    "failure_probability",
    "failure_rate",
    "mtbf",
    "fit",
    "weibull_scale",
    "availability",
)
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_YES_OR_NO |= dict.fromkeys(("no", "n", "false", "0"), False)
_RATES, _TIMES = (
    ("failure_rate", "repair_rate", "standby_failure_rate"),
    ("mtbf", "mttr", "weibull_scale"),
)


def parts_from_sheet(sheet: Sheet, decimal: str | None = None) -> Parts:
    columns = Columns(sheet, decimal)
    if not any(name in columns.known for name in _LIVES):
        raise InputError(
            f"{sheet.source} has no column that says how reliable a part is. Add reliability, "
            "failure_probability, failure_rate, mtbf, fit, or weibull_shape and weibull_scale. "
            f"Its columns are {', '.join(map(repr, sheet.header))}."
        )
    groups = group_rows(columns)
    for name, position in columns.known.items():
        title = columns.sheet.header[position]
        if name == "fit" or (name in _RATES + _TIMES and headers.hours(headers.unit(title)) != 1):
            columns.notes.append(
                f"{title!r} was converted to hours. Give other times in hours too."
            )
    amounts, faults = _resources(columns)
    subsystems = []
    for name, rows in groups.items():
        parts = tuple(
            Part(
                part,
                {key: by_row[row[0]] for key, by_row in amounts.items()},
                **_life(columns, row),
            )
            for part, row in rows.items()
        )
        subsystems.append(Subsystem(name, parts, **_rules(columns, list(rows.values()))))
    return Parts(tuple(subsystems), tuple(amounts), (), sheet.source, faults, tuple(columns.notes))


def group_rows(columns: Columns) -> dict[str, dict[str, Row]]:
    """Each part's row, by subsystem and part name. Leaves only those rows in `columns`."""
    groups: dict[str, dict[str, Row]] = {}
    spellings: dict[str, str] = {}
    subsystem = ""
    for row, following in zip(columns.rows, [*columns.rows[1:], None], strict=True):
        subsystem = columns.text(row, "subsystem") or subsystem
        if _is_caption(columns, row, following):
            continue
        if not subsystem:
            raise InputError(f"{columns.where(row, columns.known['subsystem'])} is empty.")
        subsystem = _first_spelling(columns, spellings, subsystem, row)
        named = "component" in columns.known
        part = columns.text(row, "component") if named else subsystem
        rows = groups.setdefault(subsystem, {})
        if not part:
            raise InputError(f"{columns.where(row, columns.known['component'])} is empty.")
        if part in rows:
            where = columns.where(row, columns.known["component" if named else "subsystem"])
            raise InputError(
                f"{where}: duplicate part. Subsystem {subsystem!r} already has {part!r}, in row "
                f"{rows[part][0]}. "
                + ("Rename or remove one." if named else "Add a 'component' column to name them.")
            )
        rows[part] = row
    columns.rows = sorted(row for rows in groups.values() for row in rows.values())
    if not groups:
        raise InputError(f"{columns.sheet.source} has a header but no parts below it.")
    return groups


def _first_spelling(columns: Columns, spellings: dict[str, str], name: str, row: Row) -> str:
    """`PUMP` after `Pump` is a slip. As a subsystem of its own it would go unnoticed."""
    first = spellings.setdefault(loosely(name), name)
    if first != name and len(columns.notes) < 10:
        columns.notes.append(
            f"{columns.sheet.source}, row {row[0]}: {name!r} was taken as {first!r}."
        )
    return first


def _is_caption(columns: Columns, row: Row, following: Row | None) -> bool:
    """Whether a row is a subsystem's heading, a remark in a notes column, or a footnote."""
    filled = [position for position, cell in enumerate(row[1]) if cell != ""]
    if len(filled) > 1 or (
        isinstance(row[1][filled[0]], float) and filled[0] != columns.known["subsystem"]
    ):
        return False
    if filled[0] not in columns.known.values():
        return True
    heading = following is not None and not columns.text(following, "subsystem")
    if filled[0] == columns.known["subsystem"] and heading:
        return True
    # A lone name may be a subsystem whose numbers are missing, so only a sentence is passed over.
    text = str(row[1][filled[0]])
    below = all(sum(c != "" for c in cells) == 1 for n, cells in columns.rows[-20:] if n > row[0])
    return filled[0] == 0 and below and (len(text.split()) > 3 or ":" in text or text[0] in "*#")


def _resources(columns: Columns) -> tuple[dict[str, dict[int, float]], dict[str, str]]:
    """The amounts by row in each column that could be a resource, and why the rest cannot."""
    amounts, faults = {}, {}
    candidates = dict(columns.others)
    if (position := columns.known.get("capacity")) is not None:  # a budget may name it too
        candidates[column_key(columns.sheet.header[position])] = position
    for key, position in sorted(candidates.items(), key=lambda item: item[1]):
        try:
            if key in columns.repeated:
                raise InputError(f"{columns.sheet.source} has two {key!r} columns. Keep one.")
            amounts[key] = {row[0]: _amount(columns, row, position) for row in columns.rows}
            columns.check_one_currency(position)
        except InputError as error:
            amounts.pop(key, None)
            faults[key] = str(error)
    return amounts, faults


def _amount(columns: Columns, row: Row, position: int) -> float:
    value = columns.number(row, position)
    if value is None:
        raise InputError(
            f"{columns.where(row, position)} {_lack(columns, row, position)}. Write 0 for none."
        )
    return ranges.ANY.clean(float(value), columns.where(row, position))


def _lack(columns: Columns, row: Row, position: int) -> str:
    if cell := columns.cell(row, position):
        return f"is {cell!r}, where a number is needed"
    workbook = columns.sheet.delimiter is None
    return "is empty, or a formula that was never calculated" if workbook else "is empty"


def _numbers(columns: Columns, row: Row, allowing: dict[str, ranges.Range]) -> dict[str, Decimal]:
    """A row's filled cells among `allowing`, checked, and in hours if the header names a unit."""
    values = {}
    for name, allowed in allowing.items():
        position = columns.known.get(name)
        if position is None or (value := columns.number(row, position)) is None:
            continue
        allowed.clean(float(value), columns.where(row, position))
        if name in _RATES or name in _TIMES:
            hours = headers.hours(headers.unit(columns.sheet.header[position]))
            if hours is None:
                raise InputError(
                    f"{columns.where(row, position)}: the header's unit is not known. Use hours, "
                    "days, years, FIT or FPMH, or drop it and use the mission time's unit."
                )
            value = value / Decimal(hours) if name in _RATES else value * Decimal(hours)
        values[name] = value
    return values


def _life(columns: Columns, row: Row) -> dict[str, Any]:
    """A part's reliability fields, with each alternative spelling converted."""
    values = _numbers(columns, row, _PART_COLUMNS)
    where = f"{columns.sheet.source}, row {row[0]}"
    if ("weibull_shape" in values) != ("weibull_scale" in values):
        raise InputError(f"{where}: a Weibull life needs both weibull_shape and weibull_scale.")
    if not any(name in values for name in _LIVES):
        position = next(columns.known[name] for name in _LIVES if name in columns.known)
        raise InputError(f"{columns.where(row, position)} {_lack(columns, row, position)}.")
    shape = values.get("erlang_shape", Decimal(1))
    if "mtbf" in values:
        _settle(values, "failure_rate", shape / values.pop("mtbf"), where, "mtbf")
    if "fit" in values:
        _settle(values, "failure_rate", values.pop("fit").scaleb(-9), where, "fit")
    if "mttr" in values:
        _settle(values, "repair_rate", 1 / values.pop("mttr"), where, "mttr")
    if (q := values.get("failure_probability")) is not None:
        _settle(values, "reliability", 1 - q, where, "failure_probability")
    given = [name for name in ("reliability", "failure_rate", "weibull_scale") if name in values]
    if len(given) > 1:
        raise InputError(f"{where} gives both {given[0]} and {given[1]}. Keep one.")
    if shape > 1 and given != ["failure_rate"]:
        raise InputError(f"{where}: erlang_shape goes with a failure_rate.")
    if (r := values.get("reliability")) is not None:
        values.setdefault("failure_probability", 1 - r)
        if fault := ranges.variance_fault(float(values.get("variance", 0)), float(r * (1 - r))):
            raise InputError(f"{columns.where(row, columns.known['variance'])}: {fault}")
    if "availability" in values:
        values["unavailability"] = 1 - values["availability"]
    life: dict[str, Any] = {name: float(value) for name, value in values.items()}
    return life | {"erlang_shape": int(shape) if shape > 1 else None}


def _settle(values: dict[str, Decimal], name: str, value: Decimal, where: str, other: str) -> None:
    """Set `name` from another column. Both may be filled, if they agree up to rounding."""
    if abs(values.setdefault(name, value) - value) > abs(value) / 1000:
        raise InputError(f"{where}: its {name} and its {other} disagree. Keep one.")


def _rules(columns: Columns, rows: list[Row]) -> dict[str, Any]:
    """A subsystem's rules, which may stand on any or all of its rows."""
    rules: dict[str, Any] = {}
    for row in rows:
        given: dict[str, Any] = {
            name: int(value) if _SUBSYSTEM_COLUMNS[name].whole else float(value)
            for name, value in _numbers(columns, row, _SUBSYSTEM_COLUMNS).items()
        }
        if word := loosely(columns.text(row, "redundancy")):
            spellings = {"hot": "active", "parallel": "active", "cold standby": "cold"}
            given["redundancy"] = spellings.get(word, word)
            if given["redundancy"] not in REDUNDANCIES:
                where = columns.where(row, columns.known["redundancy"])
                raise InputError(
                    f"{where} is {word!r}, but it must be active, cold, warm or choose."
                )
        if word := loosely(columns.text(row, "optional")):
            if word not in _YES_OR_NO:
                where = columns.where(row, columns.known["optional"])
                raise InputError(f"{where} is {word!r}, but it must be yes or no.")
            given["optional"] = _YES_OR_NO[word]
        given |= {end: site for end in ("from", "to") if (site := columns.text(row, end))}
        for name, value in given.items():
            if rules.setdefault(name, value) != value:
                raise InputError(
                    f"{columns.where(row, columns.known[name])} is {value}, but an earlier row of "
                    f"this subsystem has {rules[name]}. It holds for the whole subsystem."
                )
    ends = rules.pop("from", None), rules.pop("to", None)
    return rules | {"ends": ends if all(ends) else None}
