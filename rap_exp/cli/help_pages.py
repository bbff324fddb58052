"""The layout of `--help`: the headings under which options are grouped, and examples."""

from collections.abc import Iterator
from typing import Any

# Each option is listed under the first heading that has its name. Any other is under "Options".
_GROUPS = {
    "What to find": "budget minimize target measure mission_time resource step",
    "How the subsystems are connected": "structure terminals optional system",
    "Units in a subsystem": "max_units k mixing capacity demand",
    "Standby": "redundancy switch_reliability switch standby_failure_rate",
    "Repair": "repair_rate availability hire_cost hourly_cost money",
    "Other models": "common_cause load_exponent duty growth interconnection alpha "
    "min_reliability max_reliability",
    "Your present design": "design design_column units reliabilities fix",
    "Reading the table": "column sheet header_row skip_rows keep_rows subsystem headings rename "
    "arrangement decimal delimiter encoding",
    "The search": "method seed time_limit",
    "Output": "output unscaled as_json all_what_ifs csv plot force",
}
_FEWEST_TO_GROUP = 15
EXAMPLES = {
    "solve": {
        "The most reliable design within two budgets, with a page for its review": (
            "pump_station.csv --budget cost=25000 --budget weight=900 -o review.html"
        ),
        "The cheapest design that is down for at most 53 minutes a year": (
            "cooling_plant.csv --structure cooling_plant.txt --minimize cost --target '53 min/yr'"
        ),
    },
    "evaluate": {
        "Your design beside the best one for the same resources": (
            "pump_station.csv --design present_design.csv"
        ),
        "A design that a paper prints": "bricker --units 3,2,2,1",
    },
    "inspect": {
        "How a vendor's quote is understood": "quote.csv",
        "The same, with a row that was left out taken as a part": "quote.csv --keep-rows 7",
    },
    "init": {
        "Save a question beside its table, as quote.yaml": (
            "quote.csv --mission-time 2y --budget cost=20k"
        ),
    },
    "frontier": {
        "Reliability against cost, as a plot": (
            "pump_station.csv --resource cost --budget cost=30000 --plot frontier.html"
        ),
    },
    "export": {"An LP file": "pump_station.csv --budget cost=25000 -o program.lp"},
}


def help_sections(parameters: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    """Yield each heading of a command's help, with the parameters that stand under it."""
    left = {parameter.name: parameter for parameter in parameters}
    arguments = [p.name for p in parameters if p.param_type_name == "argument"]
    groups = _GROUPS if len(parameters) >= _FEWEST_TO_GROUP else {}
    named = {"Arguments": arguments} | {title: names.split() for title, names in groups.items()}
    for title, names in named.items():
        if members := [left.pop(name) for name in names if name in left]:
            yield title, members
    yield "Options", list(left.values())
