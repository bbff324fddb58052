"""Compiled steps for the metaheuristics' kernels. None of them allocates."""

import math

import numpy as np

from rap_exp.methods.heuristics.kernels.landscape import EMPTY, SPREAD, USAGE, VALUE, Landscape
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.runtime.compiling import inlined, not_inlined
from rap_exp.runtime.kernel_steps import copy, random_index
from rap_exp.structure.circuit import FAILING, WORKING, evaluate_circuit

# The positions in the record that each kernel keeps of the best merits that it has seen.
BEST_FEASIBLE, BEST_SEEN = 0, 1


@inlined
def look_up_terms(landscape: Landscape, i: int, genes: np.ndarray, terms: np.ndarray) -> int:
    """Write a configuration's log-reliability and usage into `terms`, and return its hash key.

    The configuration must be valid, with its empty slots last.
    """
    first = landscape.first_part[i]
    key = landscape.option_keys[i, genes[-1]]
    for slot in range(landscape.max_units[i]):
        if genes[slot] == EMPTY:  # and so are the rest; going on without a branch is slower
            break
        key += landscape.part_keys[np.uint64(first + genes[slot])]
    key &= 2**63 - 1
    if len(landscape.keys) > 0:
        entry = np.uint64(entry_of(landscape, key))
        for column in range(len(terms)):
            terms[column] = landscape.terms[entry, column]
        return int(key)
    log_fails = 0.0
    for column in range(len(terms)):
        terms[column] = 0.0
    for slot in range(landscape.max_units[i]):
        if genes[slot] != EMPTY:
            log_fails += landscape.log_fails[first + genes[slot]]
            for r in range(len(landscape.limits)):
                terms[USAGE + r] += landscape.part_usage[first + genes[slot], r]
    terms[VALUE] = parallel_value(log_fails)
    return int(key)


@inlined
def entry_of(landscape: Landscape, key: int) -> int:
    """Return the index of the listed configuration that has this key. There must be one."""
    entry = landscape.buckets[np.uint64(key >> landscape.shift)]  # unsigned: no check for < 0
    while landscape.keys[np.uint64(entry)] != key:
        entry += 1
    return int(entry)


@inlined
def parallel_value(log_fails: float) -> float:
    """Return ln(1 - q) from ln q, without losing digits at either end."""
    if log_fails < -0.7:
        return math.log1p(-math.exp(log_fails))
    return max(math.log(-math.expm1(log_fails)), LOG_ZERO)


@inlined
def repair(landscape: Landscape, i: int, genes: np.ndarray, rng: np.ndarray) -> None:
    """Repair subsystem i's genes in place so that they keep its rules, and sort them.

    Afterwards it has enough units or none, all of one part if it may not mix them.
    """
    units = 0
    for slot in range(len(genes) - 1):
        part, genes[slot] = genes[slot], EMPTY
        kept = (part < landscape.types[i]) & (units < landscape.max_units[i])
        genes[np.uint64(units)] = part if kept else EMPTY  # a branch here would be mispredicted
        units += kept
    if landscape.optional[i] and 2 * units < landscape.min_units[i]:
        for slot in range(units):
            genes[slot] = EMPTY
        return
    while units < landscape.min_units[i]:
        genes[units] = random_index(rng, landscape.types[i])
        units += 1
    if not landscape.may_mix[i, genes[-1]]:
        part = genes[random_index(rng, units)]
        for slot in range(units):
            genes[slot] = part
    if len(landscape.part_caps) > 0:
        units = _meet_caps(landscape, i, genes, units, rng)
    for slot in range(1, units):
        while slot > 0 and genes[slot] < genes[slot - 1]:
            genes[slot], genes[slot - 1] = genes[slot - 1], genes[slot]
            slot -= 1


@inlined
def _meet_caps(landscape: Landscape, i: int, genes: np.ndarray, units: int, rng: np.ndarray) -> int:
    """Replace or drop the units that are above their part's cap, and return how many are left."""
    first, types = landscape.first_part[i], landscape.types[i]
    may_mix, part, kept = landscape.may_mix[i, genes[-1]], 0, 0
    for slot in range(units):
        if may_mix or slot == 0:
            part, needed = genes[slot], 1 if may_mix else landscape.min_units[i]
            if landscape.part_caps[first + part] - _count(genes, kept, part) < needed:
                part = random_index(rng, types)
                for _ in range(types):  # the next part with room
                    if landscape.part_caps[first + part] - _count(genes, kept, part) < needed:
                        part = (part + 1) % types
        genes[slot] = EMPTY
        if _count(genes, kept, part) < landscape.part_caps[first + part]:
            genes[kept] = part
            kept += 1
    return kept


