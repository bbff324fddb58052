"""Sets the source papers' results beside ours. Each paper has a module with `tables`."""

from typing import NamedTuple

import pandas as pd

PAPERS = {
    "coit_konak": "Coit and Konak (2006)",
    "coit_smith": "Coit and Smith (1996)",
    "shahriari": "Shahriari (2015)",
    "wu": "Wu, Wang, Sampath and Kott",
    "bricker": "Bricker (2002)",
}
# The papers with a shorter experiment, `<paper>_quick`, and what that leaves out.
LEFT_OUT = {"coit_konak": "mwo2 on the 108 cases of Table II, and so its MPI there"}


class PaperTable(NamedTuple):
    """One table that compares a paper's results with ours."""

    name: str  # the end of its file's name, after the paper's
    title: str
    rows: pd.DataFrame
    note: str = ""
    # If the paper plots the other columns against the first, the quantity that they measure.
    plotted: str = ""
