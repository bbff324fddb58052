"""What a column's header means, by its words and its unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from rap_exp.errors import InputError, suggest
from rap_exp.parts.table import bare, column_key
from rap_exp.parts.units import ONE, RATE, TIME, Unit, parse_unit, plain_text
from rap_exp.reading import vocabulary
from rap_exp.reading.vocabulary import LIVES, MEANINGS, SYNONYMS

GIVEN, DOCUMENTED, RELEASED, WORDED, WEAK = range(5)  # how sure a meaning is
NOTE, RESOURCE = "note", "resource"
_LONGEST = 150


class Heading(NamedTuple):
    title: str
    meaning: str = ""
    rank: int = WEAK
    unit: Unit | None = None
    unit_text: str = ""
    words: tuple[str, ...] = ()
    strange: tuple[str, ...] = ()  # the words that its meaning does not account for
    alias: str = ""  # what the user called it

    @property
    def key(self) -> str:
        return column_key(self.alias or self.title)

    @property
    def kind(self) -> str:
        return MEANINGS[self.meaning].kind if self.meaning in MEANINGS else ""

    @property
    def is_new(self) -> bool:
        """Whether the first release took it for a resource or a note, as a budget still may."""
        return self.rank > RELEASED

    def has(self, words: Iterable[str]) -> bool:
        return any(word in words for word in self.words)


_PHRASES = [
    (frozenset(phrase.strip(" ?").split()), name, WEAK if "?" in phrase else WORDED)
    for name, meaning in MEANINGS.items()
    for phrase in meaning.phrases.split("|")
    if phrase
]
_JOINED = {
    "".join(phrase.split()): phrase.split()
    for meaning in MEANINGS.values()
    for phrase in meaning.phrases.replace("?", "").split("|")
    if len("".join(phrase.split())) > 5
}
_KEYWORDS = {word for words, _, _ in _PHRASES for word in words}
_KNOWN = _KEYWORDS | {*SYNONYMS} | vocabulary.FILLERS | vocabulary.SUSPECT | vocabulary.HARMLESS
_FIRST = {name.replace("_", ""): (name, DOCUMENTED) for name in vocabulary.FIRST_NAMES}
_FIRST |= {spelling: (name, RELEASED) for spelling, name in vocabulary.FIRST_SPELLINGS.items()}
# What a figure was predicted at or by, and the mark of a footnote.
_CONDITION = re.compile(
    r"(?:@|\bat\b)? ?-?\d+ ?(?:°|deg\.? ?) ?[CF]\b|(?:@|\bat\b) ?\d+ ?C\b|\b0-1\b|(?<=[)\]F])\^\d$"
    r"|(?i:mil[- ]?(?:hdbk[- ]?)?217\w?|telcordia|bellcore|sr[- ]?332|sn ?29500|oreda|fides|nprd)"
)


class Glossary:
    """Headers as their words have them, unless the user says otherwise."""

    def __init__(self, given: Mapping[str, str] | Iterable[str] | str | None = None) -> None:
        self.given = {column_key(h): (h, _specified(h, m)) for h, m in pairs(given).items()}
        self._met: set[str] = set()

    def __call__(
        self, title: str, position: int | None = None, among: Iterable[str] = ()
    ) -> Heading:
        """A header may be given without its unit, unless another `among` them is just that."""
        own = understand(title)
        if not self.given:
            return own
        short = [bare(own.key)] if bare(own.key) not in map(column_key, among) else []
        for key in (f"#{position + 1}" if position is not None else "", own.key, *short):
            if key in self.given:
                self._met.add(key)
                return _overruled(own, self.given[key][1])
        return own

    def check_all_met(self, source: str, titles: list[str]) -> None:
        for key, (header, _) in self.given.items():
            if key not in self._met:
                raise InputError(
                    f"--column: {source} has no column {header!r}. {suggest(header, titles)}"
                )


def pairs(given: Mapping[str, str] | Iterable[str] | str | None) -> dict[str, str]:
    """Meanings by header, from a mapping or from `HEADER=meaning` once or in a list."""
    if isinstance(given, Mapping):
        return {str(header): str(meaning) for header, meaning in given.items()}
    found: dict[str, str] = {}
    for pair in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        header, _, meaning = (piece.strip() for piece in str(pair).rpartition("="))
        if pair is not None and not (header and meaning):
            raise InputError(
                f"--column {pair!r} must be HEADER=meaning, as in 'Life=mtbf (years)'."
            )
        if header in found:
            raise InputError(f"--column names {header!r} twice.")
        found |= {header: meaning} if header else {}
    return found


def _specified(header: str, text: str) -> Heading:
    name, unit_text = re.fullmatch(r"(.*?)\s*(?:[(\[](.*)[)\]])?", text.strip(), re.S).groups("")  # type: ignore[union-attr]
    names = [*(m for m in MEANINGS if m not in vocabulary.UNSETTLED), NOTE, RESOURCE]
    unit, key, worded = parse_unit(unit_text), column_key(name), understand(text)
    where = f"--column {header}={text}"
    if unit_text and unit is None:
        raise InputError(f"{where}: the unit {unit_text!r} is not known. Try h, years, FIT or %.")
    if key in names or key in ("notes", "ignore"):
        specified = Heading(text, key if key in names else NOTE, GIVEN, unit, unit_text)
    elif worded.meaning in names and not worded.strange:
        specified = worded
    elif not key or worded.meaning or get_close_matches(key, names, 1, 0.8):
        raise InputError(f"{where}: there is no meaning {name!r}. {suggest(key, names)}")
    else:
        specified = Heading(text, RESOURCE, GIVEN, unit, unit_text, alias=name)
    if not fits(specified):
        raise InputError(f"{where}: {specified.meaning} cannot be in {specified.unit_text!r}.")
    return specified


def _overruled(own: Heading, given: Heading) -> Heading:
    """A unit in the header still holds, if it fits and the user gave none."""
    new = own._replace(meaning=given.meaning, rank=GIVEN, strange=(), alias=given.alias)
    if given.unit is None and own.unit is not None and fits(new):
        if new.kind != "share" or not own.unit.dimension or new.meaning.startswith("period"):
            return new
        percent = own.unit.share == Fraction(1, 100)
        return new._replace(unit=Unit(share=own.unit.share), unit_text="%" * percent)
    return new._replace(unit=given.unit, unit_text=given.unit_text)


def fits(heading: Heading) -> bool:
    """Whether a heading's unit is one that its meaning can have."""
    unit, kind = heading.unit, heading.kind
    if unit is None or kind in ("", "amount"):
        return True
    if kind == "time":
        return unit.dimension in ((), TIME) and unit.share == 1
    if kind == "rate" or (kind == "share" and heading.meaning in LIVES):
        return unit.dimension in ((), TIME, RATE)
    return unit.dimension == () if kind == "share" else unit == ONE


