"""Works out what a column's header means, from its words and its unit."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from rap_exp.errors import InputError, suggest
from rap_exp.parts.parts_table import column_key, strip_unit
from rap_exp.parts.units_of_measure import ONE, RATE, TIME, Unit, parse_unit, plain_text
from rap_exp.reading import vocabulary
from rap_exp.reading.table_layout import Certainty, Column
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, MEANINGS, NOTE, RESOURCE, SYNONYMS, UNIT

_MAX_HEADER_LENGTH = 150


class ParsedHeader(NamedTuple):
    """The meaning and unit of a header by itself, before the cells below it are looked at."""

    title: str
    meaning: str = ""
    certainty: Certainty = Certainty.POSSIBLE
    unit: Unit | None = None
    unit_text: str = ""
    words: tuple[str, ...] = ()
    unknown_words: tuple[str, ...] = ()  # the words that its meaning does not account for
    alias: str = ""  # the name that the user gave a resource, or the column that a unit is for

    @property
    def kind(self) -> str:
        """The kind of value that its meaning takes, such as `time` or `name`, or else ""."""
        return MEANINGS[self.meaning].kind if self.meaning in MEANINGS else ""


_PHRASES = [
    (
        frozenset(phrase.strip(" ?").split()),
        name,
        Certainty.POSSIBLE if "?" in phrase else Certainty.LIKELY,
    )
    for name, meaning in MEANINGS.items()
    for phrase in meaning.phrases.split("|")
    if phrase
]
_RUN_TOGETHER_PHRASES = {
    "".join(phrase.split()): phrase.split()
    for meaning in MEANINGS.values()
    for phrase in meaning.phrases.replace("?", "").split("|")
    if len("".join(phrase.split())) > 5
}
_KEYWORDS = {word for words, _, _ in _PHRASES for word in words}
_KNOWN_WORDS = _KEYWORDS | {*SYNONYMS} | vocabulary.FILLERS | vocabulary.HARMLESS_WORDS
_KNOWN_WORDS |= {"spare", "factor", "option", "bid", "offer"}  # so that their plurals are known too
_FIRST_RELEASE_HEADERS = {
    name.replace("_", ""): (name, Certainty.EXACT) for name in vocabulary.FIRST_RELEASE_NAMES
}
_FIRST_RELEASE_HEADERS |= {
    spelling: (name, Certainty.SYNONYM)
    for spelling, name in vocabulary.FIRST_RELEASE_SPELLINGS.items()
}
# Matches text to drop from a header: the temperature or the handbook of a prediction, a range such
# as 0-1, `per piece`, and the mark of a footnote.
_IGNORED_TEXT = re.compile(
    r"(?:@|\bat\b)? ?-?\d+ ?(?:°|deg\.? ?) ?[CF]\b|(?:@|\bat\b) ?\d+ ?C\b|\b0-1\b|(?<=[)\]F])\^\d$"
    r"|(?i:(?<=[^\W\d]) ?(?:/| per )(?:piece|pc|part|item|channel)\b"
    r"(?<!max per part)(?<!units per part))"
    r"|(?i:mil[- ]?(?:hdbk[- ]?)?217\w?|telcordia|bellcore|sr[- ]?332|sn ?29500|oreda|fides|nprd)"
)


class HeaderInterpreter:
    """An interpreter of headers, in which the user's `--column` options override the words."""

    def __init__(self, given: Iterable[tuple[str, str]] = ()) -> None:
        self.given: dict[str, tuple[str, ParsedHeader]] = {}
        for header, meaning in given:
            self.given.pop(column_key(header), None)
            self.given[column_key(header)] = header, _parse_column_option(header, meaning)

    def __call__(
        self, title: str, position: int | None = None, among: Iterable[str] = ()
    ) -> ParsedHeader:
        """Return what a header means.

        `position` lets `#3` name the column, and `among` has all the table's headers.
        """
        key = self.given and self.key_for(title, position, among)
        return (
            _apply_override(parse_header(title), self.given[key][1]) if key else parse_header(title)
        )

    def column(self, title: str, position: int, among: list[str], selector: str) -> Column:
        """Build a table's column from what its header says. `among` has all the headers."""
        parsed, key = self(title, position, among), self.key_for(title, position, among)
        is_unit = parsed.meaning == UNIT
        return Column(
            position,
            title,
            selector,
            column_key(title if is_unit else parsed.alias or title),
            parsed.words,
            parsed.unknown_words,
            parsed.meaning,
            parsed.certainty,
            reason=("you said so" if key else "its header says so") * bool(parsed.meaning),
            stated=self.given[key][1].title if key else "",
            header_unit=parsed.unit,
            header_unit_text=parsed.unit_text,
            unit=parsed.unit,
            unit_text=parsed.unit_text,
            unit_of=parsed.alias * is_unit,
        )

    def key_for(self, title: str, position: int | None, among: Iterable[str]) -> str:
        """Return the key of the last `--column` option that names this column, or else ""."""
        keys = _column_keys(title, position, among)
        return next((key for key in reversed(self.given) if key in keys), "")

    def unmatched(self, titles: list[str]) -> list[str]:
        """Return the headers that the user named but that are not among `titles`."""
        present = {
            key for place, title in enumerate(titles) for key in _column_keys(title, place, titles)
        }
        return [header for key, (header, _) in self.given.items() if key not in present]


