"""The engineer's files, and the reader's questions about them as buttons."""

import re
import shlex
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from rap_exp.errors import InputError
from rap_exp.installation import EXAMPLES
from rap_exp.parts.table import Parts
from rap_exp.reading import read_parts
from rap_exp.reading.headers import NOTE, RESOURCE
from rap_exp.reading.vocabulary import MEANINGS, UNSETTLED
from rap_exp.views.dashboard.widgets import as_label, write

SUFFIXES = ["csv", "tsv", "txt", "md", "xlsx", "xlsm", "xlsb", "xls", "ods", "yaml", "yml"]
_EXAMPLE = "pump_station.csv"
_OPTION = re.compile(r"""--(column|sheet|decimal|encoding) ((?:'[^']*'|"'")+|[^\s'()]+)""")
T = TypeVar("T")


class File(NamedTuple):
    name: str
    content: bytes
    identity: str  # of this upload, so that the next one starts afresh

    def read(self, reader: Callable[[Path], T]) -> T:
        """From a copy on disk, whose path no message shows."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"upload{Path(self.name).suffix.lower()}"
            path.write_bytes(self.content)
            try:
                found = reader(path)
            except InputError as error:
                raise InputError(str(error).replace(str(path), self.name)) from None
        return _renamed(found, str(path), self.name) if isinstance(found, Parts) else found  # type: ignore[return-value]


def _renamed(parts: Parts, old: str, new: str) -> Parts:
    doubts = (d._replace(text=d.text.replace(old, new)) for d in parts.account.doubts)
    return replace(
        parts,
        account=replace(parts.account, doubts=tuple(doubts)),
        source=parts.source.replace(old, new),
        notes=tuple(note.replace(old, new) for note in parts.notes),
        faults={key: fault.replace(old, new) for key, fault in parts.faults.items()},
    )


def uploaded(label: str, suffixes: list[str], key: str) -> File | None:
    upload = st.file_uploader(label, suffixes, key=key)
    return upload and File(upload.name, upload.getvalue(), upload.file_id)


def parts_file() -> File | None:
    if file := uploaded("Parts table", SUFFIXES, "parts"):
        st.session_state["example"] = False
        return file
    if st.session_state.get("example"):
        return File(_EXAMPLE, (EXAMPLES / _EXAMPLE).read_bytes(), "example")
    st.subheader("Upload a parts table to find its best design", anchor=False)
    write(
        "Give one row to each part, as CSV or a workbook. Any column of numbers can have a budget."
    )
    st.button("Try an example", on_click=st.session_state.update, kwargs={"example": True})
    st.code("".join((EXAMPLES / _EXAMPLE).read_text().splitlines(True)[:5]), language=None)
    return None


def how_to_read(file: File) -> dict[str, Any]:
    with st.expander("If the file is misread"):
        labels = {"sheet": "Sheet", "encoding": "Encoding", "decimal": "Decimal mark"}
        how: dict[str, Any] = {
            key: st.text_input(label, key=_key(key, file)) or None for key, label in labels.items()
        }
        meanings = st.text_area("Columns, as HEADER=meaning on each line", key=_key("column", file))
    # A line may be the option as a question gave it, quotes and all.
    lines = (line.strip().removeprefix("--column ").strip("'") for line in meanings.splitlines())
    return how | {"column": tuple(filter(None, lines))}


@st.cache_resource(max_entries=4, show_spinner=False)
def parts_in(file: File, how: dict[str, Any]) -> Parts:
    return file.read(lambda path: read_parts(path, **how))


def offer_answers(file: File, messages: Iterable[str]) -> None:
    """A button for each option that a question or a caution names, and a list of other meanings."""
    found = (match for message in messages for match in _OPTION.finditer(message))
    options = dict.fromkeys((match[1], _value(match[2])) for match in found)
    headers = [value.rpartition("=")[0] for name, value in options if name == "column"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for n, (name, value) in enumerate(options):
            label = as_label(_in_words(name, value))
            st.button(label, f"answer {n}", on_click=_answer, args=(file, name, value))
        for header in dict.fromkeys(headers):
            st.selectbox(
                as_label(f"Or {header} is"),
                [*(name for name in MEANINGS if name not in UNSETTLED), RESOURCE, NOTE],
                None,
                key=_key(f"meaning of {header}", file),
                on_change=_chosen,
                args=(file, header),
                width=260,
            )


def _in_words(name: str, value: str) -> str:
    header, _, meaning = value.rpartition("=")
    if name == "column":
        return f"Leave out {header}" if meaning == NOTE else f"{header} is {meaning}"
    if name == "decimal":
        return f"The decimal mark is a {'comma' if value == ',' else 'point'}"
    return f"The {name} is {value}"


def _chosen(file: File, header: str) -> None:
    if meaning := st.session_state[_key(f"meaning of {header}", file)]:
        _answer(file, "column", f"{header}={meaning}")


def _value(written: str) -> str:
    """Without its quotes, or the stop that ends the sentence."""
    return shlex.split(written)[0] if written[0] == "'" else written.rstrip(".,;") or written[0]


def _answer(file: File, name: str, value: str) -> None:
    """A header's new meaning takes the place of an earlier one."""
    earlier = st.session_state.get(_key(name, file), "").splitlines() if name == "column" else []
    kept = [line for line in earlier if line.rpartition("=")[0] != value.rpartition("=")[0]]
    st.session_state[_key(name, file)] = "\n".join([*kept, value])


def _key(name: str, file: File) -> str:
    return f"{name} {file.identity}"
