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
from rap_exp.structure.tokens import END, NAME, StructureText, Token

_VOTE = re.compile(r"(\d{1,9}) *(?:out +)?of", re.IGNORECASE)


def read_expression(text: StructureText) -> tuple[Member, Member]:
    """Parse an expression, and return its tree of modules and its blocks as they are written."""
    written = _ExpressionParser(text).parse()
    uses = Counter(leaves(written))
    text.check_all_named(set(uses))
    return _ModuleBuilder(uses, text).build(written), written


class _ExpressionParser:
    """A recursive-descent parser of structure expressions.

    Its blocks are as written: they may share subsystems, and so are not yet modules.
    """

    def __init__(self, text: StructureText) -> None:
        self.text = text
        self.remaining = [token for token in reversed(text.tokens) if token.text != "\n"]

    def parse(self) -> Member:
        """Parse the whole text, and return its outermost block."""
        block = self.parse_expression(0)
        if (token := self.remaining.pop()).kind == ")":
            raise self.text.error(token.at, "this bracket has no opening bracket.")
        if token.kind != END:
            raise self.unexpected_token_error(token)
        return block

    def take(self, kind: str) -> Token | None:
        """Consume and return the next token if it is of this kind, and otherwise return None."""
        return self.remaining.pop() if self.remaining[-1].kind == kind else None

    def parse_expression(self, depth: int) -> Member:
        """Parse operands joined by `&` and `|`, `&` binding tighter, `depth` brackets deep."""
        choices: list[Member] = []
        while not choices or self.take("|"):
            needed = [self.parse_operand(depth)]
            while self.take("&"):
                needed.append(self.parse_operand(depth))
            choices.append(gate(len(needed), needed))
        return gate(1, choices)

    def parse_operand(self, depth: int) -> Member:
        """Parse one operand: a subsystem's name, an expression in brackets, or a vote."""
        if opening := self.take("("):
            return self.parse_brackets(opening, depth, several=False)[0]
        if (token := self.remaining.pop()).kind != NAME:
            raise self.text.error(token.at, "a subsystem's name or a bracket belongs here.")
        vote = None if token.quoted else _VOTE.fullmatch(token.text)
        if not (vote and (opening := self.take("("))):
            return self.text.subsystem(token)
        needed, members = int(vote[1]), self.parse_brackets(opening, depth, several=True)
        if not 1 <= needed <= len(members):
            fault = (
                f"a vote of {needed} out of {len(members)} blocks is impossible. Put commas "
                "between the blocks."
            )
            raise self.text.error(token.at, fault)
        if needed * (len(members) - needed + 1) > MAX_NODES:
            fault = f"this vote's decision diagram is past the limit of {MAX_NODES:,} nodes."
            raise self.text.error(token.at, fault, LimitError)
        return gate(needed, members)

    def parse_brackets(self, opening: Token, depth: int, several: bool) -> list[Member]:
        """Parse up to the bracket that closes `opening`, and return the expressions inside.

        Commas may separate expressions only if `several` is true.
        """
        if depth >= MAX_DEPTH:
            fault = f"brackets are nested past the limit of {MAX_DEPTH}."
            raise self.text.error(opening.at, fault, LimitError)
        members = [self.parse_expression(depth + 1)]
        while several and self.take(","):
            members.append(self.parse_expression(depth + 1))
        if (token := self.remaining.pop()).kind == END:
            raise self.text.error(opening.at, "this bracket is never closed.")
        if token.kind != ")":
            raise self.unexpected_token_error(token)
        return members

    def unexpected_token_error(self, token: Token) -> Exception:
        """Return the error for a token found in place of an operator or closing bracket."""
        if token.kind == ",":
            return self.text.error(token.at, "a comma belongs only in a vote: 2 of (A, B, C).")
        return self.text.error(token.at, "& or | is missing before this.")


class _ModuleBuilder:
    """A converter of blocks as written into independent modules.

    Only the blocks that share a subsystem need a decision diagram.
    """

    def __init__(self, uses: Counter[int], text: StructureText) -> None:
        self.uses, self.text = uses, text

    def is_independent(self, member: Member) -> bool:
        """Return whether the member's subsystems appear nowhere else in the expression."""
        return all(count == self.uses[leaf] for leaf, count in Counter(leaves(member)).items())

    def build(self, member: Member) -> Member:
        """Return the tree of modules of a member whose subsystems appear nowhere else."""
        if not isinstance(member, Block):
            return member
        assert member.needed is not None
        if all(map(self.is_independent, member.members)):
            return gate(member.needed, map(self.build, member.members))
        if not (member.is_series or member.is_parallel):
            return self.compile_shared(member)
        groups = [
            gate(len(g) if member.is_series else 1, g)
            for g in _group_by_shared_subsystems(member.members)
        ]
        if len(groups) == 1:
            return self.compile_shared(member)
        return gate(len(groups) if member.is_series else 1, map(self.build, groups))

    def compile_shared(self, block: Block) -> Member:
        """Return the modules of a block whose members share subsystems, via a decision diagram."""
        variables: dict[Member, Member] = {}  # maps each member as written to its module

        def gather(member: Member) -> None:
            """Record the largest independent members under `member` as the formula's variables."""
            if isinstance(member, Block) and (member is block or not self.is_independent(member)):
                for child in member.members:
                    gather(child)
            elif member not in variables:
                variables[member] = self.build(member)

        def formula(works: dict[Member, Any], false: Any, true: Any, member: Member = block) -> Any:
            """Return the Boolean function of `member`, built from the variables in `works`."""
            if member in variables:
                return works[variables[member]]
            assert isinstance(member, Block) and member.needed is not None
            terms = [formula(works, false, true, child) for child in reversed(member.members)]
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


def _group_by_shared_subsystems(members: tuple[Member, ...]) -> list[list[Member]]:
    """Return the members in groups, such that no two groups share a subsystem."""
    parent = list(range(len(members)))

    def find_root(n: int) -> int:
        """Return the root of member n's group in the union-find forest."""
        while parent[n] != n:
            parent[n] = n = parent[parent[n]]
        return n

    first_use: dict[int, int] = {}
    for n, member in enumerate(members):
        for leaf in leaves(member):
            parent[find_root(n)] = find_root(first_use.setdefault(leaf, n))
    groups: dict[int, list[Member]] = {}
    for n, member in enumerate(members):
        groups.setdefault(find_root(n), []).append(member)
    return list(groups.values())
