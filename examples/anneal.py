"""Simulated annealing as a program for `method=command`. It imports nothing from rap-exp.

    rap-exp run method=command 'method.command=[python3,anneal.py]' +method.parameters.t0=0.01

anneal.cpp and anneal.m are the same algorithm, and draw the same random numbers.
"""

import argparse
import math
import sys

parser = argparse.ArgumentParser()
parser.add_argument("--t0", type=float, default=0.002, help="the first temperature")
parser.add_argument("--penalty", type=float, default=0.02, help="the weight of a violation")
parser.add_argument("--batch", type=int, default=100, help="the neighbours scored in each step")
settings = parser.parse_args()

size, seed, evaluations = map(int, input().split())
lower, upper, subsystem = ([float(word) for word in input().split()] for _ in range(3))
siblings = [[j for j in range(size) if subsystem[j] == subsystem[i]] for i in range(size)]
state = seed % 2147483646 + 1


def uniform() -> float:
    """Return a random number between 0 and 1, from the minimal standard generator."""
    global state
    state = state * 48271 % 2147483647
    return state / 2147483647


def neighbour(design: list[float]) -> list[float]:
    """Return a copy with two moves, each of which may raise a position and lower a sibling."""
    design = list(design)
    for _ in range(2):
        i = int(uniform() * size)
        j = siblings[i][int(uniform() * len(siblings[i]))]
        for k, sign in ((i, 1), (j, -1)):
            u = uniform()
            step = 1 if upper[k].is_integer() else 0.1 * u * (upper[k] - lower[k])
            if u < 0.6:
                design[k] = min(max(design[k] + sign * step, lower[k]), upper[k])
    return design


current = [min(lower[i] + (siblings[i][0] == i), upper[i]) for i in range(size)]
spent = 0
while True:
    designs = [neighbour(current) for _ in range(settings.batch)]
    for design in designs:
        print(*(f"{number:.17g}" for number in design))
    print(flush=True)  # the empty line ends the batch

    # Adding Gumbel noise picks each neighbour with its Boltzmann probability.
    temperature = settings.t0 * (1 - spent / evaluations if evaluations else 1)
    best = -math.inf
    for design in designs:
        if not (line := sys.stdin.readline()):
            sys.exit()  # the effort is spent
        objective, violation = map(float, line.split()[:2])
        fitness = math.log(objective + 1e-300) - settings.penalty * violation
        fitness -= temperature * math.log(-math.log(uniform()))
        if fitness > best:
            best, current = fitness, design
    spent += settings.batch
