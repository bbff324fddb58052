"""The one kind of table that the terminal, the review, the report and the dashboard all show."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pandas import DataFrame


class Table(NamedTuple):
    """A header and rows of cells, ready to be shown."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    text_columns: Collection[int] = (0,)  # aligned left; the others hold numbers, aligned right
    note: str = ""  # a sentence below the table, such as what was left out of it

    @property
    def narrowest(self) -> int:
        """The fewest characters across that the table takes, if its cells break at every space."""
        words = (
            " ".join(map(str, cells)).split() for cells in zip(self.header, *self.rows, strict=True)
        )
        return sum(max(map(len, column), default=0) + 1 for column in words)

    @classmethod
    def of_frame(cls, frame: "DataFrame", text_columns: Collection[int] | None = None) -> "Table":
        """Make a table of a data frame. By default, the columns that hold no numbers are text."""
        if text_columns is None:
            text_columns = [n for n, dtype in enumerate(frame.dtypes) if dtype.kind not in "biuf"]
        return cls(list(frame.columns), list(frame.itertuples(index=False)), text_columns)

    @classmethod
    def of_text(cls, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> "Table":
        """Make a table whose columns are all text."""
        return cls(header, rows, range(len(header)))
