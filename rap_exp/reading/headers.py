"""What a column's header means."""

import re

from rap_exp.parts.table import bare, column_key

_SPELLINGS = {
    "subsystem": ["subsystems", "subsystemname", "subsystemid", "stage"],
    "component": ["components", "componentname", "componentid", "part", "partname", "option"],
    "reliability": [],
    "failure_probability": ["unreliability", "probabilityoffailure"],
    "failure_rate": ["lambda", "λ"],
    "mtbf": ["mttf"],
    "fit": ["fits", "fitrate"],
    "erlang_shape": [],
    "weibull_shape": [],
    "weibull_scale": [],
    "variance": [],
    "repair_rate": [],
    "mttr": [],
    "k": [],
    "max_units": [],
    "redundancy": [],
    "switch_reliability": [],
    "hire_cost": [],
    "hourly_cost": [],
    "availability": [],
    "standby_failure_rate": [],
    "common_cause": [],
    "duty": [],
    "interconnection": [],
    "capacity": [],
    "demand": [],
    "load_exponent": [],
    "optional": [],
    "from": [],
    "to": [],
    "units": ["quantity", "qty"],
    "repairmen": [],
}
_MEANINGS = {
    spelling: name
    for name, others in _SPELLINGS.items()
    for spelling in (name.replace("_", ""), *others)
}
COLUMNS = tuple(_SPELLINGS)
_HOURS = {"h": 1, "hr": 1, "hour": 1, "khour": 1e3, "kh": 1e3, "mh": 1e6, "millionhour": 1e6}
_HOURS |= {"10^6h": 1e6, "10^6hour": 1e6, "1e6h": 1e6, "10^9h": 1e9, "1e9h": 1e9}
_HOURS |= {"d": 24, "day": 24, "y": 8760, "yr": 8760, "year": 8760}


def meaning(header: str) -> str | None:
    """The known column that a header names, or None for a resource or a note."""
    return _MEANINGS.get(_squeezed(header))


def is_standard(header: str) -> bool:
    """Whether a header has the documented name, which outranks any other spelling."""
    return _squeezed(header) == (meaning(header) or "").replace("_", "")


def _squeezed(header: str) -> str:
    return re.sub(r"[_.#]", "", _name_and_unit(header)[0])


def unit(header: str) -> str:
    """What follows the name: `%` for `Reliability (%)`, and `hours` for `MTBF in hours`."""
    return _name_and_unit(header)[1].replace("_", "").strip("()[]")


def _name_and_unit(header: str) -> tuple[str, str]:
    key = column_key(header)
    timed = re.fullmatch(
        r"(mt[bt]f|mttr|(?:failure|repair)_rate|weibull_scale),?_(?:in_)?(.+)", key
    )
    if timed and hours(timed[2].replace("_", "")):
        return timed[1], timed[2]
    return bare(key), key.removeprefix(bare(key))


def hours(time_unit: str) -> float | None:
    """The hours in a unit of time, or in the time of a rate's unit; None if it is unknown."""
    named = {"fit": 1e9, "fpmh": 1e6, "": 1}
    span = re.sub(r"^(failures|1)?(/|per)", "", time_unit).removesuffix("s")
    return named.get(time_unit, _HOURS.get(span))
