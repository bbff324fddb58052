"""The report of `rap-exp inspect`, which shows how a parts table was understood."""

from collections.abc import Iterator
from typing import Any

from rap_exp.errors import InputError, NoTimeError
from rap_exp.parts.ambiguity import Ambiguity, OpenQuestions
from rap_exp.parts.parts_table import Parts
from rap_exp.problem.definition import ProblemDefinition, ProblemRequest
from rap_exp.problem.present_design import with_caps_raised_for
from rap_exp.problem.problem import Problem
from rap_exp.reading import is_yaml
from rap_exp.reading.formats.delimited import DELIMITERS
from rap_exp.reading.layout.infer import infer_layout
from rap_exp.reading.table_layout import Column, Layout
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, NOTE, RESOURCE, UNIT
from rap_exp.runtime.phrases import count, listed
from rap_exp.views.table import Table

_MAX_ROWS = 200  # rows shown in a terminal; the JSON has them all


def provisional_problem(definition: ProblemDefinition) -> Problem:
    """Build the problem even if its mission time or its cap on units is still to be given.

    A missing mission time is taken as one hour.
    """
    relaxed = with_caps_raised_for(definition, {})
    try:
        return relaxed.problem()
    except NoTimeError:
        return relaxed.problem(mission_time="1h")


