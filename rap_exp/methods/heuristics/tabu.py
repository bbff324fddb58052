"""Tabu search with an adaptive penalty, after Kulturel-Konak, Smith and Coit (2003)."""

import math
from functools import partial
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from rap_exp.methods.heuristics.kernels.landscape import EMPTY, SPREAD, USAGE, VALUE, Landscape
from rap_exp.methods.heuristics.kernels.relaxation_guidance import Guidance, compute_guidance
from rap_exp.methods.heuristics.kernels.steps import (
    BEST_FEASIBLE,
    add_up,
    is_within_caps,
    log_reliability_of,
    look_up_terms,
    probabilities,
    randomise,
    record_best,
    severity,
    violation,
)
from rap_exp.methods.heuristics.metaheuristic import Advance, KernelMemory, Metaheuristic
from rap_exp.models.model import Model
from rap_exp.objectives.ties import PROOF
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.runtime.kernel_steps import copy, random_index, uniform
from rap_exp.structure.circuit import FAILING, WORKING, propagate_importance

_TABU_LIST_SIZE = 2**14  # configurations in the tabu list, by the low bits of their keys
# Designs that rely on different paths of a structure, or that give up different levels of a demand
# curve, lie far apart. So for such problems the search restarts.
_RESTART = 100  # steps
# Under a demand curve, good designs differ by a small share of a typical unit's usage.
_CURVE_THRESHOLD_FACTOR = 0.1
_TENURE, _THRESHOLD, _FEASIBLE_SHARE = range(3)


class Tabu(Metaheuristic):
    """The published tabu search, which `tabu_published` keeps as it is, with two additions.

    The `priced` penalty charges for resources at the linear relaxation's dual prices even just
    inside a budget, as an augmented Lagrangian does, so that the search stays among efficient
    configurations. `jumps` adds moves straight to the most efficient ones.

    Attributes:
        iterations: The number of moves to make, or None for as many as the limits allow.
        penalty: `priced`, or the published `adaptive` penalty.
        jumps: The number of each subsystem's most efficient configurations that a move may jump to.
        least_tenure: The fewest steps that a configuration stays tabu, per subsystem of the
            problem.
        most_tenure: The most such steps.
        threshold: The tolerated excess over a budget, in typical units. An adaptive penalty starts
            here, and a priced one draws a new threshold around it every 200 steps, or around a
            tenth of it under a demand curve.
    """

    one_evaluation: ClassVar[str] = "one move scored, from the change in one subsystem"
    keeps_part_caps: ClassVar[bool] = True

    iterations: int | None = Field(default=20_000, ge=0)
    penalty: Literal["priced", "adaptive"] = "priced"
    jumps: int = Field(default=8, ge=0, le=1000)
    least_tenure: float = Field(default=0.2, ge=0, le=100)
    most_tenure: float = Field(default=1.0, ge=0, le=100)
    threshold: float = Field(default=3.0, gt=0)

    @property
    def steps(self) -> int | None:
        return self.iterations

    def prepare(self, model: Model) -> None:
        super().prepare(model)
        if model.evaluator.levels and (self.penalty == "priced" or self.jumps > 0):
            model.menus()  # for the guidance

    def begin(self, model: Model, landscape: Landscape, memory: KernelMemory) -> Advance:
        subsystems, width = len(landscape.types), landscape.terms.shape[1]
        distinct = np.minimum(landscape.types, landscape.max_units)
        guided = self.penalty == "priced" or self.jumps > 0
        guide = (
            compute_guidance(model, landscape, self.jumps) if guided else Guidance.none(landscape)
        )
        prices = guide.dual_prices * (self.penalty == "priced")
        room = (
            (distinct + 1) * landscape.types
            + landscape.optional
            + landscape.options
            + guide.shortlist.shape[1]
        )
        first = np.concatenate([[0], np.cumsum(room)])
        moves = _Moves(
            first,
            np.zeros(subsystems, np.int64),
            np.zeros((first[-1], memory.best.shape[1]), np.int16),
            np.zeros(first[-1], np.int64),
            np.zeros((width, first[-1])),
            np.zeros(first[-1]),
            np.zeros(first[-1]),
            np.zeros(first[-1]),
        )
        walk = _TabuState(
            np.zeros_like(memory.best),
            np.zeros(subsystems, np.int64),
            np.zeros((subsystems, width)),
            np.zeros(width),
            np.zeros(width),
            np.full((_TABU_LIST_SIZE, 2), -1),
            np.array([0.0, self.threshold, 0.5]),
            np.zeros(len(landscape.slots)),
        )
        least, most = sorted(round(x * subsystems) for x in (self.least_tenure, self.most_tenure))
        restart = _RESTART if len(landscape.steps) or len(landscape.shares) else 0
        threshold = self.threshold * (_CURVE_THRESHOLD_FACTOR if len(landscape.shares) else 1)
        settings = _TabuSettings(least, most, restart, threshold, prices, guide.shortlist)
        return partial(_search, landscape, walk, moves, settings, memory)


