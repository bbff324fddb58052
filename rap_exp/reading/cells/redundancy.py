"""Parses redundancy as engineers write it: `2oo3`, `3+1`, `N+1`, `2N`, `3x50%`, `cold standby`."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from rap_exp.parts.parts_table import normalise_name

_VOTE = re.compile(
    r"(?<![\w.+/])(?:(?P<k>\d{1,4})[ -]?(?:oo|out[ -]?of|of|/|aus|von|v|sur|de)[ -]?"
    r"(?P<n>\d{1,4}|n)|(?P<working>\d{1,4}) ?\+ ?(?P<spares>\d{1,4})"
    r"|(?P<copies>[2-9]?)n(?: ?\+ ?(?P<extra>\d{1,4}))?)(?::g)?(?![\w.+/:])"
)
_SHARES = re.compile(r"(?<![\w.])(?P<n>\d{1,3}) ?[x×] ?(?P<share>\d{1,3}(?:\.\d{1,6})?) ?%")
_DUTY = re.compile(  # as in `2 duty + 1 standby` or `2W+1S`
    r"(\d{1,3}) ?(?:duty|working|running|operating|[wd](?= ?[+/]))"
    r"(?: ?[+/,&] ?(\d{1,3}) ?(cold |warm |hot )?(?:stand-?by|spares?|s))?"
)
# Shares need only add up to this percentage, since three units of 33% are meant to be enough.
_FULL_DUTY_PERCENT = 99
_KIND_BY_WORD = {
    **dict.fromkeys(("active", "hot", "parallel"), "active"),
    **dict.fromkeys(("cold", "passive"), "cold"),
    **dict.fromkeys(("choose", "either", "any"), "choose"),
    "warm": "warm",
    "mixed": "mixed",
}
_FILLER_WORDS = {"standby", "stand", "by", "spare", "spares", "redundancy", "redundant", "voting"}
_NO_REDUNDANCY_WORDS = {"none", "no", "single", "simplex", "series"}


class Vote(NamedTuple):
    """A k-out-of-n arrangement: the units needed and installed, each None if not stated."""

    needed: int | None
    installed: int | None
    # Where N is not stated, there are `copies` times N units and the spares: N+1, 2N, 2N+1.
    copies: int = 1
    spares: int = 0


class RedundancySpec(NamedTuple):
    """The kind of redundancy and the vote that a text states, each None if it does not."""

    redundancy: str | None
    vote: Vote | None


@lru_cache(maxsize=1024)
def parse_redundancy(text: str) -> RedundancySpec | None:
    """Parse text such as `2oo3 cold standby`, or return None unless all of it is understood."""
    text, vote = normalise_name(text), None
    if counted := _DUTY.fullmatch(text):
        text = f"{counted[1]}+{counted[2] or 0} {counted[3] or ''}"
    if (match := _SHARES.search(text)) and float(match["share"]) > 0:
        text = text.replace(match[0], " ", 1)
        needed = math.ceil(_FULL_DUTY_PERCENT / float(match["share"]))
        vote = Vote(needed, int(match["n"]))
    elif match := _VOTE.search(text):
        text = text.replace(match[0], " ", 1)
        if match["k"]:
            vote = Vote(int(match["k"]), None if match["n"] == "n" else int(match["n"]))
        elif match["copies"] is not None:
            vote = Vote(None, None, int(match["copies"] or 1), int(match["extra"] or 0))
        else:
            vote = Vote(int(match["working"]), int(match["working"]) + int(match["spares"]))
    words = set(re.findall(r"[^\s,()_-]+", text))
    if words and words <= _NO_REDUNDANCY_WORDS:
        return RedundancySpec(None, vote)
    kinds = {_KIND_BY_WORD.get(word) for word in words - _FILLER_WORDS}
    # `standby` alone could be cold, warm or hot.
    if None in kinds or len(kinds) > 1 or (not kinds and (vote is None or words - {"voting"})):
        return None
    return RedundancySpec(kinds.pop() if kinds else None, vote)
