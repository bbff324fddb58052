"""What a number is to be multiplied by, given its header's unit and its own."""

from fractions import Fraction

from rap_exp.errors import InputError
from rap_exp.parts.units import MONEY, ONE, RATE, TIME, Unit
from rap_exp.reading.columns import Columns
from rap_exp.reading.headers import GIVEN, RESOURCE, Heading, fits
from rap_exp.reading.numbers import Written
from rap_exp.reading.vocabulary import LIVES

IMPLIED = {
    "fit": (Unit(Fraction(1, 10**9), RATE), "FIT"),
    "afr": (Unit(Fraction(1, 8760), RATE), "per year"),
}
IN_OWN_UNIT = ("", RESOURCE, "capacity", "demand", "hire_cost", "hourly_cost")
BARE = Written({})


def into_own_unit(own: Unit, column: Unit) -> Fraction | None:
    """For an amount, which stays in its column's unit: 25k under `k$` is 25."""
    if own.dimension in ((), MONEY):
        return own.size / (column.scale if column.dimension in ((), MONEY) else 1)
    return own.size / column.size if own.dimension == column.dimension else None


def into_standard_unit(written: Written, heading: Heading) -> Fraction | None:
    """Into hours, a rate per hour or a plain share. None if the number's unit does not suit."""
    own, above = written.unit or ONE, heading.unit or ONE
    if written.currency:
        return None
    if written.percent or own.share != 1:  # it says again what the header says
        above = above._replace(share=Fraction(1))
    if heading.kind == "share":  # a time beside a probability is its period, and no factor
        if own.dimension and not (heading.meaning in LIVES and own.dimension == RATE):
            return None
        is_period = above.dimension or above.scale > 1
        return (own.share if own.dimension else own.size) * (
            above.share if is_period else above.size
        )
    if heading.kind == "rate" and above.dimension == TIME:  # Failure rate (years)
        above = above._replace(scale=1 / above.scale, dimension=RATE)
    unit = own if own.dimension and above.dimension else own.times(above)
    if not unit.dimension and heading.meaning in IMPLIED:
        unit = unit.times(IMPLIED[heading.meaning][0])
    suits = {"time": TIME, "rate": RATE}.get(heading.kind, ())
    return unit.size if unit.dimension in ((), suits) else None


def check_header_unit(columns: Columns, position: int) -> None:
    """Ask where a header's unit does not fit its meaning, or can be read in two ways."""
    heading = columns.headings[position]
    meaning, where = heading.meaning, f"{columns.sheet.source}, column {heading.title!r}"
    if not fits(heading):
        example = {"time": " (years)", "rate": " (FIT)"}.get(heading.kind, "")
        raise InputError(
            f"{where}: {meaning} cannot be in {heading.unit_text!r}. Say what it holds, as in "
            + columns.option(position, meaning + example)
        )
    if heading.unit is None or heading.rank == GIVEN or heading.kind not in ("time", "rate"):
        return
    # Over a column of 2.5, `λ x 10⁶` says that λ is 2.5e-6, and `FIT x 1000` that it is 2500.
    size, timed = into_standard_unit(BARE, heading) or Fraction(1), bool(heading.unit.dimension)
    if (size > (3600 if timed else 60)) if heading.kind == "rate" else (size < 1 and not timed):
        unit = f"{float(1 / size):g}{'/' if heading.kind == 'rate' else ' '}h"
        raise InputError(
            f"{where}: are its numbers to be multiplied by {float(size):g}, or divided? "
            f"If divided: {columns.option(position, f'{meaning} ({unit})')}"
        )
    if meaning != "mttr" and heading.unit_text.casefold().rstrip(".") == "min":
        per = "1/" * (heading.kind == "rate")
        minutes, hours = (
            columns.option(position, f"{meaning} ({per}{u})") for u in ("minute", "h")
        )
        raise InputError(f"{where}: is that minutes, or a minimum? Say which: {minutes} or {hours}")
