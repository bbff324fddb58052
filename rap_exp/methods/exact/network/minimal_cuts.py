"""Finding minimal cuts in a network's decision diagram: sets of members whose failure fails it."""

import numpy as np

from rap_exp.methods.exact.network.block_arrays import Network
from rap_exp.runtime.compiling import kernel
from rap_exp.structure.decision_diagram import START


def pack_cuts(network: Network, weights: np.ndarray, overlap: int, most: int) -> list[list[int]]:
    """Return up to `most` light minimal cuts, with no level in more than `overlap` of them.

    The cuts are taken greedily. `weights` are by level and positive, and each use of a level makes
    it heavier, so that the cuts spread over the network. A cut may be returned more than once.
    """
    uses, lightest = np.zeros(network.levels), np.empty(network.first[-1])
    in_cut, cuts = np.zeros(network.levels, bool), list[list[int]]()
    while len(cuts) < most:
        current = np.where(uses < overlap, weights * (1 + uses), np.inf)
        if _lightest_cut(network, current, lightest, in_cut) == np.inf:
            break
        cuts.append(np.flatnonzero(in_cut).tolist())
        uses += in_cut
    return cuts


@kernel
def _lightest_cut(
    network: Network, weights: np.ndarray, lightest: np.ndarray, in_cut: np.ndarray
) -> float:
    """Mark the levels of the cut of least weight in `in_cut`, and return that weight.

    The cut is the shortest path to "failed", on which only a member's failure has a length.
    """
    lightest[-2], lightest[-1] = 0.0, np.inf
    for level in range(len(weights) - 1, -1, -1):
        for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
            if_failed = weights[level] + lightest[network.moves[node, 0]]
            lightest[node] = min(if_failed, lightest[network.moves[node, 1]])
    at = START
    for level in range(len(weights)):
        in_cut[level] = lightest[at] < lightest[network.moves[at, 1]]
        at = network.moves[at, 0 if in_cut[level] else 1]
    return float(lightest[START])