class _TabuSettings(NamedTuple):
    """The parameters of a tabu search, as its kernel takes them."""

    least_tenure: int
    most_tenure: int
    restart: int  # the steps between restarts, or 0 for none
    threshold: float
    prices: np.ndarray  # dual prices per typical unit; all 0 for the adaptive penalty
    shortlist: np.ndarray


class _TabuState(NamedTuple):
    """The current design, and what the search remembers."""

    genes: np.ndarray
    keys: np.ndarray
    terms: np.ndarray
    totals: np.ndarray
    scratch: np.ndarray
    left: np.ndarray  # the tabu list: a configuration's key, and the step that left it
    state: np.ndarray
    importance: np.ndarray  # by slot of the structure's steps


class _Moves(NamedTuple):
    """The candidate moves. Subsystem i has listed[i] of them, from first[i] on.

    After a step, only the changed subsystem's moves are listed again.
    """

    first: np.ndarray
    listed: np.ndarray
    genes: np.ndarray
    keys: np.ndarray
    change: np.ndarray  # of each term, by move, so that all moves are scored in vector loops
    gain: np.ndarray  # in its subsystem's reliability; used only beyond a series
    score: np.ndarray
    feasible_merit: np.ndarray


@kernel
def _search(
    landscape: Landscape,
    walk: _TabuState,
    moves: _Moves,
    settings: _TabuSettings,
    memory: KernelMemory,
    step: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """Make tabu moves, and return the next step and the evaluations spent.

    It returns at step `until`, when `allowed` evaluations are spent, or when the best design
    improves.
    """
    spent, best = 0, memory.record[BEST_FEASIBLE]
    priced = 0.0
    for price in settings.prices:
        priced += price
    while step < until and spent < allowed and memory.record[BEST_FEASIBLE] == best:
        if step == 0 or (settings.restart > 0 and step % settings.restart == 0):
            for i in range(len(landscape.types)):
                randomise(landscape, i, walk.genes[i], memory.rng)
                _list_moves(landscape, walk, moves, settings, i)
            spent += 1
        else:
            if step % 20 == 1:
                spread = settings.most_tenure - settings.least_tenure + 1
                walk.state[_TENURE] = settings.least_tenure + random_index(memory.rng, spread)
            if priced > 0 and step % 200 == 1:
                walk.state[_THRESHOLD] = settings.threshold * 4 ** (2 * uniform(memory.rng) - 1)
            weight = (priced or severity(memory.record)) / walk.state[_THRESHOLD] ** 2
            _score_moves(landscape, walk, moves, settings.prices, weight)
            i, move, tried = _best_move(walk, moves, step, memory, allowed - spent)
            if tried == 0:
                return step, spent
            spent += tried
            place = walk.keys[i] % _TABU_LIST_SIZE
            walk.left[place, 0], walk.left[place, 1] = walk.keys[i], step
            copy(moves.genes[move], walk.genes[i])
            _list_moves(landscape, walk, moves, settings, i)
        add_up(landscape, walk.terms, walk.totals)
        record_best(landscape, walk.genes, walk.totals, memory.record, memory.best)
        if priced == 0:
            _adapt_threshold(walk.state, violation(landscape, walk.totals) == 0)
        step += 1
    return step, spent


@inlined
def _adapt_threshold(state: np.ndarray, feasible: bool) -> None:
    """Tolerate more excess after a feasible move and less after an infeasible one."""
    state[_FEASIBLE_SHARE] += (feasible - state[_FEASIBLE_SHARE]) / max(state[_TENURE], 2.0)
    share = state[_FEASIBLE_SHARE]
    factor = 1 + share / 2 if feasible else (1 + share) / 2
    state[_THRESHOLD] = min(max(state[_THRESHOLD] * factor, 1e-6), 1e3)


@inlined
def _score_moves(
    landscape: Landscape, walk: _TabuState, moves: _Moves, prices: np.ndarray, weight: float
) -> None:
    """Score every move as its merit less `weight * sum(excess^2)`.

    With prices, the excess is counted from so far inside each budget that the penalty's slope at
    the budget is the price.
    """
    score, change, feasible_merit = moves.score, moves.change, moves.feasible_merit
    value, spread = walk.totals[VALUE], walk.totals[SPREAD]
    if len(landscape.steps) > 0:
        _value_moves(landscape, walk, moves)
    elif len(landscape.shares) > 0:
        _value_moves_by_level(landscape, walk, moves)
    else:
        for move in range(len(score)):
            score[move] = value + change[VALUE, move]
    if landscape.z > 0:
        for move in range(len(score)):
            score[move] -= landscape.z * math.sqrt(max(spread + change[SPREAD, move], 0.0))
    for move in range(len(score)):
        feasible_merit[move] = score[move]
    for r in range(len(landscape.limits)):
        room = landscape.limits[r] - walk.totals[USAGE + r]
        free = room - landscape.scales[r] * prices[r] / (2 * weight)
        penalty = weight / landscape.scales[r] ** 2
        for move in range(len(score)):
            added = change[USAGE + r, move]
            score[move] -= penalty * max(added - free, 0.0) ** 2
            feasible_merit[move] = feasible_merit[move] if added <= room else -np.inf


@inlined
def _value_moves(landscape: Landscape, walk: _TabuState, moves: _Moves) -> None:
    """Compute the system's log-reliability after each move, for a structure beyond a series.

    The system's reliability is linear in each subsystem's, with its importance as the slope.
    """
    propagate_importance(landscape.steps, landscape.slots, walk.importance)
    works, fails = landscape.slots[-1, WORKING], landscape.slots[-1, FAILING]
    for i in range(len(moves.listed)):
        for move in range(moves.first[i], moves.first[i] + moves.listed[i]):
            gain = walk.importance[i] * moves.gain[move]
            moves.score[move] = log_reliability_of(works + gain, max(fails - gain, 0.0))


@inlined
def _value_moves_by_level(landscape: Landscape, walk: _TabuState, moves: _Moves) -> None:
    """Compute the log-probability of meeting a demand curve after each move."""
    for i in range(len(moves.listed)):
        for move in range(moves.first[i], moves.first[i] + moves.listed[i]):
            works = fails = 0.0
            for level, share in enumerate(landscape.shares):
                column = USAGE + len(landscape.limits) + level
                total = min(walk.totals[column] + moves.change[column, move], 0.0)
                met, missed = probabilities(total)
                works, fails = works + share * met, fails + share * missed
            moves.score[move] = log_reliability_of(works, fails)


@inlined
def _best_move(
    walk: _TabuState, moves: _Moves, step: int, memory: KernelMemory, allowed: int
) -> tuple[int, int, int]:
    """Choose a move to the best feasible design yet, or else the best move that is not tabu.

    Returns the move's subsystem, the move, and how many moves were tried.
    """
    to_beat = memory.record[BEST_FEASIBLE] * (1 - PROOF)
    best, chosen, owner, tried = -np.inf, -1, -1, 0
    for i in range(len(moves.listed)):
        count = min(moves.listed[i], allowed - tried)
        tried += count
        for move in range(np.uint64(moves.first[i]), np.uint64(moves.first[i] + count)):
            if moves.feasible_merit[move] > to_beat:
                to_beat, best, chosen, owner = (
                    moves.feasible_merit[move],
                    np.inf,
                    int(np.int64(move)),
                    i,
                )
            elif moves.score[move] > best:
                key, left_at = walk.left[moves.keys[move] % _TABU_LIST_SIZE]
                if key != moves.keys[move] or step - left_at > walk.state[_TENURE]:
                    best, chosen, owner = moves.score[move], int(np.int64(move)), i
    while chosen < 0 and tried > 0:  # all are tabu: take any
        owner = random_index(memory.rng, len(moves.listed))
        if moves.listed[owner] > 0:
            chosen = moves.first[owner] + random_index(memory.rng, moves.listed[owner])
    return owner, chosen, tried


@inlined
def _list_moves(
    landscape: Landscape, walk: _TabuState, moves: _Moves, settings: _TabuSettings, i: int
) -> None:
    """List subsystem i's moves: add, remove or replace a unit, change the option, or jump.

    Where mixing is not allowed, all units are replaced together.
    """
    genes, option = walk.genes[i], walk.genes[i, -1]
    walk.keys[i] = look_up_terms(landscape, i, genes, walk.terms[i])
    moves.listed[i] = units = 0
    mixed = False
    while units < landscape.max_units[i] and genes[units] != EMPTY:
        mixed |= genes[units] != genes[0]
        units += 1
    for slot in range(units):
        if _first_of_its_part(genes, slot):
            if units > landscape.min_units[i]:
                draft = moves.genes[_draft(walk, moves, i)]
                draft[slot], draft[units - 1] = genes[units - 1], EMPTY
                _add_move(landscape, walk, moves, i)
            for part in range(landscape.types[i]):
                if part != genes[slot]:
                    draft = moves.genes[_draft(walk, moves, i)]
                    for each in range(slot, slot + 1 if landscape.may_mix[i, option] else units):
                        draft[each] = part
                    _add_move(landscape, walk, moves, i)
    for part in range(landscape.types[i]):
        allowed = landscape.may_mix[i, option] or part == genes[0] or units == 0
        if units < landscape.max_units[i] and allowed:
            draft = moves.genes[_draft(walk, moves, i)]
            for slot in range(units, max(units + 1, landscape.min_units[i])):
                draft[slot] = part
            _add_move(landscape, walk, moves, i)
    if landscape.optional[i] and units == landscape.min_units[i]:
        draft = moves.genes[_draft(walk, moves, i)]
        for slot in range(units):
            draft[slot] = EMPTY
        _add_move(landscape, walk, moves, i)
    for other in (option - 1, option + 1):
        offered = 0 <= other - landscape.first_option[i] < landscape.options[i]
        if offered and (landscape.may_mix[i, other] or not mixed):
            moves.genes[_draft(walk, moves, i), -1] = other
            _add_move(landscape, walk, moves, i)
    for jump in range(settings.shortlist.shape[1]):
        if settings.shortlist[i, jump, 0] != EMPTY:
            move = moves.first[i] + moves.listed[i]
            copy(settings.shortlist[i, jump], moves.genes[move])
            _add_move(landscape, walk, moves, i)
            moves.listed[i] -= moves.keys[move] == walk.keys[i]
    if len(landscape.steps) > 0:
        _values_to_gains(walk.terms[i, VALUE], moves.gain, moves.first[i], moves.listed[i])


@not_inlined
def _values_to_gains(present: float, gains: np.ndarray, first: int, count: int) -> None:
    """Turn the log-reliabilities after some moves into gains in reliability on the present one."""
    works, fails = probabilities(present)
    for move in range(first, first + count):
        works_after, fails_after = probabilities(gains[move])
        gains[move] = fails - fails_after if fails < 0.5 else works_after - works


@inlined
def _first_of_its_part(genes: np.ndarray, slot: int) -> bool:
    """Return whether no earlier slot holds the same part as this one."""
    first = True
    for earlier in range(slot):
        first &= genes[earlier] != genes[slot]
    return first


@inlined
def _draft(walk: _TabuState, moves: _Moves, i: int) -> int:
    """Start subsystem i's next move as a copy of its present genes, and return its index."""
    move = int(moves.first[i] + moves.listed[i])
    copy(walk.genes[i], moves.genes[move])
    return move


@inlined
def _add_move(landscape: Landscape, walk: _TabuState, moves: _Moves, i: int) -> None:
    """List the drafted move of subsystem i, with its change in each term, if the caps allow it.

    The move's units are already in the next free row of `moves`. The terms are the subsystem's log-
    reliability and usage, and `walk` holds their present values.
    """
    move = moves.first[i] + moves.listed[i]
    caps = landscape.part_caps
    if len(caps) > 0 and not is_within_caps(caps, landscape.first_part[i], moves.genes[move]):
        return
    moves.keys[move] = look_up_terms(landscape, i, moves.genes[move], walk.scratch)
    for column in range(len(walk.scratch)):
        moves.change[column, move] = walk.scratch[column] - walk.terms[i, column]
    moves.gain[move] = walk.scratch[VALUE]  # for `_values_to_gains`
    moves.listed[i] += 1
