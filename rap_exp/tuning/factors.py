"""The parameters being tuned, and the classical designs of experiments over them."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from rap_exp.errors import InputError

MAX_FACTORS = 8  # in one response surface
Point = dict[str, Any]
DesignName = Literal["ccd", "box_behnken"]


@dataclass(frozen=True)
class Factor:
    """A parameter to tune and its range, whose ends have the coded levels -1 and 1.

    `log` spaces the levels logarithmically, and `whole` restricts the values to integers.
    """

    name: str
    low: float
    high: float
    log: bool = False
    whole: bool = False

    def __post_init__(self) -> None:
        """Raise InputError if the range is empty, or does not suit its scale or type."""
        where = f"The factor {self.name} runs from {self.low:g} to {self.high:g}"
        if self.low >= self.high or (self.log and self.low <= 0):
            raise InputError(f"{where}: low must be below high, and above 0 on a log scale.")
        if self.whole and (self.high - self.low < 2 or self.low % 1 or self.high % 1):
            raise InputError(
                f"{where}: an integer factor needs integer ends that are at least 2 apart."
            )

    def coded(self, value: float) -> float:
        """Return the coded level of a parameter value: -1 at `low` and 1 at `high`."""
        low, high, x = (math.log(v) if self.log else v for v in (self.low, self.high, value))
        return 2 * (x - low) / (high - low) - 1

    def exact(self, coded: float) -> float:
        """Return the parameter value at a coded level, neither rounded nor clipped."""
        share = (float(coded) + 1) / 2
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + (self.high - self.low) * share

    def value(self, coded: float) -> float:
        """Return the value to run at a coded level.

        It has five significant digits, lies within the range, and is whole if it must be.
        """
        x = min(max(float(f"{self.exact(coded):.5g}"), self.low), self.high)
        return round(x) if self.whole else x

    def around(self, value: float, share: float) -> "Factor":
        """Return the factor narrowed to a `share` of its range, centred on `value` if it fits."""
        centre = min(max(self.coded(value), share - 1), 1 - share)
        low, high = self.value(centre - share), self.value(centre + share)
        if self.whole and high - low < 2:
            low = min(max(value - 1, self.low), self.high - 2)
            high = low + 2
        return replace(self, low=low, high=high)


@dataclass(frozen=True)
class CategoricalFactor:
    """A parameter to tune that takes one of some choices. Its coded level is the choice's index."""

    name: str
    choices: tuple[Any, ...]

    def __post_init__(self) -> None:
        """Raise InputError unless there are two or more distinct choices."""
        if len(set(map(repr, self.choices))) < max(len(self.choices), 2):
            raise InputError(f"The factor {self.name} needs two or more choices, none repeated.")

    def coded(self, value: Any) -> float:
        """Return the index of a choice."""
        return list(map(repr, self.choices)).index(repr(value))

    def value(self, coded: float) -> Any:
        """Return the choice at an index."""
        return self.choices[round(coded)]


AnyFactor = Factor | CategoricalFactor


def check_design(design: DesignName, factors: int) -> None:
    """Raise InputError if there are too few factors for the design."""
    if design == "box_behnken" and factors < 3:
        raise InputError("A Box-Behnken design needs three factors or more. Use tuning.design=ccd.")


def design_points(factors: list[Factor], design: DesignName) -> list[Point]:
    """Return the distinct points of a design of experiments, all inside the factors' ranges.

    There is one centre point: on common seeds a second would be the very same runs. The
    replicates give the pure error.
    """
    import pydoe

    count = len(factors)
    if not 1 <= count <= MAX_FACTORS:
        raise InputError(f"There are {count} factors, but tuning takes 1 to {MAX_FACTORS}.")
    check_design(design, count)
    if count == 1:
        levels = np.linspace(-1, 1, 5)[:, None]
    elif design == "ccd":
        levels = pydoe.ccdesign(count, center=(1, 0), face="ccf")
    else:
        levels = pydoe.bbdesign(count, center=1)
    points = (tuple(map(Factor.value, factors, row)) for row in levels)
    names = [factor.name for factor in factors]
    return [dict(zip(names, point, strict=True)) for point in dict.fromkeys(points)]