@lru_cache(maxsize=4096)
def understand(title: str) -> Heading:
    if not title or len(title) > _LONGEST:
        return Heading(title)
    text = _CONDITION.sub(" ", plain_text(title)).strip(" :*")
    if (money := parse_unit(text)) is not None and money.currency:  # k$ is no k
        return Heading(title, unit=money, unit_text=text)
    name, unit_text = _without_unit(re.sub(r"(?i)\b([km])oon\b", r"\1oon", text))
    if shares := re.findall("[%‰]", name):  # % Reliability
        name, unit_text = name.replace(shares[0], " "), f"{shares[0]} {unit_text}".strip()
    unit = parse_unit(unit_text)
    heading = _by_words(Heading(title, unit=unit, unit_text=unit_text, words=words_of(name)))
    if heading.kind == "time" and unit and unit.dimension == RATE and unit_text[0] == "/":
        heading = heading._replace(
            unit=parse_unit(unit_text[1:]), unit_text=unit_text[1:]
        )  # MTBF/h
    if heading.kind == "time" and unit is None and re.search(r"[(\[]a[)\]]", text):
        heading = heading._replace(
            unit=parse_unit("years"), unit_text="years", strange=heading.strange[:-1]
        )
    if unit is not None and not (heading.meaning and fits(heading)):
        whole = _by_words(Heading(title, words=words_of(text)))  # R(t), Qty (min), Required (k)
        heading = whole if whole.meaning and not whole.strange else heading
    first = _FIRST.get(_squeezed(bare(column_key(title)))) or _FIRST.get(_squeezed(name))
    if first is None or (first[0] == "units" and heading.meaning in ("k", "max_units")):
        return heading
    if MEANINGS[first[0]].kind in ("name", "word"):
        return Heading(title, *first, words=heading.words)
    if heading.meaning and heading.meaning != first[0] and heading.kind != MEANINGS[first[0]].kind:
        return heading._replace(rank=RELEASED)  # Reliability (FIT)
    own = {*words_of(bare(column_key(title))), *vocabulary.FILLERS}
    strange = heading.strange if heading.meaning else [w for w in heading.words if w not in own]
    return heading._replace(meaning=first[0], rank=first[1], strange=tuple(strange))


def _squeezed(text: str) -> str:
    return re.sub(r"[_.#,]", "", column_key(text))


