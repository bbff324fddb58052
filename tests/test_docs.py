"""The manual's commands and programs are run, and must print what the manual shows.

A `console` block has commands after `$` and lines of their output. A block whose first line is a
comment with a path is saved as that file. Any other `python` block is a program.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml

import rap_exp
from rap_exp import benchmark
from rap_exp.methods.harness.registry import make_method
from rap_exp.runtime.installation import config_names
from tests.support import machine
from tests.support.in_process import cli
from tests.support.machine import EXAMPLES, ROOT
from tests.support.slurm import Slurm

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md")), ROOT / "runs" / "README.md"]
RESEARCHER = DOCS / "tutorials" / "researcher.md"
WITH_EXAMPLES = [page for page in PAGES if re.search("```(console|python)", page.read_text())]


def name_of(page):
    return str(page.relative_to(ROOT))


def words(text):
    return " ".join(text.split())


def follow(page, folder, run):
    """Do what a page says. `run` takes a command and its exit status, and returns its output."""
    for kind, block in re.findall(r"```(\w*)\n(.*?)```", page.read_text(), re.DOTALL):
        if saved := re.match(r"[#%] (\S+\.(?:py|yaml|tex))\n(.*)", block, re.DOTALL):
            (folder / saved[1]).parent.mkdir(parents=True, exist_ok=True)
            (folder / saved[1]).write_text(saved[2])
        elif kind == "python":
            exec(block, {})
        elif kind == "console":
            for command, shown in re.findall(r"\$ (.*)\n((?:(?!\$).*\n)*)", block):
                printed = run(shlex.split(command), int("No design" in shown))
                for line in shown.splitlines():
                    assert words(line) in words(printed), printed


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in WITH_EXAMPLES if p != RESEARCHER], ids=name_of)
def test_a_page_does_what_it_shows(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    follow(page, tmp_path, lambda command, status: "".join(cli(*command[1:], status=status)))


@pytest.mark.system
def test_the_researchers_tutorial_works_with_ray_slurm_and_latex(tmp_path):
    machine.need(shutil.which("pdflatex"), "LaTeX")

    def run(command, status):
        if command[0] != "rap-exp":
            return subprocess.check_output(command, cwd=tmp_path, text=True)
        return machine.finish(slurm.start(*command[1:], cwd=tmp_path), status)

    with Slurm() as slurm:
        follow(RESEARCHER, tmp_path, run)


def anchors(page):
    """The anchors that a repository's viewer gives to the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()))
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


def links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        yield (page.parent / target).resolve() if target else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), target


def test_the_contents_list_every_page():
    listed = {target for target, _ in links(DOCS / "README.md")}
    assert {page.resolve() for page in DOCS.glob("*/*.md")} <= listed


def test_the_pages_that_code_and_configs_name_exist():
    files = [path for folder in ("rap_exp", "conf") for path in (ROOT / folder).rglob("*")]
    text = "".join(path.read_text() for path in files if path.suffix in (".py", ".yaml", ".md"))
    named = set(re.findall(r"docs/[\w/-]+\.md", text))
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_release_has_one_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (
        citation["title"] == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["name"]
    )
    assert citation["version"] == rap_exp.__version__
    assert f"\n## {rap_exp.__version__}\n" in (ROOT / "CHANGELOG.md").read_text()


def test_the_table_of_models_and_methods_is_true():
    problems = [benchmark(name) for name in ("fyffe", "coit_erlang", "coit_smith_risk")]
    problems += [
        benchmark("shahriari", repair_rate=0, alpha=0.1),
        benchmark("shahriari"),
        benchmark("wu_retrofit"),
    ]
    page = (DOCS / "reference" / "methods.md").read_text()
    rows = dict(re.findall(r"(?m)^\| `(\w+)` \|(.*)", page.split("\n## ")[0]))
    for name in config_names("method"):
        served = [make_method(name, {}).unsupported(problem) is None for problem in problems]
        assert [bool(cell.strip()) for cell in rows[name].split("|")[:6]] == served
