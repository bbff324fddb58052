"""Writing counts and lists in English sentences."""

from collections.abc import Iterable

_MAX_LISTED = 6


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Return a number with its noun, such as "1 run" or "1,200 runs"."""
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def joined(words: Iterable[object]) -> str:
    """Return the words as "a, b and c". More than seven are cut to six "and N more"."""
    shown = list(map(str, words))
    if len(shown) > _MAX_LISTED + 1:
        shown[_MAX_LISTED:] = [f"{len(shown) - _MAX_LISTED:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def listed(names: Iterable[str], most: int = _MAX_LISTED) -> str:
    """Return the names as "a, b, c", cut after `most` with "and N more".

    Commas alone suit names that may contain an "and" of their own.
    """
    all_names = list(names)
    more = f" and {len(all_names) - most:,} more" if len(all_names) > most else ""
    return ", ".join(all_names[:most]) + more
