"""Which points a tuning runs in each round, and on how many seeds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rap_exp.errors import InputError, LimitError
from rap_exp.tuning.factors import AnyFactor, DesignName, Factor, Point, check_design, design_points
from rap_exp.tuning.optimal_design import count_distinct_points, optimal_points
from rap_exp.tuning.terms import count_coefficients, model_terms

MAX_SCREENED_FACTORS, MAX_COEFFICIENTS = 30, 200
_SEEDS_PER_TUNING = 10_000
# The points of an optimal design, for each coefficient that it must estimate.
_FEWEST_POINTS, _USUAL_POINTS, _MOST_POINTS = 1.5, 2, 4
_SCREENING_SHARE = 0.35  # of a budget


@dataclass(frozen=True)
class Schedule:
    """The rounds of a tuning. A loss is the mean gap of one point with one seed.

    Attributes:
        design: The classical design, used if all factors are numbers and there is no budget.
        replicates: The seeds at each point if there is no budget. They are new in each round.
        rounds: The most rounds after any screening. Each halves the ranges around the best point.
        screen_above: The most factors that are tuned together. Of more, the strongest are picked.
        budget: The most losses to measure in all the rounds, or None for no limit.
        seed: The number of this tuning among independent ones.
    """

    design: DesignName
    replicates: int
    rounds: int
    screen_above: int
    budget: int | None
    seed: int

    @property
    def first_seed(self) -> int:
        """The seed of the first round's first replicate."""
        return self.seed * _SEEDS_PER_TUNING

    def screening_design(self, factors: Sequence[AnyFactor]) -> tuple[list[Point], int]:
        """Return the points and the number of seeds with which to test each factor by itself."""
        if len(factors) > MAX_SCREENED_FACTORS:
            raise LimitError(
                f"There are {len(factors)} factors; the limit is {MAX_SCREENED_FACTORS}."
            )
        share = self.budget and max(int(_SCREENING_SHARE * self.budget), _fewest(factors, False))
        return self._optimal_design(factors, share, interactions=False)

    def round_design(self, factors: Sequence[AnyFactor]) -> tuple[list[Point], int]:
        """Return the points and the number of seeds of one round."""
        numbers = [factor for factor in factors if isinstance(factor, Factor)]
        if self.budget is None and len(numbers) == len(factors):
            too_few = self.design == "box_behnken" and len(numbers) < 3
            return design_points(numbers, "ccd" if too_few else self.design), self.replicates
        return self._optimal_design(factors, self.budget and self.budget // self.rounds, True)

    def first_points(self, factors: Sequence[AnyFactor]) -> list[Point]:
        """Return the points of the screening if there is one, or else of the first round."""
        if len(factors) > self.screen_above:
            return self.screening_design(factors)[0]
        return self.affordable(factors).round_design(factors)[0]

    def affordable(self, factors: Sequence[AnyFactor]) -> "Schedule":
        """Return the schedule with no more rounds than the budget pays for."""
        if self.budget is None or not factors:
            return self
        return replace(self, rounds=max(min(self.rounds, self.budget // _fewest(factors, True)), 1))

    def after_spending(self, losses: int) -> "Schedule":
        """Return the schedule with what is left of the budget."""
        return replace(self, budget=self.budget and self.budget - losses)

    def most_losses(self, factors: Sequence[AnyFactor], instances: int) -> int:
        """Return the most runs that all the rounds take on so many instances.

        Raises InputError if the design does not suit the factors, or the budget is too small.
        """
        screens = len(factors) > self.screen_above
        by_size = sorted(factors, key=lambda factor: -len(getattr(factor, "choices", ".")))
        tuned = by_size[: self.screen_above]
        if self.budget is None:
            check_design(self.design, len(factors))
            screening = len(self.screening_design(factors)[0]) if screens else 0
            per_round = len(self.round_design(tuned)[0]) + 1
            return (screening + self.rounds * per_round) * self.replicates * instances
        needed = _fewest(tuned, True)
        if screens:
            needed = max(needed + _fewest(factors, False), int(needed / (1 - _SCREENING_SHARE)) + 1)
        if self.budget < needed:
            raise InputError(
                f"tuning.runs is too small for these factors and instances. Give at least "
                f"{needed * instances:,}, or use fewer of either."
            )
        return self.budget * instances

    def _optimal_design(
        self, factors: Sequence[AnyFactor], losses: int | None, interactions: bool
    ) -> tuple[list[Point], int]:
        """Return an optimal design and its number of seeds, within so many losses if given."""
        terms = model_terms(factors, interactions)
        if (coefficients := count_coefficients(terms)) > MAX_COEFFICIENTS:
            raise LimitError(
                f"The surface would have {coefficients:,} coefficients; the limit is "
                f"{MAX_COEFFICIENTS}. Give fewer choices."
            )
        size, seeds = _USUAL_POINTS * coefficients, self.replicates
        if losses is not None:  # one more point is kept for running the surface's optimum
            most = min(_MOST_POINTS * coefficients, count_distinct_points(factors))
            seeds = max(-(-losses // (most + 1)), 2 if most < coefficients + 2 else 1)
            if losses // seeds - 1 < min(coefficients + 2, most):
                seeds = losses // (most + 1)
            size, seeds = losses // seeds - 1, min(seeds, _SEEDS_PER_TUNING // 11)
        return optimal_points(factors, terms, size, self.seed), seeds


def _fewest(factors: Sequence[AnyFactor], interactions: bool) -> int:
    """Return the fewest losses from which a surface in these factors can be fitted and tested."""
    coefficients = count_coefficients(model_terms(factors, interactions))
    is_saturated = count_distinct_points(factors) < _FEWEST_POINTS * coefficients + 3
    if is_saturated:  # then a second seed must give the residual
        return 2 * count_distinct_points(factors) + 2
    return int(_FEWEST_POINTS * coefficients) + 4
