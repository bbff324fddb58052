"""Uploading a parts table, and answering the table reader's questions with buttons."""

import shlex
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

import streamlit as st

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ambiguity import Ambiguity, OptionSetting, column_setting
from rap_exp.problem.definition import ProblemDefinition
from rap_exp.reading import read_with_layout
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions, ReadPurpose
from rap_exp.reading.vocabulary import MEANINGS, NOTE, PROVISIONAL_MEANINGS, RESOURCE
from rap_exp.runtime.installation import EXAMPLES
from rap_exp.views.dashboard.widgets import escape_markdown, show_text

SUFFIXES = ["csv", "tsv", "txt", "md", "xlsx", "xlsm", "xlsb", "xls", "ods", "yaml", "yml"]
_EXAMPLE = "pump_station.csv"


class Upload(NamedTuple):
    """An uploaded file, with an identifier that is unique to the upload."""

    file: InputFile
    identity: str  # part of the widgets' keys, so that the next upload starts afresh


def ask_file(label: str, suffixes: list[str], key: str) -> Upload | None:
    """Show a file uploader, and return its file, or None if nothing is uploaded yet."""
    upload = st.file_uploader(label, suffixes, key=key)
    return upload and Upload(InputFile(upload.name, upload.getvalue()), upload.file_id)


def ask_parts_file() -> Upload | None:
    """Return the uploaded parts table or the example. With neither, invite one and return None."""
    if file := ask_file("Parts table", SUFFIXES, "parts"):
        st.session_state["example"] = False
        return file
    if st.session_state.get("example"):
        return Upload(InputFile(_EXAMPLE, (EXAMPLES / _EXAMPLE).read_bytes()), "example")
    st.subheader("Upload a parts table to find its best design", anchor=False)
    show_text(
        "Give one row to each part, as CSV or a workbook. Any column of numbers can have a budget."
    )
    st.button("Try an example", on_click=st.session_state.update, kwargs={"example": True})
    st.code("".join((EXAMPLES / _EXAMPLE).read_text().splitlines(True)[:5]), language=None)
    return None


def ask_read_options(upload: Upload) -> list[OptionSetting]:
    """Show the box of reading options, and return those that the user typed or chose by button."""
    with st.expander("If the file is misread"):
        text = st.text_area(
            "Options for reading, one on each line",
            placeholder="--column 'Life=mtbf (years)'\n--skip-rows 9\n--sheet Parts",
            key=_widget_key("options", upload),
        )
    return [setting for line in text.splitlines() for setting in _parse_settings(line)]


def _parse_settings(line: str) -> Iterator[OptionSetting]:
    """Parse one line of reading options: command-line flags, or a bare `HEADER=meaning`."""
    if line.strip() and not line.lstrip().startswith("--"):
        yield OptionSetting("column", line.strip())
        return
    try:
        words = shlex.split(line)
    except ValueError as error:
        raise InputError(f"The option {line!r} cannot be read: {error}.") from None
    for flag, value in zip_longest(words[::2], words[1::2], fillvalue=""):
        if (key := flag.removeprefix("--").replace("-", "_")) not in READ_OPTIONS:
            raise InputError(f"{flag} is no option for reading. {suggest(key, READ_OPTIONS)}")
        yield OptionSetting(key, value)


@st.cache_resource(max_entries=4, show_spinner=False)
def read_definition(file: InputFile, settings: tuple[OptionSetting, ...]) -> ProblemDefinition:
    """Read a parts table with some reading options, as a problem definition with no budgets."""
    options = ReadOptions().with_settings(settings)
    table, layout = read_with_layout(file, options, ReadPurpose())
    return ProblemDefinition(table, {}, {}, layout, options)


def offer_answers(upload: Upload, ambiguities: Iterable[Ambiguity]) -> None:
    """Show a button for each reading that would settle an ambiguity.

    Each column in question also gets a list of the other meanings that it could have.
    """
    offered = (reading.settings for ambiguity in ambiguities for reading in ambiguity.readings)
    answers = [a for a in dict.fromkeys(offered) if a and all(s.key in READ_OPTIONS for s in a)]
    headers = [s.value.rpartition("=")[0] for a in answers for s in a if s.key == "column"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for n, settings in enumerate(answers):
            label = escape_markdown("; ".join(map(_describe_setting, settings)))
            st.button(label, f"answer {n}", on_click=_add_settings, args=(upload, settings))
        for header in dict.fromkeys(headers):
            st.selectbox(
                escape_markdown(f"Or {header} is"),
                [*(name for name in MEANINGS if name not in PROVISIONAL_MEANINGS), RESOURCE, NOTE],
                None,
                key=_widget_key(f"meaning of {header}", upload),
                on_change=_on_meaning_chosen,
                args=(upload, header),
                width=260,
            )


def _describe_setting(setting: OptionSetting) -> str:
    """Describe a reading option for a button's label, as in "Leave out rows 5"."""
    key, value = setting
    header, _, meaning = value.rpartition("=")
    if key in ("column", "rename"):
        return f"Leave out {header}" if meaning == NOTE else f"{header} is {meaning or 'a ditto'}"
    if key == "decimal":
        return f"The decimal mark is a {'comma' if value == ',' else 'point'}"
    if key.endswith("_rows"):
        return f"{'Leave out' if key == 'skip_rows' else 'Keep'} rows {value}"
    return f"Set {key.replace('_', ' ')} to {value}"


def _on_meaning_chosen(upload: Upload, header: str) -> None:
    """Add the meaning that the user picked from a column's list to the reading options."""
    if meaning := st.session_state[_widget_key(f"meaning of {header}", upload)]:
        _add_settings(upload, [column_setting(header, meaning)])


def _add_settings(upload: Upload, settings: Iterable[OptionSetting]) -> None:
    """Add settings to the box of reading options, replacing any earlier meaning of a header."""
    lines = st.session_state.get(_widget_key("options", upload), "").splitlines()
    for setting in settings:
        same = str(setting).rpartition("=")[0] + "="
        lines = [*(line for line in lines if not line.startswith(same)), str(setting)]
    st.session_state[_widget_key("options", upload)] = "\n".join(lines)


def _widget_key(name: str, upload: Upload) -> str:
    """Return the session key of a widget that belongs to one upload."""
    return f"{name} {upload.identity}"
