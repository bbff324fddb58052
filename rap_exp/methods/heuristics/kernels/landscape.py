"""Any model as the arrays that one compiled kernel can search.

A subsystem's make-up is a row of genes: `max_units` slots, each a part or empty, and then the
option. Its terms are looked up by a key that is the sum of a random key for each gene, so the
slots' order does not matter. Plain active redundancy with too many make-ups to list is worked out
from its formula instead.
"""

from typing import NamedTuple

import numpy as np

from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY, Option
from rap_exp.methods.exact.knapsack.reductions import forbidden_entries
from rap_exp.models import model_for
from rap_exp.models.design_batch import Designs
from rap_exp.models.menus import cached
from rap_exp.models.mixes import count_mixes, with_option, with_options
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem

EMPTY = 30_000  # sorts after every part
VALUE, SPREAD, USAGE = 0, 1, 2  # the columns of a row of terms
_MOST_LISTED = 300_000  # beyond this, the formula is quicker than missing the cache


class Landscape(NamedTuple):
    # By subsystem
    types: np.ndarray
    first_part: np.ndarray
    least_units: np.ndarray
    most_units: np.ndarray
    optional: np.ndarray
    first_option: np.ndarray
    options: np.ndarray
    may_mix: np.ndarray  # and by option
    option_keys: np.ndarray  # and by option
    # By part
    part_keys: np.ndarray
    log_fails: np.ndarray
    part_usage: np.ndarray
    part_caps: np.ndarray  # empty unless some part has a cap of its own
    # By entry, ordered by key. A bucket holds the keys with the same leading bits.
    keys: np.ndarray
    terms: np.ndarray
    buckets: np.ndarray
    shift: int
    # By resource. Each forbidden combination is one more, of which each member uses 1.
    scales: np.ndarray  # what a typical unit uses
    limits: np.ndarray
    z: float
    # The structure's steps, and room to follow them in. A series has none.
    steps: np.ndarray
    slots: np.ndarray


def unlisted(problem: Problem) -> str | None:
    """The reason, if the problem has neither a list of make-ups nor the plain formula."""
    shapes = {
        (len(s.parts), r.max_units) for s, r in zip(problem.subsystems, problem.rules, strict=True)
    }
    if any(count_mixes(n, 1, u, problem.mixing) > 1000 for n, u in shapes):
        model = model_for(problem)
        if not _by_formula(model) and model.listing.wide:
            return "a catalogue this wide is searched only under active redundancy with k = 1"
    return None


def landscape_of(model: Model) -> Landscape:
    shared = cached(("landscape", model.key), lambda: _build(model))
    members = [len(combination) - 1 for combination in model.problem.table.forbidden]
    limits, slots = np.concatenate([model.limits, members]), np.empty_like(shared.slots)
    return shared._replace(limits=limits, z=float(model.z), slots=slots)


def design_of(model: Model, genes: np.ndarray) -> Design:
    choices = []
    for shape, slots, gene in zip(model.listing.shapes, genes[:, :-1], genes[:, -1], strict=True):
        mix = np.bincount(slots[slots != EMPTY], minlength=shape.types)
        option = shape.options[gene - _first_gene(shape.options)]
        choices.append(model.choice(with_option(mix[None], option)[0]))
    return tuple(choices)


def designs_of(model: Model, genes: np.ndarray) -> Designs:
    """The same for many."""
    by_slots = Designs.of_rows(list(genes.swapaxes(0, 1)))
    rows = []
    for shape, own in zip(model.listing.shapes, by_slots.rows, strict=True):
        mixes = (own[:, :-1, None] == np.arange(shape.types)).sum(axis=1)
        rows.append(with_options(mixes, shape.options, own[:, -1] - _first_gene(shape.options)))
    return by_slots._replace(rows=tuple(rows))


