"""Decides whether rows that share a name are choices for one subsystem, or are all needed.

This applies where no column is plainly headed as the subsystem.
"""

import re
from collections import Counter, defaultdict
from itertools import groupby

from rap_exp.parts.ambiguity import OptionSetting, Reading
from rap_exp.parts.parts_table import UNITS, normalise_name
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.values import float_or_none
from rap_exp.reading.layout.headers import misspelt_meaning
from rap_exp.reading.reader_options import ReadPurpose
from rap_exp.reading.table_layout import Certainty, Column, Layout, Row, RowRole
from rap_exp.reading.vocabulary import NOTE

OPTION_WORDS = {"option", "alternative", "choice", "candidate", "variant", "offer", "bid"}
MODEL_WORDS = {"model", "pn", "mpn", "sku", "product"}
# Headers for a job to be done, which several offers may fill.
_JOB_WORDS = {
    "item",
    "equipment",
    "component",
    "part",
    "function",
    "position",
    "role",
    "slot",
    "unit",
}
_JOB_WORDS |= {
    "service",
    "application",
    "description",
    "device",
    "package",
    "asset",
    "machine",
    "lot",
}
_JOB_WORDS |= {"segment", "duty", "element"}
_FUNCTION_WORDS = {"function", "role", "service", "application"}
_QUOTE = re.compile(r"(?i)\b(offer|quot|bid|proposal|tender|rfq)")
# Headers for a larger whole, whose rows may be offers or its different parts.
_ASSEMBLY_WORDS = {"group", "assembly", "subassembly", "module", "system", "station", "category"}
_PLACE_WORDS = {"area", "location", "section", "class", "family", "site", "room", "building"}
_TAG_WORDS = {"tag", "refdes", "designator", "des", "serial"}


def is_distinct(names: list[str], within: list[str] | None = None) -> bool:
    """Return whether no name is empty or repeated. `within` gives each name's group, if any."""
    pairs = zip(within or [""] * len(names), map(normalise_name, names), strict=True)
    return all(names) and len(set(pairs)) == len(names)


def filled_down(column: Column, rows: list[Row]) -> list[str]:
    """Return a column's texts, with each empty cell taking the text above it."""
    names: list[str] = []
    for row in rows:
        names.append(row.text_in(column) or (names[-1] if names else ""))
    return names