@not_inlined
def is_within_caps(caps: np.ndarray, first_part: int, genes: np.ndarray) -> bool:
    """Return whether a configuration has no more units of any part than that part's cap."""
    within = True
    for slot in range(len(genes) - 1):
        if genes[slot] != EMPTY:
            within &= _count(genes, slot, genes[slot]) < caps[first_part + genes[slot]]
    return within


@inlined
def _count(genes: np.ndarray, slots: int, part: int) -> int:
    """Count the units of a part in the first slots."""
    count = 0
    for slot in range(slots):
        count += genes[slot] == part
    return count


@inlined
def randomise(landscape: Landscape, i: int, genes: np.ndarray, rng: np.ndarray) -> None:
    """Give subsystem i between k and k + 3 units of random parts, as Coit and Smith start."""
    units = landscape.min_units[i] + random_index(rng, 4)
    if landscape.optional[i] and random_index(rng, 4) == 0:
        units = 0
    fill(landscape, i, genes, units, rng)


@inlined
def fill(landscape: Landscape, i: int, genes: np.ndarray, units: int, rng: np.ndarray) -> None:
    """Give subsystem i so many units of random parts, within its rules, and a random option.

    `genes` is the subsystem's row of a design: the part in each slot, and then its option, which is
    its choice of repairmen or standby.
    """
    for slot in range(len(genes) - 1):
        genes[slot] = random_index(rng, landscape.types[i]) if slot < units else EMPTY
    genes[-1] = landscape.first_option[i] + random_index(rng, landscape.options[i])
    repair(landscape, i, genes, rng)


@inlined
def add_up(landscape: Landscape, terms: np.ndarray, totals: np.ndarray) -> None:
    """Add the subsystems' terms into `totals`. The value is a sum only in a plain series."""
    for column in range(len(totals)):
        total = 0.0
        for i in range(len(terms)):
            total += terms[i, column]
        totals[column] = total
    if len(landscape.steps) > 0:
        slots = landscape.slots
        for i in range(len(terms)):
            slots[i, WORKING], slots[i, FAILING] = probabilities(terms[i, VALUE])
        evaluate_circuit(landscape.steps, slots)
        totals[VALUE] = log_reliability_of(slots[-1, WORKING], slots[-1, FAILING])
    if len(landscape.shares) > 0:
        works = fails = 0.0
        for level, share in enumerate(landscape.shares):
            met, missed = probabilities(totals[USAGE + len(landscape.limits) + level])
            works, fails = works + share * met, fails + share * missed
        totals[VALUE] = log_reliability_of(works, fails)


@inlined
def probabilities(value: float) -> tuple[float, float]:
    """Return the probabilities of working and of failing, from a log-reliability."""
    if value < -0.7:
        return math.exp(value), 1 - math.exp(value)
    return 1 + math.expm1(value), -math.expm1(value)


@inlined
def log_reliability_of(works: float, fails: float) -> float:
    """Return a log-reliability from the probabilities of working and of failing."""
    return math.log1p(-fails) if fails < 0.5 else max(math.log(max(works, 0.0)), LOG_ZERO)


@inlined
def merit(landscape: Landscape, totals: np.ndarray) -> float:
    """Return the figure to maximise, from a design's summed log-reliability and variance."""
    return float(totals[VALUE] - landscape.z * math.sqrt(max(totals[SPREAD], 0.0)))


@inlined
def violation(landscape: Landscape, totals: np.ndarray) -> float:
    """Return the sum of a design's squared excesses over the budgets, each in typical units."""
    total = 0.0
    for r in range(len(landscape.limits)):
        total += (max(totals[USAGE + r] - landscape.limits[r], 0.0) / landscape.scales[r]) ** 2
    return total


@inlined
def record_best(
    landscape: Landscape,
    genes: np.ndarray,
    totals: np.ndarray,
    record: np.ndarray,
    best: np.ndarray,
) -> None:
    """Bring the record up to date with a design, and keep it if it is the best feasible one.

    `record` holds the best merit of any design and of any feasible one, and `best` the latter's
    genes. `totals` are this design's sums over its subsystems.
    """
    value = merit(landscape, totals)
    record[BEST_SEEN] = max(record[BEST_SEEN], value)
    if value > record[BEST_FEASIBLE] and violation(landscape, totals) == 0:
        record[BEST_FEASIBLE] = value
        copy(genes, best)


@inlined
def severity(record: np.ndarray) -> float:
    """Return the first factor of Coit and Smith's penalty: best merit less best feasible merit.

    Until a design is feasible it is so large that violation alone ranks. Where the best seen is
    feasible it would be 0 and punish nothing, so it has a floor.
    """
    if record[BEST_FEASIBLE] == -np.inf:
        return float(1e6 * (1 - record[BEST_SEEN]))
    least = max(-1e-2 * record[BEST_FEASIBLE], 1e-300)
    return float(max(record[BEST_SEEN] - record[BEST_FEASIBLE], least))
