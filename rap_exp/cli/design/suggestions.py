"""Builds the command line that answers the table reader's questions."""

import shlex
from collections.abc import Iterator, Sequence

from rap_exp.cli import invocation
from rap_exp.parts.ambiguity import Ambiguity, OptionSetting
from rap_exp.parts.parts_table import column_key, strip_unit

_PROBLEM_COMMANDS = ("solve", "evaluate", "frontier", "export", "inspect", "init")


def command_with_answers(ambiguities: Sequence[Ambiguity]) -> str | None:
    """Return the running command, with options added for each question's first answer.

    The result is None if no option answers a question, or if the command takes no problem.
    """
    arguments = list(invocation.arguments.get())
    settings = [
        s for ambiguity in ambiguities if ambiguity.is_question for s in ambiguity.default_settings
    ]
    if not (settings and arguments and arguments[0] in _PROBLEM_COMMANDS):
        return None
    for setting in settings:
        arguments = with_setting(arguments, setting)
    return shlex.join(["rap-exp", *arguments])


def with_setting(arguments: list[str], setting: OptionSetting) -> list[str]:
    """Return the arguments with an option added, in place of any that it replaces."""
    return [*_without_replaced(arguments, setting), *setting.arguments]


def _without_replaced(arguments: list[str], setting: OptionSetting) -> Iterator[str]:
    """Yield the arguments, omitting the option that this setting replaces."""
    flag, remaining = setting.arguments[0], iter(arguments)
    for argument in remaining:
        name, joined, value = argument.partition("=")
        if name != flag:
            yield argument
        elif not _replaces(setting, value := value if joined else next(remaining, "")):
            yield from (flag, value)


def _replaces(setting: OptionSetting, old: str) -> bool:
    """Return whether a setting replaces the `old` value of its option, or adds to it."""
    if setting.key in ("column", "design_column", "rename"):
        earlier, later = (column_key(text.rpartition("=")[0]) for text in (old, setting.value))
        return earlier in (later, strip_unit(later))
    return not setting.key.endswith("_rows")
