"""Laying out links between sites, so that distances on the page follow those in the network."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rap_exp.parts.parts_table import normalise_name
from rap_exp.views.design.diagram.drawing import Drawing, junction, shorten, text_width, wire

MAX_LINKS = 400  # the most links that can be laid out


def draw(
    ends: Sequence[tuple[str, str]], tags: Sequence[Drawing], terminals: str | Sequence[str]
) -> tuple[Drawing, list[str]]:
    """Draw a network of links, and return the drawing with the notes to print below it.

    Args:
        ends: The two sites that each link joins.
        tags: The drawing of each link.
        terminals: The sites that must stay joined, or "all".
    """
    names = {normalise_name(site): shorten(site, 16) for pair in reversed(ends) for site in pair}
    number = {site: n for n, site in enumerate(sorted(names))}
    pairs = np.array([[number[normalise_name(site)] for site in pair] for pair in ends])
    terminal_sites = (
        list(number.values())
        if terminals == "all"
        else [number[normalise_name(t)] for t in terminals]
    )
    sites = _rotate(_place_sites(pairs, len(number)), pairs, terminal_sites)
    labels = [Drawing(text_width(names[site]) + 8, 20, "") for site in number]
    sizes = np.array([(piece.width, piece.height) for piece in (*labels, *tags)])
    places = _scale_apart(np.concatenate([sites, _place_tags(sites, pairs)]), sizes)
    places -= (places - sizes / 2).min(axis=0)
    sites, middles = places[: len(sites)], places[len(sites) :]
    body = [
        wire(tuple(sites[a]), tuple(middle), tuple(sites[b]), absent='class="absent"' in tag.body)
        for (a, b), middle, tag in zip(pairs, middles, tags, strict=True)
    ]
    body += [tag.centred_at(*middle) for tag, middle in zip(tags, middles, strict=True)]
    body += [
        junction(sites[n, 0], sites[n, 1], names[site], n in terminal_sites)
        for site, n in number.items()
    ]
    width, height = (places + sizes / 2).max(axis=0)
    return Drawing(width, height, "".join(body)), ["The shaded sites must stay joined."]


def _place_sites(pairs: np.ndarray, count: int) -> np.ndarray:
    """Return a position for each of `count` sites, given the `pairs` of sites that are linked.

    Classical scaling of the distances in links gives a start, which stress majorisation refines.
    """
    from scipy.sparse.csgraph import shortest_path

    joined = np.zeros((count, count))
    joined[tuple(pairs.T)] = 1
    distance = shortest_path(joined, directed=False, unweighted=True)
    distance = np.minimum(distance, distance[np.isfinite(distance)].max() + 1)
    centring = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    sites = axes[:, -2:] * np.sqrt(np.abs(sizes[-2:]))
    sites += np.random.default_rng(0).normal(0, 0.01, sites.shape)
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    for _ in range(200):
        pull = weight * distance / np.maximum(np.linalg.norm(sites[:, None] - sites, axis=2), 1e-9)
        sites = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ sites
    return np.asarray(sites)


def _rotate(sites: np.ndarray, pairs: np.ndarray, terminals: list[int]) -> np.ndarray:
    """Rotate the sites so that the first terminal is left of the last, and a lattice is square."""
    points = sites @ [1, 1j]
    points *= np.exp(-1j * np.angle(points[terminals[-1]] - points[terminals[0]]))
    lean = np.exp(4j * np.angle(points[pairs[:, 0]] - points[pairs[:, 1]])).mean()
    if abs(lean) > 0.8:
        points *= np.exp(-1j * np.angle(lean) / 4)
    return np.column_stack([points.real, points.imag])


def _place_tags(sites: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Return where each link's tag goes: in its middle, unless another link or a site is there."""
    middles, taken = [], list(sites)
    seen: dict[frozenset[int], int] = defaultdict(int)
    for a, b in pairs:
        along = sites[b] - sites[a] if a != b else np.array([1.0, 0])
        aside = np.array([-along[1], along[0]]) / np.linalg.norm(along)
        seen[frozenset((a, b))] += 1
        tries = [(0.5, 0.0)]
        tries += [(0.3, 0), (0.7, 0)] * (seen[frozenset((a, b))] == 1)
        tries += [(0.5, side * 0.25 * n) for n in range(1, 60) for side in (1, -1)]
        spots = [sites[a] + share * (sites[b] - sites[a]) + off * aside for share, off in tries]
        crossing = sites[pairs[~np.isin(pairs, (a, b)).any(axis=1)]]
        spots[:3] = sorted(spots[:3], key=lambda spot: _is_on_wire(spot, crossing))
        free = (
            spot for spot in spots if np.linalg.norm(np.array(taken) - spot, axis=1).min() > 0.2
        )
        middles.append(next(free, spots[0]))
        taken.append(middles[-1])
    return np.array(middles)


def _is_on_wire(spot: np.ndarray, wires: np.ndarray) -> bool:
    """Return whether a point lies on or very near any of the line segments in `wires`."""
    start, along = wires[:, 0], wires[:, 1] - wires[:, 0]
    share = ((spot - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
    nearest = start + share.clip(0, 1)[:, None] * along
    return bool((np.linalg.norm(nearest - spot, axis=1) < 0.12).any())


def _scale_apart(places: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Scale positions up until pieces of these sizes do not overlap, and wire shows between them.

    The extra stretch is capped at six times.
    """
    places = places * (sizes.max(axis=0) + 60)
    gaps = np.abs(places[:, None] - places) + 1e-6
    needed = (((sizes[:, None] + sizes) / 2 + 10) / gaps).min(axis=2)
    np.fill_diagonal(needed, 0)
    return np.asarray(places * min(max(needed.max(), 1), 6))
