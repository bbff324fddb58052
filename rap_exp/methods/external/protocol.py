"""The lines of numbers that pass between the scorer and a program."""

import math

import numpy as np
from pydantic_core import to_json

from rap_exp.methods.harness.scorer import Scorer, Scores
from rap_exp.runtime.compiling import kernel
from rap_exp.runtime.phrases import count

_NEWLINE, _SPACE, _TAB, _ZERO, _NINE = b"\n \t09"
_MAX_QUOTED = 60  # characters of a bad line
_MAX_EXACT = 1e15  # digits can be added to a smaller whole number without rounding


class BadLineError(ValueError):
    """A line is not a design. The message continues a sentence that begins with the program."""


def opening_lines(scorer: Scorer, seed: int, evaluations: float) -> bytes:
    """Return the first four lines: the size, seed and evaluations, both bounds, the subsystems."""
    first = [scorer.size, seed, math.ceil(evaluations) if evaluations < math.inf else 0]
    lines = (first, scorer.lower.tolist(), scorer.upper.tolist(), scorer.subsystem.tolist())
    words = ((str(number).removesuffix(".0") for number in line) for line in lines)
    return "".join(" ".join(line) + "\n" for line in words).encode()


def score_lines(scores: Scores, designs: int) -> bytes:
    """Return a line for each of the first `designs` scores: objective, violation and usage."""
    if not designs:
        return b""
    table = np.column_stack([scores.objective, scores.violation, scores.usage])[:designs]
    # The JSON writer gives the shortest exact digits, several times as fast as Python's repr.
    return to_json(table.tolist())[2:-2].replace(b"],[", b"\n").replace(b",", b" ") + b"\n"


def parse_designs(text: bytes, size: int) -> np.ndarray:
    """Parse lines that each end in a newline into rows of `size` numbers.

    Raises:
        BadLineError: If a line holds text, a number that is not finite, or too few or too many.
    """
    lines = text.count(b"\n")
    if len(text) >= 2 * lines * size:  # otherwise a line is too short
        rows = np.empty((lines, size))
        if _parse_whole_numbers(np.frombuffer(text, np.uint8), rows):
            return rows
    return np.array([_parse_line(line, size) for line in text.split(b"\n")[:-1]])


def _parse_line(line: bytes, size: int) -> list[float]:
    """Parse one design, or raise BadLineError with what is wrong."""
    try:
        numbers = list(map(float, line.split()))
    except ValueError:
        raise BadLineError(
            f"printed text where a design belongs: {_quoted(line)}. Separate numbers by spaces, "
            "and print messages to standard error."
        ) from None
    if not all(map(math.isfinite, numbers)):
        raise BadLineError(f"sent a number that is not finite (NaN or infinity): {_quoted(line)}.")
    if len(numbers) != size:
        raise BadLineError(
            f"sent a row of {count(len(numbers), 'number')}, but a design has {size}: "
            f"{_quoted(line)}."
        )
    return numbers


def _quoted(line: bytes) -> str:
    """Return the start of a line in quotes, for a message."""
    return repr(line[:_MAX_QUOTED].decode(errors="replace") + "..." * (len(line) > _MAX_QUOTED))


@kernel
def _parse_whole_numbers(text: np.ndarray, rows: np.ndarray) -> bool:
    """Fill `rows` from lines of unsigned whole numbers, which is what most programs send.

    Return False at anything else, so that the slower, general parser can take over.
    """
    row, column, number, in_number = 0, 0, 0.0, False
    for character in text:
        if _ZERO <= character <= _NINE and number < _MAX_EXACT / 10:
            number, in_number = 10 * number + (character - _ZERO), True
            continue
        if character != _SPACE and character != _TAB and character != _NEWLINE:
            return False
        if in_number:
            if column == rows.shape[1] or row == len(rows):
                return False
            rows[row, column] = number
            column, number, in_number = column + 1, 0.0, False
        if character == _NEWLINE:
            if column != rows.shape[1]:
                return False
            row, column = row + 1, 0
    return True
