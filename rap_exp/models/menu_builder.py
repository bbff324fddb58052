"""Building menus: which configurations there are, and which of them are worth listing."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property, partial

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.law import MIX, Option, Spec
from rap_exp.models.evaluator import Evaluator
from rap_exp.models.menus import Menus, Terms, cached, cached_or_none
from rap_exp.models.mixes import Shape, grow_capped_mixes, grow_mixes, mixes_within
from rap_exp.models.pareto import undominated
from rap_exp.parts.parts_table import MAX_UNITS
from rap_exp.runtime.clock import checkpoint, report

MAX_ENTRIES = 12_000_000
_ROWS_AT_ONCE = 100_000  # configurations whose terms are computed in one piece
_WORTH_PRUNING = 1_500  # configurations in a subsystem; any number, with repair


def menu_bytes(entries: float, resources: int) -> float:
    """Return the bytes that menus of so many entries take, with a solver's copies of them."""
    return entries * 8 * (6 + 2 * resources)


def _with_caps(shape: Shape, spec: Spec) -> Shape:
    """Apply the parts' caps to a shape, and drop any unmixed option that no part can then fill."""
    stated = (part.max_per_part for part in spec.parts)
    caps = tuple(shape.most if cap is None else min(cap, shape.most) for cap in stated)
    options = tuple(option for option in shape.options if option.mixes or max(caps) >= shape.least)
    if not options:
        spec.refuse(
            f"it needs {shape.least} units of one part, but no part's max_per_part allows so many."
        )
    return shape._replace(options=options, caps=caps if min(caps) < shape.most else None)


