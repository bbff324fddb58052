"""Pareto fronts: designs of which none beats another in both merit and resources."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.front_model import FrontModel
from rap_exp.models.front_scale import FrontScale
from rap_exp.models.model import Model
from rap_exp.models.pareto import best_points
from rap_exp.models.scoring import broken_rules, row_of
from rap_exp.objectives.ties import rounded_for_ties
from rap_exp.problem.design import Choice, Design, name_choice
from rap_exp.problem.problem import Problem

MAX_POINTS = 200_000


def usage_column(resource: str) -> str:
    """Name a resource's column in a table of points, so that it hides none of the other columns."""
    is_taken = resource in ("objective", "reliability", "log_reliability", "design")
    return f"{resource} (resource)" if is_taken else resource


class TooManyPoints(LimitError):
    """A front has more points than can be held."""

    def __init__(self, limit: int = MAX_POINTS) -> None:
        super().__init__(
            f"The front is past the limit of {limit:,} points. Narrow it with a budget, or thin "
            "it with a step (rap-exp frontier --step cost=100)."
        )


@dataclass(frozen=True, eq=False)
class Front:
    """A scored Pareto front. Its arrays go by point, sorted by the traded resources."""

    problem: Problem
    resources: tuple[str, ...]  # the traded resources
    merit: np.ndarray
    log_reliability: np.ndarray
    usage: dict[str, np.ndarray]  # of every resource, the traded ones first
    choices: list[list[Choice]]  # by subsystem, the choices that `picks` refers to
    picks: np.ndarray
    scale: FrontScale | None  # None unless the problem itself asks for a front

    def __len__(self) -> int:
        """Return the number of points."""
        return len(self.merit)

    def __repr__(self) -> str:
        return f"<Front of {len(self):,} points against {' and '.join(self.resources)}>"

    @property
    def reliability(self) -> np.ndarray:
        """The reliability of each point."""
        return np.asarray(np.exp(self.log_reliability))

    @property
    def scaled(self) -> np.ndarray:
        """The points as indicators take them: all minimised, with the reference point at 1."""
        assert self.scale is not None
        return self.scale.map(self.log_reliability, self.usage)

    @cached_property
    def hypervolume(self) -> float:
        """The volume that the front dominates, on the instance's own scale."""
        assert self.scale is not None
        return self.scale.hypervolume(self.log_reliability, self.usage)

    def design(self, point: int) -> Design:
        """Return the design of one point."""
        return tuple(choices[n] for choices, n in zip(self.choices, self.picks[point], strict=True))

    def designs(self) -> list[str]:
        """Return each point's named design, as JSON."""
        columns = []
        for i, (choices, subsystem) in enumerate(
            zip(self.choices, self.problem.subsystems, strict=True)
        ):
            entries = ({subsystem.name: name_choice(self.problem, i, choice)} for choice in choices)
            texts = [json.dumps(entry, ensure_ascii=False)[1:-1] for entry in entries]
            columns.append([texts[n] for n in self.picks[:, i].tolist()])
        return [f"{{{', '.join(texts)}}}" for texts in zip(*columns, strict=True)]

    def columns(self) -> dict[str, Any]:
        """Return a table of the points, as `pandas.DataFrame` takes it."""
        reliabilities = {"reliability": self.reliability, "log_reliability": self.log_reliability}
        usage = {usage_column(name): amounts for name, amounts in self.usage.items()}
        return {**reliabilities, **usage, "design": self.designs()}


def score_front(
    model: Model, designs: DesignBatch, names: Sequence[str]
) -> tuple[Front, list[str]]:
    """Score designs from scratch, and keep the feasible ones that are undominated in `names`.

    Returns the front, and the budgets or rules that the first infeasible design breaks.
    """
    problem, picks = model.problem, designs.picks
    choices = [[model.choice(row) for row in rows] for rows in designs.rows]
    # Restore a fixed crew that `model.choice` would cut down.
    for i, choice in problem.fixed_choices.items():
        own = model.choice(row_of(choice))
        choices[i] = [choice if each == own else each for each in choices[i]]

    def design(point: int) -> Design:
        """Return the design of the point with this index."""
        return tuple(own[n] for own, n in zip(choices, picks[point], strict=True))

    feasible = _within_rules(problem, designs, choices)
    values, spread = np.zeros(picks.shape), np.zeros(len(picks))
    ticks = np.zeros((len(picks), len(model.limits)))
    for i, rows in enumerate(designs.rows if feasible.all() and len(picks) else ()):
        terms, subsystem_picks = model.terms(i, rows), picks[:, i]
        values[:, i] = (terms.value + terms.spread / 2)[subsystem_picks]
        spread += terms.spread[subsystem_picks]
        ticks += terms.usage[subsystem_picks]
    log_reliability = model.structure.totals(values)
    if (levels := model.evaluator.levels) and feasible.all() and len(picks):
        by_level = np.zeros((len(picks), len(levels.shares)))
        for i, rows in enumerate(designs.rows):
            by_level += levels.values(i, rows)[picks[:, i]]
        log_reliability = levels.merit(by_level)
    merit = log_reliability - spread / 2 - model.z * np.sqrt(spread)
    for point in range(len(picks)) if problem.objective_function.is_life else ():
        score = model.score(design(point))
        merit[point], log_reliability[point] = score.merit, score.log_reliability
    feasible = feasible & model.budget_check.fits(ticks) if feasible.all() else feasible
    faults = [
        f for point in np.flatnonzero(~feasible)[:1] for f in model.score(design(point)).faults
    ]
    axes = [problem.resources.index(name) for name in names]
    kept = np.flatnonzero(feasible)
    kept = kept[best_points(np.column_stack([-rounded_for_ties(merit), ticks[:, axes]])[kept])]
    if len(kept) > MAX_POINTS:
        raise TooManyPoints
    kept = kept[np.lexsort(ticks[kept][:, axes[::-1]].T)]
    usage = {
        problem.resources[r]: model.ticks[r].amounts(ticks[kept, r])
        for r in dict.fromkeys([*axes, *range(len(model.limits))])
    }
    scale = model.front_scale() if isinstance(model, FrontModel) else None
    figures = merit[kept], log_reliability[kept], usage
    return Front(problem, tuple(names), *figures, choices, picks[kept], scale), faults


def _within_rules(
    problem: Problem, designs: DesignBatch, choices: list[list[Choice]]
) -> np.ndarray:
    """Return whether each design keeps every rule other than the budgets."""
    feasible = np.ones(len(designs.picks), bool)
    for i, subsystem_choices in enumerate(choices):
        allowed = np.array(
            [not any(broken_rules(problem, i, choice)) for choice in subsystem_choices], bool
        )
        feasible &= allowed[designs.picks[:, i]]
    for combination in problem.table.forbidden:
        present = [designs.rows[i][designs.picks[:, i], part] > 0 for i, part in combination]
        feasible &= ~np.all(present, axis=0)
    return feasible
