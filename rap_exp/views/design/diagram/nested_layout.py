"""Laying out nested series, parallel and k-out-of-n blocks."""

from collections.abc import Callable, Sequence

from rap_exp.structure.blocks import Block, Member
from rap_exp.views.design.diagram.drawing import Drawing, junction, text_width, wire

PAGE_WIDTH = 760  # a series is wrapped at this width
_GAP = 12


def draw(member: Member, draw_subsystem: Callable[[int], Drawing]) -> Drawing:
    """Draw a block and all within it, using `draw_subsystem` to draw a subsystem by its index."""
    if not isinstance(member, Block):
        return draw_subsystem(member)
    pieces = [draw(child, draw_subsystem) for child in member.members]
    if member.is_series:
        return series(pieces)
    return parallel(pieces, "" if member.is_parallel else f"{member.needed}/{len(pieces)}", 8)


def series(pieces: Sequence[Drawing], wired: bool = True) -> Drawing:
    """Draw pieces side by side, joined by wires unless `wired` is false."""
    height, x, body = max(piece.height for piece in pieces), 0.0, []
    for piece in pieces:
        body += [wire((x - _GAP, height / 2), (x, height / 2))] * bool(x and wired)
        body.append(piece.at(x, (height - piece.height) / 2))
        x += piece.width + _GAP
    return Drawing(x - _GAP, height, "".join(body))


def parallel(pieces: Sequence[Drawing], vote: str, spacing: float) -> Drawing:
    """Draw pieces one above another between two rails, with `spacing` between them.

    A `vote` such as "2/3" is shown where the branches join again.
    """
    rail = 8 * (len(pieces) > 1)
    inner, y, body, middles = max(piece.width for piece in pieces), 0.0, [], []
    left, right = rail, inner + 3 * rail
    for piece in pieces:
        x, middle = 2 * rail + (inner - piece.width) / 2, y + piece.height / 2
        body += [
            wire((left, middle), (x, middle)),
            wire((x + piece.width, middle), (right, middle)),
        ]
        body.append(piece.at(x, y))
        middles.append(middle)
        y += piece.height + spacing
    height = y - spacing
    width, centre = right + rail + (text_width(vote) + 14) * bool(vote), height / 2
    ends = min(middles[0], centre), max(middles[-1], centre)
    body += [wire((x, ends[0]), (x, ends[1])) for x in (left, right)]
    body += [wire((0, centre), (left, centre)), wire((right, centre), (width, centre))]
    body += [junction((right + width) / 2, centre, vote)] * bool(vote)
    return Drawing(width, height, "".join(body))


def wrapped_series(pieces: Sequence[Drawing], wired: bool = True) -> Drawing:
    """Draw pieces in series, continuing in a new row whenever one reaches the page's width."""
    lines: list[list[Drawing]] = []
    for piece in pieces:
        if not lines or sum(placed.width + _GAP for placed in lines[-1]) + piece.width > PAGE_WIDTH:
            lines.append([])
        lines[-1].append(piece)
    drawn, y, body = [series(line, wired) for line in lines], 0.0, []
    for n, line in enumerate(drawn):
        middle, end, below = y + line.height / 2, line.width + _GAP, y + line.height + _GAP
        body.append(line.at(_GAP, y))
        onward = [(end, middle), (end + _GAP, middle)]
        if n + 1 < len(drawn):
            onward += [(end + _GAP, below), (0, below), (0, below + _GAP + drawn[n + 1].height / 2)]
        body += [wire((0, middle), (_GAP, middle)), wire(*onward)] * wired
        y = below + _GAP
    width = max((line.width for line in drawn), default=0) + 2 * _GAP
    return Drawing(width, max(y - 2 * _GAP, 0), "".join(body))
