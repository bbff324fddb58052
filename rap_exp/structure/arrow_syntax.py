"""Structures drawn as arrows between blocks: `in -> A -> B -> out`, a chain on each line."""

from collections import deque
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import loosely
from rap_exp.structure.blocks import Member
from rap_exp.structure.formulas import compile_formula
from rap_exp.structure.tokens import END, NAME, Text, Token

IN, OUT = -1, -2
Arrows = dict[int, list[int]]  # what each block leads to


def read_arrows(text: Text) -> tuple[Member, Arrows]:
    arrows, places = _parse(text)
    text.check_all_named(set(arrows))
    for end, name in ((IN, "in"), (OUT, "out")):
        if end not in arrows:
            raise InputError(f"{text.source} has no {name!r}. Write in -> A -> B -> out.")
    by_breadth = _reached(arrows, deep=False)
    if OUT not in by_breadth:
        last = by_breadth[-1]
        stop = "'in'" if last == IN else repr(text.names[last])
        fault = f"there is no way from in to out. The arrows from in get as far as {stop}."
        raise text.error(places[last], fault)
    orders = [[b for b in order if b >= 0] for order in (_reached(arrows, deep=True), by_breadth)]

    def formula(works: dict[Member, Any], false: Any, true: Any) -> Any:
        """Whether a way leads on from each block, widened until loops add nothing."""
        onward, before = dict.fromkeys(arrows, false) | {OUT: true}, None
        while onward != before:
            before = dict(onward)
            for block in [*reversed(list(works)), IN]:
                assert isinstance(block, int)
                ahead = false
                for following in arrows[block]:
                    ahead |= onward[following]
                onward[block] = works.get(block, true) & ahead
        return onward[IN]

    return compile_formula(formula, orders, "the arrows"), arrows


def _parse(text: Text) -> tuple[Arrows, dict[int, int]]:
    """The arrows, and where each block is last named."""
    arrows: Arrows = {}
    places: dict[int, int] = {}
    last, pointing = None, False
    for token in text.tokens:
        if token.kind == NAME and (pointing or last is None):
            block = _block(text, token)
            arrows.setdefault(block, [])
            if last is not None:
                if block == IN or last == OUT or (last, block) == (IN, OUT):
                    fault = "arrows lead from in, through a block or more, to out."
                    raise text.error(token.at, fault)
                arrows[last].append(block)
            last, pointing, places[block] = block, False, token.at
        elif token.kind == "->" and last is not None and not pointing:
            pointing = True
        elif token.kind in ("\n", ",", END) and not pointing:
            last = None
        elif token.kind in "&|()":
            fault = f"{token.text} does not mix with arrows. Give each branch a line of its own."
            raise text.error(token.at, fault)
        else:
            wanted = "an arrow" if token.kind == NAME else "a subsystem's name"
            raise text.error(token.at, f"{wanted} belongs here.")
    return arrows, places


def _block(text: Text, token: Token) -> int:
    """A subsystem that is itself named in or out is written in quotes."""
    end = None if token.quoted else {"in": IN, "out": OUT}.get(loosely(token.text))
    return text.subsystem(token) if end is None else end


def _reached(arrows: Arrows, deep: bool) -> list[int]:
    """The blocks that `in` leads to. Going deep, one waits while others can still lead to it."""
    unmet = dict.fromkeys(arrows, 0)
    for targets in arrows.values():
        for block in targets:
            unmet[block] += deep
    order: dict[int, None] = {}
    ready, waiting = deque([IN]), deque[int]()
    while ready or waiting:
        block = ready.pop() if ready else waiting.popleft()
        if block not in order:
            order[block] = None
            for following in reversed(arrows[block]):
                unmet[following] -= 1
                (ready if unmet[following] == 0 else waiting).append(following)
    return list(order)
