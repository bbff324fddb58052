"""The tuning loop: rounds of design and fit, then an independent confirmation on fresh seeds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from rap_exp.tuning.factors import DesignName, Factor, Point, design_points
from rap_exp.tuning.surface import Surface, fit_surface

SIGNIFICANCE_LEVEL = 0.05
FIRST_FRESH_SEED = 1_000_000
# A function that runs points on seeds, and returns the losses by point and seed.
Measure = Callable[[list[Point], Sequence[int]], np.ndarray]


class TuningRound(NamedTuple):
    """One round of tuning: its design points, their losses by seed, and the fitted surface."""

    points: list[Point]
    losses: np.ndarray
    surface: Surface
    best: Point | None  # None if the surface explains nothing
    overruled: bool  # the surface fitted badly, and a design point beat its optimum


class Confirmation(NamedTuple):
    """The mean losses of the default and the tuned parameters on fresh seeds.

    `low` and `high` bound a 95% confidence interval on the tuned loss minus the default loss.
    """

    default: float
    tuned: float
    low: float
    high: float

    @property
    def gained(self) -> bool:
        """Whether the tuned parameters are significantly better than the defaults."""
        return self.high < 0


@dataclass(frozen=True)
class TuningResult:
    """The outcome of tuning: its rounds, the best point, and that point's confirmation.

    The last two are None if the first round's surface explained nothing.
    """

    rounds: list[TuningRound]
    best: Point | None
    confirmation: Confirmation | None

    @property
    def verdict(self) -> str:
        """A sentence that says whether tuning improved on the defaults."""
        if self.confirmation is None:
            p = self.rounds[0].surface.p("surface")
            return f"The surface explains nothing (p = {p:.2g}), so the defaults stand."
        default, tuned, low, high = self.confirmation
        figures = (
            f"a mean gap of {tuned:.3g} against the defaults' {default:.3g} "
            f"(95% interval on the difference: {low:.3g} to {high:.3g})."
        )
        if self.confirmation.gained:
            return f"The gain is confirmed: {figures}"
        return f"The gain is not confirmed: {figures}"


def tune(
    factors: list[Factor],
    measure: Measure,
    measure_held_out: Measure,
    *,
    design: DesignName,
    replicates: int,
    rounds: int,
    confirmation_seeds: int,
    log_response: bool,
) -> TuningResult:
    """Find the point of least loss by response surfaces, and compare it with the defaults.

    Args:
        factors: The parameters to tune.
        measure: Gives the losses on the training instances.
        measure_held_out: Gives the losses for the confirmation. The point {} means the defaults.
        design: The design of experiments of each round.
        replicates: The seeds at each point, which are new in each round.
        rounds: The most rounds. Each halves the ranges around the best point so far.
        confirmation_seeds: The number of fresh seeds for the confirmation.
        log_response: Whether to fit the logarithm of the loss.
    """
    completed: list[TuningRound] = []
    best, ranges = None, factors
    for number in range(rounds):
        seeds = range(number * replicates, (number + 1) * replicates)
        completed.append(_run_round(ranges, design, measure, seeds, log_response))
        if (round_best := completed[-1].best) is None:
            break
        best = round_best
        ranges = [factor.around(round_best[factor.name], 0.5 ** (number + 1)) for factor in factors]
    if best is None:
        return TuningResult(completed, None, None)
    fresh = range(FIRST_FRESH_SEED, FIRST_FRESH_SEED + confirmation_seeds)
    return TuningResult(completed, best, confirm(*measure_held_out([{}, best], fresh)))


def confirm(default: np.ndarray, tuned: np.ndarray) -> Confirmation:
    """Return the mean losses, paired by seed, with Student's interval on their difference."""
    differences = tuned - default
    half_width = stats.t.ppf(1 - SIGNIFICANCE_LEVEL / 2, len(differences) - 1) * stats.sem(
        differences
    )
    centre = differences.mean()
    return Confirmation(
        *map(float, (default.mean(), tuned.mean(), centre - half_width, centre + half_width))
    )


def _run_round(
    factors: list[Factor], design: DesignName, measure: Measure, seeds: range, log_response: bool
) -> TuningRound:
    """Measure one design, fit a surface to it, and return the round with its best point."""
    points = design_points(factors, design)
    losses = measure(points, seeds)
    responses = losses
    if log_response:  # gaps span orders of magnitude, and some are 0
        positive = losses[losses > 0]
        responses = np.log10(losses + (positive.min() / 2 if len(positive) else 1))
    surface = fit_surface(factors, points, responses)
    if surface.p("surface") >= SIGNIFICANCE_LEVEL:
        return TuningRound(points, losses, surface, None, False)
    best, means = surface.best_point(), losses.mean(axis=1)
    misfit = surface.p("lack of fit") < SIGNIFICANCE_LEVEL
    overruled = misfit and bool(means.min() < measure([best], seeds).mean())
    return TuningRound(
        points, losses, surface, points[means.argmin()] if overruled else best, overruled
    )
