"""Drawing one subsystem: as a card with a block for each unit, or as a compact tag."""

from rap_exp.laws.law import Rules
from rap_exp.problem.design import NamedChoice
from rap_exp.views.design.description import describe_arrangement, format_part
from rap_exp.views.design.diagram import nested_layout
from rap_exp.views.design.diagram.drawing import (
    LINE_HEIGHT,
    Drawing,
    box,
    escape_xml,
    shorten,
    svg_text,
    text_width,
    wire,
)

_MAX_BLOCKS = 6  # with more units than this, each part gets one block
_BLOCK_HEIGHT = 17.0


def draw_card(name: str, choice: NamedChoice, rules: Rules | None, shared: bool) -> Drawing:
    """Draw a subsystem in full: its name, its units in parallel, and notes on its arrangement.

    `shared` adds a star, for a subsystem that appears more than once in the diagram.
    """
    notes, needed = describe_arrangement(choice, rules), rules.k if rules else 1
    units = [shorten(format_part(part)) for part, n in choice["units"].items() for _ in range(n)]
    standing_by = choice.get("redundancy", "active") != "active"
    running = choice.get("active", needed if standing_by else len(units))
    blocks = [(unit, "spare" if n >= running else "block") for n, unit in enumerate(units)]
    if len(blocks) > _MAX_BLOCKS and "active" in choice and standing_by:
        spares = len(units) - running
        blocks = [(f"{running} × {units[0]}", "block"), (f"{spares} × {units[0]}", "spare")]
    elif len(blocks) > _MAX_BLOCKS:
        blocks = [(line, "block") for line in _count_lines(choice)]
    blocks = blocks or [("none", "absent")]
    block_width = max(text_width(words) for words, _ in blocks) + 10
    pieces = [
        Drawing(
            block_width,
            _BLOCK_HEIGHT,
            box(0, 0, block_width, _BLOCK_HEIGHT, kind)
            + svg_text(block_width / 2, _BLOCK_HEIGHT / 2, words),
        )
        for words, kind in blocks
    ]
    inner = nested_layout.parallel(
        pieces, f"{needed}/{len(units)}" if 1 < needed <= len(units) else "", 3
    )
    title = shorten(name) + " *" * shared
    width = max(inner.width, 1.08 * text_width(title), *map(text_width, notes)) + 12
    above, below = LINE_HEIGHT + 8, max(LINE_HEIGHT * len(notes), LINE_HEIGHT - 6) + 6
    # The wire must run through the middle, so invisible padding evens out the heading and the
    # notes.
    half, start = max(above, below) + inner.height / 2, (width - inner.width) / 2
    top = half - inner.height / 2
    body = [
        f"<title>{escape_xml(name)}</title>",
        box(0, top - above, width, above + inner.height + below, "frame"),
        svg_text(width / 2, top - above / 2, title, "label"),
        wire((0, half), (start, half)),
        wire((width - start, half), (width, half)),
        inner.at(start, top),
        *(
            svg_text(width / 2, top + inner.height + 3 + LINE_HEIGHT * (n + 0.5), x, "note")
            for n, x in enumerate(notes)
        ),
    ]
    return Drawing(width, 2 * half, "".join(body))


def draw_tag(name: str, choice: NamedChoice, rules: Rules | None) -> Drawing:
    """Draw a subsystem as one small box of text, for use in a network."""
    units = _count_lines(choice)
    units = (
        []
        if choice["units"] == {name: 1}
        else [f"{choice['units'][name]} units"]
        if list(choice["units"]) == [name]
        else units or ["none"]
    )
    lines = [
        (shorten(name), "label"),
        *((x, "") for x in units),
        *((x, "note") for x in describe_arrangement(choice, rules)),
    ]
    width, height = (
        1.08 * max(text_width(words) for words, _ in lines) + 8,
        LINE_HEIGHT * len(lines) + 6,
    )
    body = (svg_text(width / 2, 3 + LINE_HEIGHT * (n + 0.5), *line) for n, line in enumerate(lines))
    frame = box(0, 0, width, height, "block" if choice["units"] else "absent")
    return Drawing(width, height, f"<title>{escape_xml(name)}</title>{frame}{''.join(body)}")


def _count_lines(choice: NamedChoice) -> list[str]:
    """Return a line such as "2 × A" for each part in a configuration."""
    return [f"{n} × {shorten(format_part(part))}" for part, n in choice["units"].items()]