class GroupingEvidence:
    """The evidence that a table gives on whether its rows are choices."""

    def __init__(self, layout: Layout, purpose: ReadPurpose) -> None:
        self.layout, self.rows, columns = layout, layout.parts, layout.columns
        texts = [column for column in columns if column.sample and column.meaning != NOTE]
        self.options = [c for c in texts if c.has_word(OPTION_WORDS) and c.kind in ("", "name")]
        self.vendor_columns = [
            c for c in texts if c.has_word(vocabulary.VENDOR_WORDS) and not c.is_numeric
        ]
        priced = any(
            c.is_numeric and c.has_word(vocabulary.RESOURCE_WORDS - {"c", "w", "v"})
            for c in columns
        )
        # Without a resource to spend, there is no basis for choosing among parts.
        self.is_choosing = purpose.chooses_parts and (priced or bool(purpose.resources))
        count = layout.column_of(UNITS) or layout.column_of("in_series")
        counts = {float_or_none(count, row) for row in self.rows} if count else set()
        self.marks_unchosen = 0 in counts  # a count of 0 marks an option that was not chosen
        # An inventory lists what is installed, and not what could be chosen.
        self.is_inventory = len(counts) > 1 or any(
            column.has_word(_TAG_WORDS) for column in columns
        )
        self.is_inventory |= bool(layout.columns_of("level", "failure_mode", "in_series", "from"))
        self.chooses_parts = purpose.chooses_parts
        words = (*(column.header for column in columns), *(row.text for row in layout.outside[:20]))
        self.is_quote = bool(self.vendor_columns) and any(map(_QUOTE.search, words))

    def choice_column(self, repeating: list[Column], naming: list[Column]) -> Column | None:
        """Return the column whose equal names mark choices, or None if every row is needed.

        `repeating` has the candidate columns, and `naming` those whose names are all distinct.
        """
        names = (c for c in naming if not (c.is_numeric or c.has_word(_TAG_WORDS)))
        first_name = min((column.position for column in names), default=1000)
        if self.options:
            first_name = self.options[0].position
        leading = {column: column.position < first_name for column in repeating}
        candidates = [
            column
            for column in repeating
            if self.rows[0][column] != "" and column not in (*self.options, *self.vendor_columns)
            if not column.has_word(MODEL_WORDS | _TAG_WORDS)
            and (leading[column] or not column.is_numeric)
            if leading[column] or column.meaning
        ]
        # Try the finest grouping first: under one System there are several kinds of Equipment.
        candidates.sort(key=lambda column: (not leading[column], *self._coarseness(column)))
        for column in candidates:
            if self._plainly_marks_choices(column, leading[column]):
                return column
        for column in candidates:
            voted = any(
                c.is_numeric for c in self.layout.columns_of("k")
            ) and not self.layout.columns_of(UNITS)
            if len(set(filled_down(column, self.rows))) > 1 or column.has_word(_JOB_WORDS) or voted:
                return column if self._may_mark_choices(column, leading[column]) else None
        return None

    def _coarseness(self, column: Column) -> tuple[bool, int]:
        """Return a sort key that puts unscattered names first, and then the most names."""
        names = filled_down(column, self.rows)
        return len(list(groupby(names))) > len(set(names)), -len(set(names))

    def _has_identical_rows(self, column: Column) -> bool:
        """Return whether two rows of a group have equal failure data, as redundant units do."""
        failure_columns = self.layout.columns_of(*vocabulary.FAILURE_MEANINGS)
        pairs = zip(filled_down(column, self.rows), self.rows, strict=True)
        return len({(name, *(row[c] for c in failure_columns)) for name, row in pairs}) < len(
            self.rows
        )

    def _plainly_marks_choices(self, column: Column, leads: bool) -> bool:
        """Return whether a column's equal names so clearly mark choices as to need no caution.

        `leads` says that the column stands before the one that names the parts.
        """
        is_named_so = leads and misspelt_meaning(column) == "subsystem"
        if is_named_so or column.has_word(("redundancy",)) or (leads and self.options):
            return True
        if self.marks_unchosen:
            return leads
        names = filled_down(column, self.rows)
        sizes = Counter(names)
        mostly_shared = 2 * sum(size for size in sizes.values() if size > 1) > len(names)
        by_maker = any(
            is_distinct([r.text_in(c) for r in self.rows], names) for c in self.vendor_columns
        )
        later = (
            c
            for c in self.layout.columns[column.position + 1 :]
            if not c.is_numeric or c.meaning == "component"
        )
        told_apart = by_maker or any(
            is_distinct([r.text_in(c) for r in self.rows], names) for c in later
        )
        plausible = self.is_choosing and mostly_shared and told_apart and not self.is_inventory
        if column.has_word(_JOB_WORDS):
            return plausible and (leads or by_maker)
        plausible &= leads and not column.has_word(_PLACE_WORDS)
        # Different parts that are all needed would each have a name, and not just a maker.
        described = any(
            other is not column and not other.is_numeric and other.has_word(_JOB_WORDS | {"name"})
            for other in self.layout.columns
        )
        offers = self.is_quote or (by_maker and not described)
        return plausible and (offers or self._look_like_offers(names, column))

    def _look_like_offers(self, names: list[str], column: Column | None) -> bool:
        """Return whether most groups look like competing offers for one job.

        The rows of such a group share a word that not all groups have. `names` gives each row's
        group, and `column` is the column that they came from, if any.
        """
        texts = [c for c in self.layout.columns if c.kind == "name" or not c.meaning]
        texts = [
            c
            for c in texts
            if c is not column and not c.is_numeric and c not in self.vendor_columns
        ]
        texts = [c for c in texts if c.meaning or not c.has_word(vocabulary.HARMLESS_WORDS)]
        groups: dict[str, list[set[str]]] = defaultdict(list)
        for name, row in zip(names[:500], self.rows, strict=False):
            text = " ".join(row.text_in(text_column) for text_column in texts).casefold()
            groups[name].append(set(re.findall(r"[^\W\d_]{2,}", text)))
        shared = [set.intersection(*words) for words in groups.values()]
        everywhere = set.intersection(*shared) if len(shared) > 1 else set()
        several = [
            common for common, words in zip(shared, groups.values(), strict=True) if len(words) > 1
        ]
        return 3 * sum(bool(common - everywhere) for common in several) >= 2 * len(several) > 0

    def _may_mark_choices(self, column: Column, leads: bool) -> bool:
        """Return whether rows with the same name in a column are likely one subsystem's parts.

        If they may instead all be needed, a caution or a question is recorded. `leads` says
        that the column stands before the one that names the parts.
        """
        layout = self.layout
        choices = column.reading("If such rows are choices for one subsystem", "subsystem")
        needed = column.reading("If every row is needed", NOTE)
        same = f"Rows with the same {column.title!r}"
        voted = any(c.is_numeric for c in layout.columns_of("k")) and not layout.columns_of(
            UNITS, "spares"
        )
        voted &= leads or column.meaning == "group"
        counted = bool(layout.columns_of(UNITS, "in_series", "spares", "from", "level"))
        redundant = voted or (
            not counted and (column.has_word(_FUNCTION_WORDS) or self._has_identical_rows(column))
        )
        if redundant and not self.chooses_parts:
            units = OptionSetting("units", "each")
            spared = Reading.of("If such rows are redundant units", *choices.settings, units)
            layout.warn(f"{same} were read as separate subsystems, all needed.", needed, spared)
            return False
        if (column.has_word(_PLACE_WORDS) and not voted) or layout.columns_of("level"):
            return False
        open_choice = self.is_choosing or (
            self.chooses_parts and leads and not column.has_word(_ASSEMBLY_WORDS)
        )
        if open_choice and leads and not self.is_inventory:
            if column.has_word(_JOB_WORDS | _ASSEMBLY_WORDS):
                layout.warn(f"{same} were read as choices for one subsystem.", choices, needed)
                return True
            summary = f"{layout.source} has no 'subsystem' column. {same} may belong together."
            layout.ask(summary, choices, needed, column=column.key * column.is_numeric)
        elif redundant or (self.is_choosing and (leads or column.has_word(_JOB_WORDS))):
            layout.warn(f"{same} were read as separate subsystems, all needed.", needed, choices)
        return False

    def headings_are_subsystems(self, headings: list[Row]) -> bool:
        """Return whether the rows under each section heading are choices for one subsystem.

        A caution is recorded if the other reading is plausible too.
        """
        sizes = Counter(section_names(self.layout).values())
        names = self.layout.columns_of("component")
        models = (
            bool(names) and all(c.has_word(MODEL_WORDS) for c in names) and not self.is_inventory
        )
        may_choose = self.is_choosing or bool(self.options)
        # A table with counts is a design, with nothing to choose.
        counted = self.is_inventory and self.layout.columns_of("spares")
        if max(sizes.values(), default=0) < 2 or counted or not (may_choose or models):
            return False
        readings = [
            Reading.of(
                "If the rows under a heading are choices", OptionSetting("headings", "subsystems")
            ),
            Reading.of("If every row is needed", OptionSetting("headings", "titles")),
        ]
        are_subsystems = "" not in sizes and (bool(self.options) or not self.is_inventory)
        are_subsystems &= may_choose
        alike = self.is_quote or self._look_like_offers(
            list(section_names(self.layout).values()), None
        )
        if not (are_subsystems and (self.options or alike)):
            what = "subsystems" if are_subsystems else "mere titles, and each row as a subsystem"
            self.layout.warn(
                f"Headings such as row {headings[0].number} ({headings[0].label}) were read as "
                f"{what}.",
                *readings[:: 1 if are_subsystems else -1],
            )
        return are_subsystems

    def check_one_subsystem(self, column: Column | None) -> None:
        """Warn if rows that each became a subsystem may be a fleet, or offers for one job.

        `column` is the column that names the rows, if any.
        """
        layout = self.layout
        if len(self.rows) < 2 or (column is not None and column.is_given):
            return
        one = Reading.of("If they are parts of one subsystem", OptionSetting("subsystem", "System"))
        readings = [column.reading("If that is right", "subsystem"), one] if column else [one]
        summary = "Each row was read as a subsystem of its own"
        jobs = any(c.has_word(_JOB_WORDS - {"part"}) and not c.is_numeric for c in layout.columns)
        offers = self.options or (
            self.vendor_columns and column and column.has_word(MODEL_WORDS - {"pn", "mpn"})
        )
        if layout.columns_of("capacity") and not layout.columns_of("demand", "from"):
            summary += ", which must meet the whole demand."
            layout.warn(summary, *readings, topic="capacity")
        elif offers and self.is_choosing and not (jobs or self.is_inventory):
            layout.warn(f"{summary}, and so as needed.", *readings)


def section_names(layout: Layout) -> dict[Row, str]:
    """Return the section heading that each part stands under, or "" if it has none."""
    names, heading = {}, ""
    for row in layout.rows:
        if row.role is RowRole.HEADING:
            heading = row.words.rstrip(": ")
        elif row.role is RowRole.PART:
            names[row] = heading
    return names


def sort_name_columns(columns: list[Column]) -> list[Column]:
    """Sort columns that could name parts: the most certain first, and words before codes."""

    def order(column: Column) -> tuple[int, bool, bool, bool, int]:
        """Return the key that sorts a column of names from the coarsest grouping to the finest."""
        coded = column.has_word(
            ("number", "id", "tag", "ref", "code", "pn", "mpn", "sku", "refdes")
        )
        tier = min(column.certainty, Certainty.LIKELY)
        return tier, column.is_numeric, column.has_word(("description",)), coded, column.certainty

    return sorted(columns, key=order)
