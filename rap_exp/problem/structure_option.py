"""The option `structure`, which is text or the path of a file of it."""

import os
import re
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import Parts, normalise_name
from rap_exp.reading.formats.decoding import decode, read_bytes
from rap_exp.structure.structure import IN_PLACE


def structure_text(given: Any, table: Parts) -> tuple[str | None, str]:
    """Return the text of a structure, from the option or its file, and its name for messages."""
    if given is None:
        return None, IN_PLACE
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"structure is {given!r}, but it must be text, or the path of a file.")
    if isinstance(given, str) and not _names_a_file(given, table):
        return _tidied(given), IN_PLACE
    path = Path(given).expanduser()
    return _tidied(decode(read_bytes(path), str(path), None)[0]), str(path)


def _names_a_file(text: str, table: Parts) -> bool:
    """Return whether the option's text is the path of a file, and not a structure itself."""
    if any(
        normalise_name(text) == normalise_name(subsystem.name) for subsystem in table.subsystems
    ):
        return False
    looks_so = re.fullmatch(r'[^&|>"\n]*([/\\][^&|>"\n()]+|\.[A-Za-z]{1,5})', text)
    return bool(looks_so) or os.path.isfile(os.path.expanduser(text))


def _tidied(text: str) -> str:
    """Remove the invisible characters, code fences and trailing spaces that pasting can add."""
    lines = re.sub("[\ufeff\u200b]", "", text).splitlines()
    return "\n".join("" if line.startswith("```") else line.rstrip() for line in lines).rstrip()
