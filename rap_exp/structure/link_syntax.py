"""Networks of two-way links between sites, in which the terminal sites must stay connected.

The diagram is built link by link, after Hardy, Lucet and Limnios (2007). A node says how the
working links so far connect the border: the sites that have links both decided and still to come.
"""

from collections.abc import Sequence

import numpy as np

from rap_exp.errors import InputError, suggest
from rap_exp.parts.parts_table import Subsystem, normalise_name
from rap_exp.structure import decision_diagram
from rap_exp.structure.blocks import Member
from rap_exp.structure.decision_diagram import FAILED, START, TERMINAL_NODES, WORKS
from rap_exp.structure.decomposition import decompose

_MAX_BORDER = 16  # sites: a node must pack into 63 bits
_ORDERS_TRIED = 12
Links = dict[int, tuple[str, str]]  # by subsystem


def read_links(subsystems: Sequence[Subsystem], terminals: str | Sequence[str]) -> Member:
    """Return the tree of modules of a network that works while its terminals are connected.

    Every subsystem is a link. `terminals` is a list of sites, or "all".
    """
    spellings: dict[str, str] = {}
    links: Links = {}
    for i, subsystem in enumerate(subsystems):
        if subsystem.ends is None:
            raise InputError(
                f"Subsystem {subsystem.name!r} joins no sites. With terminals, every subsystem is "
                "a link, and names its two sites in the columns from and to."
            )
        a, b = (spellings.setdefault(normalise_name(site), site) for site in subsystem.ends)
        links[i] = a, b
    for site in () if terminals == "all" else terminals:
        if normalise_name(site) not in spellings:
            raise InputError(
                f"The terminal {site!r} is not a site in the table. "
                f"{suggest(site, spellings.values())}"
            )
    named = (
        spellings.values()
        if terminals == "all"
        else [spellings[normalise_name(t)] for t in terminals]
    )
    if len(terminal_sites := list(dict.fromkeys(named))) < 2:
        raise InputError("Name at least two different sites as terminals, or all.")
    order = _best_order(links, terminal_sites)
    levels = _connectivity_diagram(
        [links[i] for i in order], set(terminal_sites), [subsystems[i].name for i in order]
    )
    return decompose(order, decision_diagram.reduce(levels))


