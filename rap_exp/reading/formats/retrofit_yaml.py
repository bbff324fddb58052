"""Reads a retrofit from YAML: named configurations, each a Markov chain or a shorthand for one.

The file is read as a tree of text nodes, never as YAML's own types. So `no` and `010` stay names,
`1e-6` is a number, and every message can give a line.
"""

import re
from contextlib import suppress

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from rap_exp.errors import InputError, LimitError, suggest
from rap_exp.parts import ranges
from rap_exp.parts.parts_table import MAX_UNITS, Chain, Part, Parts, Subsystem, column_key
from rap_exp.reading.cells.numbers import check_decimal_mark, dimensionless_value, parse_number
from rap_exp.reading.formats.decoding import (
    InputFile,
    check_yaml_size,
    decode,
    invalid_yaml_error,
    normalize_text,
)

MAX_STATES = 500
MAX_NODES = 500_000  # counted as they are read, since a few aliases can expand to any number
_NOTE_KEYS = ("name", "title", "description", "notes", "note")
_SHORTHAND_KEYS = ("failure_rate", "hot_spares", "cold_spares", "coverage", "failure_cost")
_SPARES = ranges.NumberRange(
    f"a whole number from 0 to {MAX_UNITS}", lambda x: 0 <= x <= MAX_UNITS, True
)


def read_retrofit(
    file: InputFile, encoding: str | None = None, decimal: str | None = None
) -> Parts:
    """Return the retrofit in a YAML file, with each configuration as a part."""
    check_decimal_mark(decimal)
    path, data = file
    check_yaml_size(data, path)
    text, notes = decode(data, path, encoding)
    text = re.sub(r"(?m)^```.*", "", text.replace("\xa0", " "))
    for width in (2, 4) if "\t" in text else ():  # YAML forbids tabs, but editors insert them
        with suppress(InputError):
            return _parse_retrofit(text.expandtabs(width), path, decimal, notes)
    return _parse_retrofit(text.expandtabs(8), path, decimal, notes)


def _parse_retrofit(text: str, path: str, decimal: str | None, notes: tuple[str, ...]) -> Parts:
    """Parse the text of one YAML document as a retrofit, keeping the decoder's `notes`."""
    try:
        roots = [root for root in yaml.compose_all(text, yaml.BaseLoader) if root.value]
        if len(roots) != 1:
            raise InputError(f"{path} must hold one YAML document, but it has {len(roots)}.")
        return _RetrofitReader(path, decimal).system(roots[0], notes)
    except yaml.YAMLError as error:
        raise invalid_yaml_error(path, error) from None
    except RecursionError:
        raise LimitError(f"{path} is nested too deeply, or contains itself.") from None


