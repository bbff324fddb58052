"""The tokeniser of a structure's text. Tokens keep their offsets, so errors can point at them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rap_exp.errors import InputError, suggest
from rap_exp.parts.parts_table import normalise_name
from rap_exp.runtime.phrases import listed

MAX_CHARACTERS = 1_000_000
NAME, END = "name", "end"
_TOKEN = re.compile(
    r"""(?P<comment>(?:^|(?<=\s))\#(?:[^\S\n][^\n]*|$)|^[^\S\n]*\#[^\n]*)
      | (?P<sign>->|→|&&?|\|\|?|[(),;\n])
      | ["“](?P<quoted>(?:[^"”\n]|"")*)["”]
      | (?P<plain>(?!\s)(?:(?!->|\s\#(?:\s|$))[^&|(),;"“→\n])+)
      | (?P<stray>\S)""",
    re.VERBOSE | re.MULTILINE,
)
_SYNONYMS = {"→": "->", "&&": "&", "||": "|", ";": "\n"}


class Token(NamedTuple):
    """A name or a sign in a structure's text, with its character offset, `at`."""

    kind: str  # NAME, END, or the sign itself
    text: str
    at: int
    quoted: bool = False


class StructureText:
    """A structure's tokenised text, with the subsystem names that it may refer to."""

    def __init__(self, text: str, source: str, names: Sequence[str]) -> None:
        self.text, self.source, self.names = text, source, names
        self._indices = {normalise_name(name): i for i, name in enumerate(names)}
        self._indices |= {name: i for i, name in enumerate(names)}
        self.tokens = []
        for match in _TOKEN.finditer(text):
            if match["sign"]:
                sign = _SYNONYMS.get(match["sign"], match["sign"])
                self.tokens.append(Token(sign, match["sign"], match.start()))
            elif match["stray"]:
                raise self.error(match.start(), "this quote is never closed.")
            elif not match["comment"]:
                name = match["plain"] or match["quoted"].replace('""', '"')
                self.tokens.append(Token(NAME, name.strip(), match.start(), not match["plain"]))
        self.tokens.append(Token(END, "", len(text.rstrip())))

    def find(self, token: Token) -> int | None:
        """Return the index of the subsystem that a token names, or None."""
        return self._indices.get(token.text, self._indices.get(normalise_name(token.text)))

    def subsystem(self, token: Token) -> int:
        """Return the index of the subsystem that a token names, or raise an error with a hint."""
        if (index := self.find(token)) is not None:
            return index
        written = self.text[token.at :].casefold()
        cut_short = [name for name in self.names if written.startswith(name.casefold())]
        if cut_short and len(longest := max(cut_short, key=len)) > len(token.text):
            hint = f'Put double quotes around a name that holds a sign: "{longest}".'
        elif re.search(r"\s(and|or|[+*/])\s", token.text, re.IGNORECASE):
            hint = "Write & where all are needed, and | where any will do."
        elif written[len(token.text) - 1 :].startswith("<->") or "<-" in token.text:
            hint = "Arrows run one way, to the right. For both ways, write A -> B and B -> A."
        elif vote := re.fullmatch(r"(\d+) ?oo ?\d+", token.text, re.IGNORECASE):
            hint = f"Write a vote as {vote[1]} of (A, B, C)."
        else:
            hint = suggest(token.text, self.names)
        raise self.error(token.at, f"there is no subsystem {token.text[:80]!r}. {hint}")

    def check_all_named(self, named: set[int]) -> None:
        """Raise an `InputError` unless the index of every subsystem is in `named`."""
        if missing := [repr(name) for i, name in enumerate(self.names) if i not in named]:
            raise InputError(
                f"{self.source} leaves out {listed(missing, 10)}. Every subsystem of the table "
                "must appear."
            )

    def location(self, at: int) -> str:
        """Return a character offset as "line L, column C"."""
        line, column = self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)
        return f"line {line}, column {column}"

    def error(self, at: int, fault: str, kind: type[InputError] = InputError) -> InputError:
        """Return an error that quotes the faulty line, with a caret under the offset `at`."""
        first = max(self.text.rfind("\n", 0, at) + 1, at - 60)
        shown = self.text[first : at + 30].split("\n")[0].replace("\t", " ")
        return kind(
            f"{self.source}, {self.location(at)}: {fault}\n  {shown}\n  {' ' * (at - first)}^"
        )
