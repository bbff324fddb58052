"""A system's structure, which gives its reliability from those of its subsystems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rap_exp.errors import InputError, LimitError
from rap_exp.parts.log_probability import log_reliability, to_probabilities
from rap_exp.parts.parts_table import Subsystem
from rap_exp.structure.arrow_syntax import Arrows, read_arrows
from rap_exp.structure.blocks import Block, Member, gate, leaves
from rap_exp.structure.expression_syntax import read_expression
from rap_exp.structure.link_syntax import read_links
from rap_exp.structure.tokens import MAX_CHARACTERS, StructureText

IN_PLACE = "The structure"  # what messages call a structure that is not in a file


@dataclass(frozen=True, eq=False)
class Structure:
    """The structure function of a system of `size` subsystems that fail independently.

    The `values` that its methods take are the subsystems' log-reliabilities.
    """

    size: int
    root: Member
    # The form that it was given in, for drawing it: arrows, or blocks that may share subsystems.
    arrows: Arrows | None = None
    written: Member | None = None

    @cached_property
    def factors(self) -> tuple[Member, ...]:
        """The top-level modules, which are in series with one another."""
        root = self.root
        return root.members if isinstance(root, Block) and root.is_series else (root,)

    @cached_property
    def idle(self) -> tuple[int, ...]:
        """The subsystems that cannot affect the system."""
        return tuple(sorted(set(range(self.size)) - set(leaves(self.root))))

    @cached_property
    def is_series(self) -> bool:
        """Whether the system is a plain series of all its subsystems."""
        return len(self.factors) == self.size and not any(
            isinstance(factor, Block) for factor in self.factors
        )

    @cached_property
    def steps(self) -> np.ndarray:
        """The structure as a flat list of steps, for the compiled code in `circuit`."""
        from rap_exp.structure.circuit import build_circuit

        return build_circuit(self.root, self.size)

    def total(self, values: np.ndarray) -> float:
        """Return the system's log-reliability, given each subsystem's."""
        return math.fsum(values) if self.is_series else float(self.totals(values[None])[0])

    def totals(self, values: np.ndarray) -> np.ndarray:
        """Return the system's log-reliability for each row of subsystem log-reliabilities."""
        if self.is_series:
            return np.asarray(values.sum(axis=1))
        from rap_exp.structure.circuit import system_probabilities

        probabilities = np.empty((len(values), 2))
        system_probabilities(
            self.steps, np.stack(to_probabilities(values), axis=-1), self._slots(), probabilities
        )
        return log_reliability(*probabilities.T)

    def importance(self, values: np.ndarray) -> np.ndarray:
        """Return each subsystem's Birnbaum importance.

        That is the probability that the system works if the subsystem does, and fails if it does
        not.
        """
        if self.is_series:
            before = np.cumsum(np.append(0, values[:-1]))
            return np.asarray(np.exp(before + np.cumsum(np.append(0, values[:0:-1]))[::-1]))
        from rap_exp.structure.circuit import birnbaum

        slots = self._slots()
        slots[: self.size] = np.column_stack(to_probabilities(values))
        birnbaum(self.steps, slots, importance := np.empty(len(slots)))
        return np.maximum(importance[: self.size], 0)

    @cached_property
    def essential(self) -> np.ndarray:
        """Whether each subsystem's failure alone makes the system fail."""
        # When all the other subsystems are perfect, a Birnbaum importance is either 0 or 1.
        return self.importance(np.zeros(self.size)) > 0.5

    def criticality(self, values: np.ndarray) -> np.ndarray:
        """Return the share of system failures that making each subsystem perfect would prevent."""
        failing = -math.expm1(self.total(values))
        prevented = self.importance(values) * to_probabilities(values)[1]
        return np.minimum(prevented / failing, 1) if failing else np.zeros(self.size)

    def _slots(self) -> np.ndarray:
        """Allocate the array of probabilities in which the circuit is evaluated."""
        return np.empty((self.size + 2 + len(self.steps), 2))


def build_structure(
    subsystems: Sequence[Subsystem],
    text: str | None,
    terminals: str | tuple[str, ...] | None,
    source: str = IN_PLACE,
) -> Structure:
    """Return the structure that a text or a set of terminals gives, or else a plain series.

    `source` names the text in error messages.
    """
    if text is not None and terminals is not None:
        raise InputError(
            "Give a structure or terminals, but not both. Each of them describes the whole system."
        )
    if text is not None:
        return _from_text(text, source, tuple(subsystem.name for subsystem in subsystems))
    if terminals is not None:
        return _from_links(tuple(Subsystem(s.name, (), ends=s.ends) for s in subsystems), terminals)
    return _series(len(subsystems))


# A sweep asks for the same structure under each of its budgets.
@lru_cache(maxsize=32)
def _series(size: int) -> Structure:
    """Return the structure of `size` subsystems in series."""
    return Structure(size, gate(size, range(size)))


@lru_cache(maxsize=32)
def _from_text(written: str, source: str, names: tuple[str, ...]) -> Structure:
    """Parse a structure from text, written either as arrows or as an expression."""
    if len(written) > MAX_CHARACTERS:
        raise LimitError(f"{source} is past the limit of {MAX_CHARACTERS:,} characters.")
    text = StructureText(written, source, names)
    if any(token.kind == "->" for token in text.tokens):
        return Structure(len(names), *read_arrows(text))
    root, as_written = read_expression(text)
    return Structure(len(names), root, written=as_written)


@lru_cache(maxsize=4)
def _from_links(links: tuple[Subsystem, ...], terminals: str | tuple[str, ...]) -> Structure:
    """Return the structure of a network of links that must connect the terminals."""
    return Structure(len(links), read_links(links, terminals))


def clear_cache() -> None:
    """Forget the cached structures that were built from text or from links."""
    _from_text.cache_clear()
    _from_links.cache_clear()