def option_genes(options: tuple[Option, ...], rows: np.ndarray) -> np.ndarray:
    """Each configuration's last gene. Options are in order, and so are their genes."""
    codes = [2 * option.repairmen + option.standby for option in options]
    own = 2 * rows[REPAIRMEN].astype(int) + rows[STANDBY]
    return np.asarray(_first_gene(options) + np.searchsorted(codes, own))


def _first_gene(options: tuple[Option, ...]) -> int:
    return options[0].repairmen + options[0].standby


def portable(values: np.ndarray) -> np.ndarray:
    """Rounded to 34 bits, so that a seed takes the same path on every node of a mixed cluster.

    NumPy's logarithms differ in their last bits between processors, and those bits would decide
    between designs that are equally good.
    """
    fractions, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fractions * 2.0**34), exponents - 34))


def _by_formula(model: Model) -> bool:
    listing = model.listing
    return model.evaluator.is_plain and (
        sum(shape.size for shape in listing.shapes) > _MOST_LISTED or bool(listing.wide)
    )


def _build(model: Model) -> Landscape:
    rules = model.problem.rules
    options = [shape.options for shape in model.listing.shapes]
    firsts = list(map(_first_gene, options))
    span = max(first + len(each) for first, each in zip(firsts, options, strict=True))
    may_mix = np.zeros((model.size, span), bool)
    for mixes, first, each in zip(may_mix, firsts, options, strict=True):
        mixes[first : first + len(each)] = [option.mixes for option in each]
    steps = np.zeros((0, 3), np.int32) if model.structure.is_series else model.structure.steps
    rng = np.random.default_rng(0)
    part_keys = rng.integers(2**62, size=len(model.parts))
    option_keys = rng.integers(2**62, size=(model.size, span))
    if _by_formula(model):
        keys, terms = np.zeros(0, np.int64), np.zeros((0, USAGE + len(model.limits)))
        log_fails = portable(model.evaluator.log_fails)
    else:
        keys, terms = _listing(model, part_keys, option_keys)
        log_fails = np.zeros(0)
    bits = max(len(keys).bit_length() + 1, 2)
    caps = [cap for s in model.listing.shapes for cap in s.caps or [s.most] * s.types]
    scales = np.abs(model.part_ticks).mean(axis=0)
    return Landscape(
        types=np.array(model.types),
        first_part=model.first_part,
        least_units=np.array([each.k for each in rules]),
        most_units=np.array([each.max_units for each in rules]),
        optional=np.array([each.optional for each in rules]),
        first_option=np.array(firsts),
        options=np.array([len(each) for each in options]),
        may_mix=may_mix,
        option_keys=option_keys,
        part_keys=part_keys,
        log_fails=log_fails,
        part_usage=model.part_ticks,
        part_caps=np.array(caps if model.problem.has_part_caps else [], np.int64),
        keys=keys,
        terms=terms,
        buckets=np.searchsorted(keys >> (63 - bits), np.arange(2**bits)).astype(np.int32),
        shift=63 - bits,
        scales=np.concatenate([np.maximum(scales, 1), np.ones(len(model.problem.table.forbidden))]),
        limits=model.limits,
        z=0.0,
        steps=steps,
        slots=np.empty((model.size + 2 + len(steps), 2)),
    )


def _listing(
    model: Model, part_keys: np.ndarray, option_keys: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    table = model.table()
    keys = np.concatenate(
        [
            rows[MIX] @ part_keys[model.own(i)] + option_keys[i, option_genes(shape.options, rows)]
            for i, (rows, shape) in enumerate(zip(table.rows, model.listing.shapes, strict=True))
        ]
    )
    keys &= 2**63 - 1
    members = [np.isin(np.arange(len(keys)), each) for each in forbidden_entries(model, table)]
    value = portable(np.maximum(table.value, LOG_ZERO))
    terms = np.column_stack([value, portable(table.spread), table.usage, *members])
    order = np.argsort(keys)
    return keys[order], terms[order]
