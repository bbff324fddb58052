"""The tuning loop: rounds of design and fit, then an independent confirmation on fresh seeds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from rap_exp.analysis.comparison import SIGNIFICANCE_LEVEL
from rap_exp.tuning.factors import AnyFactor, CategoricalFactor, DesignName, Point
from rap_exp.tuning.schedule import Schedule
from rap_exp.tuning.surface import Surface, fit_surface

_SCREENING_LEVEL = 0.1  # to drop a factor that matters costs more than to keep one that does not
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
    kept: list[str] | None = None  # of a screening round, the factors that go on to be tuned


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
            p = self.rounds[-1].surface.p("surface")
            if self.rounds[-1].kept is not None:
                return "Screening found no factor that matters, so the defaults stand."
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
    factors: Sequence[AnyFactor],
    measure: Measure,
    measure_held_out: Measure,
    *,
    design: DesignName,
    replicates: int,
    rounds: int,
    confirmation_seeds: int,
    log_response: bool,
    screen_above: int = 5,
    budget: int | None = None,
    seed: int = 0,
) -> TuningResult:
    """Find the point of least loss by response surfaces, and compare it with the defaults.

    Args:
        factors: The parameters to tune.
        measure: Gives the losses on the training instances.
        measure_held_out: Gives the losses for the confirmation. The point {} means the defaults.
        confirmation_seeds: The number of fresh seeds for the confirmation.
        log_response: Whether to fit the logarithm of the loss.
        design, replicates, rounds, screen_above, budget, seed: The fields of a `Schedule`.
    """
    schedule = Schedule(design, replicates, rounds, screen_above, budget, seed)
    completed: list[TuningRound] = []
    best: Point | None = None
    held: Point = {}  # the values of factors that are settled
    next_seed = schedule.first_seed

    def run(points: list[Point], replicates: int, ranges: Sequence[AnyFactor]) -> TuningRound:
        """Run one round on seeds that no earlier round has used."""
        nonlocal next_seed
        seeds = range(next_seed, next_seed := next_seed + replicates)
        screening = len(ranges) > screen_above

        def measure_with_held(points: list[Point]) -> np.ndarray:
            """Return the losses at some points, with the screened-out factors held fixed."""
            return measure([held | point for point in points], seeds)

        choose = Surface.best_point if budget is None else Surface.cautious_point
        return _run_round(ranges, points, measure_with_held, log_response, screening, choose)

    if len(factors) > screen_above:
        screened = run(*schedule.screening_design(factors), factors)
        factors, held = _screen(screened.surface, screen_above)
        completed.append(screened._replace(kept=[factor.name for factor in factors]))
        schedule = schedule.after_spending(screened.losses.size)
    schedule, ranges = schedule.affordable(factors), list(factors)
    for number in range(schedule.rounds):
        if not ranges:
            break
        completed.append(run(*schedule.round_design(ranges), ranges))
        if (round_best := completed[-1].best) is None:
            break
        best, surface = held | round_best, completed[-1].surface
        narrowed = [
            factor.around(best[factor.name], 0.5 ** (number + 1))
            if not isinstance(factor, CategoricalFactor)
            else _better_half(surface, factor.name, round_best)
            for factor in factors
        ]
        ranges = [factor for factor in narrowed if factor is not None]
        held = {name: best[name] for name in best.keys() - {factor.name for factor in ranges}}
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


def _screen(surface: Surface, most: int) -> tuple[list[AnyFactor], Point]:
    """Return the strongest factors of a screening, and the best values of others that matter.

    A factor that does not matter is in neither, and so keeps its default.
    """
    p_values = surface.factor_p_values()
    mattering = sorted((n for n, p in p_values.items() if p < _SCREENING_LEVEL), key=p_values.get)  # type: ignore[arg-type]
    best = surface.best_point()
    kept = [factor for factor in surface.factors if factor.name in mattering[:most]]
    return kept, {name: best[name] for name in mattering[most:]}


def _better_half(surface: Surface, name: str, best: Point) -> CategoricalFactor | None:
    """Return a categorical factor with the better half of its choices, or None if one is left."""
    factor = next((factor for factor in surface.factors if factor.name == name), None)
    if not isinstance(factor, CategoricalFactor) or len(factor.choices) < 3:
        return None
    ranked = sorted(
        factor.choices, key=lambda c: (c != best[name], surface.predict_at(best | {name: c}))
    )
    return CategoricalFactor(name, tuple(ranked[: (len(ranked) + 1) // 2]))


def _run_round(
    factors: Sequence[AnyFactor],
    points: list[Point],
    measure: Callable[[list[Point]], np.ndarray],
    log_response: bool,
    screening: bool,
    choose: Callable[[Surface], Point],
) -> TuningRound:
    """Measure one design, fit a surface to it, and return the round with the point it chooses."""
    losses = measure(points)
    responses = losses
    if log_response:  # gaps span orders of magnitude, and some are 0
        positive = losses[losses > 0]
        responses = np.log10(losses + (positive.min() / 2 if len(positive) else 1))
    if screening:  # the interactions that it leaves out are error, which seeds do not average away
        responses = responses.mean(axis=1, keepdims=True)
    surface = fit_surface(factors, points, responses, interactions=not screening)
    if screening or surface.p("surface") >= SIGNIFICANCE_LEVEL:
        return TuningRound(points, losses, surface, None, False)
    best, means = choose(surface), losses.mean(axis=1)
    misfit = surface.p("lack of fit") < SIGNIFICANCE_LEVEL
    overruled = misfit and bool(means.min() < measure([best]).mean())
    return TuningRound(
        points, losses, surface, points[means.argmin()] if overruled else best, overruled
    )
