"""Enumeration of demand curves, mixed standby and growth. It shares no code with the models."""

import math
from functools import cache
from itertools import product

import numpy as np
from scipy.linalg import expm


def mixes(types, most, mixing):
    every = (m for m in product(range(most + 1), repeat=types) if 1 <= sum(m) <= most)
    return [m for m in every if mixing or max(m) == sum(m)]


def capacity_distribution(parts, mix):
    """Each part is (probability, capacity, common-cause share)."""
    distribution = {0: 1.0}
    for (works, capacity, share), n in zip(parts, mix, strict=True):
        spared, alone, after = works**share, works ** (1 - share), {}
        for up in range(n + 1):
            chance = spared * math.comb(n, up) * alone**up * (1 - alone) ** (n - up)
            chance += (1 - spared) * (up == 0)
            for total, mass in distribution.items():
                after[total + up * capacity] = after.get(total + up * capacity, 0) + mass * chance
        distribution = after
    return distribution


def meets(distribution, level):
    return sum(mass for total, mass in distribution.items() if total >= level)


def unserved(distributions, curve):
    states = product(*(each.items() for each in distributions))
    return sum(
        math.prod(mass for _, mass in state) * hours * max(level - min(x for x, _ in state), 0)
        for state in states
        for level, hours in curve
    ) / sum(hours for _, hours in curve)


@cache
def mixed_reliability(rate, active, spares, switch, once, time=100.0):
    """From the chain whose state is the number of units left."""
    size = active + spares
    rates = np.zeros((size, size))
    for failed in range(size):
        rates[failed, failed] = -rate * max(active - failed, 1)
        if failed + 1 < size:
            switches = failed + 1 == active if once else failed + 1 >= active
            rates[failed, failed + 1] = -rates[failed, failed] * (switch if switches else 1)
    return expm(rates * time)[0].sum()


def all_designs(menus):
    """Each menu lists (probabilities by level, usage). Return those two for every design."""
    chances, usage = np.ones((1, 1)), np.zeros((1, 1))
    for menu in menus:
        own, used = (np.array(column, float) for column in zip(*menu, strict=True))
        chances = (chances[:, None] * own).reshape(-1, own.shape[1])
        usage = (usage[:, None] + used).reshape(-1, used.shape[1])
    return chances, usage
