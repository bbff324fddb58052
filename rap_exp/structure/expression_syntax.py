"""Structures written as `A & (B | C) & 2 of (D, E, F)`, where a name may stand more than once."""

import operator
import re
from collections import Counter
from functools import reduce
from typing import Any

from rap_exp.errors import LimitError
from rap_exp.structure.blocks import MAX_DEPTH, Block, Member, gate, leaves
from rap_exp.structure.decision_diagram import MAX_NODES
from rap_exp.structure.formulas import compile_formula
from rap_exp.structure.tokens import END, NAME, Text, Token

_VOTE = re.compile(r"(\d{1,9}) *(?:out +)?of", re.IGNORECASE)


def read_expression(text: Text) -> tuple[Member, Member]:
    """Its modules, and its blocks as they are written."""
    written = _Parser(text).whole()
    uses = Counter(leaves(written))
    text.check_all_named(set(uses))
    return _Modules(uses, text).of(written), written


class _Parser:
    """Its blocks are as written: they may share subsystems, and so are not yet modules."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.waiting = [token for token in reversed(text.tokens) if token.text != "\n"]

    def whole(self) -> Member:
        block = self.any(0)
        if (token := self.waiting.pop()).kind == ")":
            raise self.text.error(token.at, "this bracket closes none.")
        if token.kind != END:
            raise self.unexpected(token)
        return block

    def take(self, kind: str) -> Token | None:
        return self.waiting.pop() if self.waiting[-1].kind == kind else None

    def any(self, depth: int) -> Member:
        choices: list[Member] = []
        while not choices or self.take("|"):
            needed = [self.one(depth)]
            while self.take("&"):
                needed.append(self.one(depth))
            choices.append(gate(len(needed), needed))
        return gate(1, choices)

    def one(self, depth: int) -> Member:
        if opening := self.take("("):
            return self.bracketed(opening, depth, several=False)[0]
        if (token := self.waiting.pop()).kind != NAME:
            raise self.text.error(token.at, "a subsystem's name or a bracket belongs here.")
        vote = None if token.quoted else _VOTE.fullmatch(token.text)
        if not (vote and (opening := self.take("("))):
            return self.text.subsystem(token)
        needed, members = int(vote[1]), self.bracketed(opening, depth, several=True)
        if not 1 <= needed <= len(members):
            fault = f"{needed} of {len(members)} blocks cannot be. Put commas between the blocks."
            raise self.text.error(token.at, fault)
        if needed * (len(members) - needed + 1) > MAX_NODES:
            fault = f"this vote's decision diagram is past the limit of {MAX_NODES:,} nodes."
            raise self.text.error(token.at, fault, LimitError)
        return gate(needed, members)

    def bracketed(self, opening: Token, depth: int, several: bool) -> list[Member]:
        if depth >= MAX_DEPTH:
            fault = f"brackets are nested past the limit of {MAX_DEPTH}."
            raise self.text.error(opening.at, fault, LimitError)
        members = [self.any(depth + 1)]
        while several and self.take(","):
            members.append(self.any(depth + 1))
        if (token := self.waiting.pop()).kind == END:
            raise self.text.error(opening.at, "this bracket is never closed.")
        if token.kind != ")":
            raise self.unexpected(token)
        return members

    def unexpected(self, token: Token) -> Exception:
        if token.kind == ",":
            return self.text.error(token.at, "a comma belongs only in a vote: 2 of (A, B, C).")
        return self.text.error(token.at, "& or | is missing before this.")


class _Modules:
    """Only the blocks that share a subsystem need a decision diagram."""

    def __init__(self, uses: Counter[int], text: Text) -> None:
        self.uses, self.text = uses, text

    def is_closed(self, member: Member) -> bool:
        return all(count == self.uses[leaf] for leaf, count in Counter(leaves(member)).items())

    def of(self, member: Member) -> Member:
        """The modules of a block whose subsystems stand nowhere else."""
        if not isinstance(member, Block):
            return member
        assert member.needed is not None
        if all(map(self.is_closed, member.members)):
            return gate(member.needed, map(self.of, member.members))
        if not (member.is_series or member.is_parallel):
            return self.entangled(member)
        groups = [gate(len(g) if member.is_series else 1, g) for g in _sharing(member.members)]
        if len(groups) == 1:
            return self.entangled(member)
        return gate(len(groups) if member.is_series else 1, map(self.of, groups))

    def entangled(self, block: Block) -> Member:
        variables: dict[Member, Member] = {}  # each as written, and as a module

        def gather(member: Member) -> None:
            if isinstance(member, Block) and (member is block or not self.is_closed(member)):
                for each in member.members:
                    gather(each)
            elif member not in variables:
                variables[member] = self.of(member)

        def formula(works: dict[Member, Any], false: Any, true: Any, member: Member = block) -> Any:
            if member in variables:
                return works[variables[member]]
            assert isinstance(member, Block) and member.needed is not None
            terms = [formula(works, false, true, each) for each in reversed(member.members)]
            if member.is_series or member.is_parallel:
                return reduce(operator.and_ if member.is_series else operator.or_, terms)
            at_least = [true] + [false] * member.needed
            for term in terms:
                at_least[1:] = map(term.ite, at_least[:-1], at_least[1:])
            return at_least[-1]

        gather(block)
        written = list(variables.values())
        listed = sorted(written, key=lambda member: min(leaves(member)))
        what = f"the block that holds {self.text.names[leaves(block)[0]]!r}"
        return compile_formula(formula, [written, listed], what)


def _sharing(members: tuple[Member, ...]) -> list[list[Member]]:
    """The members, in groups between which no subsystem is shared."""
    leader = list(range(len(members)))

    def lead(n: int) -> int:
        while leader[n] != n:
            leader[n] = n = leader[leader[n]]
        return n

    first_use: dict[int, int] = {}
    for n, member in enumerate(members):
        for leaf in leaves(member):
            leader[lead(n)] = lead(first_use.setdefault(leaf, n))
    groups: dict[int, list[Member]] = {}
    for n, member in enumerate(members):
        groups.setdefault(lead(n), []).append(member)
    return list(groups.values())