def _column_keys(title: str, position: int | None, among: Iterable[str]) -> list[str]:
    """Return the keys by which `--column` can name a column.

    They are its header, its number, and its header without the unit if no other header is that.
    """
    full_key = column_key(title)
    short = (
        [strip_unit(full_key)]
        if strip_unit(full_key) != full_key and strip_unit(full_key) not in map(column_key, among)
        else []
    )
    return [full_key, *short, *([] if position is None else [f"#{position + 1}"])]


def _parse_column_option(header: str, text: str) -> ParsedHeader:
    """Parse the meaning and unit that the user wrote after `HEADER=` in `--column`."""
    if owner := re.fullmatch(r"(?i)\s*unit of (.+)", text, re.DOTALL):
        return ParsedHeader(text, UNIT, Certainty.GIVEN, alias=owner[1].strip())
    name, unit_text = re.fullmatch(r"(.*?)\s*(?:[(\[](.*)[)\]])?", text.strip(), re.S).groups("")  # type: ignore[union-attr]
    names = [*(m for m in MEANINGS if m not in vocabulary.PROVISIONAL_MEANINGS), NOTE, RESOURCE]
    unit, key, from_words = parse_unit(unit_text), column_key(name), parse_header(text)
    where = f"--column {header}={text}"
    if unit_text and unit is None:
        raise InputError(f"{where}: the unit {unit_text!r} is not known. Try h, years, FIT or %.")
    if key in names or key in ("notes", "ignore"):
        specified = ParsedHeader(
            text, key if key in names else NOTE, Certainty.GIVEN, unit, unit_text
        )
    elif from_words.meaning in names and not from_words.unknown_words:
        specified = from_words
    elif not key or from_words.meaning or get_close_matches(key, names, 1, 0.8):
        raise InputError(f"{where}: there is no meaning {name!r}. {suggest(key, names)}")
    else:
        specified = ParsedHeader(text, RESOURCE, Certainty.GIVEN, unit, unit_text, alias=name)
    if not unit_fits(specified.meaning, specified.unit):
        raise InputError(f"{where}: {specified.meaning} cannot be in {specified.unit_text!r}.")
    return specified


def _apply_override(inferred: ParsedHeader, given: ParsedHeader) -> ParsedHeader:
    """Return the inferred header with the meaning and unit that the user gave.

    A unit in the header still holds if it fits the new meaning and the user gave none.
    """
    new = inferred._replace(
        meaning=given.meaning, certainty=Certainty.GIVEN, unknown_words=(), alias=given.alias
    )
    if given.unit is None and inferred.unit is not None and unit_fits(new.meaning, new.unit):
        if new.kind != "share" or not inferred.unit.dimension or new.meaning.startswith("period"):
            return new
        percent = inferred.unit.share == Fraction(1, 100)
        return new._replace(unit=Unit(share=inferred.unit.share), unit_text="%" * percent)
    return new._replace(unit=given.unit, unit_text=given.unit_text)


def unit_fits(meaning: str, unit: Unit | None) -> bool:
    """Return whether a column with this meaning can be in this unit."""
    kind = MEANINGS[meaning].kind if meaning in MEANINGS else ""
    if unit is None or kind in ("", "amount"):
        return True
    if kind == "time":
        return unit.dimension in ((), TIME) and unit.share == 1
    if kind == "rate" or (kind == "share" and meaning in FAILURE_MEANINGS):
        return unit.dimension in ((), TIME, RATE)
    return unit.dimension == () if kind == "share" else unit == ONE


