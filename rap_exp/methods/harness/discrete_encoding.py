"""A design as the units of each part, and then an option for each subsystem that has a choice."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rap_exp.errors import InputError
from rap_exp.methods.harness.encoding import MERIT, NOT_FINITE, USED, VIOLATION, Coding
from rap_exp.methods.heuristics.kernels.landscape import (
    USAGE,
    VALUE,
    Landscape,
    landscape_of,
    unlisted,
)
from rap_exp.methods.heuristics.kernels.steps import add_up, entry_of, merit, parallel_value
from rap_exp.models.design_batch import Designs
from rap_exp.models.mixes import with_options
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.problem.design import Design
from rap_exp.runtime.compiling import inlined, kernel, specialised


class _Frame(NamedTuple):
    option_at: np.ndarray  # by subsystem: the variable of its option, or -1
    ticks: np.ndarray  # by resource: so many make one of the table's units
    budgets: np.ndarray  # in those units
    terms: np.ndarray  # room for each subsystem's
    totals: np.ndarray


class Counts(Coding):
    def __init__(self, model: Model) -> None:
        if model.problem.held:
            raise InputError("The scorer cannot keep subsystems fixed.")
        if model.listing.wide and (reason := unlisted(model.problem)):
            raise InputError(f"The scorer cannot serve this problem: {reason}.")
        self.model, self.landscape = model, landscape_of(model)
        subsystems, options = model.problem.subsystems, self.landscape.options
        choosing = np.flatnonzero(options > 1)
        self.names = [f"{s.name}/{part.name}" for s in subsystems for part in s.parts]
        self.names += [f"{subsystems[i].name}/option" for i in choosing]
        self.subsystem = np.append(np.arange(model.size).repeat(model.types), choosing)
        self.upper = np.append(self.landscape.most_units.repeat(model.types), options[choosing] - 1)
        self.upper[: len(self.landscape.part_caps)] = self.landscape.part_caps
        self.lower, self.whole = np.zeros_like(self.upper), np.ones(len(self.upper), bool)
        option_at = np.full(model.size, -1)
        option_at[choosing] = len(model.parts) + np.arange(len(choosing))
        ticks = np.array([10.0**tick.decimals for tick in model.ticks], float)
        width = USAGE + len(self.landscape.limits)
        self.frame = _Frame(
            option_at, ticks, model.budgets, np.zeros((model.size, width)), np.zeros(width)
        )
        # Numba takes longer to work out the arguments' types than to score a design.
        arguments = self.landscape, self.frame, self.frame.terms, self.frame.terms, 0.0
        self._score: Callable[..., int] = specialised(_score, arguments)

    def score(self, rows: np.ndarray, scores: np.ndarray, record: float) -> int:
        return self._score(self.landscape, self.frame, rows, scores, record)

    def mend(self, rows: np.ndarray) -> None:
        _mend(self.landscape, self.frame, rows)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Between k and k + 3 units of random types, as `ga` starts."""
        rows, landscape = (
            rng.random((count, len(self.names))) * (self.upper + 1) - 0.5,
            self.landscape,
        )
        for i, types in enumerate(self.model.types):
            units = landscape.least_units[i] + rng.integers(4, size=count)
            units *= ~(landscape.optional[i] & (rng.random(count) < 0.25))
            mixes = rng.multinomial(units, np.full(types, 1 / types))
            rows[:, self.model.own(i)] = mixes + rng.uniform(-0.1, 0.1, mixes.shape)  # for ties
        return rows

    def designs(self, rows: np.ndarray) -> Designs:
        rows, model = np.rint(rows).astype(np.int8), self.model
        chosen = np.where(self.frame.option_at >= 0, rows[:, self.frame.option_at], 0)
        return Designs.of_rows(
            [
                with_options(rows[:, model.own(i)], shape.options, chosen[:, i])
                for i, shape in enumerate(model.listing.shapes)
            ]
        )

    def design(self, row: np.ndarray) -> Design:
        return tuple(self.model.choice(own[0]) for own in self.designs(row[None]).rows)


@kernel
def _score(
    landscape: Landscape, frame: _Frame, rows: np.ndarray, scores: np.ndarray, record: float
) -> int:
    best, resources, totals = -1, len(frame.ticks), frame.totals
    for n in range(len(rows)):
        row, broken = rows[n], 0.0
        for i in range(len(landscape.types)):
            broken += _note_terms(landscape, frame, row, i)
        if not broken < np.inf:
            return NOT_FINITE
        add_up(landscape, frame.terms, totals)
        violation = 0.0
        for r in range(len(landscape.limits)):
            over = max(totals[USAGE + r] - landscape.limits[r], 0.0)
            if r < resources:
                violation += over / landscape.scales[r]
                scores[n, USED + r] = used = totals[USAGE + r] / frame.ticks[r]
                scores[n, USED + resources + r] = used - frame.budgets[r] if over > 0 else 0.0
            else:  # a forbidden combination
                broken += over
        value = merit(landscape, totals)
        scores[n, MERIT], scores[n, VIOLATION], scores[n, -1] = value, violation + broken, broken
        if violation + broken == 0 and value > record:
            best, record = n, value
    return best


