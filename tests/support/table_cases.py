"""The folders of data/tables. Each lists its files in cases.csv, with a command and its answer."""

import contextlib
import csv
import json
import re
import shlex
from typing import NamedTuple

from tests.support.in_process import run_cli
from tests.support.machine import ROOT

TABLES = ROOT / "tests" / "data" / "tables"


class Case(NamedTuple):
    folder: str
    file: str
    arguments: str
    reliability: str
    expect: str  # the outcomes that pass
    mentions: str  # a pattern that a caution or a question must match, to count

    @property
    def command(self):
        verb, *options = shlex.split(self.arguments)
        return [verb, self.file, *options]

    def run(self, command):
        with contextlib.chdir(TABLES / self.folder):
            return run_cli(*command)

    def outcome(self):
        """quiet or read: right, without or with a caution. caution: wrong, with one. Or ask."""
        status, printed = self.run([*self.command, "--json"])
        relevant = re.compile(self.mentions or ".", re.IGNORECASE).search
        if status == 2:
            return "ask" if relevant(printed.err) else "refused"
        answer = json.loads(printed.out)
        if self.reliability and abs((answer["reliability"] or 0) - float(self.reliability)) < 3e-9:
            return "read" if answer["cautions"] else "quiet"
        return "caution" if any(map(relevant, answer["cautions"])) else "misread"


def cases(*folders):
    found = []
    for folder in folders:
        with (TABLES / folder / "cases.csv").open(encoding="utf-8", newline="") as file:
            rows = csv.DictReader(file)
            found += [Case(folder, *(row.get(k, "") for k in Case._fields[1:])) for row in rows]
    return found


def case_id(case):
    return f"{case.folder}/{case.file}"
