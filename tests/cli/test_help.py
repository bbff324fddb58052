"""The commands' help pages."""

import shlex
import shutil

import pytest

from rap_exp.cli.help_pages import EXAMPLES
from tests.support import machine
from tests.support.in_process import cli


@pytest.mark.parametrize("command", EXAMPLES)
def test_every_option_has_a_heading_and_the_examples_come_last(command):
    page = cli(command, "--help").out
    ungrouped, _, examples = page.partition("\nOptions:\n")[2].partition("\nExamples")
    assert ungrouped.split()[0] == "--help" and ungrouped.count("--") == 1
    assert examples.count(f"rap-exp {command} ") == len(EXAMPLES[command])


@pytest.mark.slow
def test_the_examples_run(tmp_path, monkeypatch):
    shutil.copytree(machine.EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for command, examples in EXAMPLES.items():
        for arguments in examples.values():
            assert cli(command, *shlex.split(arguments)).out
