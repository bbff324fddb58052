"""The package has the shape that docs/explanation/architecture.md draws."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from rap_exp.runtime.installation import PACKAGE

# Any layer may also import from runtime/ and errors.py.
PROBLEM = {"parts", "structure", "laws", "objectives", "problem"}
MAY_IMPORT = {
    "runtime": set(),
    "parts": set(),
    "reading": {"parts"},
    "structure": {"parts"},
    "laws": {"parts"},
    "objectives": {"parts", "laws"},
    "problem": {"reading", *PROBLEM},
    "models": PROBLEM,
    "methods": {*PROBLEM, "models"},
    "api": {*PROBLEM, "models", "methods"},
    "results": set(),
    "analysis": {"results"},
    "sweep": {"parts", "reading", "problem", "models", "methods", "api", "results"},
    "tuning": {"methods", "results", "analysis", "sweep"},
    "papers": {"problem", "models", "api", "analysis"},
    "views": {*PROBLEM, "reading", "models", "api", "results", "analysis", "tuning"},
}
SOURCES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): (
        path.read_text(encoding="utf-8")
    )
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """The package's modules that a module imports, even inside a function or only for typing."""
    for node in ast.walk(ast.parse(SOURCES[module])):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rap_exp"):
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                yield name if name in SOURCES else node.module


def layer_of(module):
    return [*module.split("."), ""][1]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_from_those_below_it(layer):
    imported = {layer_of(name) for m in SOURCES if layer_of(m) == layer for name in imports(m)}
    assert imported & {*MAY_IMPORT, "cli"} <= {layer, "runtime", *MAY_IMPORT[layer]}


def test_no_modules_import_one_another_in_a_circle():
    # The top module imports every public name for type checkers, and holds only the version.
    graph = {module: set(imports(module)) for module in SOURCES if module != "rap_exp"}
    assert len(list(TopologicalSorter(graph).static_order())) >= len(graph)


def test_no_two_classes_share_a_name():
    names = Counter(re.findall(r"(?m)^class _?(\w+)", "\n".join(SOURCES.values())))
    assert [name for name, count in names.items() if count > 1] == []


def test_one_module_sets_numba_up():
    users = [m for m, text in SOURCES.items() if re.search(r"(?m)^ *(from|import) numba", text)]
    assert users == ["rap_exp.runtime.compiling"]
