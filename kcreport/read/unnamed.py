"""Results under a header that has no column `lab` and is not plainly wide. Who measured may stand elsewhere in it."""

import re
from collections.abc import Iterator, Sequence

from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.grid import Grid, quoted
from kcreport.read.headings import UNCERTAINTIES, KnownHeaders
from kcreport.read.numerals import numeral
from kcreport.read.shorthand import holds_both
from kcreport.read.table import VALUES, Field, InputColumn, InputTable, header_columns, leading_rows
from kcreport.read.wide import Labelled, joined_headers, labelled_table, labels, names_above, titles_above

_PREFIXED = re.compile(r"([^\W\d_]+)(?: ?\(([^()]+)\)|[ _]([^(\[]+?))((?: ?[(\[]| /).*)?")


def named_in_header(table: InputTable, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable | None:
    """The wide table, of however few laboratories, that was taken for this long one."""
    grid = table.grid
    for row in leading_rows(grid):
        for labelled, header in _readings(grid, row, vocabulary):
            if labels(labelled, VALUES) & labels(labelled, UNCERTAINTIES):
                return labelled_table(labelled, header, "wide", vocabulary, faults)
    if "value" not in table.series[0].columns:
        _refuse_untitled_matrices(table)
    return None


def matrix_of_pairs(table: InputTable, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable | None:
    """One matrix whose cells hold both a value and its uncertainty, under the laboratories or the points."""
    pairs = [one for one in table.others if holds_both(one, table.body) and not vocabulary.ignores(one.heading.text)]
    if len(pairs) < 2:
        return None
    labelled = [
        Labelled(
            one._replace(heading=vocabulary.heading("value")._replace(text=one.heading.text)), one.at(one.header_row)
        )
        if one in pairs
        else Labelled(one, None)
        for one in sorted(table.columns(), key=lambda one: one.position)
    ]
    return labelled_table(labelled, table.header, "wide", vocabulary, faults)


def _readings(grid: Grid, row: int, vocabulary: KnownHeaders) -> Iterator[tuple[list[Labelled], range]]:
    columns = header_columns(grid, row, vocabulary)
    value = next((column for column in columns if column.heading.role in VALUES), None)
    if value is None:
        yield joined_headers(columns, vocabulary, fewest=1), range(row, row + 1)
    if value is None or value.heading.unit:
        yield _prefixed_headers(columns, vocabulary), range(row, row + 1)
    if value is not None and row + 1 < len(grid.rows) and not numeral(grid.text(row + 1, value.position)):
        titled = titles_above(grid, row, vocabulary, fewest=1)
        # Not a row of units.
        if any(one.column.heading.role in vocabulary.axes and one.column.header_row > row for one in titled):
            yield titled, range(row, row + 2)
    # What starts in the first column, or beside other words, is a title.
    if value is not None and row and value.position and grid.text(row - 1, value.position):
        named = names_above(grid, row, vocabulary)
        if len({one.label.text for one in named if one.label}) == 1:
            yield named, range(row - 1, row + 1)


def _prefixed_headers(columns: Sequence[InputColumn], vocabulary: KnownHeaders) -> list[Labelled]:
    """One row of headers such as "x_PTB" or just "PTB", and "U(PTB)"."""
    labelled = []
    for column in columns:
        found = None if column.heading.role in vocabulary.keys else _PREFIXED.fullmatch(column.heading.text[:200])
        heading = vocabulary.heading(found[1] + (found[4] or "")) if found else None
        if found and heading and heading.role in (*VALUES, *UNCERTAINTIES, "k"):
            label = Field((found[2] or found[3]).strip(), column, column.header_row)
            labelled.append(Labelled(column._replace(heading=heading._replace(text=found[0])), label))
        else:
            labelled.append(Labelled(column, None))
    lacking = labels(labelled, UNCERTAINTIES) - labels(labelled, VALUES)
    for index, (column, named) in enumerate(labelled):
        if named is None and column.heading.text in lacking:
            bare = vocabulary.heading("value")._replace(text=column.heading.text)
            labelled[index] = Labelled(column._replace(heading=bare), column.at(column.header_row))
    # In "value (Pa)" and "u (Pa)" the brackets hold a unit.
    whole = labels(labelled, VALUES) & labels(labelled, UNCERTAINTIES)
    return labelled if len(whole) > 1 else []


def _refuse_untitled_matrices(table: InputTable) -> None:
    grid = table.grid
    names = [column.heading.text for column in table.others if not column.heading.role]
    half = len(names) // 2
    beside = half > 1 and sorted(names[:half]) == sorted(names[half:])
    if beside or (half and grid.rows[table.header_row] in grid.rows[table.header_row + 1 :]):
        message = f"{quoted(names[0])} heads a column in two matrices, and no title says what each of them holds"
        hint = 'write "value" above the first laboratory of the values, and "u" or "U (k=2)" above that of the others'
        raise fault(grid.place(table.header_row), message, hint)
