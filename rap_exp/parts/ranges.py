"""The ranges of numbers that a column or an option may hold."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import MAX_FLEET, MAX_UNITS

MAX_AMOUNT = 1e100


class NumberRange(NamedTuple):
    """A set of valid numbers: its wording for messages, its test, and whether they are integers."""

    wording: str
    holds: Callable[[float], bool]
    whole: bool = False

    def admits(self, value: float) -> bool:
        """Return whether a number is in the range, and no larger in size than `MAX_AMOUNT`."""
        return abs(value) <= MAX_AMOUNT and self.holds(value) and not (self.whole and value % 1)

    def validate(self, value: Any, where: str) -> float:
        """Return the value as an int or a float, or raise an `InputError` that names `where`."""
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and self.admits(value)):
            shown = f"{float(value):.15g}" if is_number and abs(value) < 1e308 else repr(value)
            raise InputError(f"{where} is {shown}, but it must be {self.wording}.")
        return int(value) if self.whole else float(value)


ANY = NumberRange("a finite number", lambda x: True)
PROBABILITY = NumberRange("between 0 and 1", lambda x: 0 <= x <= 1)
OPEN_PROBABILITY = NumberRange("above 0 and below 1", lambda x: 0 < x < 1)
NOT_NEGATIVE = NumberRange("a number that is not negative", lambda x: x >= 0)
POSITIVE = NumberRange("a number above 0", lambda x: x > 0)
COUNT = NumberRange(
    f"a whole number from 1 to {MAX_UNITS}", lambda x: 1 <= x <= MAX_UNITS, whole=True
)
FLEET = NumberRange(
    f"a whole number from 1 to {MAX_FLEET}", lambda x: 1 <= x <= MAX_FLEET, whole=True
)
SEED = NumberRange("a whole number from 0 to 2^63 - 1", lambda x: 0 <= x < 2**63, whole=True)
SHARE = NumberRange("a share between 0 and 1", PROBABILITY.holds)
# This range keeps exp(theta n) of a reasonable size.
GROWTH = NumberRange("between 0 and 1", PROBABILITY.holds)
COST_EXPONENT = NumberRange("between 0.01 and 10", lambda x: 0.01 <= x <= 10)
EXPONENT = NumberRange("between 0 and 20", lambda x: 0 <= x <= 20)


def variance_fault(variance: float, limit: float) -> str | None:
    """Return a message if the variance exceeds its `limit`, r (1 - r), and otherwise None."""
    if variance <= limit * (1 + 1e-12):
        return None
    return f"the variance {variance:g} is above r(1 - r) = {limit:.6g}, the most that is possible."
