"""A table, described once. Each renderer decides how to fit it to its page."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kcreport.diagnostics import Place
from kcreport.model.text import Text


class Cell(NamedTuple):
    """In a number column `text` is a formatted `str`, such as "−0,013" or "(25)"."""

    text: str | Text = ""
    # Signs for the table's notes, set after the text without moving its decimal sign. "*" is a failure.
    mark: str = ""
    # Bold.
    failed: bool = False
    # Differs from the previous Draft A.
    changed: bool = False


@dataclass(frozen=True, slots=True)
class Column:
    heading: Text
    align: Literal["number", "left", "centre", "right"] = "number"


@dataclass(frozen=True, slots=True)
class Group:
    """Columns that stay together, under one heading if there is one."""

    columns: tuple[Column, ...]
    heading: Text = ()
    lab: str = ""


class Row(NamedTuple):
    """One cell for each column of the stub, then one for each column of each group."""

    cells: tuple[Cell, ...]
    lab: str = ""
    # A little space above, where the row opens a new run of rows.
    spaced: bool = False


@dataclass(frozen=True, slots=True)
class Table:
    """A table that is too wide for the page is cut between groups, and each block repeats the stub."""

    label: str
    # A table of the prose may have none; it is then not numbered.
    caption: Text
    stub: tuple[Column, ...]
    groups: tuple[Group, ...]
    rows: tuple[Row, ...]
    notes: tuple[Text, ...] = ()
    # The laboratory that the whole table is about.
    lab: str = ""
    # Whether it may be turned to landscape, where that saves blocks.
    may_turn: bool = False
    # "Table 3", filled in by numbering.
    number: str = ""
    place: Place | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        # A short row would put its numbers under the wrong headings.
        if {len(row.cells) for row in self.rows} - {len(self.columns)}:
            raise ValueError(f"a row of {self.label} does not have one cell for each column")

    @property
    def has_head(self) -> bool:
        """A table of the prose may have no headings at all."""
        return any(one.heading for one in self.columns) or any(group.heading for group in self.groups)

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.stub + tuple(column for group in self.groups for column in group.columns)
