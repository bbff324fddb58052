"""The SVG primitives of block diagrams."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

LINE_HEIGHT = 14.0  # the height of a line of text
_MARGIN = 12
_WIRE_STYLE = 'fill="none" stroke="#444" stroke-width="1.3"'
Point = tuple[float, float]


class Drawing(NamedTuple):
    """A piece of SVG with its size. Wires join it at the middle of its left and right sides."""

    width: float
    height: float
    body: str

    def at(self, x: float, y: float) -> str:
        """Return the SVG of this drawing, placed with its top left corner at a point."""
        return f'<g transform="translate({x:.1f} {y:.1f})">{self.body}</g>'

    def centred_at(self, x: float, y: float) -> str:
        """Return the SVG of this drawing, centred on a point."""
        return self.at(x - self.width / 2, y - self.height / 2)


def text_width(words: str) -> float:
    """Estimate the width of some text, generously, since the reader's font is not known."""
    wide = (c in "WM@%" or unicodedata.east_asian_width(c) in "WF" for c in words)
    return 6.3 * sum(
        1.8 if w else 1.2 if c.isupper() else 1 for c, w in zip(words, wide, strict=True)
    )


def shorten(words: str, longest: int = 28) -> str:
    """Return text cut to at most `longest` characters, with an ellipsis in its middle."""
    return words if len(words) <= longest else f"{words[: longest - 9]}…{words[-8:]}"


def escape_xml(words: str) -> str:
    """Escape text for XML, with spaces in place of line breaks and forbidden characters."""
    return escape(re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", words))


def svg_text(x: float, y: float, words: str, kind: str = "", anchor: str = "middle") -> str:
    """Return an SVG text element, centred vertically on y.

    A `kind` of "label" is bold, and one of "note" is grey.
    """
    style = {"label": ' font-weight="600"', "note": ' fill="#555"'}.get(kind, "")
    place = f'x="{x:.1f}" y="{y + 3.8:.1f}" text-anchor="{anchor}"'
    return f'<text class="{kind}" {place}{style}>{escape_xml(words)}</text>'


def box(x: float, y: float, width: float, height: float, kind: str = "block") -> str:
    """Return an SVG rectangle in the style of a "block", "spare", "absent" or "frame"."""
    style = {
        "block": 'fill="#e6f1f7" stroke="#0072B2"',
        "spare": 'fill="white" stroke="#0072B2" stroke-dasharray="3 2"',
        "absent": 'fill="white" stroke="#999" stroke-dasharray="2 3"',
        "frame": 'fill="#fafafa" stroke="#ccc" rx="4"',
    }[kind]
    place = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
    return f'<rect class="{kind}" {place} {style}/>'


def wire(*points: Point, absent: bool = False) -> str:
    """Return an SVG line through some points, which is faint and dashed if `absent`."""
    style = (
        _WIRE_STYLE.replace("#444", "#bbb") + ' stroke-dasharray="2 3"' if absent else _WIRE_STYLE
    )
    return f'<polyline points="{_format_points(points)}" {style}/>'


def arrow_head(x: float, y: float, leftward: bool = False) -> str:
    """Return an SVG arrowhead with its tip at a point, facing right unless `leftward`."""
    back = x + (7 if leftward else -7)
    corners = _format_points([(x, y), (back, y - 3.5), (back, y + 3.5)])
    return f'<polygon points="{corners}" fill="#444"/>'


def junction(x: float, y: float, words: str, strong: bool = False) -> str:
    """Return the SVG of a junction with a few characters in it, such as a vote or a site.

    `strong` shades it, to mark a terminal.
    """
    half, fill = max(text_width(words) / 2 + 4, 10), "#ffe9b3" if strong else "white"
    shape = f'x="{x - half:.1f}" y="{y - 10:.1f}" width="{2 * half:.1f}" height="20" rx="10"'
    return f'<rect {shape} fill="{fill}" stroke="#444" stroke-width="1.3"/>{svg_text(x, y, words)}'


def _format_points(points: Iterable[Point]) -> str:
    """Format points for an SVG `points` attribute."""
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def as_svg(drawing: Drawing, notes: Sequence[str]) -> str:
    """Return a drawing and the notes below it as a complete SVG document, on one line.

    It can stand alone or in a page, and shrinks to that page's width.
    """
    width = max([drawing.width, *map(text_width, notes)]) + 2 * _MARGIN
    below = drawing.height + 2 * _MARGIN
    height = below + LINE_HEIGHT * len(notes) + _MARGIN * bool(notes)
    lines = (
        svg_text(_MARGIN, below + LINE_HEIGHT * (n + 0.5), note, "note", "start")
        for n, note in enumerate(notes)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="rbd" role="img" width="{width:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" style="max-width: 100%; height: auto" '
        'font-family="Helvetica, Arial, sans-serif" font-size="11" fill="#222">'
        f'<title>Block diagram</title><rect width="100%" height="100%" fill="white"/>'
        f"{drawing.at(_MARGIN, _MARGIN)}{''.join(lines)}</svg>"
    )
