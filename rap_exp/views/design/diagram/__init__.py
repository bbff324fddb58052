"""A design as a reliability block diagram, in SVG."""

import json

from rap_exp.laws.law import Rules
from rap_exp.parts.parts_table import Subsystem
from rap_exp.problem.design import NamedDesign
from rap_exp.problem.problem import Problem
from rap_exp.structure.blocks import Block, Member, leaves
from rap_exp.structure.structure import Structure, build_structure
from rap_exp.views.design.diagram import arrow_layout, link_layout, nested_layout
from rap_exp.views.design.diagram.cards import card, tag
from rap_exp.views.design.diagram.drawing import Drawing, as_svg

MOST_ON_A_PAGE, MOST_IN_A_FILE = 60, 1000  # subsystems


def diagram(problem: Problem, design: NamedDesign, most: int = MOST_ON_A_PAGE) -> str:
    """Of a larger system the first blocks in series are drawn, and a line says what is not."""
    if problem.terminals is not None and len(design) <= min(2 * most, link_layout.MOST):
        tags = [
            tag(*entry, rules) for entry, rules in zip(design.items(), problem.rules, strict=True)
        ]
        ends = [subsystem.ends for subsystem in problem.subsystems if subsystem.ends]
        return as_svg(*link_layout.draw(ends, tags, problem.terminals))
    return _of_blocks(problem.system, design, problem.rules, most)


def block_diagram(design: NamedDesign, options: str = "{}") -> str:
    """Of a stored run, which has its problem's options as JSON, but not its table."""
    given, unknown = json.loads(options), [None] * len(design)
    if given.get("terminals"):
        tags = [tag(*entry, None) for entry in design.items()][:MOST_ON_A_PAGE]
        return as_svg(
            nested_layout.rows(tags, wired=False), ["Links; their sites are in the parts table."]
        )
    system = build_structure([Subsystem(name, ()) for name in design], given.get("structure"), None)
    return _of_blocks(system, design, unknown, MOST_ON_A_PAGE)


def _of_blocks(
    system: Structure, design: NamedDesign, rules: "list[None] | tuple[Rules, ...]", most: int
) -> str:
    entries, notes = list(design.items()), []
    root = system.written or system.root
    whole = _is_nested(root) and len(set(leaves(root))) == len(design)
    if system.arrows is not None and not whole and len(design) <= most:
        tags = [tag(*entry, own) for entry, own in zip(entries, rules, strict=True)]
        return as_svg(arrow_layout.draw(system.arrows, tags), [])
    factors = list(root.members) if isinstance(root, Block) and root.is_series else [root]
    shown, room = [], 2 * most if system.written else most
    for factor in factors:
        if (room := room - len(leaves(factor))) < 0 or not _is_nested(factor):
            break
        shown.append(factor)
    drawn = [leaf for factor in shown for leaf in leaves(factor)]
    shared = {leaf for leaf in drawn if drawn.count(leaf) > 1}

    def draw(subsystem: int) -> Drawing:
        return card(*entries[subsystem], rules[subsystem], subsystem in shared)

    if shared:
        notes.append("* One and the same subsystem, wherever it stands.")
    if missing := len(design) - len(set(drawn)):
        notes.append(f"{missing:,} of the {len(design):,} subsystems are not drawn.")
    return as_svg(nested_layout.rows([nested_layout.draw(factor, draw) for factor in shown]), notes)


def _is_nested(member: Member) -> bool:
    return not isinstance(member, Block) or (
        member.needed is not None and all(map(_is_nested, member.members))
    )