@lru_cache(maxsize=4096)
def parse_header(title: str) -> ParsedHeader:
    """Return the meaning, certainty and unit that a header's text suggests."""
    if not title or len(title) > _MAX_HEADER_LENGTH:
        return ParsedHeader(title)
    text = _IGNORED_TEXT.sub(" ", plain_text(title)).strip(" :*")
    if (money := parse_unit(text)) is not None and money.currency:  # the header `k$` is not k
        return ParsedHeader(title, unit=money, unit_text=text)
    name, unit_text = _split_name_and_unit(re.sub(r"(?i)\b([km])oon\b", r"\1oon", text))
    if shares := re.findall("[%‰]", name):  # as in `% Reliability`
        name, unit_text = name.replace(shares[0], " "), f"{shares[0]} {unit_text}".strip()
    unit = parse_unit(unit_text)
    parsed = _match_meaning(
        ParsedHeader(title, unit=unit, unit_text=unit_text, words=words_of(name))
    )
    if parsed.kind == "time" and unit and unit.dimension == RATE and unit_text[0] == "/":
        # `MTBF/h` means an MTBF in hours.
        parsed = parsed._replace(unit=parse_unit(unit_text[1:]), unit_text=unit_text[1:])
    if parsed.kind == "time" and unit is None and re.search(r"[(\[]a[)\]]", text):
        parsed = parsed._replace(
            unit=parse_unit("years"), unit_text="years", unknown_words=parsed.unknown_words[:-1]
        )
    if unit is not None and not (parsed.meaning and unit_fits(parsed.meaning, unit)):
        whole = _match_meaning(ParsedHeader(title, words=words_of(text)))  # as in R(t), Qty (min)
        parsed = whole if whole.meaning and not whole.unknown_words else parsed
    first_release = _FIRST_RELEASE_HEADERS.get(
        _spelling_key(strip_unit(column_key(title)))
    ) or _FIRST_RELEASE_HEADERS.get(_spelling_key(name))
    if first_release is None or (
        first_release[0] == "units" and parsed.meaning in ("k", "max_units")
    ):
        return parsed
    if MEANINGS[first_release[0]].kind in ("name", "word"):
        if parsed.kind == "rate":  # `Component FIT` is a rate, not a name
            return parsed
        return ParsedHeader(title, *first_release, words=parsed.words)
    if (
        parsed.meaning
        and parsed.meaning != first_release[0]
        and parsed.kind != MEANINGS[first_release[0]].kind
    ):
        return parsed._replace(certainty=Certainty.SYNONYM)  # `Reliability (FIT)` is a rate
    explained = {*words_of(strip_unit(column_key(title))), *vocabulary.FILLERS}
    unknown_words = (
        parsed.unknown_words if parsed.meaning else [w for w in parsed.words if w not in explained]
    )
    return parsed._replace(
        meaning=first_release[0], certainty=first_release[1], unknown_words=tuple(unknown_words)
    )


def _spelling_key(text: str) -> str:
    """Return the text as a column key with no separators, for looking up fixed spellings."""
    return re.sub(r"[_.#,]", "", column_key(text))


def words_of(text: str) -> tuple[str, ...]:
    """Split a header into its distinct words, each in its singular, canonical spelling."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?<=\b\w)\.(?=\w\b)", "", text).replace("#", " number ")  # as in M.T.B.F.
    text = unicodedata.normalize("NFKC", text).casefold().replace("'", "")
    words: list[str] = []
    for token in re.findall(r"[bl]10d?|λ(?!p\b)|[^\W\d_]+|\d+", text):
        word = (
            token[:-1]
            if token not in _KNOWN_WORDS and token[:-1] in _KNOWN_WORDS and token[-1] == "s"
            else token
        )
        words += _RUN_TOGETHER_PHRASES.get(word) or [SYNONYMS.get(word, word)]
    return tuple(dict.fromkeys(words))


def _split_name_and_unit(text: str) -> tuple[str, str]:
    """Split a header into its name and its unit, which may be in brackets or at either end."""
    units: list[str] = []
    pieces: list[str] = []
    for piece in re.split(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]", text):
        piece = piece.strip(" _")
        for clause in [piece] if _is_unit(piece) else re.split(r"[,;:] ", piece):
            name, unit = _split_clause(clause.strip(), may_be_all=bool(pieces))
            pieces.append(name)
            units += [unit] if unit else []
    # A multiplier stands first, whichever bracket held it: (per hour) (x 1e-6).
    units.sort(key=lambda candidate: bool((parse_unit(candidate) or ONE).dimension))
    if len(units) == 2 and parse_unit(units[0]) == parse_unit(units[1]):
        del units[0]
    elif len(units) > 1 and (parse_unit(units[-2]) or ONE).dimension:  # as in `(FPMH) min`
        pieces.append(units.pop())
    return " ".join(pieces).strip(), " ".join(units)


def _split_clause(text: str, may_be_all: bool) -> tuple[str, str]:
    """Split one clause of a header into a name and a unit, either of which may be empty.

    `may_be_all` allows the whole clause to be a unit, as in brackets after the name.
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text)
    if (may_be_all and (_is_unit(text) or text.isdigit())) or text in ("-", "–"):
        return "", text.strip("-–")
    for gap in re.finditer(r"[\s_,]+|(?<=[^\W\d])(?=[/%$€£¥×*@])", text):
        name, unit = text[: gap.start()], text[gap.end() :]
        if _is_unit(unit) and not re.match(r"(?i)fail|repair|unit\b", unit):
            if name.casefold() in ("annual", "yearly"):
                break
            return name, unit.replace("_", " ")
    text = re.sub(r"(?i)^((?:avg|average|mean|expected)\.?[ _])(annual\w*[ _])", r"\2\1", text)
    first = re.match(r"(?i)(\d+[ -]?[a-z]+|annual\w*|yearly|hours|days|months|years)[ _](.+)", text)
    if first and _is_unit(first[1]):
        name, unit = _split_clause(first[2], may_be_all=False)
        return name, f"{unit} {first[1]}".strip()
    return ("", text) if text.casefold() in ("fpmh", "fpbh") else (text, "")


