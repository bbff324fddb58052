"""Structures drawn as arrows between blocks: `in -> A -> B -> out`, a chain on each line."""

from collections import deque
from contextlib import suppress
from typing import Any

from rap_exp.errors import InputError, LimitError
from rap_exp.parts.parts_table import normalise_name
from rap_exp.structure.blocks import Member
from rap_exp.structure.formulas import compile_formula
from rap_exp.structure.tokens import END, NAME, StructureText, Token

IN, OUT = -1, -2
Arrows = dict[int, list[int]]  # each block's successors


def read_arrows(text: StructureText) -> tuple[Member, Arrows]:
    """Parse a structure written as arrows, and return its tree of modules and its arrows."""
    arrows, offsets = _parse_arrows(text)
    text.check_all_named(set(arrows))
    for end, name in ((IN, "in"), (OUT, "out")):
        if end not in arrows:
            raise InputError(f"{text.source} has no {name!r}. Write in -> A -> B -> out.")
    by_breadth = _reachable_blocks(arrows, deep=False)
    if OUT not in by_breadth:
        last = by_breadth[-1]
        stop = "'in'" if last == IN else repr(text.names[last])
        fault = f"there is no way from in to out. The arrows from in get as far as {stop}."
        raise text.error(offsets[last], fault)
    orders = [
        [b for b in order if b >= 0] for order in (_reachable_blocks(arrows, deep=True), by_breadth)
    ]

    def formula(works: dict[Member, Any], false: Any, true: Any) -> Any:
        """Return the condition that a working path leads from in to out.

        Each block's condition for reaching out is iterated to a fixed point, to allow for loops.
        """
        reaches_out, before = dict.fromkeys(arrows, false) | {OUT: true}, None
        # Joining the last variables first adds each of the others above them, in one step.
        position = {block: n for n, block in enumerate([*works, OUT])}
        successors = {b: sorted(arrows[b], key=lambda x: -position[x]) for b in [*orders[0], IN]}
        while reaches_out != before:
            before = dict(reaches_out)
            for block in [*reversed(orders[0]), IN]:  # without loops, successors come first
                ahead = false
                for following in successors[block]:
                    ahead |= reaches_out[following]
                reaches_out[block] = works.get(block, true) & ahead
        return reaches_out[IN]

    # An order with far longer arrows than the other's takes quadratic time or worse to compile.
    spans = [_total_span(arrows, order) for order in orders]
    short = [
        order for order, span in zip(orders, spans, strict=True) if span <= 10 * min(spans) + 1000
    ]
    if len(short) < len(orders):
        with suppress(LimitError):
            return compile_formula(formula, short, "the arrows"), arrows
    return compile_formula(formula, orders, "the arrows"), arrows


def _total_span(arrows: Arrows, order: list[int]) -> int:
    """Return the sum of the blocks' distances, in this order, from their first predecessors."""
    position, first_reached = {block: n for n, block in enumerate(order)}, dict[int, int]()
    for block in order:
        for following in arrows[block]:
            first_reached.setdefault(following, position[block])
    return sum(max(position[b] - n, 0) for b, n in first_reached.items() if b in position)


def _parse_arrows(text: StructureText) -> tuple[Arrows, dict[int, int]]:
    """Return the arrows, and the offset in the text at which each block is last named."""
    arrows: Arrows = {}
    offsets: dict[int, int] = {}
    last, after_arrow = None, False
    for token in text.tokens:
        if token.kind == NAME and (after_arrow or last is None):
            block = _block_of_token(text, token)
            arrows.setdefault(block, [])
            if last is not None:
                if block == IN or last == OUT or (last, block) == (IN, OUT):
                    fault = "arrows must lead from in, through at least one subsystem, to out."
                    raise text.error(token.at, fault)
                arrows[last].append(block)
            last, after_arrow, offsets[block] = block, False, token.at
        elif token.kind == "->" and last is not None and not after_arrow:
            after_arrow = True
        elif token.kind in ("\n", ",", END) and not after_arrow:
            last = None
        elif token.kind in "&|()":
            fault = f"{token.text} does not mix with arrows. Give each branch a line of its own."
            raise text.error(token.at, fault)
        else:
            wanted = "an arrow" if token.kind == NAME else "a subsystem's name"
            raise text.error(token.at, f"{wanted} belongs here.")
    return arrows, offsets


def _block_of_token(text: StructureText, token: Token) -> int:
    """Return `IN`, `OUT` or the index of the subsystem that a token names.

    A subsystem that is itself named in or out is written in quotes.
    """
    end = None if token.quoted else {"in": IN, "out": OUT}.get(normalise_name(token.text))
    return text.subsystem(token) if end is None else end


def _reachable_blocks(arrows: Arrows, deep: bool) -> list[int]:
    """Return the blocks reachable from `in`, in breadth-first or depth-first order.

    In depth-first order a block is put off while it has predecessors that are not yet visited.
    """
    unvisited_predecessors = dict.fromkeys(arrows, 0)
    for targets in arrows.values():
        for block in targets:
            unvisited_predecessors[block] += deep
    order: dict[int, None] = {}
    ready, waiting = deque([IN]), deque[int]()
    while ready or waiting:
        block = ready.pop() if ready else waiting.popleft()
        if block not in order:
            order[block] = None
            for following in reversed(arrows[block]):
                unvisited_predecessors[following] -= 1
                (ready if unvisited_predecessors[following] == 0 else waiting).append(following)
    return list(order)
