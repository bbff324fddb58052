"""The style that all figures share, and each method's colour and marker."""

import html
import re
import zlib
from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# From Okabe and Ito's and Paul Tol's palettes for colour-blind readers. No palette has so many
# colours that everyone can tell apart, so each method has a marker of its own too.
_METHOD_STYLES = {
    "dp": ("#000000", "diamond"),
    "ga": ("#E69F00", "circle"),
    "tabu": ("#0072B2", "square"),
    "mwo2": ("#009E73", "triangle-up"),
    "ip": ("#888888", "cross"),
    "tabu_published": ("#56B4E9", "hexagon"),
    "mwo1": ("#999933", "triangle-down"),
    "max_min": ("#CC79A7", "pentagon"),
    "matrix_ga": ("#D55E00", "x"),
    "greedy": ("#882255", "star"),
    "trellis": ("#332288", "triangle-left"),
    "nsga2": ("#DD3377", "triangle-right"),
    "pymoo": ("#225555", "diamond-tall"),
}
_SPARE_COLOURS = ("#AA4499", "#117733", "#661100", "#6699CC", "#44AA99", "#CC6677")
_VARIANT_COLOURS = (  # the most distinct first
    *("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#332288", "#999933", "#882255"),
    *("#225555", "#DD3377", "#888888", "#E69F00", *_SPARE_COLOURS),
)
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_OPEN_SYMBOLS = [f"{symbol}-open" for _, symbol in _METHOD_STYLES.values()]
MAIN_COLOUR = "#0072B2"


class MarkStyle(NamedTuple):
    """The colour, marker symbol and dash pattern of a mark, in Plotly's names."""

    colour: str
    symbol: str = ""
    dash: str = "solid"

    @property
    def shape(self) -> str:
        """The marker's symbol, without the suffix that makes it hollow."""
        return self.symbol.removesuffix("-open")

    @property
    def fill(self) -> str:
        """The colour inside the marker, which is white if the marker is hollow."""
        return self.colour if self.shape == self.symbol else "#FFFFFF"

    def tint(self, opacity: float) -> str:
        """Return the colour with an opacity from 0 to 1, as CSS `rgba(...)`."""
        red, green, blue = bytes.fromhex(self.colour[1:])
        return f"rgba({red},{green},{blue},{opacity})"


def variant_styles(
    variants: list[str], methods: Mapping[str, str] | None = None
) -> dict[str, MarkStyle]:
    """Return a style for each variant, each with a colour and a marker of its own.

    A method keeps its colour from one figure to the next, and its further variants take colours
    that are free. For print in grey, neighbours in the list also differ in dash. `methods` gives
    the method of each variant whose name does not begin with it.
    """
    wanted = {}
    for variant in sorted(variants):
        method = (methods or {}).get(variant) or re.split(r"\(| in ", variant)[0]
        spare = _SPARE_COLOURS[zlib.crc32(method.encode()) % len(_SPARE_COLOURS)], ""
        wanted[variant] = _METHOD_STYLES.get(method.removesuffix("_tuned"), spare)
    reserved = {colour for colour, _ in wanted.values()}
    free_colours = cycle([c for c in _VARIANT_COLOURS if c not in reserved] or _SPARE_COLOURS)
    spare_symbols = cycle(_OPEN_SYMBOLS)
    styles: dict[str, MarkStyle] = {}
    for variant, (colour, symbol) in wanted.items():
        if any(style.colour == colour for style in styles.values()):
            colour = next(free_colours)
        if not symbol or any(style.symbol == symbol for style in styles.values()):
            symbol = next(spare_symbols)
        styles[variant] = MarkStyle(colour, symbol, _DASHES[variants.index(variant) % len(_DASHES)])
    return {variant: styles[variant] for variant in variants}


def escape_label(label: Any, longest: int = 70) -> str:
    """Shorten and escape a label, so that Plotly does not read it as HTML or a template code."""
    label = str(label)
    if len(label) > longest:
        label = f"{label[: longest // 2]}…{label[-longest // 2 :]}"
    return html.escape(label, quote=False).replace("%{", "&#37;{")


def empty_figure(x: str, y: str, height: int = 380) -> "Figure":
    """Return an empty Plotly figure in the shared style, with `x` and `y` as its axis titles."""
    from plotly.graph_objects import Figure

    return Figure(layout=plotly_layout(x, y, height) | {"template": "none"})


def plotly_layout(x: str, y: str, height: int) -> dict[str, Any]:
    """Return Plotly's layout for the shared style, with `x` and `y` as the axis titles."""
    axis = {
        "automargin": True,
        "exponentformat": "power",
        "gridcolor": "#e8e8e8",
        "zeroline": False,
    }
    return {
        "height": height,
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#222"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 20, "r": 20, "t": 20, "b": 20},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.0, "x": 0},
        "showlegend": True,
        "xaxis": axis | {"title": {"text": escape_label(x), "standoff": 10}},
        "yaxis": axis | {"title": {"text": escape_label(y), "standoff": 10}},
    }
