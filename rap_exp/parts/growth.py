"""Growth formulas, which say how the usage of a resource grows with a part's number of units.

A formula is parsed by recursive descent, and is never given to Python to evaluate:

    sum     = product { ("+" | "-") product }
    product = signed { ("*" | "/") signed }
    signed  = [ "+" | "-" ] power
    power   = atom [ ("^" | "**") signed ]
    atom    = number | "n" | "e" | "(" sum ")" | function "(" sum ")"
"""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NoReturn

import numpy as np

from rap_exp.errors import InputError, LimitError
from rap_exp.parts.parts_table import MAX_FLEET
from rap_exp.parts.ranges import MAX_AMOUNT

MAX_CHARACTERS = 120  # which also bounds the depth of the parser's recursion
_FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "exp": np.exp,
    "sqrt": np.sqrt,
    "ln": np.log,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "ceil": np.ceil,
    "floor": np.floor,
}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|\w+|\*\*|\S")


class Growth:
    """A formula g(n): n units of a part use its amount times g(n), and no units use nothing."""

    def __init__(self, resource: str, formula: str) -> None:
        self.where = f"The growth of {resource}, {formula!r},"
        if len(formula) > MAX_CHARACTERS:
            raise LimitError(
                f"The growth of {resource} is past the limit of {MAX_CHARACTERS} characters."
            )
        self._factors = _tabulate(formula, self.where)

    @property
    def is_linear(self) -> bool:
        """Whether g(n) is n, as it is for a resource with no formula."""
        return bool((self._factors == np.arange(len(self._factors))).all())

    def factors(self, units: np.ndarray) -> np.ndarray:
        """Return g(n) for each number of units. Raise InputError if one is not a usable number."""
        factors = self._factors[units]
        if not (valid := (factors >= 0) & (factors <= MAX_AMOUNT)).all():
            raise InputError(
                f"{self.where} is {factors[~valid][0]:g} at n = {units[~valid][0]}, but it must be "
                f"between 0 and {MAX_AMOUNT:g}."
            )
        return np.asarray(factors)


@lru_cache(maxsize=256)
def _tabulate(formula: str, where: str) -> np.ndarray:
    """Return a formula's value at every number of units, with 0 for no units."""
    with np.errstate(all="ignore"):
        return np.append(0.0, _Parser(formula, where).whole())


class _Parser:
    """Parses a formula, and computes its value for all numbers of units as it goes."""

    def __init__(self, formula: str, where: str) -> None:
        self.tokens, self.where = _TOKEN.findall(formula.lower())[::-1], where
        self.units = np.arange(1.0, MAX_FLEET + 1)

    def whole(self) -> np.ndarray:
        """Parse the whole formula, and return its value for each number of units."""
        value = self._sum()
        if self.tokens:
            self._fail("an operator, such as *")
        return value

    def _take(self, *wanted: str) -> str | None:
        """Remove and return the next token if it is one of those wanted."""
        return str(self.tokens.pop()) if self.tokens and self.tokens[-1] in wanted else None

    def _fail(self, expected: str) -> NoReturn:
        """Raise InputError, saying what the formula should have had at this point."""
        found = f"has {self.tokens[-1]!r}" if self.tokens else "ends"
        raise InputError(
            f"{self.where} {found} where it needs {expected}. A formula may use n, numbers, "
            f"+ - * / ^, brackets and the functions {', '.join(_FUNCTIONS)}."
        )

    def _sum(self) -> np.ndarray:
        """Parse and evaluate terms that are joined by + or -."""
        value = self._product()
        while sign := self._take("+", "-"):
            value = value + self._product() if sign == "+" else value - self._product()
        return value

    def _product(self) -> np.ndarray:
        """Parse and evaluate factors that are joined by * or /."""
        value = self._signed()
        while sign := self._take("*", "/"):
            value = value * self._signed() if sign == "*" else value / self._signed()
        return value

    def _signed(self) -> np.ndarray:
        """Parse and evaluate one factor, with its sign and its exponent if it has them."""
        sign = -1 if self._take("+", "-") == "-" else 1
        value = self._atom()
        return sign * (value ** self._signed() if self._take("^", "**") else value)

    def _atom(self) -> np.ndarray:
        """Parse and evaluate n, e, a number, a function call or a bracket."""
        if self._take("n"):
            return self.units
        if self._take("e"):
            return np.full_like(self.units, math.e)
        if self.tokens and re.fullmatch(_NUMBER, self.tokens[-1]):
            return np.full_like(self.units, float(self.tokens.pop()))
        function = self._take(*_FUNCTIONS)
        if not self._take("("):
            self._fail("an opening bracket" if function else "n, a number or a function")
        value = self._sum()
        if not self._take(")"):
            self._fail("a closing bracket")
        return _FUNCTIONS[function](value) if function else value
