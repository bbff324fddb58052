"""Imports run one way, as docs/architecture.md draws them."""

import re

import pytest

from rap_exp.installation import PACKAGE

MAY_IMPORT = {
    "problem": set(),
    "models": {"problem"},
    "methods": {"problem", "models"},
    "results": set(),
    "analysis": set(),
    "sweep": {"problem", "models", "methods", "results"},
    "tuning": {"methods", "results", "analysis", "sweep"},
    "papers": {"problem", "models", "methods", "analysis"},
    "views": {"problem", "methods", "results", "analysis", "tuning"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_from_those_below_it(layer):
    source = "".join(path.read_text() for path in (PACKAGE / layer).rglob("*.py"))
    imported = set(re.findall(r"from rap_exp(?:\.| import )(\w+)", source)) & {*MAY_IMPORT, "cli"}
    assert imported - {layer} <= MAY_IMPORT[layer]
