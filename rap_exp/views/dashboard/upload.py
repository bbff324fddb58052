"""The design page's first step: uploading a parts table, and perhaps a problem file for it."""

import streamlit as st

from rap_exp.problem.problem_file import has_parts_key
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.runtime.installation import EXAMPLES
from rap_exp.runtime.phrases import joined
from rap_exp.views.dashboard.design_work import DesignWork
from rap_exp.views.dashboard.widgets import reporting_errors, show_text

SUFFIXES = ["csv", "tsv", "txt", "md", "xlsx", "xlsm", "xlsb", "xls", "ods", "yaml", "yml"]
_EXAMPLE = "pump_station.csv"


def ask_files(work: DesignWork) -> None:
    """Show the uploader, and add what is uploaded to the work."""
    label = "A parts table, as CSV or a workbook, or a problem file that you saved earlier"
    uploads = st.file_uploader(label, SUFFIXES, accept_multiple_files=True, key=work.key("files"))
    files = [InputFile(upload.name, upload.getvalue()) for upload in uploads or ()]
    with reporting_errors():
        for file in sorted(files, key=lambda file: not _is_problem_file(file)):
            (work.load_problem_file if _is_problem_file(file) else work.add_file)(file)
        if files:
            st.rerun()
    if work.awaited:
        show_text(f"The problem file is loaded. Now upload {joined(work.awaited.values())}.")
    if work.table or work.awaited:
        with st.container(horizontal=True, vertical_alignment="center"):
            if work.table:
                show_text(f"The parts table is {work.table.name}.")
            st.button("Start again", on_click=work.start_again)
        return
    show_text("Give one row to each part on offer, as in the example below.")
    example = InputFile(_EXAMPLE, (EXAMPLES / _EXAMPLE).read_bytes())
    st.button("Try an example", on_click=work.start_again, args=(example,))
    st.code("".join(example.content.decode().splitlines(True)[:5]), language=None)


def _is_problem_file(file: InputFile) -> bool:
    """Return whether an upload is a problem file, and not a parts table or a retrofit."""
    return file.suffix in (".yaml", ".yml") and has_parts_key(file.content, file.name)