class MenuBuilder:
    """Builds a model's menus, and caches them for all runs in this process."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.ledger, self.problem = evaluator, evaluator.ledger, evaluator.problem
        self.size = len(self.problem.subsystems)

    @property
    def key(self) -> Hashable:
        """The cache key of the menus, which does not depend on the budgets."""
        return self.problem.menu_key, self.evaluator.time

    @cached_property
    def shapes(self) -> list[Shape]:
        """For each subsystem, the rules that decide which configurations it has."""
        shapes = []
        for law in self.problem.laws:
            if law.rules.max_units > MAX_UNITS:
                fault = (
                    f"a design of over {MAX_UNITS} units can be evaluated, but not searched for."
                )
                law.spec.refuse(fault, kind=LimitError)
            options = law.options
            if not self.problem.mixing:
                options = tuple(option._replace(mixes=False) for option in options)
            rules = law.rules
            shape = Shape(len(law.parts), rules.k, rules.max_units, options, rules.optional)
            shapes.append(
                _with_caps(shape, law.spec) if law.spec.has_any("max_per_part") else shape
            )
        for i, (mix, repairmen, standby) in self.problem.fixed_choices.items():
            option = Option(repairmen, standby, mixes=False)
            shapes[i] = Shape(len(mix), sum(mix), sum(mix), (option,), False, mix)
        return shapes

    @cached_property
    def twins(self) -> list[int]:
        """For each subsystem, the index of the first that differs from it only in names."""
        firsts: dict[Hashable, int] = {}

        def content(spec: Spec) -> Hashable:
            """Return a key that is equal for subsystems that differ only in names and usage."""
            unnamed = ({**vars(part), "name": 0, "usage": 0}.values() for part in spec.parts)
            name = spec.name if spec.own else None  # a user's law may read anything
            return spec.rules, name, *map(tuple, unnamed)

        return [
            firsts.setdefault(
                (
                    content(spec),
                    self.shapes[i],
                    self.ledger.amounts[self.ledger.part_slice(i)].tobytes(),
                ),
                i,
            )
            for i, spec in enumerate(self.problem.specs)
        ]

    @cached_property
    def wide(self) -> frozenset[int]:
        """The subsystems with too many configurations to list, whose undominated ones are grown."""
        many = {shape for shape in set(self.shapes) if self.is_wide(shape)}
        return frozenset(
            i
            for i, shape in enumerate(self.shapes)
            if shape in many and self.evaluator.growable_law(i)
        )

    def is_wide(self, shape: Shape) -> bool:
        """Return whether a shape has too many mixed configurations to list."""
        return shape.options[0].mixes and shape.size > self._max_listed

    @property
    def _max_listed(self) -> int:
        """The most configurations that are listed for one subsystem."""
        return min(max(2_000_000 // self.size, 1_500), 100_000)

    def table(self) -> Menus:
        """Return menus of every configuration. A wide subsystem has only undominated ones."""
        return cached(("table", self.key), lambda: self._build(self.ledger.most))

    def menus(self) -> Menus:
        """Return menus of the configurations that no other beats in every term."""
        return cached(("menus", self.key), lambda: self.pruned(self.table()))

    def affordable(self, limits: np.ndarray) -> Menus:
        """Return menus that hold at least every configuration that fits these limits."""
        few = max(shape.size for shape in set(self.shapes)) < _WORTH_PRUNING
        if (few and not self.problem.has_repair) or self.evaluator.estimated:
            return self.table()
        room = self.ledger.room(limits)
        if (room >= self.ledger.most).all() or cached_or_none(("table", self.key)):
            return self.table()
        earlier = cached_or_none(("affordable", self.key))
        if earlier is None or (earlier[0] < room).any():
            earlier = cached(("affordable", self.key), lambda: (room, *self._build(room)), True)
        return Menus(*earlier[1:])

    def pruned(self, menus: Menus) -> Menus:
        """Return the menus without their dominated entries."""
        if self.problem.table.forbidden:  # a dominated configuration may be the only one allowed
            return menus
        rows, kept = [], []
        for i, offered in enumerate(menus.rows):
            terms = menus.terms(i)
            levels = self.evaluator.levels
            negated_value = np.minimum(
                -(levels.values(i, offered) if levels else terms.value), 1e300
            )
            keep = undominated(np.column_stack([negated_value, terms.spread, terms.usage]))
            rows.append(offered[keep])
            kept.append(Terms(*(column[keep] for column in terms)))
        return Menus.join(rows, kept)

    def unmixed(self) -> Menus:
        """Return menus of the configurations with one type of part, which are always few."""
        shared = {shape: shape.unmixed().rows() for shape in set(self.shapes)}
        return self.menus_of([shared[shape] for shape in self.shapes])

    def menus_of(self, rows: Sequence[np.ndarray]) -> Menus:
        """Compute the terms of these configurations, given by subsystem, and make menus of them."""
        alike = defaultdict(list)
        for i, configurations in enumerate(rows):
            kind = (
                0 if self.evaluator.is_plain else i if self.evaluator.estimated else self.twins[i]
            )
            alike[id(configurations), kind].append(i)
        terms: dict[int, Terms] = {}
        for members in alike.values():
            report(f"listing subsystem {len(terms) + 1:,} of {self.size:,}")
            checkpoint()
            if self.evaluator.is_plain:
                computed = self.evaluator.plain_terms(members, rows[members[0]])
            else:
                computed = [self._terms(members[0], rows[members[0]])] * len(members)
            terms |= zip(members, computed, strict=True)
        return Menus.join(rows, [terms[i] for i in range(self.size)])

    def _terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """Compute the terms of many configurations in pieces, which bounds the memory used."""
        pieces = [
            self.evaluator.menu_terms(subsystem, rows[first : first + _ROWS_AT_ONCE])
            for first in range(0, len(rows), _ROWS_AT_ONCE)
        ]
        return Terms(*map(np.concatenate, zip(*pieces, strict=True)))

    def _build(self, room: np.ndarray) -> Menus:
        """Build menus of the configurations that fit `room`, which is by subsystem and resource."""
        tight = np.asarray((room < self.ledger.most).any(axis=1))
        whole = Counter(s for i, s in enumerate(self.shapes) if not (tight[i] or i in self.wide))
        entries = sum(shape.size * subsystems for shape, subsystems in whole.items())
        self._check_entries(entries)
        shared = {shape: shape.rows() for shape in whole}
        rows: list[np.ndarray] = []
        for i, shape in enumerate(self.shapes):
            if tight[i] or i in self.wide:
                report(f"listing subsystem {i + 1:,} of {self.size:,}")
                rows.append(
                    rows[self.twins[i]] if self.twins[i] < i else self._rows_within(i, room[i])
                )
                self._check_entries(entries := entries + len(rows[-1]))
            else:
                rows.append(shared[shape])
        self._check_work(rows)
        return self.menus_of(rows)

    def _rows_within(self, subsystem: int, room: np.ndarray) -> np.ndarray:
        """List the configurations of one subsystem whose parts use no more than `room`."""
        shape, ticks = (
            self.shapes[subsystem],
            self.ledger.least_ticks[self.ledger.part_slice(subsystem)],
        )
        most = self._max_listed if subsystem in self.wide else MAX_ENTRIES // len(shape.options)
        mixes = None
        if any(option.mixes for option in shape.options):
            mixes = mixes_within(ticks, room, shape.least, shape.most, most, shape.caps)
            if mixes is None and subsystem not in self.wide:
                self._check_entries(math.inf)
            if mixes is None:
                mixes = self._grow_mixes(subsystem, ticks, room)
        rows = shape.rows(mixes)
        fitting = (rows[MIX] @ ticks <= room).all(axis=1)
        # No menu is left empty: one configuration that does not fit shows the infeasibility.
        return rows[fitting] if fitting.any() else shape.unmixed().rows()[:1]

    def _grow_mixes(self, subsystem: int, ticks: np.ndarray, room: np.ndarray) -> np.ndarray:
        """Build the undominated mixes of a wide subsystem that use no more than `room`."""
        shape, savings = self.shapes[subsystem], np.minimum(ticks.min(axis=0), 0)

        def fits(mixes: np.ndarray, units: int) -> np.ndarray:
            """Return which mixes of this many units can still grow into one within the budgets."""
            return np.asarray((mixes @ ticks + (shape.most - units) * savings <= room).all(axis=1))

        merits = partial(self.evaluator.dominance_keys, subsystem)
        if shape.caps:
            levels = grow_capped_mixes(shape.caps, shape.most, merits, fits)
        else:
            levels = grow_mixes(shape.types, shape.most, merits, fits)
        return np.concatenate(levels[shape.least :])

    def _check_entries(self, entries: float) -> None:
        """Raise LimitError if menus of so many entries are past a limit of size, memory or time."""
        if entries > MAX_ENTRIES:
            many = f"{entries:,}" if entries < math.inf else "too many"
            raise LimitError(
                f"The subsystems have {many} configurations in all; the limit is "
                f"{MAX_ENTRIES:,}. Lower max_units, or turn mixing off."
            )
        checkpoint(menu_bytes(entries, len(self.problem.resources)))

    def _check_work(self, rows: list[np.ndarray]) -> None:
        """Raise LimitError if the Markov chains or simulations would take too long."""
        trials = self.problem.replications * self.evaluator.estimated
        totals: dict[tuple[float, str], float] = defaultdict(float)
        for i in (
            (range(self.size) if trials else set(self.twins)) if self.problem.has_repair else ()
        ):
            for amount, limit, unit in self.problem.laws[i].work(
                rows[i], self.evaluator.time or 0, trials
            ):
                totals[limit, unit] += amount
        for (limit, unit), amount in totals.items():
            if amount > limit:
                raise LimitError(
                    f"The menus need about {amount:,.0f} {unit}; the limit is {limit:,.0f}. "
                    "Lower max_units, or turn mixing off."
                )
