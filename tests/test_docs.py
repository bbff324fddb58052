"""The docs' commands and programs are run, and must print what the docs show.

A `console` block has commands after `$` and lines of their output. A block whose first line is a
comment with a path is saved as that file. Any other `python` block is a program.
"""

import re
import shlex
import shutil
import sys

import pytest

from rap_exp import benchmark
from rap_exp.methods.harness.registry import make_method
from rap_exp.runtime.installation import config_names
from tests.support.in_process import cli
from tests.support.machine import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page",
    [
        p
        for p in PAGES
        if re.search("```(console|python)", p.read_text()) and p.name != "reports.md"
    ],
    ids=lambda p: p.name,
)
@pytest.mark.slow
def test_a_page_does_what_it_shows(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for kind, block in re.findall(r"```(\w*)\n(.*?)```", page.read_text(), re.DOTALL):
        if saved := re.match(r"# (\S+\.(?:py|yaml))\n(.*)", block, re.DOTALL):
            (tmp_path / saved[1]).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / saved[1]).write_text(saved[2])
        elif kind == "python":
            exec(block, {})
        elif kind == "console":
            for command, shown in re.findall(r"\$ (.*)\n((?:(?!\$).*\n)*)", block):
                printed = cli(*shlex.split(command)[1:], status=int("No design" in shown))
                for line in shown.splitlines():
                    assert words(line) in words(printed.out), printed.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / target).exists()
        if anchor:
            assert f"## {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()


def test_the_table_of_models_and_methods_is_true():
    problems = [benchmark(name) for name in ("fyffe", "coit_erlang", "coit_smith_risk")]
    problems += [
        benchmark("shahriari", repair_rate=0, alpha=0.1),
        benchmark("shahriari"),
        benchmark("wu_retrofit"),
    ]
    rows = dict(
        re.findall(r"^\| `(\w+)` \|(.*)", (ROOT / "docs" / "methods.md").read_text(), re.MULTILINE)
    )
    for name in config_names("method"):
        served = [make_method(name, {}).unsupported(problem) is None for problem in problems]
        assert [bool(cell.strip()) for cell in rows[name].split("|")[:6]] == served
