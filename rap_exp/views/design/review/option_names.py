"""Keeping option names out of a review's body, whose reader never sees the command line."""

import re

from rap_exp.problem.problem import OPTION_DEFAULTS
from rap_exp.reading.reader_options import READ_OPTIONS

_KEYS = (*OPTION_DEFAULTS, *READ_OPTIONS, "budget", "design", "design_column", "max_per_part")
_FLAGS = [f"--(?:no-)?{key.replace('_', '-')}" for key in (*_KEYS, "json", "units", "time_limit")]
_OPTION = rf"(?<![\w-])(?:{'|'.join([*_FLAGS, *(key for key in _KEYS if '_' in key)])})(?![\w-])"


def without_option_names(message: str) -> str:
    """Return a message for the terminal without its advice on which options to give.

    That advice stands on later lines, in brackets, or in sentences after the first.
    """
    statement = re.sub(rf" \([^()]*{_OPTION}[^()]*\)", "", message.partition("\n")[0])
    first, *others = re.split(r"(?<=\.) (?=[A-Z])", statement)
    kept = " ".join([first, *(other for other in others if not re.search(_OPTION, other))])
    return re.sub(_OPTION, lambda option: re.sub("[-_]+", " ", option[0]).strip(), kept)
