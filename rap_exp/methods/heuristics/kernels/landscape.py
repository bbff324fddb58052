"""A model of any kind as flat arrays, so that one compiled kernel can search them all.

A subsystem's configuration is a row of genes: `max_units` slots, each a part or `EMPTY`, and then
the option (the choice of repairmen or standby). Its terms are its log-reliability, its spread (the
variance term of a risk bound) and its usage of each resource. Under a demand curve they
end with its log-reliability at each level.

The terms are looked up by a key that is the sum of a random key for each gene, so the order of the
slots does not matter. For plain active redundancy with too many configurations to list, the terms
are computed from the formula instead.
"""

from typing import NamedTuple

import numpy as np

from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY, Option
from rap_exp.methods.exact.knapsack.reductions import forbidden_entries
from rap_exp.models import model_for
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.menus import cached
from rap_exp.models.mixes import count_mixes, with_option, with_options
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.parts.parts_table import MAX_UNITS
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem

EMPTY = 30_000  # the gene of a slot with no unit; it sorts after every part
VALUE, SPREAD, USAGE = 0, 1, 2  # the columns of a row of terms; each resource has one from USAGE on
# With more configurations than this, a look-up misses the processor's cache, and the formula is
# quicker.
_MAX_LISTED = 300_000


class Landscape(NamedTuple):
    """The arrays that describe a model to the kernels."""

    # By subsystem. `types` and `options` count its parts and its options, `first_part` is the index
    # of its first part, and `first_option` is the gene of its first option.
    types: np.ndarray
    first_part: np.ndarray
    min_units: np.ndarray
    max_units: np.ndarray
    optional: np.ndarray
    first_option: np.ndarray
    options: np.ndarray
    may_mix: np.ndarray  # by subsystem and option gene
    option_keys: np.ndarray  # by subsystem and option gene
    # By part. `log_fails`, the log of a unit's failure probability, is empty unless the formula is
    # used.
    part_keys: np.ndarray
    log_fails: np.ndarray
    part_usage: np.ndarray
    part_caps: np.ndarray  # empty unless some part has a cap of its own
    # By listed configuration, in order of key; empty if the formula is used.
    # `buckets[key >> shift]` is the first entry whose key has the same leading bits.
    keys: np.ndarray
    terms: np.ndarray
    buckets: np.ndarray
    shift: int
    # By resource. Each forbidden combination counts as one more resource, of which each of its
    # members uses 1.
    scales: np.ndarray  # the ticks that a typical unit uses
    limits: np.ndarray
    z: float
    shares: np.ndarray  # by level of a shared demand curve, its share of the time; or else empty
    # The structure's circuit, and scratch space in which to evaluate it. A series has no steps.
    steps: np.ndarray
    slots: np.ndarray


def landscape_refusal(problem: Problem) -> str | None:
    """Return why a problem cannot be put into the arrays that compiled heuristics use, or None.

    A landscape needs either a list of all configurations or the formula of plain active redundancy.
    """
    shapes = {
        (len(s.parts), r.max_units) for s, r in zip(problem.subsystems, problem.rules, strict=True)
    }
    if max(units for _, units in shapes) > MAX_UNITS:
        return f"a subsystem of over {MAX_UNITS} units can be evaluated, but not searched for"
    if any(count_mixes(n, 1, u, problem.mixing) > 1000 for n, u in shapes):
        model = model_for(problem)
        if not _uses_formula(model) and model.listing.wide:
            return (
                "a subsystem with so many parts can be searched only under active redundancy "
                "with k = 1"
            )
    return None


def landscape_of(model: Model) -> Landscape:
    """Return a model's landscape. Models that differ only in limits or z share cached arrays."""
    shared = cached(("landscape", model.key), lambda: _build(model))
    members = [len(combination) - 1 for combination in model.problem.table.forbidden]
    limits, slots = np.concatenate([model.limits, members]), np.empty_like(shared.slots)
    return shared._replace(limits=limits, z=float(model.z), slots=slots)


def design_of(model: Model, genes: np.ndarray) -> Design:
    """Return the design that some genes encode, given one row of genes per subsystem."""
    choices = []
    for shape, slots, gene in zip(model.listing.shapes, genes[:, :-1], genes[:, -1], strict=True):
        mix = np.bincount(slots[slots != EMPTY], minlength=shape.types)
        option = shape.options[gene - _first_gene(shape.options)]
        choices.append(model.choice(with_option(mix[None], option)[0]))
    return tuple(choices)


