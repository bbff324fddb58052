"""The encoding of a problem in which the number of units of each part is chosen."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rap_exp.errors import InputError
from rap_exp.methods.harness.encoding import MERIT, NOT_FINITE, USED, VIOLATION, Encoding
from rap_exp.methods.heuristics.kernels.landscape import (
    USAGE,
    VALUE,
    Landscape,
    landscape_of,
    landscape_refusal,
)
from rap_exp.methods.heuristics.kernels.steps import add_up, entry_of, merit, parallel_value
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.mixes import with_options
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.problem.design import Design
from rap_exp.runtime.compiling import inlined, kernel, specialised


class _ScoringArrays(NamedTuple):
    """The arrays that the scoring and repair kernels need besides the landscape."""

    option_at: np.ndarray  # by subsystem: the position of its option in a row, or -1 if none
    ticks: np.ndarray  # by resource: the ticks in one of the table's units
    budgets: np.ndarray  # by resource, in the table's units
    terms: np.ndarray  # scratch space for each subsystem's terms, and below for their totals
    totals: np.ndarray


class DiscreteEncoding(Encoding):
    """A design as the units of each part, followed by the subsystems' options.

    An option is a choice of repairmen or standby. Only a subsystem that has several gets a
    variable.
    """

    def __init__(self, model: Model) -> None:
        if model.problem.fixed_choices:
            raise InputError("The scorer cannot keep subsystems fixed.")
        if model.listing.wide and (reason := landscape_refusal(model.problem)):
            raise InputError(f"The scorer does not support this problem: {reason}.")
        self.model, self.landscape = model, landscape_of(model)
        subsystems, options = model.problem.subsystems, self.landscape.options
        with_choice = np.flatnonzero(options > 1)
        self.names = [f"{s.name}/{part.name}" for s in subsystems for part in s.parts]
        self.names += [f"{subsystems[i].name}/option" for i in with_choice]
        self.subsystem = np.append(np.arange(model.size).repeat(model.types), with_choice)
        self.upper = np.append(
            self.landscape.max_units.repeat(model.types), options[with_choice] - 1
        )
        self.upper[: len(self.landscape.part_caps)] = self.landscape.part_caps
        self.lower, self.whole = np.zeros_like(self.upper), np.ones(len(self.upper), bool)
        option_at = np.full(model.size, -1)
        option_at[with_choice] = len(model.parts) + np.arange(len(with_choice))
        ticks = np.array([10.0**tick.decimals for tick in model.ticks], float)
        width = self.landscape.terms.shape[1]
        self.frame = _ScoringArrays(
            option_at, ticks, model.budgets, np.zeros((model.size, width)), np.zeros(width)
        )
        # The kernel is bound to its argument types once, because Numba takes longer to work them
        # out than to score a design.
        arguments = self.landscape, self.frame, self.frame.terms, self.frame.terms, 0.0
        self._score: Callable[..., int] = specialised(_score, arguments)

    def score(self, rows: np.ndarray, scores: np.ndarray, best_merit: float) -> int:
        return self._score(self.landscape, self.frame, rows, scores, best_merit)

    def repair(self, rows: np.ndarray) -> None:
        _repair(self.landscape, self.frame, rows)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return rows with k to k + 3 units of random parts per subsystem, as `ga` starts with.

        An optional subsystem is left empty a quarter of the time.
        """
        rows, landscape = (
            rng.random((count, len(self.names))) * (self.upper + 1) - 0.5,
            self.landscape,
        )
        for i, types in enumerate(self.model.types):
            units = landscape.min_units[i] + rng.integers(4, size=count)
            units *= ~(landscape.optional[i] & (rng.random(count) < 0.25))
            mixes = rng.multinomial(units, np.full(types, 1 / types))
            # The noise breaks ties between parts when a row is repaired.
            rows[:, self.model.own(i)] = mixes + rng.uniform(-0.1, 0.1, mixes.shape)
        return rows

    def designs(self, rows: np.ndarray) -> DesignBatch:
        """Return the designs that some valid rows encode, as a batch."""
        rows, model = np.rint(rows).astype(np.int8), self.model
        chosen = np.where(self.frame.option_at >= 0, rows[:, self.frame.option_at], 0)
        return DesignBatch.of_rows(
            [
                with_options(rows[:, model.own(i)], shape.options, chosen[:, i])
                for i, shape in enumerate(model.listing.shapes)
            ]
        )

    def design(self, row: np.ndarray) -> Design:
        return tuple(
            self.model.choice(configurations[0]) for configurations in self.designs(row[None]).rows
        )


@kernel
def _score(
    landscape: Landscape,
    frame: _ScoringArrays,
    rows: np.ndarray,
    scores: np.ndarray,
    best_merit: float,
) -> int:
    """Fill `scores` for each row, and return the best row's index as `Encoding.score` does."""
    best, resources, totals = -1, len(frame.ticks), frame.totals
    for n in range(len(rows)):
        row, rule_excess = rows[n], 0.0
        for i in range(len(landscape.types)):
            rule_excess += _write_terms(landscape, frame, row, i)
        if not rule_excess < np.inf:
            return NOT_FINITE
        add_up(landscape, frame.terms, totals)
        violation = 0.0
        for r in range(len(landscape.limits)):
            excess = max(totals[USAGE + r] - landscape.limits[r], 0.0)
            if r < resources:
                violation += excess / landscape.scales[r]
                scores[n, USED + r] = used = totals[USAGE + r] / frame.ticks[r]
                scores[n, USED + resources + r] = used - frame.budgets[r] if excess > 0 else 0.0
            else:  # the limits after the resources' stand for forbidden combinations
                rule_excess += excess
        value = merit(landscape, totals)
        scores[n, MERIT], scores[n, VIOLATION], scores[n, -1] = (
            value,
            violation + rule_excess,
            rule_excess,
        )
        if violation + rule_excess == 0 and value > best_merit:
            best, best_merit = n, value
    return best


