"""Imports run one way, as docs/architecture.md draws them."""

import re

import pytest

from rap_exp.runtime.installation import PACKAGE

MAY_IMPORT = {
    "parts": set(),
    "reading": {"parts"},
    "structure": {"parts"},
    "laws": {"parts"},
    "aims": {"parts", "laws"},
    "problem": {"parts", "reading", "structure", "laws", "aims"},
    "models": {"parts", "structure", "laws", "aims", "problem"},
    "methods": {"parts", "structure", "laws", "aims", "problem", "models"},
    "questions": {"parts", "structure", "laws", "aims", "problem", "models", "methods"},
    "results": set(),
    "analysis": set(),
    "sweep": {"parts", "reading", "problem", "models", "methods", "questions", "results"},
    "tuning": {"methods", "results", "analysis", "sweep"},
    "papers": {"problem", "models", "questions", "analysis"},
    "views": {
        "parts",
        "reading",
        "structure",
        "laws",
        "problem",
        "models",
        "questions",
        "results",
        "analysis",
        "tuning",
    },
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_from_those_below_it(layer):
    source = "".join(path.read_text() for path in (PACKAGE / layer).rglob("*.py"))
    imported = set(re.findall(r"from rap_exp(?:\.| import )(\w+)", source)) & {*MAY_IMPORT, "cli"}
    assert imported - {layer} <= MAY_IMPORT[layer]
