"""Whole tables, through the commands: their answers, the options on offer, and problem files."""

import json
import re
import shlex
import shutil

import pytest

from rap_exp.cli.design.suggestions import with_setting
from rap_exp.parts.ambiguity import OptionSetting
from tests.support.in_process import run_cli
from tests.support.table_cases import TABLES, case_id, cases

EVERY = cases("awkward", "everyday", "ordinary")
every_case = pytest.mark.parametrize("case", EVERY, ids=case_id)


@every_case
def test_the_outcome_is_one_that_passes(case):
    expected = set(re.split(r"[\s,]+", case.expect))
    assert case.outcome() in expected | ({"quiet"} if "read" in expected else set())


def messages(status, printed):
    return printed.err if status == 2 else "\n".join(json.loads(printed.out)["cautions"])


@every_case
@pytest.mark.slow
def test_each_option_on_offer_settles_what_it_is_offered_for(case):
    command = [*case.command, "--json"]
    before = messages(*case.run(command))
    for line in re.findall(r"(?m)^  (?:If|To|For) .*?: --.*", before):
        words, pasted = shlex.split(line[line.index(": --") + 2 :]), command
        for flag, value in zip(words[::2], words[1::2], strict=True):
            pasted = with_setting(pasted, OptionSetting(flag[2:].replace("-", "_"), value))
        after = messages(*case.run(pasted))
        assert line not in after.splitlines()
        assert not re.search(r"Usage:|no meaning|has no column '|twice|has no row", after), line


@every_case
@pytest.mark.slow
def test_the_suggested_command_leaves_no_question(case):
    status, printed = case.run(case.command)
    if suggested := re.search(r"(?m)^  rap-exp (.*)", printed.err):
        status, printed = case.run(shlex.split(suggested[1]))
        assert status != 2 or "  If " not in printed.err, printed.err


@every_case
@pytest.mark.slow
def test_inspect_accounts_for_each_row_once_even_with_a_question_open(case):
    options = re.sub(r"--(design|units|demand) \S+", "", case.arguments)
    status, printed = case.run(["inspect", case.file, *shlex.split(options)[1:], "--json"])
    found = json.loads(printed.out)
    parts, skipped = ({row["row"] for row in found[key]} for key in ("parts", "skipped"))
    assert status == 0 and parts and not parts & skipped
    assert all(row["reason"] for row in found["skipped"] + found["columns"])


@pytest.mark.parametrize("case", [c for c in EVERY if "solve" in c.arguments], ids=case_id)
@pytest.mark.slow
def test_a_problem_file_gives_the_tables_answer_with_nothing_left_to_settle(case, tmp_path):
    table = shutil.copy(TABLES / case.folder / case.file, tmp_path)
    options, file = case.command[2:], tmp_path / "elsewhere" / "plant.yaml"
    file.parent.mkdir()
    status, direct = run_cli("solve", table, *options, "--json")
    assert run_cli("init", table, *options, "-o", file)[0] == (status if status == 2 else 0)
    if status != 2:
        direct, again = json.loads(direct.out), json.loads(run_cli("solve", file, "--json")[1].out)
        assert (again["design"], again["objective"]) == (direct["design"], direct["objective"])
        assert not [text for text in again["cautions"] if "--column" in text or "-rows" in text]
        assert "\ncolumn:\n" in file.read_text(encoding="utf-8")
