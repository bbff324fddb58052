"""The dashboard's display helpers.

Streamlit's text elements read Markdown, so any text from a user is shown as escaped HTML instead.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from rap_exp.errors import InputError, ServiceError
from rap_exp.views.pages import table_html
from rap_exp.views.table import Table

_MAX_PLAIN_ROWS = 30


def show_text(text: str, tag: str = "p") -> None:
    """Show text literally, in an HTML element such as "p" or "h3"."""
    st.html(f'<{tag} style="margin: 0; overflow-wrap: anywhere">{escape(text)}</{tag}>')


def show_hint(text: str) -> None:
    """Show a line of help literally, in small grey type."""
    style = "margin: 0; font-size: .85em; color: #595959; overflow-wrap: anywhere"
    st.html(f'<p style="{style}">{escape(text)}</p>')


def show_statements(lines: list[str]) -> None:
    """Show lines of text literally, as a list."""
    if items := "".join(f"<li>{escape(line)}</li>" for line in lines):
        st.html(f'<ul style="margin: 0; overflow-wrap: anywhere">{items}</ul>')


def show_caution(text: str, title: str = "Caution") -> None:
    """Show text literally, marked as a caution or under another title."""
    style = "margin: 0; border-left: 4px solid #E69F00; padding-left: .7em; overflow-wrap: anywhere"
    style += "; white-space: pre-wrap"
    st.html(f'<p role="note" style="{style}"><b>{title}:</b> {escape(text)}</p>')


def escape_markdown(text: str) -> str:
    """Escape text for a widget's label, which Streamlit always reads as Markdown."""
    return re.sub(r"([^\w\s]|_)", r"\\\1", text)


def show_svg(svg: str) -> None:
    """Show an SVG drawing.

    `st.html` strips SVG, whereas Markdown leaves alone a line that opens with a div.
    """
    # On a narrow screen, the drawing scrolls sideways rather than shrinking past reading.
    scrolling = f'<div style="overflow-x: auto"><div style="min-width: 560px">{svg}</div></div>'
    st.markdown(scrolling, unsafe_allow_html=True)


def show_figure(figure: go.Figure) -> None:
    """Show a Plotly figure in its own style, without Plotly's logo or cloud button."""
    st.plotly_chart(figure, theme=None, config={"displaylogo": False, "showSendToCloud": False})


def show_table(table: Table) -> None:
    """Show a short table as HTML, which appears at once, and a long one as a sortable grid."""
    if len(table.rows) > _MAX_PLAIN_ROWS:
        st.dataframe(pd.DataFrame(table.rows, columns=table.header), hide_index=True)
    elif table.rows:
        st.html(table_html(table))


@contextmanager
def loading_plotly() -> Iterator[None]:
    """Make the browser load Plotly, which takes seconds, while the server runs the block."""
    slot = st.empty()
    if "plotly_loaded" not in st.session_state:
        st.session_state["plotly_loaded"] = True
        hidden = {"visible": False}
        empty_figure = go.Figure(
            layout={"height": 10, "xaxis": hidden, "yaxis": hidden, "template": "none"}
        )
        slot.plotly_chart(empty_figure, theme=None, config={"staticPlot": True})
    yield
    slot.empty()


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Show an InputError or ServiceError from the block as a message, not as a traceback."""
    try:
        yield
    except (InputError, ServiceError) as error:
        show_error(str(error))


def show_error(message: str) -> None:
    """Show a message literally, marked as an error."""
    style = "background: #fdecea; color: #7a1c12; padding: .8rem; border-radius: .5rem"
    style += "; white-space: pre-wrap; overflow-wrap: anywhere"
    st.html(f'<p role="alert" style="{style}">{escape(message)}</p>')
