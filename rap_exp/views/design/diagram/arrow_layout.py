"""Laying out arrows between blocks in layers from left to right, after Sugiyama and others."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import mean

from rap_exp.structure.arrow_syntax import IN, OUT, Arrows
from rap_exp.views.design.diagram.drawing import Drawing, Point, arrow_head, junction, wire

_LAYER_GAP, _BLOCK_GAP = 46, 14  # the gaps between layers, and between the blocks of one layer


def draw(arrows: Arrows, tags: Sequence[Drawing]) -> Drawing:
    """Draw a structure of arrows, given the drawing of each subsystem in `tags`."""
    layer = _assign_layers(arrows)
    routes: list[list[Hashable]] = []  # each arrow, with a waypoint in every layer it crosses
    layers: dict[int, list[Hashable]] = defaultdict(list)
    for block, layer_number in layer.items():
        layers[layer_number].append(block)
    for a, b in {(a, b): None for a, targets in arrows.items() for b in targets if a != b}:
        step = 1 if layer[a] < layer[b] else -1
        waypoints = [(a, b, n) for n in range(layer[a] + step, layer[b], step)]
        for waypoint in waypoints:
            layers[waypoint[2]].append(waypoint)
        routes.append([a, *waypoints, b])
    pieces: dict[Hashable, Drawing] = defaultdict(lambda: Drawing(0, 0, ""), enumerate(tags))
    pieces |= {
        end: Drawing(28, 20, junction(14, 10, name, True))
        for end, name in ((IN, "in"), (OUT, "out"))
    }
    columns = _reduce_crossings([layers[n] for n in sorted(layers)], routes)
    heights = [
        sum(pieces[node].height + _BLOCK_GAP for node in column) - _BLOCK_GAP for column in columns
    ]
    centres: dict[Hashable, Point] = {}
    half_width: dict[Hashable, float] = {}  # half the width of each node's layer
    x = 0.0
    for column, height in zip(columns, heights, strict=True):
        width, y = max(pieces[node].width for node in column), (max(heights) - height) / 2
        for node in column:
            centres[node], half_width[node] = (
                (x + width / 2, y + pieces[node].height / 2),
                width / 2,
            )
            y += pieces[node].height + _BLOCK_GAP
        x += width + _LAYER_GAP
    body = []
    for route in routes:
        direction = 1 if centres[route[0]][0] < centres[route[-1]][0] else -1
        # An arrow that runs backward keeps a little below those that run forward.
        points = [
            (
                centres[node][0] + side * direction * (half_width[node] + 9),
                centres[node][1] + 5 * (direction < 0),
            )
            for node in route
            for side in (-1, 1)
        ]
        start = centres[route[0]][0], points[0][1]
        tip = centres[route[-1]][0] - direction * pieces[route[-1]].width / 2, points[-1][1]
        body += [wire(start, *points[1:-1], tip), arrow_head(*tip, leftward=direction < 0)]
    body += [pieces[block].centred_at(*centres[block]) for block in layer]
    return Drawing(x - _LAYER_GAP, max(heights) + 5, "".join(body))


def _assign_layers(arrows: Arrows) -> dict[int, int]:
    """Return each block's layer: its longest path from `in`, ignoring arrows that close a loop."""
    order: list[int] = []
    seen: set[int] = set()
    for first in (IN, *arrows):
        stack = [] if first in seen else [(first, iter(arrows[first]))]
        seen.add(first)
        while stack:
            if (following := next((b for b in stack[-1][1] if b not in seen), None)) is None:
                order.append(stack.pop()[0])
            else:
                seen.add(following)
                stack.append((following, iter(arrows[following])))
    rank, layer = {block: n for n, block in enumerate(order)}, dict.fromkeys(arrows, 1) | {IN: 0}
    for block in reversed(order):
        for following in arrows[block]:
            if rank[following] < rank[block]:
                layer[following] = max(layer[following], layer[block] + 1)
    return layer | {OUT: max(n for block, n in layer.items() if block != OUT) + 1}


def _reduce_crossings(
    columns: list[list[Hashable]], routes: list[list[Hashable]]
) -> list[list[Hashable]]:
    """Sort each column by the mean height of its nodes' neighbours, to reduce crossings."""
    neighbours = defaultdict(list)
    for a, b in (pair for route in routes for pair in pairwise(route)):
        neighbours[a].append(b)
        neighbours[b].append(a)
    height = {node: n - len(column) / 2 for column in columns for n, node in enumerate(column)}
    for column in [*columns, *reversed(columns)] * 4:
        column.sort(key=lambda node: mean(height[n] for n in neighbours[node] or [node]))
        height |= {node: n - len(column) / 2 for n, node in enumerate(column)}
    return columns
