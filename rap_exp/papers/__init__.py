"""The source papers' results beside ours: one file each, with a function `tables`."""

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


class PaperResult(NamedTuple):
    name: str  # of its file
    title: str
    rows: pd.DataFrame
    note: str = ""
    plotted: str = ""  # what its columns measure, if the paper plots them against the first