def designs_of(model: Model, genes: np.ndarray) -> DesignBatch:
    """Return a batch of designs from their genes, indexed by design, subsystem and slot."""
    by_slots = DesignBatch.of_rows(list(genes.swapaxes(0, 1)))
    rows = []
    for shape, subsystem_genes in zip(model.listing.shapes, by_slots.rows, strict=True):
        mixes = (subsystem_genes[:, :-1, None] == np.arange(shape.types)).sum(axis=1)
        rows.append(
            with_options(mixes, shape.options, subsystem_genes[:, -1] - _first_gene(shape.options))
        )
    return by_slots._replace(rows=tuple(rows))


def option_genes(options: tuple[Option, ...], rows: np.ndarray) -> np.ndarray:
    """Return the option gene, which is the last, of each configuration in `rows`.

    The options are sorted, and their genes are consecutive numbers in the same order.
    """
    codes = [2 * option.repairmen + option.standby for option in options]
    row_codes = 2 * rows[REPAIRMEN].astype(int) + rows[STANDBY]
    return np.asarray(_first_gene(options) + np.searchsorted(codes, row_codes))


def _first_gene(options: tuple[Option, ...]) -> int:
    """Return the gene that stands for the first of a subsystem's options."""
    return options[0].repairmen + options[0].standby


def round_portably(values: np.ndarray) -> np.ndarray:
    """Round values to 34 bits, so that a seed takes the same path on every processor.

    NumPy's logarithms differ in their last bits between the nodes of a mixed cluster, and those
    bits would decide between designs that are equally good.
    """
    fractions, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fractions * 2.0**34), exponents - 34))


def _uses_formula(model: Model) -> bool:
    """Return whether a model is plain active redundancy with too many configurations to list."""
    listing = model.listing
    return model.evaluator.is_plain and (
        sum(shape.size for shape in listing.shapes) > _MAX_LISTED or bool(listing.wide)
    )


def _build(model: Model) -> Landscape:
    """Build the arrays for compiled heuristics that do not depend on a model's limits."""
    rules = model.problem.rules
    options = [shape.options for shape in model.listing.shapes]
    first_genes = list(map(_first_gene, options))
    span = max(first + len(offered) for first, offered in zip(first_genes, options, strict=True))
    may_mix = np.zeros((model.size, span), bool)
    for mixes, first, offered in zip(may_mix, first_genes, options, strict=True):
        mixes[first : first + len(offered)] = [option.mixes for option in offered]
    steps = np.zeros((0, 3), np.int32) if model.structure.is_series else model.structure.steps
    rng = np.random.default_rng(0)
    part_keys = rng.integers(2**62, size=len(model.parts))
    option_keys = rng.integers(2**62, size=(model.size, span))
    if _uses_formula(model):
        keys, terms = np.zeros(0, np.int64), np.zeros((0, USAGE + len(model.limits)))
        log_fails = round_portably(model.evaluator.log_fails)
    else:
        keys, terms = _list_terms(model, part_keys, option_keys)
        log_fails = np.zeros(0)
    bits = max(len(keys).bit_length() + 1, 2)
    caps = [cap for s in model.listing.shapes for cap in s.caps or [s.most] * s.types]
    scales = np.abs(model.part_ticks).mean(axis=0)
    return Landscape(
        types=np.array(model.types),
        first_part=model.first_part,
        min_units=np.array([rule.k for rule in rules]),
        max_units=np.array([rule.max_units for rule in rules]),
        optional=np.array([rule.optional for rule in rules]),
        first_option=np.array(first_genes),
        options=np.array([len(offered) for offered in options]),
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
        shares=model.evaluator.levels.shares if model.evaluator.levels else np.zeros(0),
        steps=steps,
        slots=np.empty((model.size + 2 + len(steps), 2)),
    )


def _list_terms(
    model: Model, part_keys: np.ndarray, option_keys: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each configuration's hash key, and its log-reliability and usage, sorted by key."""
    table = model.table()
    keys = np.concatenate(
        [
            rows[MIX] @ part_keys[model.own(i)] + option_keys[i, option_genes(shape.options, rows)]
            for i, (rows, shape) in enumerate(zip(table.rows, model.listing.shapes, strict=True))
        ]
    )
    keys &= 2**63 - 1
    members = [
        np.isin(np.arange(len(keys)), entries) for entries in forbidden_entries(model, table)
    ]
    value = round_portably(np.maximum(table.value, LOG_ZERO))
    terms = np.column_stack([value, round_portably(table.spread), table.usage, *members])
    if levels := model.evaluator.levels:
        by_level = np.maximum(levels.of_menus(table.rows), LOG_ZERO)
        terms = np.column_stack([terms, round_portably(by_level)])
    order = np.argsort(keys)
    return keys[order], terms[order]
