"""A system as a tree of modules: blocks that share no subsystem with the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from rap_exp.structure.decision_diagram import Diagram, vote

MAX_DEPTH = 100


@dataclass(frozen=True, eq=False)
class Block:
    """It works if `needed` of its members do, or else as its `network` says."""

    members: tuple["Member", ...]
    needed: int | None = None
    network: Diagram = ()

    @property
    def is_series(self) -> bool:
        return self.needed == len(self.members)

    @property
    def is_parallel(self) -> bool:
        return self.needed == 1

    @cached_property
    def diagram(self) -> Diagram:
        return self.network if self.needed is None else vote(self.needed, len(self.members))


Member = Block | int  # a number is a subsystem's place in the table


def gate(needed: int, members: Iterable[Member]) -> Member:
    """`needed` of the members. A series within a series is opened, and so is a parallel block."""
    block = Block(tuple(members), needed)
    if len(block.members) == 1:
        return block.members[0]
    if not (block.is_series or block.is_parallel):
        return block
    flat: list[Member] = []
    for member in block.members:
        alike = isinstance(member, Block) and (
            member.is_series if block.is_series else member.is_parallel
        )
        flat += member.members if alike and isinstance(member, Block) else [member]
    return Block(tuple(flat), len(flat) if block.is_series else 1)


def leaves(member: Member) -> list[int]:
    """Its subsystems, from left to right."""
    if not isinstance(member, Block):
        return [member]
    return [leaf for each in member.members for leaf in leaves(each)]
