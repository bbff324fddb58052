"""The files that `solve` and `evaluate` write: a bill, a diagram or a review, by the suffix."""

import shlex
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from rap_exp.cli.design.progress_messages import showing_progress
from rap_exp.cli.invocation import arguments
from rap_exp.cli.terminal import print_stderr
from rap_exp.errors import InputError

if TYPE_CHECKING:
    from rap_exp.api.answer import Answer
    from rap_exp.api.result import Result

SUFFIXES = (".csv", ".xlsx", ".html", ".svg")
_OUTPUT_FLAGS = ("--output", "-o", "--bom", "--csv", "--xlsx")
AsJson = Annotated[
    bool, Option("--json", help="Print the answer as one JSON object, and nothing else.")
]
Outputs = Annotated[
    list[Path] | None,
    Option(
        *_OUTPUT_FLAGS,
        help=(
            "Write a bill of materials (.csv or .xlsx), a review (.html) or a block diagram "
            "(.svg). Repeat it for each file."
        ),
    ),
]


AllWhatIfs = Annotated[
    bool,
    Option(
        "--all-what-ifs",
        help="Solve every what-if case of the review, however long that takes on a large system.",
    ),
]


def check_output(path: Path | None, sources: list[Path], *suffixes: str) -> None:
    """Raise an error if `path` is one of the input `sources` or is not a valid output file.

    Commands call this before doing any work, so that the user's files are never overwritten.
    `suffixes` are the ones that the path may have.
    """
    from rap_exp.runtime import output_files

    if path is None:
        return
    for n, source in enumerate(sources):
        if path.exists() and source.exists() and path.samefile(source):
            what = "a file that this command reads" if n else "the parts table itself"
            raise InputError(f"{path} is {what}. Name another file.")
    output_files.check_output(path, *suffixes)


def write_output(
    path: Path,
    answer: "Answer",
    optimum: "Result | None",
    present: "Result | None",
    sources: list[Path],
    read: list[str],
    all_what_ifs: bool = False,
) -> None:
    """Write the answer as a review, a diagram or a bill of materials, by the path's suffix.

    Args:
        path: The file to write.
        answer: The design to describe.
        optimum: The optimum, for a review to compare with.
        present: The user's present design, for a review to compare with.
        sources: The input files, starting with the parts table, for a review to record.
        read: The lines that summarise how the table was read.
        all_what_ifs: Whether a review solves every what-if case, however many there are.
    """
    from rap_exp.runtime.output_files import csv_text, save, xlsx_bytes

    problem, result, suffix = answer.problem, answer.result, path.suffix.lower()
    if suffix == ".html":
        from rap_exp.views.design.review.page import ReviewOrigin, review_html

        contents = {}
        for source in sources:
            with suppress(OSError):  # a structure may be text, and a problem built in
                contents[source.name] = source.read_bytes()
        origin = ReviewOrigin(sources[0].name, contents, _command_for_a_review(), read)
        with showing_progress("making the review"):
            save(path, review_html(answer, optimum, present, origin, all_what_ifs))
    elif suffix == ".svg":
        from rap_exp.views.design.diagram import MAX_IN_A_FILE, design_svg

        save(path, design_svg(problem, result.design or {}, MAX_IN_A_FILE))
    else:
        from rap_exp.views.design.bill import bill_for_a_workbook, bill_of_materials

        if suffix == ".csv":
            save(path, csv_text(bill_of_materials(problem, result)))
        else:
            save(path, xlsx_bytes(bill_for_a_workbook(problem, result), "Design"))
    print_stderr(f"Wrote {path}.")


def _command_for_a_review() -> str:
    """Return this command with a review as its only output, whatever files it named."""
    kept, words = [], iter(arguments.get())
    for word in words:
        if word in _OUTPUT_FLAGS:
            next(words, None)
        elif word.partition("=")[0] not in _OUTPUT_FLAGS and not word.startswith("-o"):
            kept.append(word)
    return shlex.join(["rap-exp", *kept, "-o", "review.html"])