@inlined
def _note_terms(landscape: Landscape, frame: _Frame, row: np.ndarray, i: int) -> float:
    """Returns by how many units the subsystem breaks its rules. If it does, it counts as failed."""
    first, last = np.uint64(landscape.first_part[i]), np.uint64(landscape.first_part[i + 1])
    option, broken = landscape.first_option[i], 0.0
    if frame.option_at[i] >= 0:
        wanted = np.rint(row[frame.option_at[i]])
        offered = min(wanted, landscape.options[i] - 1.0) if wanted > 0 else 0.0
        option, broken = option + int(offered), abs(wanted - offered)
    key, units, commonest, rarest = landscape.option_keys[i, np.uint64(option)], 0.0, 0.0, 0.0
    for part in range(first, last):
        count = np.rint(row[part])
        units, commonest, rarest = units + count, max(commonest, count), min(rarest, count)
        key += np.int64(count) * landscape.part_keys[part]
    if len(landscape.part_caps) > 0:
        for part in range(first, last):
            broken += max(np.rint(row[part]) - landscape.part_caps[part], 0.0)
    if not landscape.least_units[i] <= units <= landscape.most_units[i]:
        least = landscape.least_units[i] * (units > 0 or not landscape.optional[i])
        broken += units - landscape.most_units[i] if units > least else least - units
    if rarest < 0 or not landscape.may_mix[i, np.uint64(option)]:
        broken += -rarest if rarest < 0 else units - commonest
    if broken == 0 and len(landscape.keys) > 0:
        entry = np.uint64(entry_of(landscape, key & (2**63 - 1)))
        for column in range(frame.terms.shape[1]):
            frame.terms[i, column] = landscape.terms[entry, column]
        return 0.0
    log_fails = 0.0
    for column in range(frame.terms.shape[1]):
        frame.terms[i, column] = 0.0
    for part in range(first, last):
        count = max(np.rint(row[part]), 0.0)
        log_fails += count * landscape.log_fails[part] if broken == 0 else 0.0
        for r in range(len(frame.ticks)):
            frame.terms[i, USAGE + r] += count * landscape.part_usage[part, r]
    frame.terms[i, VALUE] = parallel_value(log_fails) if broken == 0 else LOG_ZERO
    return float(broken)


@kernel
def _mend(landscape: Landscape, frame: _Frame, rows: np.ndarray) -> None:
    """Where parts may not mix, the one with the highest number stays."""
    for row in rows:
        for i in range(len(landscape.types)):
            option, at = landscape.first_option[i], frame.option_at[i]
            if at >= 0:
                row[at] = min(max(np.rint(row[at]), 0.0), landscape.options[i] - 1.0)
                option += int(row[at])
            mix, most = (
                row[landscape.first_part[i] : landscape.first_part[i + 1]],
                landscape.most_units[i],
            )
            favourite, units = _highest(mix), 0.0
            for part in range(len(mix)):
                kept = landscape.may_mix[i, option] or part == favourite
                mix[part] = min(max(math.floor(mix[part] + 0.5), 0), most) if kept else 0
                units += mix[part]
            while units > most:
                mix[_highest(mix)] -= 1
                units -= 1
            if units > 0 or not landscape.optional[i]:
                mix[favourite] += max(landscape.least_units[i] - units, 0.0)
            if len(landscape.part_caps) > 0:
                _meet_caps(landscape, i, mix, favourite, landscape.may_mix[i, option])


@inlined
def _meet_caps(landscape: Landscape, i: int, mix: np.ndarray, favourite: int, mixes: bool) -> None:
    """Cut each part to its cap, and make up any shortfall from the parts after the favourite."""
    caps, least = landscape.part_caps[landscape.first_part[i] :], landscape.least_units[i]
    wanted, units = 0.0, 0.0
    for part in range(len(mix)):
        wanted += mix[part]
        mix[part] = min(mix[part], caps[part]) if mixes or caps[part] >= least else 0
        units += mix[part]
    for step in range(len(mix)):
        part = (favourite + step) % len(mix)
        if wanted > 0 and units < least and (mixes or caps[part] >= least):
            added = min(least - units, caps[part] - mix[part])
            mix[part], units = mix[part] + added, units + added


@inlined
def _highest(numbers: np.ndarray) -> int:
    top = 0
    for n in range(len(numbers)):
        top = n if numbers[n] > numbers[top] else top
    return top