class Inspection:
    """What is known about how a table was read.

    It starts from the layout, and gains more if the table loads and if a problem can be made of it.
    """

    def __init__(self, layout: Layout | None) -> None:
        self.layout = layout
        self.table: Parts | None = None
        self.ambiguities: list[Ambiguity] = list(layout.ambiguities) if layout else []
        self.cautions: list[str] = []  # those that do not come from an ambiguity
        self.budgeted: tuple[str, ...] = ()
        self.error: str | None = None
        self.command: str | None = None  # a command line that would settle the questions
        self.is_stopped_by_questions = False

    @classmethod
    def of(cls, request: ProblemRequest) -> "Inspection":
        """Read a table as far as it can be read. Raise InputError if it has no layout at all."""
        layout = None
        if request.has_own_table and not is_yaml(file := request.parts_file()):
            layout = infer_layout(file, request.reading, request.purpose())
        inspection = cls(layout)
        try:
            definition = request.define()
            inspection.table = definition.table
            inspection.add_problem(provisional_problem(definition))
        except InputError as error:
            if layout is None:
                raise
            inspection.add_error(error)
        return inspection

    def add_problem(self, problem: Problem) -> None:
        """Take the ambiguities, cautions and budgeted columns from the problem that was made."""
        of_design = [ambiguity for ambiguity in self.ambiguities if ambiguity.topic == "design"]
        self.ambiguities, self.budgeted = [*problem.ambiguities, *of_design], problem.columns
        self.cautions = list(problem.cautions[len(problem.ambiguities) :])

    def add_error(self, error: InputError) -> None:
        """Record why reading stopped: either open questions, or an error's message."""
        if isinstance(error, OpenQuestions):
            cautions = [
                ambiguity
                for ambiguity in self.ambiguities
                if not ambiguity.is_question and not ambiguity.topic
            ]
            self.ambiguities = list(dict.fromkeys([*error.ambiguities, *cautions]))
            self.is_stopped_by_questions = True
        else:
            self.error = str(error)

    def as_dict(self) -> dict[str, Any]:
        """Return everything that is known as plain data, which `--json` prints."""
        layout = self.layout or Layout(self.table.source if self.table else "")
        delimiters = (name for name, mark in DELIMITERS.items() if mark == layout.delimiter)
        return {
            "source": layout.source,
            "sheet": layout.sheet,
            "unused_sheets": layout.unused_sheets,
            "delimiter": next(delimiters, None),
            "decimal": layout.decimal,
            "header_row": layout.header_row,
            "arrangement": layout.arrangement,
            "columns": [self.describe_column(c) for c in layout.columns if c.header or c.sample],
            "parts": self._parts(),
            "skipped": [
                {"row": row.number, "sheet": row.sheet, "reason": row.reason, "text": row.text}
                for row in layout.skipped
            ],
            "assumptions": list(self.table.notes if self.table else layout.assumptions),
            "questions": [
                ambiguity.text for ambiguity in self.ambiguities if ambiguity.is_question
            ],
            "cautions": [a.text for a in self.ambiguities if not a.is_question] + self.cautions,
            "command": self.command,
            "error": self.error,
        }

    def _parts(self) -> list[dict[str, Any]]:
        """Return the row number, subsystem and name of each part."""
        if self.layout is None:
            subsystems = self.table.subsystems if self.table else ()
            pairs = ((s.name, part.name) for s in subsystems for part in s.parts)
            return [{"row": None, "subsystem": s, "component": part} for s, part in pairs]
        return [
            {"row": row.number, "subsystem": row.subsystem, "component": row.component}
            for row in self.layout.parts
        ]

    def describe_column(self, column: Column) -> dict[str, Any]:
        """Return a column's position, header, meaning and unit, and the reason for that meaning."""
        meaning, reason = column.meaning, column.reason
        if meaning == UNIT:
            meaning = column.as_stated
        elif column.key in self.budgeted:
            meaning = meaning if column.kind else RESOURCE
            reason = "a budget names it"
        elif not meaning:
            is_resource = column.as_stated == RESOURCE
            fault = self.table and self.table.faults.get(column.key)
            meaning = RESOURCE if is_resource and not fault else NOTE
            unless = " unless it has a budget or is minimised" * (meaning == RESOURCE)
            reason = reason or f"it is not used{unless}"
        return {
            "column": column.position + 1,
            "header": column.header,
            "meaning": meaning,
            "unit": (column.unit_text or None) if meaning != NOTE else None,
            "reason": reason,
        }

    def sections(self) -> Iterator[str | Table]:
        """Yield the report for a terminal, as paragraphs of text and tables."""
        data = self.as_dict()
        parts = data["parts"]
        size = count(len({(p["subsystem"], p["component"]) for p in parts}), "part")
        subsystems = count(len({part["subsystem"] for part in parts}), "subsystem")
        yield f"{data['source']}: {size} in {subsystems}."
        if self.layout:
            yield f"{_describe_format(data)}\n"
            keys = ["column", "header", "meaning", "unit", "reason"]
            yield Table.of_text(
                ["#", "Header", "Meaning", "Unit", "Why"],
                [[c[k] or "" for k in keys] for c in data["columns"]],
            )
        yield self._parts_table(parts)
        if len(parts) > _MAX_ROWS:
            yield f"{len(parts) - _MAX_ROWS:,} more parts are not shown. --json lists them all.\n"
        if skipped := data["skipped"]:
            rows = [[row["row"], row["text"][:60], row["reason"]] for row in skipped[:_MAX_ROWS]]
            yield Table.of_text(["Row", "Left out", "Why"], rows)
        for key, title in (
            ("assumptions", "Assumption"),
            ("cautions", "Caution"),
            ("questions", "Question"),
        ):
            yield from (f"{title}: {text}" for text in data[key])
        if self.command:
            yield f"With the first answer to each question:\n  {self.command}"
        if self.error:
            yield f"Error: {self.error}"
        elif not (data["cautions"] or data["questions"]):
            yield "Nothing is unclear."

    def _parts_table(self, parts: list[dict[str, Any]]) -> Table:
        """Return a table of the parts, with their failure data as the file gives it.

        Showing those cells lets a user notice that the wrong column was read.
        """
        rows = [[p["row"] or "", p["subsystem"], p["component"]] for p in parts[:_MAX_ROWS]]
        failure_columns = self.layout.columns_of(*FAILURE_MEANINGS) if self.layout else []
        for cells, row in zip(rows, self.layout.parts if self.layout else (), strict=False):
            cells += [row.text_in(column) for column in failure_columns]
        return Table.of_text(
            ["Row", "Subsystem", "Part", *(c.title for c in failure_columns)], rows
        )


def _describe_format(data: dict[str, Any]) -> str:
    """Describe the header row, delimiter, decimal mark and unused sheets of `as_dict`'s data."""
    row, delimiter = data["header_row"], data["delimiter"]
    sentences = [f"The header is in row {row}." if row else "There is no header."]
    sentences += [f"The delimiter is: {delimiter}."] * bool(delimiter)
    if data["decimal"]:
        sentences.append(f"The decimal mark is a {'point' if data['decimal'] == '.' else 'comma'}.")
    if data["unused_sheets"]:
        sentences.append(f"Sheets not used: {listed(map(repr, data['unused_sheets']))}.")
    return " ".join(sentences)
