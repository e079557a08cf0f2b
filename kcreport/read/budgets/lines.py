"""The lines of a sheet of budgets. Whatever the layout, a line is one component or total at one point."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.read.budgets import words
from kcreport.read.budgets.columns import BudgetSeries, series_of
from kcreport.read.budgets.headers import AMOUNTS, DETAILS, BudgetHeader, BudgetHeaders, has_number
from kcreport.read.budgets.locating import Where
from kcreport.read.fields import Dialect
from kcreport.read.grid import Grid, Unusable, filled, is_absent, quoted
from kcreport.read.headings import ColumnHeader
from kcreport.read.table import Field, InputColumn, Row, note_ragged, overflows
from kcreport.read.words import RELATIVE
from kcreport.settings.input import InputSettings

_UNIT_IN_TITLE = re.compile(
    r"(?:\b(?:in|en|units?:?(?: of)?|einheit:?|unité ?:?) |[(\[]|/ )([^()\[\],;]+)", re.IGNORECASE
)
# A heading such as "1. Reference" could pass for a number with its unit.
_NUMBERED = re.compile(r"\d{1,2}(?:\.\d{1,2})*[.)]? [^\W\d]{4}")
# A longer text between the components is a remark.
_LONGEST_HEADING = 80
_MOST_BARE_NAMES = 20
_OF_CORRELATION = re.compile(r"(?i)[ck]orr?[eé]l[aié]|[ck]ovarian")
# A footnote's mark, a label, an equation or a sentence.
_NO_NAME = re.compile(r"^(?:[*#†‡¹²³]|\(?\w\))|[:=]|\.$")


@dataclass(frozen=True, slots=True)
class LineOfBudget:
    name: str
    where: Where
    # By role.
    cells: Row
    dialect: Dialect
    place: Place
    # The heading above it.
    group: str = ""
    evaluation_type: str = ""


@dataclass
class SheetLines:
    """Reads one sheet from top to bottom. `where` is what the name of its file and its own name say."""

    grid: Grid
    vocabulary: BudgetHeaders
    settings: InputSettings
    faults: Diagnostics
    where: Where
    # In the participants' form an empty cell of an axis stands for all points.
    is_form: bool = False
    lines: list[LineOfBudget] = field(default_factory=list)
    # Titles, headings and remarks.
    notes: list[str] = field(default_factory=list)

    def read(self, headers: Sequence[BudgetHeader]) -> None:
        starts = [0, *(self._first_title(above, header) for above, header in pairwise(headers))]
        titled, scale = dict(self.where), ColumnHeader("")
        for header, start, end in zip(headers, starts, [*starts[1:], len(self.grid.rows)], strict=True):
            # Above the first table of the form there are only instructions.
            start = header.rows.start if self.is_form and not start else start
            titles = [self._text(row) for row in range(start, header.rows.start)]
            self.notes += titles
            for row, title in enumerate(titles, start):
                titled |= self._in_title(title, row)
                scale = self._scale_in(title) or scale
            body = [row for row in range(header.rows.stop, end) if self._is_whole(row, header)]
            scale = next(filter(None, (self._scale_in(self._text(row)) for row in self._footnotes(body))), scale)
            series = series_of(header, body, scale, self.vocabulary, self.faults)
            group = titles[-1] if titles and words.TYPE_HEADING.search(titles[-1]) else ""
            self._read_table(series, body, titled, group)

    def _text(self, row: int) -> str:
        return " ".join(dict.fromkeys(filter(None, self.grid.rows[row])))

    def _is_text(self, row: int) -> bool:
        """A merged cell gives its text to every column."""
        return len(set(self.grid.rows[row]) - {""}) == 1

    def _footnotes(self, body: Sequence[int]) -> Iterator[int]:
        for row in reversed(body):
            if not self._is_text(row):
                return
            if "=" not in self._text(row):
                yield row

    def _first_title(self, above: BudgetHeader, header: BudgetHeader) -> int:
        row = header.rows.start
        while row > above.rows.stop and (self._is_text(row - 1) or self._names_point(row - 1)):
            row -= 1
        # A name that hangs on the table above, with an empty line under it, is no title.
        lines = self.grid.lines
        if row < header.rows.start and lines[row] - lines[row - 1] == 1 < lines[row + 1] - lines[row]:
            return row + (self._is_name(self._text(row)) and not self.vocabulary.locator.in_title(self._text(row)))
        return row

    def _names_point(self, row: int) -> bool:
        first = next(filter(None, self.grid.rows[row]))
        is_label = self.vocabulary.heading(first).role in self.vocabulary.locating
        is_label = is_label or (not words.is_total(first) and bool(self.vocabulary.locator.named(self._text(row))))
        return is_label and len(filled(self.grid.rows[row])) < 4

    def _in_title(self, title: str, row: int) -> Where:
        where = self.vocabulary.locator.in_title(title)
        for key in (key for key in where if self.where.get(key, where[key]) != where[key]):
            message = (
                f"this says {quoted(where[key])}, but the name of the file or sheet says {quoted(self.where[key])}"
            )
            raise fault(self.grid.place(row), message, "correct one of the two")
        return where

    def _scale_in(self, title: str) -> ColumnHeader | None:
        """From "All values in mg", or "Relative standard uncertainties (%)"."""
        units = (found[1].strip(" .") for found in _UNIT_IN_TITLE.finditer(title[:300]))
        unit = next(filter(self.vocabulary.is_unit, units), "")
        is_of_axis = self.vocabulary.heading(title.partition(":")[0]).role in self.vocabulary.axes
        if is_of_axis or not unit:
            return None
        return ColumnHeader(title, unit=unit, relative=bool(RELATIVE.search(title)))

    def _is_whole(self, row: int, header: BudgetHeader) -> bool:
        """A decimal comma, or a comma in a name, moves the cells of its row into the wrong columns."""
        cells, width = self.grid.rows[row], header.columns[-1].column.position + 1
        unnamed = max(len(self.grid.rows[one]) for one in header.rows) - width
        is_long = self.grid.delimiter and overflows(cells[width:], unnamed, self.grid.delimiter)
        is_short = self.grid.delimiter == " " and 2 < len(cells) < width
        if (is_long or is_short) and any(map(has_number, cells)):
            note_ragged(self.grid, row, width, self.faults)
            return False
        return True

    def _read_table(self, series: Sequence[BudgetSeries], body: Sequence[int], titled: Where, group: str) -> None:
        columns = {one for each in series for role, one in each.positions() if role in (*AMOUNTS, "sensitivity")}
        numbers = (self.grid.text(row, position) for position in columns for row in body)
        dialect = Dialect(self.grid, numbers, (), self.settings)
        keys = {role: column for role, column in series[0].columns.items() if role in self.vocabulary.locating}
        in_blocks = {role for role, column in keys.items() if self._is_in_blocks(column, body)}
        headed: Where = {}
        above: Where = {}
        # The rows that have given neither a line nor the heading of one.
        unread: set[int] = set()
        heading = -1
        has_total = False
        for row in body:
            text = self._text(row)
            if self._is_text(row) and (not has_number(text) or _NUMBERED.match(text) or self._located(text, titled)):
                self.notes.append(text)
                if total := self._total_in_one_cell(row, titled | headed | above, dialect):
                    self.lines.append(total)
                    has_total = True
                elif located := self._located(text, titled):
                    headed, group, heading = headed | located, "", -1
                elif not has_total and self._ends_components(series[0], row, body, titled):
                    # It heads nothing, so it is a component whose cells are empty.
                    self.lines.append(LineOfBudget(text, titled | headed | above, {}, dialect, self.grid.place(row)))
                else:
                    unread.add(row)
                    if len(text) <= _LONGEST_HEADING and not words.CORRELATION_TERM.match(text):
                        group, heading = text.rstrip(": "), row
                continue
            with self.faults.collecting():
                own = {role: value for role, one in keys.items() if (value := self._key(role, one.at(row), dialect))}
                name = self._name(series[0], row)
                carried = above if words.is_total(name) else {key: above[key] for key in in_blocks & above.keys()}
                above = {key: value for key, value in (carried | own).items() if not words.ALL_POINTS.match(value)}
                line = LineOfBudget(name, titled | headed | above, {}, dialect, self.grid.place(row), group)
                if len(own) < len(filled(self.grid.rows[row])):
                    lines = [self._of_series(line, each, row, len(series)) for each in series]
                    self.lines += lines
                    if has_total := words.total_kind(name) not in ("", "subtotal"):
                        continue
                    if any(one.cells[role].text for one in lines for role in (*AMOUNTS, *DETAILS) if role in one.cells):
                        unread.discard(heading)
                    elif not any(map(has_number, self.grid.rows[row])):
                        # With an estimate it is a constant.
                        unread.add(row)
        self._tell_unread(sorted(unread))

    def _ends_components(self, series: BudgetSeries, row: int, body: Sequence[int], titled: Where) -> bool:
        """Whether it is a name directly under the components, with none under it for the same point."""
        if self.grid.lines[row] - self.grid.lines[row - 1] > 1 or not self._is_name(self._name(series, row)):
            return False
        for below in body[(after := bisect_right(body, row)) : after + _MOST_BARE_NAMES]:
            if not self._is_text(below):
                return row > body[0] and words.is_total(self._name(series, below))
            if self._located(self._text(below), titled):
                break
        return row > body[0]

    def _is_name(self, text: str) -> bool:
        is_other = _NO_NAME.search(text) or words.is_total(text) or self._has_effect(text)
        return any(map(str.isalpha, text)) and len(text) <= _LONGEST_HEADING and not is_other

    def _has_effect(self, text: str) -> bool:
        return bool(words.is_type_heading(text) or _OF_CORRELATION.search(text) or self._scale_in(text))

    def _tell_unread(self, rows: Sequence[int]) -> None:
        """A footnote or a signature is no fault, but it could be a component."""
        rows = [row for row in rows if not self._has_effect(self._text(row))]
        if rows:
            texts = ", ".join(quoted(self._text(row)) for row in rows[:_MOST_BARE_NAMES])
            self.faults.note(self.grid.place(rows[0]), f"not read: {texts}", "a component needs its uncertainty")

    def _located(self, text: str, titled: Where) -> Where:
        return self.vocabulary.locator.named(text, self.where.keys() | (titled.keys() & {"lab", "measurand"}))

    def _of_series(self, line: LineOfBudget, series: BudgetSeries, row: int, count: int) -> LineOfBudget:
        cells = {role: column.at(row) for role, column in series.columns.items()}
        if count == 1 and words.is_total(line.name):
            cells = self._with_total(cells, row)
        amount = next((cells[role] for role in AMOUNTS if role in cells and cells[role].text), None)
        return replace(
            line,
            name=series.name or line.name,
            where=line.where | series.where,
            cells=cells,
            place=amount.place if amount else line.place,
            evaluation_type=series.evaluation_type,
        )

    def _with_total(self, cells: Row, row: int) -> Row:
        """A total may stand in any column. Without a column of contributions, it is the last number of its row."""
        if "contribution" in cells and cells["contribution"].text:
            return cells
        taken = {one.column.position: one for one in cells.values()}
        numbers = [position for position, text in enumerate(self.grid.rows[row]) if text and has_number(text)]
        others = {
            cells[role].column.position for role in ("dof", "divisor", *self.vocabulary.locating) if role in cells
        }
        numbers = [position for position in numbers if position not in others] or numbers
        if not numbers or ("contribution" in cells and len(numbers) > 1):
            return cells
        header = cells["contribution"].column.heading if "contribution" in cells else ColumnHeader("")
        own = taken.get(numbers[-1])
        header = own.column.heading if own and own.column.heading.relative else header
        kept = {role: one for role, one in cells.items() if one is not own}
        return kept | {"contribution": InputColumn(self.grid, numbers[-1], header, row).at(row)}

    def _total_in_one_cell(self, row: int, where: Where, dialect: Dialect) -> LineOfBudget | None:
        """As in "Combined standard uncertainty: 0.012 mg"."""
        cell = InputColumn(self.grid, filled(self.grid.rows[row])[0], ColumnHeader(""), row).at(row)
        found = re.fullmatch(r"((?:[^=:()]|\([^()]*\))+)[=:](?:[^=:()\d]*=)? ?(.+)", cell.text[:200])
        if not found or not words.is_total(found[1].strip()) or not has_number(found[2]):
            return None
        return LineOfBudget(
            found[1].strip(), where, {"contribution": cell._replace(text=found[2])}, dialect, cell.place
        )

    def _name(self, series: BudgetSeries, row: int) -> str:
        """The name of a total may stand in another column, next to its number."""
        texts = [column.at(row) for column in series.names]
        for cell in (cell for cell in texts if isinstance(cell.text, Unusable)):
            raise fault(cell.place, f"this cell holds {cell.text}", "type the name")
        totals = (text for text in self.grid.rows[row] if len(text) > 1 or text in ("U", "k"))
        return str(next((cell.text for cell in texts if cell.text), "") or next(filter(words.is_total, totals), ""))

    def _key(self, role: str, cell: Field, dialect: Dialect) -> str:
        if is_absent(cell.text) or (words.is_total(cell.text) and len(cell.text) > 1):
            return ""
        axis = next((axis for axis in self.vocabulary.locator.axes if axis.column == role and axis.numeric), None)
        if axis and not words.ALL_POINTS.match(cell.text):
            return dialect.axis_value(cell, axis)
        value = dialect.name(cell) if role == "run" else self.vocabulary.locator.name_of(role, dialect.name(cell))
        if self.where.get(role, value) != value:
            message = f"this says {quoted(value)}, but the name of the file or sheet says {quoted(self.where[role])}"
            raise fault(cell.place, message, "correct one of the two")
        return value

    def _is_in_blocks(self, column: InputColumn, body: Sequence[int]) -> bool:
        """Whether each value is written only in the first of its rows. If not, an empty cell stands for all values."""
        texts = [column.at(row).text for row in body if not self._is_text(row) or column.at(row).text]
        given = [text for text in texts if text]
        is_sparse = len(texts) > 1 and bool(texts[0]) and not texts[1]
        return not self.is_form and is_sparse and all(one != other for one, other in pairwise(given))
