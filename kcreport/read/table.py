"""A table whose layout is known: every layout gives rows of the same kind, with each cell's place."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal, NamedTuple

from kcreport import limits
from kcreport.diagnostics import Diagnostics, Place
from kcreport.read.grid import Grid, Look, filled, is_absent, quoted
from kcreport.read.headings import RARE, UNCERTAINTIES, ColumnHeader, KnownHeaders
from kcreport.read.notation import MARK, NUMBERED_MARK, notation
from kcreport.read.numerals import numeral
from kcreport.read.questions import column_answer, question
from kcreport.read.units import is_unit
from kcreport.read.words import COVERAGE_FACTOR, UNIT_WORD

VALUES = ("value", "d")
MEASURES = (*VALUES, *UNCERTAINTIES, "En", "u_stab")


class UnitColumn(NamedTuple):
    column: "InputColumn"
    # Whether it holds for both the value and its uncertainty, and whether its rows have several units.
    shared: bool
    differ: bool


class InputColumn(NamedTuple):
    grid: Grid
    position: int
    heading: ColumnHeader
    header_row: int
    # Which number is meant, where a cell has both.
    part: Literal["", "value", "uncertainty"] = ""
    units: UnitColumn | None = None
    # For each row that continues a block, the row whose cell holds for it.
    above: Mapping[int, int] | None = None

    @property
    def place(self) -> Place:
        return self.at(self.header_row).place

    def at(self, row: int) -> "Field":
        row = self.above.get(row, row) if self.above else row
        return Field(self.grid.text(row, self.position), self, row)


class Field(NamedTuple):
    text: str
    column: InputColumn
    row: int

    @property
    def place(self) -> Place:
        position = self.column.position if self.column.position >= 0 else None
        return self.column.grid.place(self.row, position, self.column.heading.text or None)

    @property
    def look(self) -> Look:
        return self.column.grid.look(self.row, max(self.column.position, 0))


# By role.
Row = dict[str, Field]


@dataclass(frozen=True)
class ColumnGroup:
    """The columns of one laboratory, or of one point, with what their header says. A long table is one series."""

    columns: dict[str, InputColumn]
    fixed: Row = field(default_factory=dict)
    # The positions of all the columns under its name, whether they have a role or not.
    span: Collection[int] = ()


@dataclass(frozen=True)
class InputTable:
    grid: Grid
    layout: Literal["long", "wide", "matrix"]
    header: range
    body: Sequence[int]
    series: Sequence[ColumnGroup]
    # Columns without a role.
    others: Sequence[InputColumn] = ()
    # Columns that only repeat another, as each of two matrices may have the axes.
    copies: Sequence[InputColumn] = ()

    @property
    def header_row(self) -> int:
        return self.header.start

    def read_columns(self) -> Iterator[InputColumn]:
        """Each once, although the groups of a wide table share their axes."""
        columns = {(one.position, one.part): one for series in self.series for one in series.columns.values()}
        yield from columns.values()
        yield from (one.units.column for one in columns.values() if one.units)
        yield from self.copies

    def columns(self) -> list[InputColumn]:
        return [*self.read_columns(), *self.others]

    def rows(self) -> Iterator[Row]:
        for series in self.series:
            for row in self.body:
                yield series.fixed | {role: column.at(row) for role, column in series.columns.items()}


def leading_rows(grid: Grid) -> range:
    """The rows in which to look for a header."""
    cells = accumulate(len(filled(row)) for row in grid.rows[:50])
    return range(sum(count <= 3 * limits.COLUMNS.most for count in cells))


def header_columns(grid: Grid, row: int, vocabulary: KnownHeaders) -> list[InputColumn]:
    return [
        InputColumn(grid, index, vocabulary.heading(grid.text(row, index)), row) for index in filled(grid.rows[row])
    ]


def by_role(columns: Sequence[InputColumn], faults: Diagnostics) -> tuple[dict[str, InputColumn], list[InputColumn]]:
    """The column for each role, and the rest."""
    chosen: dict[str, InputColumn] = {}
    for column in sorted(columns, key=lambda column: column.heading.rank):
        role = column.heading.role
        first = chosen.setdefault(role, column) if role else column
        # Most evaluations do without degrees of freedom, so a second column of them stops nothing.
        if role and role != "dof" and first is not column and first.heading.rank == column.heading.rank:
            both = f"{quoted(first.heading.text)} and {quoted(column.heading.text)}"
            hint = f'choose one: input.columns.{role} = "..."'
            if first.heading == column.heading:
                hint = "rename one of them; in a wide table, name each laboratory above its first column"
            answers = [
                column_answer(role, one.heading.text) for one in (first, column) if first.heading != column.heading
            ]
            faults.extend([question(column.place, f'the columns {both} both stand for "{role}"', hint, answers)])
    ranks = {role: chosen[role].heading.rank for role in UNCERTAINTIES if role in chosen}
    chosen = {
        role: one for role, one in chosen.items() if not ranks.get(role, 0) >= RARE > min(ranks.values(), default=0)
    }
    taken = {column.position: role for role, column in chosen.items()}
    ordered = {taken[position]: chosen[taken[position]] for position in sorted(taken)}
    return ordered, [column for column in columns if column.position not in taken]


def with_units(columns: Sequence[InputColumn], row: int, vocabulary: KnownHeaders) -> list[InputColumn] | None:
    """The columns with their units, if `row` is a row of units under the header."""
    grid = columns[0].grid
    if row >= len(grid.rows):
        return None
    texts = {column.heading.role: column.at(row).text for column in columns}
    measures = [column.at(row).text for column in columns if column.heading.role in MEASURES]
    units = [text for text in measures if not is_absent(text) and text != "1"]
    lab = texts.get("lab", "").lower()
    if not units or (lab.strip("-–—") and not UNIT_WORD.match(lab)) or not all(map(_may_be_unit, units)):
        return None
    if any(numeral(texts.get(axis, "")) for axis in vocabulary.axes):
        return None
    return [column._replace(heading=_with_unit(column.heading, column.at(row).text, vocabulary)) for column in columns]


def _may_be_unit(text: str) -> bool:
    if type(text) is not str or (notation(text) and not is_unit(text)):
        return False
    return bool(re.match(r"[^\d#+\-−.,]|10\^?[-−⁻]|1[eE]-|1/", text))


def _with_unit(heading: ColumnHeader, text: str, vocabulary: KnownHeaders) -> ColumnHeader:
    if is_absent(text.strip("()[]")) or text == heading.text or heading.role == "lab":
        return heading
    whole = f"{heading.text} {text}" if text[0] in "([/" else f"{heading.text} ({text})"
    return vocabulary.heading(whole)._replace(role=heading.role, rank=heading.rank)


def body_rows(grid: Grid, header: range, columns: Sequence[InputColumn], faults: Diagnostics) -> list[int]:
    """The rows under the header, without comments, footnotes and repeats of the header."""
    repeats = [grid.rows[row] for row in header]
    end = len(grid.rows)
    while len(columns) > 1 and end > header.stop and _is_footnote(grid, end - 1):
        end -= 1
    width = max(len(grid.rows[row]) for row in header)
    last = max(column.position for column in columns)
    needed = [column.position for column in columns if column.heading.role not in (None, "in_reference", "date", "dof")]
    least = max(needed, default=last) + 1
    rows = []
    for row in range(header.stop, end):
        cells = grid.rows[row]
        if cells in repeats or _is_comment(cells):
            continue
        if (grid.delimiter == " " and len(cells) != last + 1) or (
            grid.delimiter and (len(cells) < least or overflows(cells[last + 1 :], width - last - 1, grid.delimiter))
        ):
            note_ragged(grid, row, last + 1, faults)
        else:
            rows.append(row)
    return rows


def overflows(beyond: Sequence[str], unnamed: int, delimiter: str) -> bool:
    """A remark under an empty header is harmless. Digits there may be the decimals of the last number."""
    return any(beyond[unnamed:]) or (delimiter == "," and any(text.isdigit() for text in beyond[:1]))


def note_ragged(grid: Grid, row: int, width: int, faults: Diagnostics) -> None:
    count = len(grid.rows[row])
    hint = "leave a cell empty, but keep its separator"
    if grid.delimiter == " ":
        hint = "the columns are parted by spaces: write - in an empty cell, or part them by tabs, semicolons or commas"
    elif count > width:
        hint = "put quotes around a cell that holds the separator"
        hint += ", such as a number with a decimal comma" if grid.delimiter == "," else ""
    cells = "1 cell" if count == 1 else f"{count} cells"
    faults.error(grid.place(row), f"this row has {cells}, but the header has {width}", hint)


def _is_comment(cells: Sequence[str]) -> bool:
    """A laboratory may be called "#1", or "# 1"."""
    return cells[0].startswith(("#", "```")) and (len(filled(cells)) == 1 or bool(re.match(r"#+ \D", cells[0])))


def _is_footnote(grid: Grid, row: int) -> bool:
    texts = [text for text in grid.rows[row] if text]
    apart = grid.lines[row] > grid.lines[row - 1] + 1
    if len(texts) > 1:
        # "Note: dry air, no correction", parted by its comma, or "Prepared by" beside a name.
        words = all(type(text) is str and any(map(str.isalpha, text)) and not notation(text) for text in texts)
        words = words and not any(map(is_absent, texts))
        starts = re.match(rf"[^\W\d]+:|(?:{MARK}|{NUMBERED_MARK}|\d\)) ?\w*(?: |$)", texts[0])
        is_sentence = grid.delimiter and texts[0].count(" ") > 2 and len(texts) < len(grid.rows[row - 1])
        names_k = len(texts) == 2 and (texts[0].rstrip(":= ") == "k" or COVERAGE_FACTOR.match(texts[0]))
        return bool(names_k or (words and (starts or is_sentence or (apart and len(texts) == 2))))
    # A row with the wrong separator is one cell too.
    like_data = re.search(r"[,;|] ?[-−]?\d.*[,;|] ?[-−]?\d|\d\S* [-−]?\d\S*$", texts[0][:500]) or numeral(texts[0])
    if grid.delimiter == " " and not apart and texts[0][0].isalpha() and ":" not in texts[0]:
        # A row with a slip in a number was not cut into cells.
        like_data = like_data or re.search(r"\d[.,]\d", texts[0])
    return not like_data and (apart or texts[0].count(" ") > 1 or bool(re.search(rf"[:=]|^(?:{MARK})", texts[0])))
