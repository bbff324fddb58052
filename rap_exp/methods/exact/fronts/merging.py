"""The exact front, by merging the undominated designs of ever larger parts of the system.

In a series the logarithms of R add up, and in parallel those of 1 - R. Any other block is taken up
its decision diagram, where a partial design has a reliability for each node of the level.
"""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.fronts.epsilon_constraint import MAX_SOLVES
from rap_exp.methods.exact.fronts.pairwise_sums import GainPoints, MergeTooLarge, best_sums
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.front import MAX_POINTS, TooManyPoints
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.models.pareto import best_points
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel, log_reliability, to_probabilities
from rap_exp.runtime import clock
from rap_exp.structure.blocks import Block, Member
from rap_exp.structure.decision_diagram import START

_MAX_LEVEL_NUMBERS = 6_000_000  # numbers held for the candidates at one level of a diagram
_ALWAYS_MERGED = 1_000_000  # this many partial designs take about a second, so always merge them
_DESIGNS_PER_SOLVE = 10  # this many partial designs per subsystem take as long as one solve
_MAX_LINKS = 100_000_000  # links from designs back to their halves, in all


class _BackPointers(NamedTuple):
    """Back-pointers of some partial designs: a menu's entries, or indices into `sources`.

    `subsystem` is the menu's subsystem, or None if the designs were merged from the sources.
    """

    subsystem: int | None
    indices: np.ndarray  # a row for the menu, or for each source
    sources: tuple["_BackPointers", ...] = ()


class _PartialFront(NamedTuple):
    """The undominated designs of some subsystems."""

    points: GainPoints
    origin: _BackPointers
    least: np.ndarray  # by resource, the least and the most that those subsystems can use
    most: np.ndarray


class _NoneFits(Exception):
    """Raised when some part of the system has no design within the budgets."""


def merged_front(model: Model, menus: Menus, axes: list[int], search: Search) -> DesignBatch:
    """Return designs that include the whole front over the resources in `axes`.

    Raise `MergeTooLarge` if merging would take too long.
    """
    try:
        origin = _Merger(model, menus, axes, search).merge_system().origin
    except _NoneFits:
        return DesignBatch.of(model.problem, [])
    entries = np.empty((origin.indices.shape[1], model.size), np.int64)
    pending = [(origin, np.arange(len(entries)))]
    while pending:
        origin, chosen = pending.pop()
        if origin.subsystem is None:
            pending += zip(origin.sources, origin.indices[:, chosen], strict=True)
        else:
            entries[:, origin.subsystem] = origin.indices[0, chosen]
    return DesignBatch.of_entries(menus, entries)


