"""The account of every cell: what it was taken for, or that it was not used."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from kcreport.diagnostics import Diagnostic
from kcreport.model.reading import CellKind, ReadCell, ReadRow, ReadSheet
from kcreport.read.grid import PLAIN, Grid, column_letters, filled, quoted
from kcreport.read.headings import UNCERTAINTIES, KnownHeaders
from kcreport.read.questions import doubt
from kcreport.read.table import VALUES, InputColumn, InputTable
from kcreport.settings.base import MEASURAND

# The kind of a cell, and its role.
Use = tuple[CellKind, str]
_HEADER: Use = "header", ""
_NOT_READ = ("unused", "ignored", "header")


@dataclass
class Account:
    """Holds each whole file or sheet that was opened. A cell without an entry belongs to no table, and is unused."""

    uses: dict[Grid, dict[tuple[int, int], Use]] = field(default_factory=lambda: defaultdict(dict))

    def open(self, grids: Iterable[Grid]) -> None:
        for grid in grids:
            self.uses.setdefault(grid.whole if grid.rows else grid, {})

    def enter(self, table: InputTable, vocabulary: KnownHeaders, labs: Collection[str]) -> None:
        """`labs` have results. Any other text that is alone in its row is a note, whichever column it stands in."""
        grid = table.grid
        repeats = [grid.rows[row] for row in table.header]
        body = [row for row in table.body if len(cells := [*filter(None, grid.rows[row])]) > 1 or cells[0] in labs]
        for column in table.others:
            kind: CellKind = "ignored" if vocabulary.ignores(column.heading.text) else "unused"
            self._set(grid, [column.header_row, *body], column.position, (kind, ""))
        for column in reversed(list(table.read_columns())):
            self._enter_header(table, column, vocabulary)
        for row in {*range(table.header.stop, len(grid.rows))} - {*table.body}:
            for position in filled(grid.rows[row]) if grid.rows[row] in repeats else ():
                self._set(grid, [row], position, _HEADER)
        # Backwards, so that a cell with two roles shows the first.
        for column in reversed(list(table.read_columns())):
            role = column.heading.role or "unit"
            self._set(grid, body, column.position, (_kind(role, vocabulary), role))
        for series in table.series:
            for role, one in reversed(series.fixed.items()):
                if one.column.position >= 0:
                    self._set(grid, [one.row], one.column.position, (_kind(role, vocabulary), role))

    def _enter_header(self, table: InputTable, column: InputColumn, vocabulary: KnownHeaders) -> None:
        """Of a header in several rows, only what went into the reading counts."""
        names = {one.text for series in table.series for one in series.fixed.values()}
        for row in table.header:
            text = table.grid.text(row, column.position)
            heading = vocabulary.heading(text)
            is_caption = heading.role and (
                heading.unit in ("", column.heading.unit) and heading.k in (None, column.heading.k)
            )
            if text and (text.strip("()[]") in column.heading.text or text in names or is_caption):
                role = (column.heading.role or "unit") if row == column.header_row else ""
                self._set(table.grid, [row], column.position, ("header", role))

    def _set(self, grid: Grid, rows: Iterable[int], position: int, use: Use) -> None:
        if grid.source is None:
            self.uses[grid].update(((row, position), use) for row in rows)
            return
        for row in rows:
            whole, line, column = grid.address(row, position)
            self.uses[whole][line, column] = use

    def loose_cells(self, grid: Grid) -> Iterator[tuple[int, list[int]]]:
        """The rows with cells that are in no column of a table, each with the positions of those."""
        uses = self.uses[grid]
        for row, cells in enumerate(grid.rows):
            if loose := [position for position, text in enumerate(cells) if text and (row, position) not in uses]:
                yield row, loose

    def unseen(self) -> Iterator[Diagnostic]:
        """Cells that are read, although a person does not see them as they are read."""
        for grid, uses in self.uses.items():
            if grid.looks or grid.hidden_lines or grid.hidden_columns:
                used = sorted(
                    cell for cell, (kind, _) in uses.items() if kind not in ("unused", "ignored") and grid.text(*cell)
                )
                yield from _hidden(grid, [cell for cell in used if uses[cell][0] not in _NOT_READ])
                yield from _doubtful(grid, used)

    def sheets(self, faults: Sequence[Diagnostic]) -> tuple[ReadSheet, ...]:
        at: dict[object, list[int]] = defaultdict(list)
        for index, one in enumerate(faults):
            if one.place and one.place.line:
                at[one.place.file, one.place.sheet, one.place.line].append(index)
        return tuple(
            ReadSheet(
                grid.file,
                grid.sheet,
                tuple(
                    _row(grid, row, uses, faults, at[grid.file, grid.sheet, line])
                    for row, line in enumerate(grid.lines)
                ),
                grid.hidden_columns,
                tuple(grid.text_boxes),
            )
            for grid, uses in self.uses.items()
        )


def merged(accounts: Iterable[Account]) -> Account:
    """A table is read once for each measurand. A cell counts as read if one of them has read it."""
    whole = Account()
    first: dict[tuple[str, str | None], Grid] = {}
    for account in accounts:
        for grid, uses in account.uses.items():
            known = whole.uses[first.setdefault((grid.file, grid.sheet), grid)]
            known.update({cell: use for cell, use in uses.items() if cell not in known or use[0] not in _NOT_READ})
    return whole


def _kind(role: str, vocabulary: KnownHeaders) -> CellKind:
    if role in (MEASURAND, *vocabulary.axes):
        return "point"
    kinds: dict[str, CellKind] = {"lab": "lab", "run": "lab", "unit": "unit"}
    kinds |= dict.fromkeys(VALUES, "value")
    kinds |= dict.fromkeys((*UNCERTAINTIES, "k", "dof"), "uncertainty")
    return kinds.get(role, "detail")


def _row(
    grid: Grid, row: int, uses: dict[tuple[int, int], Use], faults: Sequence[Diagnostic], own: Sequence[int]
) -> ReadRow:
    positions = filled(grid.rows[row])
    pointed: dict[int, list[int]] = defaultdict(list)
    for index in own:
        place = faults[index].place
        pointed[place.position if place and place.position is not None else positions[0]].append(index)
    cells = {}
    for position in sorted({*positions, *pointed}):
        look, (kind, role) = grid.look(row, position), uses.get((row, position), ("unused", ""))
        text = look.shown or str(grid.text(row, position))
        cells[position] = ReadCell(text, kind, role, look.struck, look.comment, tuple(pointed[position]))
    return ReadRow(grid.lines[row], cells, grid.lines[row] in grid.hidden_lines)


def _hidden(grid: Grid, cells: Sequence[tuple[int, int]]) -> Iterator[Diagnostic]:
    remedy = "to take results out, delete them or record a withdrawal"
    struck = [cell for cell in cells if grid.look(*cell).struck]
    ruled = [cell for cell in cells if grid.look(*cell).may_be_struck]
    in_rows = [cell for cell in cells if grid.lines[cell[0]] in grid.hidden_lines]
    in_columns = [cell for cell in cells if cell[1] in grid.hidden_columns]
    for what, found, names in (
        ("hidden rows", in_rows, [str(grid.lines[row]) for row, _ in in_rows]),
        ("hidden columns", in_columns, [column_letters(column) for _, column in in_columns]),
        ("struck-through rows", struck, [str(grid.lines[row]) for row, _ in struck]),
        ("rows that a conditional format may strike through", ruled, [str(grid.lines[row]) for row, _ in ruled]),
    ):
        if found:
            listed = ", ".join(dict.fromkeys(names))
            message = f"{what} are read like the others: {quoted(listed).strip(chr(34))}"
            yield doubt(grid.place(*found[0]), message, remedy, f"{grid.sheet}: {what} {listed}")


def _doubtful(grid: Grid, cells: Sequence[tuple[int, int]]) -> Iterator[Diagnostic]:
    """One warning for each column and kind of doubt, since a format usually holds for the whole column."""
    groups: dict[object, list[tuple[int, int]]] = defaultdict(list)
    for cell in cells:
        if (look := grid.look(*cell)) is not PLAIN and look.doubt:
            groups[cell[1], *look.doubt.split()[:3]].append(cell)
    for first, *rest in groups.values():
        names = ", ".join(grid.place(*cell).cell or "" for cell in (first, *rest))
        more = f" (and likewise {len(rest)} more in this column)" if rest else ""
        message = f"this cell may be misread: {grid.look(*first).doubt}{more}"
        yield doubt(
            grid.place(*first), message, "type it as it is meant, and save the workbook", f"{grid.sheet}: {names}"
        )
