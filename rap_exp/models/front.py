"""A front: designs scored from scratch, of which none beats another in merit and in resources."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.models.design_batch import Designs
from rap_exp.models.front_model import FrontModel
from rap_exp.models.front_scale import FrontScale
from rap_exp.models.model import Model
from rap_exp.models.pareto import best_points
from rap_exp.models.scoring import broken_rules
from rap_exp.objectives.ties import comparables
from rap_exp.problem.design import Choice, Design, name_choice
from rap_exp.problem.problem import Problem

MAX_POINTS = 200_000


def usage_column(resource: str) -> str:
    """Name a resource's column in a table of points, so that it hides none of the other columns."""
    is_taken = resource in ("objective", "reliability", "log_reliability", "design")
    return f"{resource} (resource)" if is_taken else resource


class TooManyPoints(LimitError):
    def __init__(self, limit: int = MAX_POINTS) -> None:
        super().__init__(
            f"The front is past the limit of {limit:,} points. Narrow it with a budget, or thin "
            "it with a step (rap-exp frontier --step cost=100)."
        )


@dataclass(frozen=True, eq=False)
class Front:
    """The arrays go by point, in the order of the traded resources."""

    problem: Problem
    resources: tuple[str, ...]  # those that are traded
    merit: np.ndarray
    log_reliability: np.ndarray
    usage: dict[str, np.ndarray]  # of every resource, the traded ones first
    choices: list[list[Choice]]  # by subsystem, those that `picks` refers to
    picks: np.ndarray
    scale: FrontScale | None  # for a problem that asks for a front

    def __len__(self) -> int:
        return len(self.merit)

    def __repr__(self) -> str:
        return f"<Front of {len(self):,} points against {' and '.join(self.resources)}>"

    @property
    def reliability(self) -> np.ndarray:
        return np.asarray(np.exp(self.log_reliability))

    @property
    def scaled(self) -> np.ndarray:
        """The points as indicators take them: all minimised, with the reference point at 1."""
        assert self.scale is not None
        return self.scale.map(self.log_reliability, self.usage)

    @cached_property
    def hypervolume(self) -> float:
        assert self.scale is not None
        return self.scale.hypervolume(self.log_reliability, self.usage)

    def design(self, point: int) -> Design:
        return tuple(own[n] for own, n in zip(self.choices, self.picks[point], strict=True))

    def designs(self) -> list[str]:
        """Each point's named design, as JSON."""
        columns = []
        for i, (own, subsystem) in enumerate(
            zip(self.choices, self.problem.subsystems, strict=True)
        ):
            entries = ({subsystem.name: name_choice(self.problem, i, choice)} for choice in own)
            texts = [json.dumps(entry, ensure_ascii=False)[1:-1] for entry in entries]
            columns.append([texts[n] for n in self.picks[:, i].tolist()])
        return [f"{{{', '.join(texts)}}}" for texts in zip(*columns, strict=True)]

    def columns(self) -> dict[str, Any]:
        """A table of the points, as `pandas.DataFrame` takes it."""
        chances = {"reliability": self.reliability, "log_reliability": self.log_reliability}
        usage = {usage_column(name): amounts for name, amounts in self.usage.items()}
        return {**chances, **usage, "design": self.designs()}


def score_front(model: Model, designs: Designs, names: Sequence[str]) -> tuple[Front, list[str]]:
    """The undominated of the designs that break nothing, and what the first other one breaks."""
    problem, picks = model.problem, designs.picks
    choices = [[model.choice(row) for row in rows] for rows in designs.rows]
    for i, choice in problem.held.items():  # as it was given, with a crew that `choice` would cut
        own = model.choice(np.array([*choice.units, choice.repairmen, choice.cold]))
        choices[i] = [choice if each == own else each for each in choices[i]]

    def design(point: int) -> Design:
        return tuple(own[n] for own, n in zip(choices, picks[point], strict=True))

    sound = _within_rules(problem, designs, choices)
    values, spread = np.zeros(picks.shape), np.zeros(len(picks))
    ticks = np.zeros((len(picks), len(model.limits)))
    for i, rows in enumerate(designs.rows if sound.all() and len(picks) else ()):
        terms, own_picks = model.terms(i, rows), picks[:, i]
        values[:, i] = (terms.value + terms.spread / 2)[own_picks]
        spread += terms.spread[own_picks]
        ticks += terms.usage[own_picks]
    log_reliability = model.structure.totals(values)
    merit = log_reliability - spread / 2 - model.z * np.sqrt(spread)
    for point in range(len(picks)) if problem.aim.moves_time else ():
        score = model.score(design(point))
        merit[point], log_reliability[point] = score.merit, score.log_reliability
    sound = sound & model.budget_check.fits(ticks) if sound.all() else sound
    faults = [f for point in np.flatnonzero(~sound)[:1] for f in model.score(design(point)).faults]
    axes = [problem.resources.index(name) for name in names]
    kept = np.flatnonzero(sound)
    kept = kept[best_points(np.column_stack([-comparables(merit), ticks[:, axes]])[kept])]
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


def _within_rules(problem: Problem, designs: Designs, choices: list[list[Choice]]) -> np.ndarray:
    sound = np.ones(len(designs.picks), bool)
    for i, own in enumerate(choices):
        allowed = np.array([not any(broken_rules(problem, i, choice)) for choice in own], bool)
        sound &= allowed[designs.picks[:, i]]
    for combination in problem.table.forbidden:
        held = [designs.rows[i][designs.picks[:, i], part] > 0 for i, part in combination]
        sound &= ~np.all(held, axis=0)
    return sound