@inlined
def _write_terms(landscape: Landscape, frame: _ScoringArrays, row: np.ndarray, i: int) -> float:
    """Write the terms of a row's subsystem i into `frame.terms`.

    Return by how many units the subsystem breaks its rules. One that breaks any counts as failed.
    """
    first, last = np.uint64(landscape.first_part[i]), np.uint64(landscape.first_part[i + 1])
    option, rule_excess = landscape.first_option[i], 0.0
    if frame.option_at[i] >= 0:
        wanted = np.rint(row[frame.option_at[i]])
        offered = min(wanted, landscape.options[i] - 1.0) if wanted > 0 else 0.0
        option, rule_excess = option + int(offered), abs(wanted - offered)
    key, units, max_count, min_count = landscape.option_keys[i, np.uint64(option)], 0.0, 0.0, 0.0
    for part in range(first, last):
        count = np.rint(row[part])
        units, max_count, min_count = units + count, max(max_count, count), min(min_count, count)
        key += np.int64(count) * landscape.part_keys[part]
    if len(landscape.part_caps) > 0:
        for part in range(first, last):
            rule_excess += max(np.rint(row[part]) - landscape.part_caps[part], 0.0)
    if not landscape.min_units[i] <= units <= landscape.max_units[i]:
        min_units = landscape.min_units[i] * (units > 0 or not landscape.optional[i])
        rule_excess += units - landscape.max_units[i] if units > min_units else min_units - units
    if min_count < 0 or not landscape.may_mix[i, np.uint64(option)]:
        rule_excess += -min_count if min_count < 0 else units - max_count
    if rule_excess == 0 and len(landscape.keys) > 0:
        entry = np.uint64(entry_of(landscape, key & (2**63 - 1)))
        for column in range(frame.terms.shape[1]):
            frame.terms[i, column] = landscape.terms[entry, column]
        return 0.0
    log_fails = 0.0
    for column in range(frame.terms.shape[1]):
        frame.terms[i, column] = 0.0
    for part in range(first, last):
        count = max(np.rint(row[part]), 0.0)
        log_fails += count * landscape.log_fails[part] if rule_excess == 0 else 0.0
        for r in range(len(frame.ticks)):
            frame.terms[i, USAGE + r] += count * landscape.part_usage[part, r]
    frame.terms[i, VALUE] = parallel_value(log_fails) if rule_excess == 0 else LOG_ZERO
    for level in range(len(landscape.shares)):
        frame.terms[i, USAGE + len(landscape.limits) + level] = LOG_ZERO
    return float(rule_excess)


@kernel
def _repair(landscape: Landscape, frame: _ScoringArrays, rows: np.ndarray) -> None:
    """Round each row in place, and change its counts until every subsystem keeps its rules.

    Where parts may not mix, the part with the highest count is the one that stays.
    """
    for row in rows:
        for i in range(len(landscape.types)):
            option, position = landscape.first_option[i], frame.option_at[i]
            if position >= 0:
                row[position] = min(max(np.rint(row[position]), 0.0), landscape.options[i] - 1.0)
                option += int(row[position])
            mix, max_units = (
                row[landscape.first_part[i] : landscape.first_part[i + 1]],
                landscape.max_units[i],
            )
            main_part, units = _argmax(mix), 0.0
            for part in range(len(mix)):
                kept = landscape.may_mix[i, option] or part == main_part
                mix[part] = min(max(math.floor(mix[part] + 0.5), 0), max_units) if kept else 0
                units += mix[part]
            while units > max_units:
                mix[_argmax(mix)] -= 1
                units -= 1
            if units > 0 or not landscape.optional[i]:
                mix[main_part] += max(landscape.min_units[i] - units, 0.0)
            if len(landscape.part_caps) > 0:
                _meet_caps(landscape, i, mix, main_part, landscape.may_mix[i, option])


@inlined
def _meet_caps(
    landscape: Landscape, i: int, mix: np.ndarray, main_part: int, may_mix: bool
) -> None:
    """Cut each part's count in `mix` to its cap, and then restore subsystem i's minimum.

    Any shortfall is made up from `main_part` and the parts after it, in cyclic order.
    """
    caps, min_units = landscape.part_caps[landscape.first_part[i] :], landscape.min_units[i]
    uncapped_units, units = 0.0, 0.0
    for part in range(len(mix)):
        uncapped_units += mix[part]
        mix[part] = min(mix[part], caps[part]) if may_mix or caps[part] >= min_units else 0
        units += mix[part]
    for step in range(len(mix)):
        part = (main_part + step) % len(mix)
        if uncapped_units > 0 and units < min_units and (may_mix or caps[part] >= min_units):
            added = min(min_units - units, caps[part] - mix[part])
            mix[part], units = mix[part] + added, units + added


@inlined
def _argmax(numbers: np.ndarray) -> int:
    """Return the index of the first largest number."""
    best = 0
    for n in range(len(numbers)):
        best = n if numbers[n] > numbers[best] else best
    return best