class _RetrofitReader:
    """A converter from YAML nodes to a retrofit, whose errors give the file and line."""

    def __init__(self, source: str, decimal: str | None) -> None:
        self.source, self.decimal = source, decimal
        self.visited = 0

    def system(self, root: Node, notes: tuple[str, ...]) -> Parts:
        """Return the whole retrofit: its subsystems and its forbidden combinations."""
        top = self.fields(root, ("subsystems", "forbidden"), required=("subsystems",))
        subsystems = []
        for name, node in self.mapping(top["subsystems"], "subsystems").items():
            configurations = self.mapping(node, f"the configurations of {name!r}")
            parts = tuple(Part(key, chain=self.chain(n)) for key, n in configurations.items())
            subsystems.append(Subsystem(name, parts, k=1, max_units=1))
        listed = self.sequence(top["forbidden"], "forbidden") if "forbidden" in top else []
        forbidden = tuple(self.combination(node, subsystems) for node in listed)
        return Parts(tuple(subsystems), ("cost",), forbidden, self.source, notes=notes)

    def combination(self, node: Node, subsystems: list[Subsystem]) -> tuple[tuple[int, int], ...]:
        """Return a forbidden combination as sorted (subsystem, configuration) indices."""
        names = [subsystem.name for subsystem in subsystems]
        members = []
        for name, value in self.mapping(node, "a forbidden combination").items():
            if name not in names:
                raise self.error(value, f"there is no subsystem {name!r}. {suggest(name, names)}")
            known = [part.name for part in subsystems[names.index(name)].parts]
            if (wanted := self.text(value)) not in known:
                fault = f"subsystem {name!r} has no configuration {wanted!r}."
                raise self.error(value, f"{fault} {suggest(wanted, known)}")
            members.append((names.index(name), known.index(wanted)))
        return tuple(sorted(members))

    def chain(self, node: Node) -> Chain:
        """Return a configuration's Markov chain, from its transitions or its shorthand."""
        known = ("acquisition_cost", "initial", "transitions", "exits", *_SHORTHAND_KEYS)
        given = self.fields(node, known, required=("acquisition_cost",))
        price = self.number(given, "acquisition_cost", ranges.ANY)
        if "transitions" not in given:
            return self.spared_unit(
                self.fields(node, ("acquisition_cost", *_SHORTHAND_KEYS), ("failure_rate",)), price
            )
        if mixed := [key for key in _SHORTHAND_KEYS if key in given]:
            raise self.error(given[mixed[0]], f"{mixed[0]} is a shorthand: drop it or transitions.")
        transitions = []
        for item in self.sequence(given["transitions"], "transitions"):
            transition = self.fields(item, ("from", "to", "rate"), required=("from", "to", "rate"))
            if self.text(transition["from"]) == self.text(transition["to"]):
                raise self.error(item, "a transition leads from a state to itself.")
            transitions.append(
                (
                    self.text(transition["from"]),
                    self.text(transition["to"]),
                    self.number(transition, "rate"),
                )
            )
        if "exits" not in given or not given["exits"].value or not transitions:
            raise self.error(node, "the chain has no exit state. Write exits: {failed: COST}.")
        start = self.text(given["initial"]) if "initial" in given else transitions[0][0]
        if start not in (sources := [transition[0] for transition in transitions]):
            raise self.error(node, f"no transition leaves {start!r}. {suggest(start, sources)}")
        states = list(
            dict.fromkeys(
                [start, *(state for transition in transitions for state in transition[:2])]
            )
        )
        if len(states) > MAX_STATES:
            fault = f"the chain has {len(states)} states; the limit is {MAX_STATES}."
            raise LimitError(str(self.error(node, fault)))
        exits = self.mapping(given["exits"], "exits")
        for name, cost in exits.items():
            if name not in states:
                raise self.error(cost, f"nothing leads to {name!r}. {suggest(name, states)}")
            if name in sources:
                raise self.error(cost, f"a transition leaves the exit state {name!r}.")
        return Chain(
            len(states),
            tuple((states.index(a), states.index(b), rate) for a, b, rate in transitions),
            tuple((states.index(name), self.number(exits, name)) for name in exits),
            price,
        )

    def spared_unit(self, given: dict[str, Node], price: float) -> Chain:
        """Return the Markov chain of the shorthand for one unit with hot and cold spares.

        In state n, n units have failed. A failure that the coverage misses fails the subsystem.
        """
        hot = int(self.number(given, "hot_spares", _SPARES))
        spares = hot + int(self.number(given, "cold_spares", _SPARES))
        coverage = self.number(given, "coverage", ranges.PROBABILITY, default=1)
        failed = spares + 1
        transitions = []
        for lost in range(failed):
            rate = self.number(given, "failure_rate") * min(1 + hot, failed - lost)
            transitions += [
                (lost, lost + 1, rate * coverage),
                (lost, failed, rate * (1 - coverage)),
            ]
        exits = ((failed, self.number(given, "failure_cost")),)
        return Chain(
            failed + 1,
            tuple(transition for transition in transitions if transition[2]),
            exits,
            price,
        )

    def error(self, node: Node, fault: str) -> InputError:
        """Return an error that gives the file and line of a node."""
        return InputError(f"{self.source}, line {node.start_mark.line + 1}: {fault}")

    def text(self, node: Node) -> str:
        """Return a scalar node's text, and count it towards the limit on values."""
        self.visited += 1
        if self.visited > MAX_NODES:
            raise LimitError(f"{self.source} expands past the limit of {MAX_NODES:,} values.")
        if not isinstance(node, ScalarNode):
            raise self.error(node, "a single value belongs here, not a list or a mapping.")
        return normalize_text(node.value)

    def number(
        self,
        given: dict[str, Node],
        key: str,
        allowed: ranges.NumberRange = ranges.NOT_NEGATIVE,
        default: float = 0,
    ) -> float:
        """Return the number under `key`, checked against its range, or else the default."""
        if key not in given:
            return default
        text = self.text(given[key])
        where = str(self.error(given[key], key))
        if (written := parse_number(text.replace("_", ""))) is None:
            raise InputError(f"{where} is {text!r}, which is not a number.")
        mark = self.decimal or (None if "," in text else ".")
        return allowed.validate(
            float(dimensionless_value(written, mark, f"{where}: {text!r}")), where
        )

    def sequence(self, node: Node, what: str) -> list[Node]:
        """Return the items of a list node, or none for a null. `what` names it in errors."""
        if isinstance(node, ScalarNode) and node.value in ("", "~", "null"):
            return []
        if not isinstance(node, SequenceNode):
            raise self.error(node, f"{what} must be a list.")
        return list(node.value)

    def mapping(self, node: Node, what: str) -> dict[str, Node]:
        """Return a mapping node's entries, with `<<` merges applied. `what` names it in errors."""
        if not isinstance(node, MappingNode) or not node.value:
            raise self.error(node, f"{what} must name something, as `name: value`.")
        merged: dict[str, Node] = {}
        explicit: dict[str, Node] = {}
        for key, value in node.value:
            name = self.text(key)
            if name == "<<":
                for base in value.value if isinstance(value, SequenceNode) else [value]:
                    merged |= {k: v for k, v in self.mapping(base, what).items() if k not in merged}
            elif name in explicit:
                raise self.error(key, f"{name!r} stands twice.")
            else:
                explicit[name] = value
        return merged | explicit

    def fields(
        self, node: Node, known: tuple[str, ...], required: tuple[str, ...]
    ) -> dict[str, Node]:
        """Return a mapping node's entries under their `known` spellings.

        Keys for notes are ignored. Any other unknown key, or a missing `required` one, is an error.
        """
        spellings = {key.replace("_", ""): key for key in known}
        given = {}
        for name, value in self.mapping(node, "this entry").items():
            key = column_key(name).replace("_", "")
            if key in spellings:
                given[spellings[key]] = value
            elif key not in _NOTE_KEYS:
                raise self.error(value, f"{name!r} is not a known key. {suggest(name, known)}")
        for key in required:
            if key not in given:
                raise self.error(node, f"{key} is missing.")
        return given
