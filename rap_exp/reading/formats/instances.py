"""Reads the instance files of Feng, Chen, Che and Chu (2025), which hold only numbers.

First come the numbers of resources, subsystems and part types, and the budgets. Then each subsystem
has a line of reliabilities, and then, resource by resource, a line of usage.
"""

import re
from decimal import Decimal, InvalidOperation
from pathlib import Path

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from rap_exp.reading.formats.decoding import decode, read_bytes


def read_instance(path: Path) -> tuple[Parts, dict[str, float]]:
    """Return the parts and the budgets in an instance file."""
    text, _ = decode(read_bytes(path), str(path), None)
    words = [(word, n) for n, line in enumerate(text.splitlines(), 1) for word in line.split()]

    def number(index: int, allowed: ranges.NumberRange) -> Decimal:
        """Return the file's number at an index, checked against its allowed range."""
        if index >= len(words):
            raise InputError(
                f"{path} is not a network instance file: it ends after {len(words)} numbers."
            )
        word, where = words[index][0], f"{path}, line {words[index][1]}"
        try:
            allowed.validate(float(value := Decimal(word)), f"{where}: a number")
        except (InvalidOperation, ValueError) as error:
            fault = (
                f"{where}: {word[:40]!r} is not a number, but an instance file holds only numbers."
            )
            raise (error if isinstance(error, InputError) else InputError(fault)) from None
        return value

    resources, subsystems, types = (int(number(index, ranges.COUNT)) for index in range(3))
    first, block = 3 + resources, subsystems * types
    if len(words) != (expected := first + (1 + resources) * block):
        raise InputError(
            f"{path} has {len(words)} numbers, but {resources} resources, {subsystems} subsystems "
            f"and {types} part types make {expected}."
        )
    columns = numbered_resources(resources)

    def part(index: int) -> Part:
        """Return the part at an index, counted through all the subsystems."""
        usage = {
            column: float(number(first + r * block + index, ranges.NOT_NEGATIVE))
            for r, column in enumerate(columns, 1)
        }
        reliability = number(first + index, ranges.PROBABILITY)
        return Part(str(index % types + 1), usage, float(reliability), float(1 - reliability))

    table = tuple(
        Subsystem(str(i + 1), tuple(part(i * types + j) for j in range(types)))
        for i in range(subsystems)
    )
    budget = {column: float(number(3 + r, ranges.ANY)) for r, column in enumerate(columns)}
    return Parts(table, columns, source=str(path)), budget


def is_instance(content: bytes) -> bool:
    """Return whether a file holds only numbers, and as many as its first three announce."""
    if not re.match(rb"\s*\d{1,6}\s+\d{1,6}\s+\d{1,6}\s[\d\s.eE+-]*\Z", content):
        return False
    words = content.split()
    resources, subsystems, types = map(int, words[:3])
    return len(words) == 3 + resources + (1 + resources) * subsystems * types


def numbered_resources(count: int) -> tuple[str, ...]:
    """Return names for `count` resources: cost, weight, volume, resource_4 and so on."""
    return ("cost", "weight", "volume", *(f"resource_{n}" for n in range(4, count + 1)))[:count]