def _best_order(links: Links, terminals: list[str]) -> list[int]:
    """Return the links that the terminals can reach, in an order that gives a small diagram."""
    neighbours: dict[str, set[str]] = {site: set() for ends in links.values() for site in ends}
    for a, b in links.values():
        neighbours[a] |= {b} - {a}
        neighbours[b] |= {a} - {b}
    reached = _rank_sites(neighbours, terminals[0], greedy=False)
    if apart := [site for site in terminals if site not in reached]:
        raise InputError(
            f"No links lead from {terminals[0]!r} to {apart[0]!r}. From {terminals[0]!r} they get "
            f"as far as {list(reached)[-1]!r}."
        )
    sparse = sorted(reached, key=lambda site: (site not in terminals, len(neighbours[site])))
    starts = dict.fromkeys([*sparse[: _ORDERS_TRIED // 2], list(reached)[-1]])
    useful = [i for i, (a, b) in links.items() if a != b and a in reached]
    orders = (
        sorted(useful, key=lambda i: sorted((rank[site] for site in links[i]), reverse=True))
        for start in starts
        for rank in (_rank_sites(neighbours, start, greedy) for greedy in (False, True))
    )
    return min(orders, key=lambda order: _estimated_size([links[i] for i in order]))


def _rank_sites(neighbours: dict[str, set[str]], start: str, greedy: bool) -> dict[str, int]:
    """Return the order in which the sites are visited from `start`, as each site's rank.

    The search is breadth-first or, if `greedy`, always takes the site that widens the border least.
    """
    rank: dict[str, int] = {}
    unvisited = {site: len(others) for site, others in neighbours.items()}
    candidates = {start: None}

    def widening(site: str) -> int:
        """Return the change in the size of the border if this site is visited next."""
        closed = sum(unvisited[other] == 1 for other in neighbours[site] if other in rank)
        return (unvisited[site] > 0) - closed

    while candidates:
        site = min(candidates, key=widening) if greedy else next(iter(candidates))
        del candidates[site]
        rank[site] = len(rank)
        for other in sorted(neighbours[site]):
            unvisited[other] -= 1
            if other not in rank:
                candidates[other] = None
    return rank


def _last_uses(links: list[tuple[str, str]]) -> dict[str, int]:
    """Return, for each site, the position of the last link that touches it."""
    return {site: n for n, ends in enumerate(links) for site in ends}


def _estimated_size(links: list[tuple[str, str]]) -> int:
    """Estimate the size of the diagram for links in this order, as the sum of 3^(border size)."""
    last, border, total = _last_uses(links), set[str](), 0
    for n, ends in enumerate(links):
        border |= set(ends)
        border -= {site for site in ends if last[site] == n}
        total += 3 ** len(border)
    return total


def _connectivity_diagram(
    links: list[tuple[str, str]], terminals: set[str], names: list[str]
) -> list[np.ndarray]:
    """Return the unreduced decision diagram of the terminals' connectivity, one level per link.

    The nodes of a level are held in two arrays, by border site and node. `group` has the first site
    that each site is connected to, and `has_terminal` whether it is connected to a terminal. Sites
    that will leave the border soonest stand last, so that their leaving renumbers no other.
    """
    last, unseen, border = _last_uses(links), set(terminals), list[str]()
    group, has_terminal = np.zeros((0, 1), np.int8), np.zeros((0, 1), bool)
    levels, nodes = [], 0
    for n, ends in enumerate(links):
        for site in ends:
            if site not in border:
                place = sum(last[other] >= last[site] for other in border)
                border.insert(place, site)
                group = np.insert(group + (group >= place), place, place, axis=0)
                has_terminal = np.insert(has_terminal, place, site in terminals, axis=0)
                unseen.discard(site)
        staying = sum(last[site] > n for site in border)
        if staying > _MAX_BORDER or (nodes := nodes + group.shape[1]) > decision_diagram.MAX_NODES:
            raise decision_diagram.too_large_error(
                f"the links around {names[n]!r}", decision_diagram.MAX_NODES
            )
        group, has_terminal = _branch_on_link(group, has_terminal, *map(border.index, ends))
        leading = has_terminal & (group == np.arange(len(border), dtype=np.int8)[:, None])
        done = (leading.sum(axis=0, dtype=np.int8) == 1) & (not unseen)
        undecided = ~done & ~leading[staying:].any(axis=0) & (n + 1 < len(links))
        group, has_terminal, border = group[:staying], has_terminal[:staying], border[:staying]
        keys = np.zeros(len(done), np.int64)
        for place in range(staying):
            keys *= 2 * (place + 1)
            keys += 2 * group[place] + has_terminal[place]
        distinct, numbers = np.unique(keys[undecided], return_inverse=True)
        moves = np.where(done, WORKS, FAILED)
        moves[undecided] = START + numbers
        levels.append(np.concatenate([TERMINAL_NODES, moves.reshape(2, -1).T]))
        examples = np.empty(len(distinct), np.int64)
        examples[numbers] = np.flatnonzero(undecided)
        group, has_terminal = group.take(examples, axis=1), has_terminal.take(examples, axis=1)
    return levels


def _branch_on_link(
    group: np.ndarray, has_terminal: np.ndarray, a: int, b: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return how each node's sites are connected once link a-b has failed, and once it works."""
    first, other = np.minimum(group[a], group[b]), np.maximum(group[a], group[b])
    joined = group - (group == other) * (other - first)
    spread = has_terminal | ((joined == first) & (has_terminal[a] | has_terminal[b]))
    return np.hstack([group, joined]), np.hstack([has_terminal, spread])
