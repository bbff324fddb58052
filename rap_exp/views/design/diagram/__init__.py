"""A design as a reliability block diagram, in SVG."""

import json

from rap_exp.laws.law import Rules
from rap_exp.parts.parts_table import Subsystem
from rap_exp.problem.design import NamedDesign
from rap_exp.problem.problem import Problem
from rap_exp.structure.blocks import Block, Member, leaves
from rap_exp.structure.structure import Structure, build_structure
from rap_exp.views.design.diagram import arrow_layout, link_layout, nested_layout
from rap_exp.views.design.diagram.cards import draw_card, draw_tag
from rap_exp.views.design.diagram.drawing import Drawing, as_svg

MAX_ON_A_PAGE, MAX_IN_A_FILE = 60, 1000  # the most subsystems that a diagram shows


def design_svg(problem: Problem, design: NamedDesign, max_subsystems: int = MAX_ON_A_PAGE) -> str:
    """Return the SVG of a design's block diagram, or of its network of links.

    Of a system with more than about `max_subsystems`, only the first blocks in series are drawn,
    and a note says how many subsystems are left out.
    """
    if problem.terminals is not None and len(design) <= min(
        2 * max_subsystems, link_layout.MAX_LINKS
    ):
        tags = [
            draw_tag(*entry, rules)
            for entry, rules in zip(design.items(), problem.rules, strict=True)
        ]
        ends = [subsystem.ends for subsystem in problem.subsystems if subsystem.ends]
        return as_svg(*link_layout.draw(ends, tags, problem.terminals))
    return _structure_svg(problem.system, design, problem.rules, max_subsystems)


def stored_design_svg(design: NamedDesign, options: str = "{}") -> str:
    """Return the SVG of a stored run's design, given its problem's options as JSON.

    A stored run lacks the parts table, so rules are not shown and links are not joined to sites.
    """
    parsed, no_rules = json.loads(options), [None] * len(design)
    if parsed.get("terminals"):
        tags = [draw_tag(*entry, None) for entry in design.items()][:MAX_ON_A_PAGE]
        return as_svg(
            nested_layout.wrapped_series(tags, wired=False),
            ["These are the links. The parts table gives their sites."],
        )
    system = build_structure(
        [Subsystem(name, ()) for name in design], parsed.get("structure"), None
    )
    return _structure_svg(system, design, no_rules, MAX_ON_A_PAGE)


def _structure_svg(
    system: Structure,
    design: NamedDesign,
    rules: "list[None] | tuple[Rules, ...]",
    max_subsystems: int,
) -> str:
    """Return the SVG of a structure of nested blocks, or of arrows if it cannot be nested."""
    entries, notes = list(design.items()), []
    root = system.written or system.root
    fully_nested = _is_nested(root) and len(set(leaves(root))) == len(design)
    if system.arrows is not None and not fully_nested and len(design) <= max_subsystems:
        tags = [
            draw_tag(*entry, subsystem_rules)
            for entry, subsystem_rules in zip(entries, rules, strict=True)
        ]
        return as_svg(arrow_layout.draw(system.arrows, tags), [])
    factors = list(root.members) if isinstance(root, Block) and root.is_series else [root]
    shown, room = [], 2 * max_subsystems if system.written else max_subsystems
    for factor in factors:
        if (room := room - len(leaves(factor))) < 0 or not _is_nested(factor):
            break
        shown.append(factor)
    drawn = [leaf for factor in shown for leaf in leaves(factor)]
    shared = {leaf for leaf in drawn if drawn.count(leaf) > 1}

    def draw(subsystem: int) -> Drawing:
        """Draw the card of the subsystem with this index."""
        return draw_card(*entries[subsystem], rules[subsystem], subsystem in shared)

    if shared:
        notes.append("* This is the same subsystem wherever it appears.")
    if missing := len(design) - len(set(drawn)):
        notes.append(f"{missing:,} of the {len(design):,} subsystems are not drawn.")
    return as_svg(
        nested_layout.wrapped_series([nested_layout.draw(factor, draw) for factor in shown]), notes
    )


def _is_nested(member: Member) -> bool:
    """Return whether a member is built only of series, parallel and k-out-of-n blocks."""
    return not isinstance(member, Block) or (
        member.needed is not None and all(map(_is_nested, member.members))
    )
