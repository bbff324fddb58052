"""Reads a file's bytes and decodes them to text."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rap_exp.errors import InputError, LimitError

MAX_BYTES = 10_000_000
MAX_YAML_BYTES = 1_000_000
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# The code pages that spreadsheets save in, the commonest first. That order breaks ties.
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "mac_roman", "cp850"),
]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))


class InputFile(NamedTuple):
    """A file's content, with the name that messages give it."""

    name: str
    content: bytes

    @classmethod
    def at(cls, path: Path) -> "InputFile":
        """Read the file at a path."""
        return cls(str(path), read_bytes(path))

    @property
    def suffix(self) -> str:
        """The suffix of the file's name, in lower case."""
        return Path(self.name).suffix.lower()


def read_bytes(path: Path) -> bytes:
    """Return a file's content, refusing a file that is unreadable or over the size limit."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{path} is past the size limit of {MAX_BYTES // 10**6} MB.")
    return data


def check_yaml_size(data: bytes, source: Path | str) -> None:
    """Raise LimitError if a YAML file is too large to be parsed quickly."""
    if len(data) > MAX_YAML_BYTES:
        raise LimitError(
            f"{source} is past the size limit of {MAX_YAML_BYTES // 10**6} MB for YAML."
        )


def invalid_yaml_error(source: Path | str, error: Exception) -> InputError:
    """Return the error for a file that the YAML parser rejects, with its reason on one line."""
    reason = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())
    return InputError(f"{source} is not valid YAML: {reason}")


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the decoded text, and a note for the user if its code page had to be guessed.

    `source` names the file in messages. With no `encoding`, it is detected.
    """
    notes: tuple[str, ...] = ()
    if encoding is None:
        encoding = encoding_of(data, source)
        if not encoding.startswith("utf"):
            notes = (
                f"{source} is not Unicode, and was read as {encoding}. "
                "If names look wrong, give its encoding (--encoding).",
            )
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"{source}, line {line}: the byte {data[error.start]:#x} is not valid {encoding}. "
            "Save the file again, or give its encoding (--encoding)."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{source} is not text. Save it as CSV or xlsx.")
    return text, notes


def encoding_of(data: bytes, source: str) -> str:
    """Return the data's Unicode encoding if it has one, or else its likeliest code page."""
    return _evident_encoding(data) or _guess_code_page(data, source)


def normalize_text(text: str) -> str:
    """Return text without invisible characters, in NFC form and with whitespace collapsed."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def _evident_encoding(data: bytes) -> str | None:
    """Return the Unicode encoding that a byte order mark or the bytes show, or else None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return "utf-8" if valid >= 3 * invalid else None  # a few stray bytes do not rule out UTF-8


def _guess_code_page(data: bytes, source: str) -> str:
    """Return the likeliest code page of text that is not Unicode.

    Only the cells that are not ASCII are judged, since a table's many digits drown the signal.
    """
    from charset_normalizer import from_bytes

    cells = [cell for cell in re.split(rb"[,;\t\r\n]", data) if not cell.isascii()]
    sample = b" ".join(dict.fromkeys(cells))[:20_000]
    if _looks_western(sample):
        return "cp1252"
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = matches.best()
    if best is None:
        raise InputError(
            f"{source} is in an unknown encoding. Save it as UTF-8, or give it (--encoding)."
        )
    page = min(best.could_be_from_charset, key=[*_CODE_PAGES, best.encoding].index)
    # Chinese reads as Korean too, but then it is strewn with ideographs, as Korean rarely is.
    if page == "cp949" and re.search("[\u4e00-\u9fff\uf900-\ufaff]", str(best)):
        with suppress(UnicodeDecodeError):
            sample.decode("gb2312")
            return "gb18030"
    return page


def _looks_western(sample: bytes) -> bool:
    """Return whether the bytes look like Western European text when read as cp1252.

    Such text has accents among plain letters. Other scripts come out as runs of accents or signs.
    """
    try:
        text = sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    unlikely = r"[À-ÿ]{3}|[A-Za-z][¡-¬¯±¶-¹¼-¿ƒ†‡ˆ‰˜][A-Za-z]|[^\x00-\x7f\xa0]{4}|[³¹¿][a-z]|[ðýþ]"
    return re.search(unlikely, text) is None
