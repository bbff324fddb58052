"""A system as a tree of modules: blocks that share no subsystem with the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from rap_exp.structure.decision_diagram import Diagram, vote

MAX_DEPTH = 100


@dataclass(frozen=True, eq=False)
class Block:
    """A group of members that works if `needed` of them do.

    If `needed` is None, the decision diagram `network` says when the block works.
    """

    members: tuple["Member", ...]
    needed: int | None = None
    network: Diagram = ()

    @property
    def is_series(self) -> bool:
        """Whether the block needs all of its members."""
        return self.needed == len(self.members)

    @property
    def is_parallel(self) -> bool:
        """Whether any one member is enough for the block."""
        return self.needed == 1

    @cached_property
    def diagram(self) -> Diagram:
        """The block's decision diagram, with one level per member."""
        return self.network if self.needed is None else vote(self.needed, len(self.members))


Member = Block | int  # an int is a subsystem's index in the table


def gate(needed: int, members: Iterable[Member]) -> Member:
    """Return the block that works if `needed` of the members do, or the member if there is one.

    A series within a series is flattened, and so is a parallel block within a parallel block.
    """
    block = Block(tuple(members), needed)
    if len(block.members) == 1:
        return block.members[0]
    if not (block.is_series or block.is_parallel):
        return block
    flat: list[Member] = []
    for member in block.members:
        same_kind = isinstance(member, Block) and (
            member.is_series if block.is_series else member.is_parallel
        )
        flat += member.members if same_kind and isinstance(member, Block) else [member]
    return Block(tuple(flat), len(flat) if block.is_series else 1)


def leaves(member: Member) -> list[int]:
    """Return the indices of the subsystems under a member, from left to right."""
    if not isinstance(member, Block):
        return [member]
    return [leaf for child in member.members for leaf in leaves(child)]