class _Merger:
    """The bottom-up merge of one model's undominated partial designs.

    It tracks the traded resources (the front's axes), and any other whose budget can be exceeded.
    """

    def __init__(self, model: Model, menus: Menus, axes: list[int], search: Search) -> None:
        self.structure, self.menus, self.search, self.links = model.structure, menus, search, 0
        most = np.maximum.reduceat(menus.usage, menus.start[:-1]).sum(axis=0)
        side_budgets = [r for r in np.flatnonzero(most > model.limits).tolist() if r not in axes]
        usage = menus.usage[:, [*axes, *side_budgets]]
        unit = np.maximum(np.gcd.reduce(usage.astype(np.int64)), 1)  # prices in hundreds, say
        self.usage, self.limits = usage / unit, model.limits[[*axes, *side_budgets]] // unit
        self.traded = np.arange(len(unit)) < len(axes)
        self.least = np.minimum.reduceat(self.usage, menus.start[:-1])
        self.most = np.maximum.reduceat(self.usage, menus.start[:-1])
        self.least_in_all, self.most_in_all = self.least.sum(axis=0), self.most.sum(axis=0)
        # Budgets that are not traded multiply the partial designs, but not the points to solve for.
        spans = (np.minimum(self.limits, self.most_in_all) - self.least_in_all + 1)[self.traded]
        solving_effort = max(spans.prod() * model.size * _DESIGNS_PER_SOLVE, _ALWAYS_MERGED)
        can_solve_pointwise = (
            side_budgets and self.structure.is_series and spans.prod() <= MAX_SOLVES
        )
        self.merges_left, self.effort_limit = (
            model.size,
            solving_effort if can_solve_pointwise else np.inf,
        )

    def merge_system(self) -> _PartialFront:
        """Return the undominated designs of the whole system."""
        whole = self._merge_member(self.structure.root)
        for i in self.structure.idle:
            idle = self._subsystem(i)
            whole = self._merge_pair(whole, _with_gain(idle, np.zeros(len(idle.points.gain))))
        return whole

    def _merge_member(self, member: Member) -> _PartialFront:
        """Return the undominated designs of a subsystem or a block."""
        if not isinstance(member, Block):
            return self._subsystem(member)
        if not (member.is_series or member.is_parallel):
            return self._merge_network(member)
        whole = None
        for done, partial in enumerate(map(self._merge_member, member.members)):
            clock.report(f"merging {done + 1:,} of {len(member.members):,}")
            partial = (
                partial
                if member.is_series
                else _with_gain(partial, -_log_complement(partial.points.gain))
            )
            whole = partial if whole is None else self._merge_pair(whole, partial)
        assert whole is not None
        return whole if member.is_series else _with_gain(whole, _log_complement(-whole.points.gain))

    def _usage_range(self, least: np.ndarray, most: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the usage below which a partial design always fits, and above which it never does.

        The first fits whatever the rest of the system uses, so that using less gains nothing. It is
        -inf for a traded resource. The second fits only if the rest uses the least it can.
        """
        safe = np.where(self.traded, -np.inf, self.limits - (self.most_in_all - most))
        return safe, self.limits - (self.least_in_all - least)

    def _subsystem(self, i: int) -> _PartialFront:
        """Return the undominated entries of subsystem i's menu."""
        entries = np.arange(self.menus.start[i], self.menus.start[i + 1])
        gain = np.maximum(self.menus.value[entries], LOG_ZERO)
        kept, usage = self._undominated(
            gain[:, None], self.usage[entries], self.least[i], self.most[i]
        )
        origin = _BackPointers(i, entries[None, kept])
        return _PartialFront(GainPoints(gain[kept], usage), origin, self.least[i], self.most[i])

    def _undominated(
        self, gains: np.ndarray, usage: np.ndarray, least: np.ndarray, most: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the indices and the usage of the undominated candidates that may fit.

        A candidate is a partial design, with its log-reliability in `gains`. `least` and `most`
        are the extremes of what its subsystems can use.
        """
        low, high = self._usage_range(least, most)
        fitting = np.flatnonzero((usage <= high).all(axis=1))
        usage = np.maximum(usage[fitting], low)
        kept = best_points(np.column_stack([-gains[fitting], usage]))
        self._count_and_check(len(kept))
        return fitting[kept], usage[kept]

    def _merge_pair(self, a: _PartialFront, b: _PartialFront) -> _PartialFront:
        """Return the undominated sums of two sets of partial designs."""
        least, most = a.least + b.least, a.most + b.most
        points, places = best_sums(a.points, b.points, *self._usage_range(least, most))
        self._count_and_check(len(points.gain))
        self.merges_left -= 1
        # Beyond two resources, the comparisons are many times slower.
        if len(points.gain) * self.merges_left * 10 ** (len(self.limits) > 2) > self.effort_limit:
            raise MergeTooLarge
        return _PartialFront(points, _BackPointers(None, places, (a.origin, b.origin)), least, most)

    def _count_and_check(self, designs: int) -> None:
        """Count a new set of partial designs, and raise if it is empty or past a size limit."""
        self.links += designs
        self.search.evaluations += designs
        if designs == 0:
            raise _NoneFits
        if designs > MAX_POINTS and self.traded.all() and self.structure.is_series:
            raise TooManyPoints
        if designs > 2 * MAX_POINTS or self.links > _MAX_LINKS:
            raise MergeTooLarge

    def _merge_network(self, block: Block) -> _PartialFront:
        """Return the undominated designs of a block that is neither series nor parallel.

        The diagram is merged from its last level up. `probabilities` holds those of working and of
        failing, by partial design and node.
        """
        probabilities = np.array([[[0.0, 1.0]], [[1.0, 0.0]]])
        usage, origins = np.zeros((1, len(self.limits))), tuple[_BackPointers, ...]()
        least = most = usage[0]
        for member, level in zip(block.members[::-1], block.diagram[::-1], strict=True):
            partial = self._merge_member(member)
            shape = len(usage), len(partial.points.gain)
            if shape[0] * shape[1] * (len(level) + len(self.limits)) > _MAX_LEVEL_NUMBERS:
                raise MergeTooLarge
            clock.checkpoint()
            works, fails = (array[:, None] for array in to_probabilities(partial.points.gain))
            below = probabilities[:, :, None]
            probabilities = fails * below[..., level[:, 0]] + works * below[..., level[:, 1]]
            probabilities = probabilities.reshape(2, -1, len(level))
            gains = np.maximum(log_reliability(*probabilities[:, :, START:]), LOG_ZERO)
            least, most = least + partial.least, most + partial.most
            sums = (usage[:, None] + partial.points.usage).reshape(len(gains), -1)
            kept, usage = self._undominated(gains, sums, least, most)
            places = np.array(np.unravel_index(kept, shape))[not origins :]
            probabilities, origins = (
                probabilities[:, kept],
                (_BackPointers(None, places, (*origins, partial.origin)),),
            )
        return _PartialFront(GainPoints(gains[kept, 0], usage), origins[0], least, most)


def _with_gain(partial: _PartialFront, gain: np.ndarray) -> _PartialFront:
    """Return the partial designs with their gains replaced."""
    return partial._replace(points=partial.points._replace(gain=gain))


def _log_complement(log_probability: np.ndarray) -> np.ndarray:
    """Return `log(1 - p)` from `log(p)`, no lower than `LOG_ZERO`."""
    return np.asarray(np.maximum(log_parallel(log_probability), LOG_ZERO))
