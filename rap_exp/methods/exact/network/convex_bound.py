"""A convex bound on the unreliability U of a box of designs. It is tight where budgets are loose.

U is a sum over the diagram's disjoint paths of products of the members' q and r, so ln U is convex
in their logarithms. Its tangent at any point is below it, and is a sum with a term for each member.
The best point is sought among weighted averages of entries, by pairwise Frank-Wolfe steps under an
augmented Lagrangian. How well that succeeds affects the bound's strength, never its validity.

An average of logarithms gives a q and an r that add up to less than 1. That loses a share of U at
every node, even where the member hardly matters. But a member's failure never helps the system, so
any node may instead be *pinned* to the most reliable entry in the box, which loses only as much as
the member matters there. Each node takes a blend of the two, which moves towards the higher.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import TINY, Network
from rap_exp.runtime.compiling import inlined, not_inlined
from rap_exp.structure.decision_diagram import START

# The columns of `point`. The last two are the probabilities of the box's most reliable entry.
LOG_FAILS, LOG_WORKS, FAILS, WORKS, LOOSENESS, PINNED_FAILS, PINNED_WORKS = range(7)
_PENALTY = 1.0  # the augmented Lagrangian's penalty coefficient, times the number of levels
_BLEND_RATE = 0.5  # a faster blend chases the point, and the tangents get weaker
_PINNING_WEIGHT = 100.0  # splitting recovers far more of what pinning loses than of the rest


class Box(NamedTuple):
    """A set of designs, in which level l may take the entries `alive[ends[l] : ends[l + 1]]`.

    `weight` runs parallel to `alive`, and gives the average of entries that is the relaxation's
    point.
    """

    ends: np.ndarray
    alive: np.ndarray
    weight: np.ndarray
    prices: np.ndarray  # the dual price of a tick of each resource
    # If True the prices are fixed and the cost is -ln R; if False they are optimised and the cost
    # is ln U.
    priced: bool


class Scratch(NamedTuple):
    """The working arrays of the convex bound. `used` is the point's usage of each resource."""

    point: np.ndarray  # by level
    used: np.ndarray
    slopes: np.ndarray  # by resource
    ahead: np.ndarray  # by node: the probability of failing from there
    reach: np.ndarray
    pinned: np.ndarray  # by node: the share of its blend that is pinned
    reduced_costs: np.ndarray  # by entry: what taking it adds to the bound

    @classmethod
    def empty(cls, network: Network) -> "Scratch":
        """Allocate the working arrays for a network."""
        ahead, reach, pinned = np.zeros((3, network.first[-1]))
        ahead[-2] = reach[START] = 1
        used, slopes = np.zeros((2, len(network.limits)))
        point, loss = np.zeros((network.levels, 7)), np.zeros(len(network.works))
        return cls(point, used, slopes, ahead, reach, pinned, loss)


