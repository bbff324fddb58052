"""All that a user has entered on the design page.

Streamlit forgets a widget's value when its page is left, so the values are kept here instead.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import streamlit as st

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import OptionSetting
from rap_exp.problem.definition import ProblemRequest
from rap_exp.problem.problem import OPTION_DEFAULTS
from rap_exp.problem.problem_file import parse_problem_file
from rap_exp.reading.demand_curves import curve_text, names_a_table
from rap_exp.reading.formats.decoding import InputFile, decode
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions
from rap_exp.runtime.phrases import listed

T = TypeVar("T")
# A law would import code on the server, and a front has no single design to show.
_OPTIONS = OPTION_DEFAULTS.keys() - {"law", "front"}


@dataclass
class DesignWork:
    """The user's files, the decisions about the table, and the question.

    Attributes:
        table: The parts table.
        reading: How the table is to be read.
        budget: The budgets by resource, as they were typed.
        options: The problem's other options, as they were typed.
        is_least: Whether the user wants the least of a resource for a target, or None if not said.
        present: The file of the present design.
        awaited: By key, the names of the files that a loaded problem file needs and has not got.
        version: A count of the changes made other than by typing. It is part of the widgets' keys,
            so that they then show the new values.
    """

    table: InputFile | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    budget: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    is_least: bool | None = None
    present: InputFile | None = None
    awaited: dict[str, str] = field(default_factory=dict)
    version: int = 0
    _remembered: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    @classmethod
    def current(cls) -> "DesignWork":
        """Return the work of this browser session."""
        work: DesignWork = st.session_state.setdefault("design work", cls())
        return work

    def key(self, name: str) -> str:
        """Return the key of a widget."""
        return f"design {self.version} {name}"

    def start_again(self, table: InputFile | None = None) -> None:
        """Forget everything, and take a new table if one is given."""
        vars(self).update(vars(DesignWork(table, version=self.version + 1)))

    def add_file(self, file: InputFile) -> None:
        """Take an upload as a file that the problem file needs, or else as a new parts table."""
        if self.awaited.get("structure") == file.name:
            del self.awaited["structure"]
            self.options["structure"] = decode(file.content, file.name, None)[0]
        elif self.awaited.get("demand") == file.name:
            self.options["demand"] = curve_text(file)
            del self.awaited["demand"]
        elif self.awaited.pop("parts", None):
            self.table = file
        else:
            self.start_again(file)
        self.version += 1

    def load_problem_file(self, file: InputFile) -> None:
        """Take the decisions and the question in a problem file, and keep the table."""
        config = _without_escapes(parse_problem_file(file.content, file.name))
        if others := config.keys() - {"parts", "budget", *READ_OPTIONS, *_OPTIONS}:
            raise InputError(
                f"{file.name} has {listed(sorted(others))}, which this page does not take. "
                "Solve that file on the command line."
            )
        reading, budget = ReadOptions.of(config), config.get("budget") or {}
        if not isinstance(budget, dict):
            raise InputError(f"In {file.name}, budget must map resources to amounts.")
        table_name = PurePosixPath(str(config["parts"])).name
        self.start_again(self.table if self.table and self.table.name == table_name else None)
        self.reading, self.budget = reading, budget
        self.options = {key: x for key, x in config.items() if key in _OPTIONS and x is not None}
        self.options.setdefault("measure", "")  # or the form would guess it
        self.is_least = True if "target" in self.options else False if budget else None
        self.awaited = {} if self.table else {"parts": table_name}
        for key in ("structure", "demand"):
            if re.fullmatch(r"[^&|>\n]+\.[A-Za-z]{2,4}", str(self.options.get(key))):
                self.awaited[key] = PurePosixPath(self.options.pop(key)).name

    def decide(self, settings: Iterable[OptionSetting]) -> None:
        """Apply options that settle how the table or a typed value is read."""
        for setting in settings:
            if setting.key in READ_OPTIONS:
                reading = self.reading.with_settings([setting])
                self.reading = replace(reading, column=tuple(dict(reading.column).items()))
            else:
                self.options[setting.key] = setting.value
        self.version += 1

    def request(self, budget: dict[str, Any], options: dict[str, Any]) -> ProblemRequest:
        """Return the request for the table with these budgets and options."""
        assert self.table is not None
        config = {"parts": self.table.name, "budget": budget, **options}
        if isinstance(demand := options.get("demand"), str) and names_a_table(demand):
            raise InputError("Type the demand as a number, or as pairs such as 100:20,80:30.")
        if "structure" in options:  # the line break keeps typed text from naming a server's file
            config["structure"] = f"{str(options['structure']).strip()}\n"
        return ProblemRequest(
            Path(self.table.name), config, {}, {}, upload=(self.table, self.reading)
        )

    def remembered(self, name: str, inputs: Any, compute: Callable[[], T]) -> T:
        """Return what `compute` gave last time, unless the table or the `inputs` have changed."""
        inputs = self.table, self.reading, repr(inputs)
        if name not in self._remembered or self._remembered[name][0] != inputs:
            self._remembered[name] = inputs, compute()
        result: T = self._remembered[name][1]
        return result


def _without_escapes(value: Any) -> Any:
    """Undo the escapes with which a problem file keeps `${` from Hydra."""
    if isinstance(value, dict):
        return {key: _without_escapes(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_without_escapes, value))
    return re.sub(r"(\\*)\1\\\$\{", r"\1${", value) if isinstance(value, str) else value
