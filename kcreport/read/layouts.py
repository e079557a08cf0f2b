"""Finds the table in a grid: its header under any titles, and its layout."""

import re
from collections import Counter
from itertools import islice, pairwise

from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.grid import Grid, filled
from kcreport.read.headings import DIFFERENCES, UNCERTAINTIES, ColumnHeader, KnownHeaders, folded
from kcreport.read.questions import doubt
from kcreport.read.rearranged import turned, with_builder_header
from kcreport.read.shorthand import holds_both, spelled_out, with_unheaded_names
from kcreport.read.stacked import two_row_header
from kcreport.read.table import (
    VALUES,
    ColumnGroup,
    InputColumn,
    InputTable,
    body_rows,
    by_role,
    header_columns,
    leading_rows,
    with_units,
)
from kcreport.read.unnamed import matrix_of_pairs, named_in_header
from kcreport.read.wide import matrix_table, wide_table


def find_table(grid: Grid, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable:
    if not grid.rows:
        raise fault(grid.place(), "the table is empty", "it needs a header, and a row for each result")
    best, most = None, 1
    for row in leading_rows(grid):
        if wide := wide_table(grid, row, vocabulary, faults):
            return wide
        roles = _roles(grid, row, vocabulary)
        if len(roles) > most:
            best, most = row, len(roles)
        if best == row and roles & {*VALUES} and roles & {*UNCERTAINTIES} and "lab" in roles:
            break
    return long_table(grid, first_full_row(grid) if best is None else best, vocabulary, faults, two_rows=True)


def results_table(grid: Grid, vocabulary: KnownHeaders, faults: Diagnostics, *, owned: bool = False) -> InputTable:
    """`owned`: whether it is known whose results these are, should the table not say."""
    found = Diagnostics()
    table = find_table(grid, vocabulary, found)
    roles = table.series[0].columns.keys() if table.layout == "long" else None
    if roles is not None and "value" not in roles and (other := _without_values(table, vocabulary, faults, owned)):
        return other
    if roles is not None and "lab" not in roles:
        whole = roles >= {"value", *vocabulary.axes} and not found.errors
        if not (owned and whole) and (wide := named_in_header(table, vocabulary, faults)):
            return spelled_out(wide, vocabulary, faults)
        table = table if owned else with_unheaded_names(table)
    faults.extend(found)
    return spelled_out(table, vocabulary, faults)


def _without_values(table: InputTable, vocabulary: KnownHeaders, faults: Diagnostics, owned: bool) -> InputTable | None:
    """The other forms that a table may have, if no column is headed as that of the values."""
    grid = table.grid
    if grid.source is None and (upright := turned(grid, vocabulary)):
        return results_table(upright, vocabulary, faults, owned=owned)
    if matrix := matrix_of_pairs(table, vocabulary, faults):
        return spelled_out(matrix, vocabulary, faults)
    if not vocabulary.axes and not owned and (headed := with_builder_header(grid)):
        order = ", ".join(role for role, text in zip(*headed.rows[:2], strict=True) if text and role != "in_reference")
        message = f"there is no header, so the columns are read as the Consensus Builder does: {order}"
        faults.extend([doubt(grid.place(0), message, "add a header", f"no header: {order}")])
        return long_table(headed, 0, vocabulary, faults)
    return None


def long_table(
    grid: Grid, row: int, vocabulary: KnownHeaders, faults: Diagnostics, *, two_rows: bool = False
) -> InputTable:
    stacked = two_row_header(grid, row, vocabulary) if two_rows else None
    columns, header = stacked or (header_columns(grid, row, vocabulary), range(row, row + 1))
    if united := with_units(columns, header.stop, vocabulary):
        columns, header = united, range(header.start, header.stop + 1)
    chosen, others = by_role(_of_differences(columns) if vocabulary.differences else columns, faults)
    return InputTable(grid, "long", header, body_rows(grid, header, columns, faults), [ColumnGroup(chosen)], others)


def _of_differences(columns: list[InputColumn]) -> list[InputColumn]:
    """Degrees of equivalence are often listed after the results, whose uncertainties are not theirs."""
    d = next((one for one in columns if one.heading.role and folded(one.heading.name) in DIFFERENCES), None)
    if d is None:
        return [
            one._replace(heading=one.heading._replace(role="u", rank=2)) if one.heading.role == "u_x" else one
            for one in columns
        ]
    results = [one for one in columns if one.heading.role == "value" and one is not d]
    start = min((one.position for one in results), default=d.position)
    results += [
        one for one in columns if one.heading.role in (*UNCERTAINTIES, "k") and start < one.position < d.position
    ]
    results += [one for one in columns if re.match(r"[uU][_(]?x", one.heading.text) and one.heading.role != "u_x"]
    return [one for one in columns if one not in results] + [
        one._replace(heading=ColumnHeader(one.heading.text)) for one in results
    ]


def first_full_row(grid: Grid) -> int:
    """Titles are narrower than the table."""
    extents = [filled(row)[-1] for row in grid.rows[:200]]
    usual = max(Counter(extent for extent in extents if extent or not any(extents)).items(), key=lambda n: n[::-1])[0]
    return next(row for row, extent in enumerate(extents) if extent >= usual)


def has_results(grid: Grid, vocabulary: KnownHeaders) -> bool:
    """Whether a sheet has a header with a value and an uncertainty."""
    for row in leading_rows(grid):
        columns = header_columns(grid, row, vocabulary)
        values = [column for column in columns if column.heading.role in VALUES]
        if values and (
            _roles(grid, row, vocabulary) & {*UNCERTAINTIES} or holds_both(values[0], range(row + 1, len(grid.rows)))
        ):
            return True
    return bool(_stacked(grid, vocabulary) or turned(grid, vocabulary))


def separate_matrices(grids: list[Grid], vocabulary: KnownHeaders, faults: Diagnostics) -> list[InputTable]:
    """Matrices of values and of uncertainties, on sheets named after them or one under the other."""
    titled = [(vocabulary.heading(grid.sheet or ""), grid) for grid in grids if not has_results(grid, vocabulary)]
    titled = [(title, grid) for title, grid in titled if title.role in ("value", *UNCERTAINTIES, "k")]
    if not _complete([title for title, _ in titled]):
        titled = _stacked(grids[0], vocabulary) if len(grids) == 1 else []
    return [matrix_table(grid, title, vocabulary, faults) for title, grid in titled]


def _stacked(grid: Grid, vocabulary: KnownHeaders) -> list[tuple[ColumnHeader, Grid]]:
    alone = ((row, vocabulary.heading(max(cells))) for row, cells in enumerate(grid.rows) if len(filled(cells)) == 1)
    titles = {row: title for row, title in islice(alone, 2000) if title.role in ("value", *UNCERTAINTIES, "k")}
    if not _complete(list(titles.values())):
        return []
    blocks = [grid.part(start, end) for start, end in pairwise([*titles, len(grid.rows)])]
    # "Results" above a long table, and "Uncertainties" above its budget, are mere titles.
    if any(block.rows[1:] and _roles(block, 1, vocabulary) & {*VALUES, *UNCERTAINTIES} for block in blocks):
        return []
    return list(zip(titles.values(), blocks, strict=True))


def _complete(titles: list[ColumnHeader]) -> bool:
    roles = [title.role for title in titles]
    return "value" in roles and bool({*roles} & {*UNCERTAINTIES}) and len({*roles}) == len(roles)


def _roles(grid: Grid, row: int, vocabulary: KnownHeaders) -> set[str]:
    return {role for text in grid.rows[row] if text and (role := vocabulary.heading(text).role)}