def words_of(text: str) -> tuple[str, ...]:
    """A header's words, each in its usual form."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?<=\b\w)\.(?=\w\b)", "", text).replace("#", " number ")  # M.T.B.F.
    text = unicodedata.normalize("NFKC", text).casefold().replace("'", "")
    words: list[str] = []
    for token in re.findall(r"[bl]10d?|λ(?!p\b)|[^\W\d_]+|\d+", text):
        word = (
            token[:-1]
            if token not in _KNOWN and token[:-1] in _KNOWN and token[-1] == "s"
            else token
        )
        words += _JOINED.get(word) or [SYNONYMS.get(word, word)]
    return tuple(dict.fromkeys(words))


def _without_unit(text: str) -> tuple[str, str]:
    """A header's name and its unit, which may stand in brackets, at its end or at its start."""
    units: list[str] = []
    pieces: list[str] = []
    for piece in re.split(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]", text):
        piece = piece.strip(" _")
        for clause in [piece] if _is_unit(piece) else re.split(r"[,;:] ", piece):
            name, unit = _split(clause.strip(), may_be_all=bool(pieces))
            pieces.append(name)
            units += [unit] if unit else []
    # A multiplier stands first, whichever bracket held it: (per hour) (x 1e-6).
    units.sort(key=lambda each: bool((parse_unit(each) or ONE).dimension))
    if len(units) == 2 and parse_unit(units[0]) == parse_unit(units[1]):
        del units[0]
    elif len(units) > 1 and (parse_unit(units[-2]) or ONE).dimension:  # (FPMH) min
        pieces.append(units.pop())
    return " ".join(pieces).strip(), " ".join(units)


def _split(text: str, may_be_all: bool) -> tuple[str, str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text)
    if (may_be_all and (_is_unit(text) or text.isdigit())) or text in ("-", "–"):
        return "", text.strip("-–")
    for gap in re.finditer(r"[\s_,]+|(?<=[^\W\d])(?=[/%$€£¥×*@])", text):
        name, unit = text[: gap.start()], text[gap.end() :]
        if _is_unit(unit) and not re.match(r"(?i)fail|repair|unit\b", unit):
            if name.casefold() in ("annual", "yearly"):
                break
            return name, unit.replace("_", " ")
    first = re.match(r"(?i)(\d+[ -]?[a-z]+|annual\w*|yearly|hours|days|months|years)[ _](.+)", text)
    if first and _is_unit(first[1]):
        name, unit = _split(first[2], may_be_all=False)
        return name, f"{unit} {first[1]}".strip()
    return ("", text) if text.casefold() in ("fpmh", "fpbh") else (text, "")


def _is_unit(text: str) -> bool:
    """A number alone is a unit only as a power of ten: the 2 of `Cost 2` is none."""
    unit = parse_unit(text)
    if unit is None or unit.dimension or unit.share != 1:
        return unit is not None
    tens = str(max(unit.scale, 1 / unit.scale))
    return tens.rstrip("0") == "1" and not (text.isdigit() and len(text) < 3)


def _by_words(heading: Heading) -> Heading:
    """The meaning whose phrase accounts for most of the words, and whose kind fits the unit."""
    words, found = set(heading.words), []
    counted = re.search(r"(?i)\b(f|fail\w*|fits?|fp[mb]?[hy])\b", heading.unit_text)
    of_failures = "failure" in words or counted
    by_unit = heading.unit is not None and heading.unit.dimension == RATE and of_failures
    extra = [(frozenset(words & {"failure", "reliability"}), "failure_rate", WORDED)]
    extra += [
        (frozenset(words & {"standby", "failure"} | {"standby"}), "standby_failure_rate", WORDED)
    ]
    extra *= bool(by_unit)
    if heading.unit is not None and heading.unit.dimension == TIME and words & {"between", "to"}:
        extra.append((frozenset({"failure"}), "mtbf", WORDED))  # Hours between failures
    for phrase, name, rank in extra + _PHRASES:
        if not phrase <= words:
            continue
        kind = MEANINGS[name].kind
        fillers = vocabulary.NAME_FILLERS if kind == "name" else vocabulary.FILLERS
        echo = {w for other, same, _ in _PHRASES if same == name and other <= words for w in other}
        strange = tuple(w for w in heading.words if w not in phrase | fillers | echo)
        if strange and (rank == WEAK or kind == "name" or vocabulary.ELSEWHERE & {*strange}):
            continue
        if rank == WEAK and kind == "count" and words - phrase - {"of", "allowed"}:
            continue  # Part number, Max current
        candidate = heading._replace(meaning=name, rank=rank, strange=strange)
        timed = heading.unit is not None and heading.unit.dimension in (TIME, RATE)
        natural = timed and (heading.unit or ONE).dimension == {"time": TIME, "rate": RATE}.get(
            kind
        )
        found.append(
            (len(strange), not fits(candidate), rank, -len(phrase), not natural, candidate)
        )
    return min(found, key=lambda each: each[:5])[5] if found else heading


def near_miss(heading: Heading) -> str:
    """The meaning that a header would have but for a slip of the pen."""
    mended = tuple(
        (get_close_matches(word, _KEYWORDS, 1, 0.82) or [word])[0]
        if word not in _KNOWN and len(word) > 3
        else word
        for word in heading.words
    )
    guess = _by_words(heading._replace(words=mended))
    return guess.meaning if mended != heading.words and not guess.strange else ""
