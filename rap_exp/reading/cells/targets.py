"""Parsing a reliability or availability as engineers state it: `99.9%`, `4 nines`, `53 min/yr`."""

import re
from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts.reading_report import ReadingReport
from rap_exp.parts.units_of_measure import TIME, cancelled_dimensions
from rap_exp.reading.cells.numbers import parse_number
from rap_exp.reading.cells.option_values import (
    OptionNumber,
    parse_number_option,
    parse_share_of_time,
)

_NUMBER_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_NINES = re.compile(r"(?i)(\d{1,2}(?:[.,]\d{1,6})?|[a-z]+?)(?:[ -]*nines?|[ -]+9'?s)")
_MAX_NINES = 15


def parse_target_option(text: str, where: str, account: ReadingReport) -> OptionNumber:
    """Parse a number, a percentage, a count of nines, or a downtime as the availability it leaves.

    `where` names the option in messages, and `account` supplies the decimal mark.
    """
    if nines := _NINES.fullmatch(text.strip()):
        return _as_option(_from_nines(nines[1].lower(), f"{where}: {text!r}"), text, "nines")
    downtime = re.sub(r"(?i)\b(of )?down ?(time)?\b", " ", text)
    downtime = re.sub(r"(?i)\b(in )?(an?|each|every) (?=\w)", "per ", downtime)
    downtime = " ".join(re.sub(r"(?i)\bp\.a\.?$", "per year", downtime).split())
    written = parse_number(downtime)
    if written and cancelled_dimensions(written.unit_text) == {TIME}:
        share = parse_share_of_time(downtime, where, account)
        if not 0 <= share < 0.5:
            raise InputError(
                f"{where}: {text!r} is {share:.0%} of the time, which cannot be meant as a "
                "downtime. Give the time that the system may be down, or else a percentage."
            )
        return _as_option(1 - Decimal(repr(float(share))), text, "downtime")
    if written and written.unit and written.unit.dimension == TIME:
        raise InputError(
            f"{where}: {text!r} is a time. For a downtime, add its period, as in '53 min/yr'. "
            "For a life, give a bare number of hours."
        )
    number = parse_number_option(text, where, account)
    number.form = "percentage" if "%" in text else ""
    return number


def _from_nines(count: str, where: str) -> Decimal:
    """Return the probability that has so many nines, which are given in digits or as a word."""
    nines = Decimal(_NUMBER_WORDS.index(count) + 1 if count in _NUMBER_WORDS else 0)
    nines = Decimal(count.replace(",", ".")) if count[0].isdigit() else nines
    if not 0 < nines <= _MAX_NINES:
        raise InputError(f"{where} must be a number of nines above 0 and up to {_MAX_NINES}.")
    return 1 - 10**-nines


def _as_option(value: Decimal, text: str, form: str) -> OptionNumber:
    """Return a probability as an option's number, which remembers how it was written."""
    number = OptionNumber(value)
    number.text, number.form = text.strip(), form
    return number