@not_inlined
def set_point_from_weights(network: Network, box: Box, scratch: Scratch) -> None:
    """Set the relaxation's point from the weights of each subsystem's entries, summed to 1."""
    point = scratch.point
    for r in range(len(scratch.used)):
        scratch.used[r] = 0.0
    for level in range(len(point)):
        first, last, total = box.ends[level], box.ends[level + 1], 0.0
        for place in range(first, last):
            total += box.weight[place]
        if total < 1e-9:
            box.weight[(first + last) // 2] += 1.0
            total += 1.0
        log_fails = log_works = 0.0
        for place in range(first, last):
            if box.weight[place] > 0:
                box.weight[place] /= total
                weight, entry = box.weight[place], box.alive[place]
                log_fails += weight * network.log_fails[entry]
                log_works += weight * network.log_works[entry]
                for r in range(len(scratch.used)):
                    scratch.used[r] += weight * network.usage[entry, r]
        _set_point(point, level, log_fails, log_works)
        point[level, PINNED_FAILS] = network.fails[box.alive[first]]
        point[level, PINNED_WORKS] = network.works[box.alive[first]]
    _backward_pass(network, scratch)


@inlined
def _set_point(point: np.ndarray, level: int, log_fails: float, log_works: float) -> None:
    """Set a subsystem's probabilities of failing and working in the relaxation, from their logs."""
    point[level, LOG_FAILS], point[level, LOG_WORKS] = log_fails, log_works
    point[level, FAILS], point[level, WORKS] = math.exp(log_fails), math.exp(log_works)


@not_inlined
def _backward_pass(network: Network, scratch: Scratch) -> None:
    """Fill `scratch.ahead` with the probability of failing from each node, at the point.

    On the way, each node's blend moves towards whichever of its two values is the higher.
    """
    ahead, point, pinned = scratch.ahead, scratch.point, scratch.pinned
    for level in range(len(point) - 1, -1, -1):
        fails, works = point[level, FAILS], point[level, WORKS]
        pinned_fails, pinned_works = point[level, PINNED_FAILS], point[level, PINNED_WORKS]
        for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
            low, high = network.moves[node, 0], network.moves[node, 1]
            averaged = fails * ahead[low] + works * ahead[high]
            at_best = pinned_fails * ahead[low] + pinned_works * ahead[high]
            move = _BLEND_RATE * (at_best - averaged) / (at_best + averaged + TINY)
            share = 1.0 if low == high else min(max(pinned[node] + move, 0.0), 1.0)
            pinned[node], ahead[node] = share, share * at_best + (1 - share) * averaged


@inlined
def _propagate_reach(network: Network, scratch: Scratch, level: int) -> None:
    """Propagate the probability of being at each node to the next level, at the point."""
    first, reach, point = network.first, scratch.reach, scratch.point
    fails, works = point[level, FAILS], point[level, WORKS]
    pinned_fails, pinned_works = point[level, PINNED_FAILS], point[level, PINNED_WORKS]
    for node in range(np.uint64(first[level + 1]), np.uint64(first[level + 2])):
        reach[node] = 0.0
    for node in range(np.uint64(first[level]), np.uint64(first[level + 1])):
        pinned, free = reach[node] * scratch.pinned[node], reach[node] * (1 - scratch.pinned[node])
        reach[network.moves[node, 0]] += free * fails + pinned * pinned_fails
        reach[network.moves[node, 1]] += free * works + pinned * pinned_works


@inlined
def _failure_shares(
    network: Network, scratch: Scratch, level: int
) -> tuple[float, float, float, float]:
    """Return the unreliability U at the point, and three slopes of ln U for one subsystem.

    They are those with respect to ln q and ln r where it is not pinned, and to q where it is.
    """
    failed = works = pinned_failed = pinned_works = 0.0
    reach, point = scratch.reach, scratch.point
    for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
        low, high = scratch.ahead[network.moves[node, 0]], scratch.ahead[network.moves[node, 1]]
        pinned, free = reach[node] * scratch.pinned[node], reach[node] * (1 - scratch.pinned[node])
        failed, works = failed + free * low, works + free * high
        pinned_failed, pinned_works = pinned_failed + pinned * low, pinned_works + pinned * high
    failed, works = failed * point[level, FAILS], works * point[level, WORKS]
    rest = pinned_failed * point[level, PINNED_FAILS] + pinned_works * point[level, PINNED_WORKS]
    total = max(failed + works + rest, TINY)
    return total, failed / total, works / total, (pinned_failed - pinned_works) / total


@inlined
def _cost_slope(box: Box, unreliability: float) -> float:
    """Return the derivative of -ln R with respect to the logarithm of the unreliability."""
    return unreliability / max(1 - unreliability, 1e-3) if box.priced else 1.0


@not_inlined
def frank_wolfe_sweep(network: Network, box: Box, scratch: Scratch) -> None:
    """Make one Frank-Wolfe sweep over the levels, then update the dual prices.

    At each level, weight moves from the worst entry in use to the best entry.
    """
    point, used, slopes = scratch.point, scratch.used, scratch.slopes
    stiffness = 0.0 if box.priced else _PENALTY / len(point)
    for level in range(len(point)):
        if box.ends[level + 1] - box.ends[level] > 1:
            total, a, b, _ = _failure_shares(network, scratch, level)
            odds = _cost_slope(box, total)
            for r in range(len(used)):
                penalty_slope = stiffness * (used[r] - network.limits[r]) / network.scales[r] ** 2
                slopes[r] = max(box.prices[r] + penalty_slope, 0.0)
            best = worst = 0
            least, most = np.inf, -np.inf
            for place in range(box.ends[level], box.ends[level + 1]):
                slope = _tangent_term(network, box.alive[place], odds * a, odds * b, slopes)
                if slope < least:
                    best, least = place, slope
                if box.weight[place] > 0 and slope > most:
                    worst, most = place, slope
            to, away = box.alive[best], box.alive[worst]
            dx = network.log_fails[to] - network.log_fails[away]
            dy = network.log_works[to] - network.log_works[away]
            curvature = (
                a * dx * dx
                + b * dy * dy
                + (odds * box.priced - (not box.priced)) * (a * dx + b * dy) ** 2
            )
            curvature *= odds
            for r in range(len(used)):
                change = (network.usage[to, r] - network.usage[away, r]) / network.scales[r]
                curvature += stiffness * change**2
            step = min((most - least) / max(curvature, TINY), 1.5 / max(abs(dx), abs(dy), TINY))
            step = min(step, box.weight[worst])
            if step > 0:
                box.weight[worst] -= step
                box.weight[best] += step
                for r in range(len(used)):
                    used[r] += step * (network.usage[to, r] - network.usage[away, r])
                _set_point(
                    point,
                    level,
                    point[level, LOG_FAILS] + step * dx,
                    point[level, LOG_WORKS] + step * dy,
                )
        _propagate_reach(network, scratch, level)
    for r in range(len(used)):
        penalty_slope = stiffness * (used[r] - network.limits[r]) / network.scales[r] ** 2
        box.prices[r] = max(box.prices[r] + 0.5 * penalty_slope, 0.0)
    _backward_pass(network, scratch)


@inlined
def _tangent_term(
    network: Network, entry: int, a: float, b: float, dual_prices: np.ndarray
) -> float:
    """Return an entry's term in the tangent: `a ln q + b ln r + dual_prices . usage`."""
    term = a * network.log_fails[entry] + b * network.log_works[entry]
    for r in range(len(dual_prices)):
        term += dual_prices[r] * network.usage[entry, r]
    return float(term)


@not_inlined
def tangent_bound(network: Network, box: Box, scratch: Scratch) -> tuple[float, float]:
    """Return the tangent's lower bound, and how far the point's own cost is above that bound.

    It also fills in the entries' reduced costs and each level's looseness, which is the share of U
    that is lost by pinning, and by averaging the logarithms of the level's probabilities.
    """
    point, total = scratch.point, scratch.ahead[START]
    if total < 1e-250:  # this close to underflow, the tangent has no precision left
        for place in range(box.ends[0], box.ends[-1]):
            scratch.reduced_costs[box.alive[place]] = 0.0
        return -np.inf, np.inf
    odds = _cost_slope(box, total)
    point_cost = math.log(total)
    if box.priced:  # the tangent of -ln(1 - U) where it has that slope
        point_cost = math.log1p(odds) + odds * (point_cost - math.log(odds / (1 + odds)))
    bound, magnitude = point_cost, abs(point_cost)
    for level in range(len(point)):
        _, a, b, pinned_slope = _failure_shares(network, scratch, level)
        least, fails, works = np.inf, 0.0, 0.0
        for place in range(box.ends[level], box.ends[level + 1]):
            entry = box.alive[place]
            scratch.reduced_costs[entry] = _tangent_term(
                network, entry, odds * a, odds * b, box.prices
            )
            least = min(least, scratch.reduced_costs[entry])
            fails += box.weight[place] * network.fails[entry]
            works += box.weight[place] * network.works[entry]
        for place in range(box.ends[level], box.ends[level + 1]):
            scratch.reduced_costs[box.alive[place]] -= least
        here = odds * (a * point[level, LOG_FAILS] + b * point[level, LOG_WORKS])
        bound, magnitude = bound + least - here, magnitude + abs(least) + abs(here) + odds
        point[level, LOOSENESS] = a * (fails / point[level, FAILS] - 1) + b * (
            works / point[level, WORKS] - 1
        )
        point[level, LOOSENESS] += (
            _PINNING_WEIGHT * pinned_slope * (fails - point[level, PINNED_FAILS])
        )
        _propagate_reach(network, scratch, level)
    for r in range(len(scratch.used)):
        budget_value = 0.0 if box.priced else box.prices[r] * network.limits[r]
        bound, point_cost = (
            bound - budget_value,
            point_cost + box.prices[r] * scratch.used[r] - budget_value,
        )
        magnitude += abs(budget_value)
    return bound - 2e-15 * magnitude, point_cost - bound
