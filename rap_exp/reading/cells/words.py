"""Recognises cells that hold a word: yes or no, a ditto, or a mark for an empty cell."""

from rap_exp.parts.parts_table import normalise_name
from rap_exp.reading.formats.grid import Cell, as_text

_PLACEHOLDERS = {"", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "null", "none"}
# Spreadsheets export their booleans in the language of the user.
_YES = """yes y true 1 x ✓ optional wahr vrai verdadero verdadeiro vero waar sant sand sann tosi
    prawda pravda igaz doğru истина ja oui sí si sì sim tak ano kyllä evet да 是 はい 예"""
_NO = """no n false 0 required mandatory falsch faux falso onwaar falskt falsk usann epätosi
    fałsz nepravda hamis yanlış ложь nein non nee nej nei não nie ne ei hayır нет
    否 いいえ 아니오"""
_BOOLEANS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
DITTO_MARKS = {'"', '""', "''", "”", "“", "„", "〃", "″", "»", "^", "↑", '-"-', "-//-", "同上"}
# These words may mean ditto, but any of them can also be a name.
DITTO_WORDS = {"ditto", "idem", "dito", "dto.", "do.", "same", "same as above", "as above"}
DITTO_WORDS |= {"see above", "or", "cont.", "(cont.)", "n/a"}
_CONTINUATION_MARKS = " -–—_.…|/\\\"'`´“”„‚‘’,^~*=+><»«↑↳└├─"


def is_continuation(name: str) -> bool:
    """Return whether a name is empty or only a mark, and so means the subsystem above."""
    return not name.strip(_CONTINUATION_MARKS)


def is_blank(cell: Cell) -> bool:
    """Return whether a cell is empty, or holds a placeholder such as `-` or `n/a`."""
    return isinstance(cell, str) and cell.casefold() in _PLACEHOLDERS


def as_boolean(cell: Cell) -> bool | None:
    """Return True for a yes and False for a no in any usual language, or else None."""
    return _BOOLEANS.get(normalise_name(as_text(cell)))
