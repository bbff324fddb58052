"""Telling a row of totals from a part, by its words and by its arithmetic."""

import re
from enum import IntEnum

from rap_exp.parts.table import loosely
from rap_exp.reading.figures import Figures
from rap_exp.reading.rows.body import Body
from rap_exp.reading.rows.sums import Match, Sums
from rap_exp.reading.sheet import Line

_SUMS = re.compile(
    r"(sub|grand)?tota(l|ls|le|li|ux|al|les|is)|sum|sums|summe|somme|suma|soma|somma|summa"
    r"|gesamt\w*|\w+summe|insgesamt|razem|celkem|yhteensä|toplam|итого|всего|σ|∑|[合总總小][计計]"
    r"|합계|총계"
)
_MEANS = {"average", "avg", "mean", "mittelwert", "durchschnitt", "moyenne", "平均"}
_EXTREMES = {"min", "max", "minimum", "maximum", "best", "worst", "count", "stdev", "median"}
_WHOLES = {"system", "overall", "all", "combined", "result", "summary", "whole", "entire", "series"}
_GLUE = {"grand", "sub", "sous", "for", "of", "the", "in", "cost", "price", "weight", "mtbf", "fit"}
_GLUE |= {"failure", "rate", "reliability", "parts", "général", "general", "subsystem"}
_TELLING_DIGITS = 5  # fewer can agree by chance: 10 + 20 = 30


class Says(IntEnum):
    """How far a label says that its row is a total."""

    NOTHING = 0
    MAYBE = 1  # System; Total flow meter
    TOTAL = 2
    SUBTOTAL = 3  # Pump total


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+|∑", loosely(text)))


def says(label: str, subsystem: str = "") -> Says:
    words = _words(label)
    sums = {word for word in words if word in _MEANS or _SUMS.fullmatch(word)}
    rest = words - sums - _WHOLES - _GLUE
    if not sums:
        return Says.MAYBE if not rest and _WHOLES & words else Says.NOTHING
    if (rest and rest <= _words(subsystem)) or "subtotal" in words or {"sub", "total"} <= words:
        return Says.SUBTOTAL
    return Says.MAYBE if rest else Says.TOTAL


class Totals:
    """Judges each row in turn against the parts that it has been told of."""

    def __init__(self, body: Body, figures: Figures, lines: list[Line]) -> None:
        self.body, self.figures, self.lines = body, figures, lines
        # A spreadsheet's total may count hidden rows, or pass over them.
        self._shown, self._every = Sums(figures, body.summed), Sums(figures, body.summed)
        self._starts = {"table": (0, 0)}
        self._previous = -2  # the last total
        self._last = len(lines) - 1  # the last row that may be a part
        while self._last > 0 and self._is_summary(body.label(lines[self._last])):
            self._last -= 1

    def add_part(self, line: Line, shown: bool) -> None:
        self._every.parts.append(line)
        self._shown.parts += [line] * shown

    def begin(self, run: str) -> None:
        """Mark the start of a run of rows that a subtotal may be of."""
        self._starts[run] = len(self._shown.parts), len(self._every.parts)

    def is_total(self, index: int, subsystem: str) -> bool:
        line, last = self.lines[index], index >= self._last
        label = self.body.label(line)
        said = says(label, subsystem)
        if self._previous == index - 1 and last and self._is_summary(label):
            total = True
        elif last and label and _words(label) <= _EXTREMES and not self.body.has_two_names(line):
            total = (
                label.casefold() == "median"
                or self._repeats_a_life(line)
                or self._keep(line, label)
            )
        elif said:
            total = self._judge_labelled(index, said, label, last)
        else:
            total = not self.body.has_two_names(line) and self._judge_by_figures(index, label, last)
        if total:
            self._previous = index
            self.begin("total")
        return total

    def _is_summary(self, label: str) -> bool:
        return says(label) >= Says.TOTAL or (bool(label) and _words(label) <= _EXTREMES)

    def _repeats_a_life(self, line: Line) -> bool:
        """As the least or the greatest must, if it gives one."""
        position = self.body.vital[0]
        value = self.figures.rough(line, position)
        return value is None or any(
            self.figures.rough(x, position) == value for x in self._every.parts
        )

    def _match(self, index: int, mean: bool = False, every: bool = False) -> Match:
        line = self.lines[index]
        if index == 0:  # a total may stand at the top
            below = Sums(self.figures, self.body.summed)
            below.parts = self.lines[1:]
            return below.match(line, {0}, mean, every)
        shown, whole = zip(*self._starts.values(), strict=True)
        found = [self._shown.match(line, set(shown), mean, every)]
        if len(self._every.parts) > len(self._shown.parts):
            found.append(self._every.match(line, set(whole), mean, every))
        return max(found, key=lambda match: (match.agreeing, match.rows))

    def _judge_labelled(self, index: int, said: Says, label: str, last: bool) -> bool:
        line = self.lines[index]
        named = self.body.has_two_names(line)
        if not self.body.has_life(line):
            return said >= Says.TOTAL or not named
        match = self._match(index, mean=bool(_MEANS & _words(label)))
        closing = last and index > 0 and not named
        if said == Says.MAYBE:
            if match.rows > 1 and match.agreeing >= max(match.differing, 1) and not named:
                return True
            return closing and self._keep(line, label)
        if match.agreeing and (match.rows > 1 or not match.differing):
            return True
        if said == Says.SUBTOTAL and not named:
            return True
        if closing:
            self.body.sheet.doubt(
                f"Row {line.number} ({label}) was left out as a total, though it is not that of "
                "the rows above. If it is a part, give it another name."
            )
        return closing or self._keep(line, label)

    def _judge_by_figures(self, index: int, label: str, last: bool) -> bool:
        line = self.lines[index]
        if not label or not self.body.has_life(line):
            match = self._match(index)
            return match.agreeing >= max(match.differing, 1) and (match.rows > 1 or not label)
        match = self._match(index, every=not last)
        if match.rows < 2 or not match.agreeing:
            return False
        if match.differing:
            most = match.agreeing >= match.differing and match.digits > 1
            return match.rows > 2 and most and self._keep(line, label)
        # Round figures agree by chance, the more so among few rows and away from the end.
        evidence = match.digits + (match.agreeing > 1) - 3 * (match.rows == 2) - 3 * (not last)
        if evidence >= _TELLING_DIGITS:
            return True
        if last and match.rows > 2 and match.digits == 1:
            return self._keep(line, label)
        if match.rows == 2 or not last:
            telling = match.digits > match.agreeing * (1 if last else 2) and (
                last or match.rows > 2
            )
            return telling and self._keep(line, label)
        self.body.sheet.doubt(
            f"Row {line.number} ({label}) was left out, as it is the total of the rows above. "
            "If it is a part, move it up."
        )
        return True

    def _keep(self, line: Line, label: str) -> bool:
        self.body.sheet.doubt(
            f"Row {line.number} ({label}) was read as a part, though it looks like a total. "
            "If it is one, delete it or put # before its name."
        )
        return False
