"""Input that can be read in more than one way, with the options that choose between them."""

import shlex
from collections.abc import Iterable
from typing import NamedTuple

from rap_exp.errors import InputError


def flag_of(option: str) -> str:
    """Return the command-line flag of an option, such as `--max-units` for `max_units`."""
    return f"--{option.replace('_', '-')}"


class OptionSetting(NamedTuple):
    """One option with its value. The key is the option's name in Python and in YAML."""

    key: str
    value: str

    @property
    def arguments(self) -> list[str]:
        """The option and its value as command-line arguments."""
        return [flag_of(self.key), self.value]

    def __str__(self) -> str:
        """Return the option as it is typed in a shell."""
        return shlex.join(self.arguments)


def column_setting(header: str, meaning: str) -> OptionSetting:
    """Return the `--column` option that gives a column a meaning."""
    return OptionSetting("column", f"{header}={meaning}")


class Reading(NamedTuple):
    """One interpretation of the input, with the options that select it.

    If there are no options, the user has to edit the input to select it.
    """

    condition: str  # such as "If every unit is needed"
    settings: tuple[OptionSetting, ...]

    @classmethod
    def of(cls, condition: str, *settings: OptionSetting) -> "Reading":
        """Build a reading from its condition and any number of options."""
        return cls(condition, settings)

    def __str__(self) -> str:
        """Return the reading's condition, followed by the options that select it."""
        options = " ".join(map(str, self.settings))
        return f"{self.condition}: {options}" if options else f"{self.condition}."


class Ambiguity(NamedTuple):
    """Something unclear in the input: a caution if a reading was assumed, else a question."""

    summary: str
    readings: tuple[Reading, ...] = ()  # the likeliest first
    taken: int | None = 0  # the index of the assumed reading, or None if none was assumed
    column: str = ""  # a budget that names this column settles the ambiguity
    topic: str = ""  # the ambiguity matters only to a problem in which this topic plays a part

    @property
    def is_question(self) -> bool:
        """Whether no reading was assumed, so that the user must choose one."""
        return self.taken is None

    @property
    def text(self) -> str:
        """The summary, then each reading on a line of its own, so that options can be pasted."""
        return "\n  ".join([self.summary, *map(str, self.readings)])

    @property
    def default_settings(self) -> tuple[OptionSetting, ...]:
        """The options that confirm a caution's reading, or give a question's likeliest answer."""
        return self.readings[self.taken or 0].settings if self.readings else ()


class OpenQuestions(InputError):
    """The error for ambiguities that the user must settle. Cautions are listed last."""

    def __init__(self, ambiguities: Iterable[Ambiguity]) -> None:
        self.ambiguities = sorted(dict.fromkeys(ambiguities), key=lambda a: not a.is_question)
        texts = [ambiguity.text for ambiguity in self.ambiguities]
        if len(texts) > 1:
            texts = [f"{number}. {text}" for number, text in enumerate(texts, start=1)]
            texts.insert(0, f"{len(texts)} things are unclear.")
        super().__init__("\n".join(texts))

    def __reduce__(self) -> tuple[type, tuple[list[Ambiguity]]]:
        """Pickle the error by its questions, so that it can pass between processes."""
        return type(self), (self.ambiguities,)


def ambiguity_error(summary: str, *readings: Reading) -> OpenQuestions:
    """Return the error that asks the user to choose among the readings of one ambiguity."""
    return OpenQuestions([Ambiguity(summary, readings, taken=None)])