def _is_unit(text: str) -> bool:
    """Return whether text is a unit. A bare number is one only if it is a power of ten.

    So the 2 of `Cost 2` is not a unit.
    """
    unit = parse_unit(text)
    if unit is None or unit.dimension or unit.share != 1:
        return unit is not None
    tens = str(max(unit.scale, 1 / unit.scale))
    return tens.rstrip("0") == "1" and not (text.isdigit() and len(text) < 3)


def _match_meaning(parsed: ParsedHeader) -> ParsedHeader:
    """Return the header with the meaning that best matches its words, if any does.

    The best phrase leaves the fewest words unexplained. Ties go to a meaning that fits the unit.
    """
    words, candidates = set(parsed.words), []
    counted = re.search(r"(?i)\b(f|fail\w*|fits?|fp[mb]?[hy])\b", parsed.unit_text)
    counts_failures = "failure" in words or counted
    by_unit = parsed.unit is not None and parsed.unit.dimension == RATE and counts_failures
    extra = [(frozenset(words & {"failure", "reliability"}), "failure_rate", Certainty.LIKELY)]
    extra += [
        (
            frozenset(words & {"standby", "failure"} | {"standby"}),
            "standby_failure_rate",
            Certainty.LIKELY,
        )
    ]
    extra *= bool(by_unit)
    if parsed.unit is not None and parsed.unit.dimension == TIME and words & {"between", "to"}:
        # As in `Hours between failures`.
        extra.append((frozenset({"failure"}), "mtbf", Certainty.LIKELY))
    for phrase, name, certainty in extra + _PHRASES:
        if not phrase <= words:
            continue
        kind = MEANINGS[name].kind
        fillers = vocabulary.NAME_FILLERS if kind == "name" else vocabulary.FILLERS
        same_meaning_words = {
            w for other, same, _ in _PHRASES if same == name and other <= words for w in other
        }
        unknown_words = tuple(
            w for w in parsed.words if w not in phrase | fillers | same_meaning_words
        )
        if unknown_words and (
            certainty == Certainty.POSSIBLE
            or kind == "name"
            or vocabulary.OFF_TOPIC_WORDS & {*unknown_words}
        ):
            continue
        if phrase == {"for"} and len(words) > 1:
            continue  # FOR alone is a forced outage rate
        if (
            certainty == Certainty.POSSIBLE
            and kind == "count"
            and words - phrase - {"of", "allowed"}
        ):
            continue  # `Part number` and `Max current` are not counts
        candidate = parsed._replace(meaning=name, certainty=certainty, unknown_words=unknown_words)
        timed = parsed.unit is not None and parsed.unit.dimension in (TIME, RATE)
        unit_matches_kind = timed and (parsed.unit or ONE).dimension == {
            "time": TIME,
            "rate": RATE,
        }.get(kind)
        candidates.append(
            (
                len(unknown_words),
                not unit_fits(name, parsed.unit),
                certainty,
                -len(phrase),
                not unit_matches_kind,
                candidate,
            )
        )
    return min(candidates, key=lambda ranked: ranked[:5])[5] if candidates else parsed


def misspelt_meaning(column: Column) -> str:
    """Return the meaning that a header would have with its spelling corrected, or else ""."""
    parsed = ParsedHeader(column.header, unit=column.header_unit, words=column.words)
    corrected = tuple(
        (get_close_matches(word, _KEYWORDS, 1, 0.82) or [word])[0]
        if word not in _KNOWN_WORDS and len(word) > 5
        else word
        for word in parsed.words
    )
    guess = _match_meaning(parsed._replace(words=corrected))
    return guess.meaning if corrected != parsed.words and not guess.unknown_words else ""
