"""Finds the table in a grid: its header under any titles, and its layout."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.grid import Grid, filled
from kcreport.read.headings import DIFFERENCES, UNCERTAINTIES, ColumnHeader, KnownHeaders, folded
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
from kcreport.read.unnamed import named_in_header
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
    return long_table(grid, first_full_row(grid) if best is None else best, vocabulary, faults)


def results_table(grid: Grid, vocabulary: KnownHeaders, faults: Diagnostics, *, owned: bool = False) -> InputTable:
    """`owned`: whether it is known whose results these are, should the table not say."""
    found = Diagnostics()
    table = find_table(grid, vocabulary, found)
    if table.layout == "long" and "lab" not in (roles := table.series[0].columns.keys()):
        whole = roles >= {"value", *vocabulary.axes} and not found.errors
        if not (owned and whole) and (wide := named_in_header(table, vocabulary, faults)):
            return wide
    if table.layout == "long" and "value" not in table.series[0].columns:
        _refuse_turned(table, vocabulary)
    faults.extend(found)
    return table


def _refuse_turned(table: InputTable, vocabulary: KnownHeaders) -> None:
    grid = table.grid
    first = [vocabulary.heading(row[filled(row)[0]]).role for row in grid.rows[table.header_row :][:20] if row[1:]]
    if "value" in first and {*first} & {*UNCERTAINTIES}:
        hint = "turn the table round, with a row for each laboratory: in Excel, copy it and paste with Transpose"
        raise fault(grid.place(table.header_row), "the headers run down a column", hint)


def long_table(grid: Grid, row: int, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable:
    columns, header = header_columns(grid, row, vocabulary), range(row, row + 1)
    if united := with_units(columns, row + 1, vocabulary):
        columns, header = united, range(row, row + 2)
    chosen, others = by_role(_of_differences(columns) if vocabulary.differences else columns, faults)
    return InputTable(grid, "long", row, body_rows(grid, header, columns, faults), [ColumnGroup(chosen)], others)


def _of_differences(columns: list[InputColumn]) -> list[InputColumn]:
    """Degrees of equivalence are often listed after the results, whose uncertainties are not theirs."""
    d = next((one for one in columns if one.heading.role and folded(one.heading.name) in DIFFERENCES), None)
    if d is None:
        return columns
    results = [one for one in columns if one.heading.role == "value" and one is not d]
    start = min((one.position for one in results), default=d.position)
    results += [
        one for one in columns if one.heading.role in (*UNCERTAINTIES, "k") and start < one.position < d.position
    ]
    results += [one for one in columns if re.match(r"[uU][_(]?x", one.heading.text)]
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
    rows = leading_rows(grid)
    return any(
        (roles := _roles(grid, row, vocabulary)) & {*VALUES} and roles & {*UNCERTAINTIES} for row in rows
    ) or bool(_stacked(grid, vocabulary))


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
    spans = [slice(start + 1, end) for start, end in zip(titles, [*list(titles)[1:], len(grid.rows)], strict=True)]
    blocks = [replace(grid, rows=grid.rows[span], lines=grid.lines[span]) for span in spans]
    # "Results" above a long table, and "Uncertainties" above its budget, are mere titles.
    if any(block.rows and _roles(block, 0, vocabulary) & {*VALUES, *UNCERTAINTIES} for block in blocks):
        return []
    return list(zip(titles.values(), blocks, strict=True))


def _complete(titles: list[ColumnHeader]) -> bool:
    roles = [title.role for title in titles]
    return "value" in roles and bool({*roles} & {*UNCERTAINTIES}) and len({*roles}) == len(roles)


def _roles(grid: Grid, row: int, vocabulary: KnownHeaders) -> set[str]:
    return {role for text in grid.rows[row] if text and (role := vocabulary.heading(text).role)}
