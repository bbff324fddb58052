"""Plot axes. Their ticks are chosen here, so that screen and print agree and none lacks ticks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_MAX_TICKS = 5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class PlotAxis(NamedTuple):
    """One axis of a plot: its title, range, labelled ticks and scale."""

    title: str
    ends: tuple[float, float] | None = None  # the range; None leaves it to the drawing library
    ticks: dict[float, str] | None = None
    log: bool = False


def log_axis(title: str, values: ArrayLike) -> PlotAxis:
    """Return a logarithmic axis that covers the positive, finite values.

    A short range is widened until it holds two ticks.
    """
    shown = np.asarray(values, float)
    shown = shown[np.isfinite(shown) & (shown > 0)]
    low, high = (shown.min(), shown.max()) if len(shown) else (1.0, 10.0)
    span = math.log10(high / low)
    margin = 10 ** max(0.03 * span, (0.8 - span) / 2)
    low, high = low / margin, high * margin
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5)):
        ticks = [x for p in powers for step in steps if low <= (x := float(f"{step}e{p}")) <= high]
        if len(ticks) >= 3 or (len(ticks) == 2 and span > 1.5):
            break
    ticks = ticks[:: math.ceil(len(ticks) / _MAX_TICKS)]
    plain = ticks[0] >= 1e-3 and ticks[-1] <= 1e4
    return PlotAxis(
        title, (low, high), {x: f"{x:,g}" if plain else _format_power(x) for x in ticks}, True
    )


def log_axis_with_zero(title: str, values: ArrayLike) -> tuple[PlotAxis, float]:
    """Return a logarithmic axis that can also show 0, and the position at which to draw 0.

    If any value is 0, the axis gets a tick labelled "0" below all the others.
    """
    numbers = np.asarray(values, float)
    axis = log_axis(title, numbers)
    assert axis.ends is not None
    if not (numbers == 0).any():
        return axis, axis.ends[0]
    low, high = axis.ends
    step = (high / low) ** 0.2
    ticks = axis.ticks or {} if (numbers[np.isfinite(numbers)] > 0).any() else {}
    zero = low / step
    return PlotAxis(title, (zero / step**0.3, high), {zero: "0", **ticks}, True), zero


def percent_axis(title: str) -> PlotAxis:
    """Return an axis from 0% to 100%, for values from 0 to 1."""
    return PlotAxis(title, (-0.04, 1.04), {x / 4: f"{x / 4:.0%}" for x in range(5)})


def category_axis(labels: Sequence[str], title: str = "") -> PlotAxis:
    """Return an axis with one labelled row at each of 0, 1, 2 and so on, the first at the top."""
    return PlotAxis(title, (len(labels) - 0.4, -0.6), dict(enumerate(labels)))


def _format_power(tick: float) -> str:
    """Format a tick as a power of ten, such as 10⁻³ or 2×10⁵."""
    digit, power = f"{tick:.0e}".split("e")
    return f"{digit}×".removeprefix("1×") + "10" + str(int(power)).translate(_SUPERSCRIPTS)
