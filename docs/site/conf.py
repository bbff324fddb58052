"""Sphinx's settings for `make docs`.

The source folder is the whole repository, so a relative link in a Markdown page works both there
and on the site.
"""

import re

from sphinx.application import Sphinx

import rap_exp

project = "rap-exp"
author = "The rap-exp authors"
release = rap_exp.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/README"
include_patterns = ["*.md", "docs/**", "rap_exp/problem/data/README.md"]
exclude_patterns = [".*", "build", "runs", "tests"]
myst_heading_anchors = 3
default_role = "literal"  # docstrings mark code with single backticks, as Markdown does
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"rap-exp {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_extra_path = ["root"]


def _add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the site's navigation from the tables of the contents page, so the two cannot differ."""
    if page != root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        entries = "\n".join(re.findall(r"(?m)^\| \[.*?\]\((.*?)\)", section))
        caption = section.splitlines()[0]
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_navigation)
