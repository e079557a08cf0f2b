"""From the tables of a source to rows that have every column a result needs."""

from collections.abc import Iterator, Sequence

from kcreport.diagnostics import Diagnostic, Diagnostics, did_you_mean
from kcreport.read.grid import column_letters, is_absent, quoted
from kcreport.read.headings import UNCERTAINTIES, KnownHeaders
from kcreport.read.numerals import meaning
from kcreport.read.sources import Source
from kcreport.read.table import InputTable, Row


def source_rows(source: Source, vocabulary: KnownHeaders, faults: Diagnostics) -> list[Row]:
    """Nothing, if a column is missing."""
    missing = [found for table in source for found in _missing(table, vocabulary, whole=len(source) == 1)]
    faults.extend(missing)
    if missing:
        return []
    for table in source:
        faults.extend(_hidden(table))
    return list(source[0].rows()) if len(source) == 1 else _joined(source, vocabulary, faults)


def _missing(table: InputTable, vocabulary: KnownHeaders, *, whole: bool) -> Iterator[Diagnostic]:
    header = table.grid.place(table.header_row)
    others = [column.heading.text for column in table.others]
    for series in table.series:
        roles = {*series.columns, *series.fixed}
        label = next(iter(series.fixed.values()), None) if table.layout != "long" else None
        for role in ("lab", *vocabulary.axes):
            if role not in roles:
                yield Diagnostic(header, *_no_column(role, others, vocabulary))
        if not whole:
            continue
        place, under = (label.place, f" for {quoted(label.text)}") if label else (header, "")
        if "value" not in roles:
            message, hint = _no_column("value", others, vocabulary)
            yield Diagnostic(place, message + under, hint)
        if not roles & {*UNCERTAINTIES}:
            hint = 'head it u if it is standard, or U if it is expanded; or set input.columns, as in U = "Header"'
            yield Diagnostic(place, f"there is no column of uncertainties{under}", hint)


def _no_column(role: str, others: Sequence[str], vocabulary: KnownHeaders) -> tuple[str, str]:
    header = vocabulary.mapped.get(role, role)
    remedy = f'if it has another header, set input.columns.{role} = "Header"'
    if near := did_you_mean(header, others):
        remedy = f"{near} Correct it, or name it in input.columns.{role}"
    elif others:
        remedy += f"; the unknown headers are {', '.join(map(quoted, list(dict.fromkeys(others))[:8]))}"
    return f"there is no column {quoted(header)}", remedy


def _hidden(table: InputTable) -> Iterator[Diagnostic]:
    grid = table.grid
    hint = "unhide and check them; to take results out, delete them or record a withdrawal"
    if rows := [row for row in table.body if grid.lines[row] in grid.hidden_lines]:
        lines = ", ".join(str(grid.lines[row]) for row in rows[:10]) + (", ..." if rows[10:] else "")
        yield Diagnostic(grid.place(rows[0]), f"hidden rows are read like the others: {lines}", hint, "warning")
    values = [one.columns["value"] for one in table.series if "value" in one.columns]
    if columns := [column for column in values if column.position in grid.hidden_columns]:
        letters = ", ".join(column_letters(column.position) for column in columns)
        yield Diagnostic(columns[0].place, f"hidden columns are read like the others: {letters}", hint, "warning")


def _joined(matrices: Source, vocabulary: KnownHeaders, faults: Diagnostics) -> list[Row]:
    """By laboratory and point, so the matrices need not be in one order."""
    joined: dict[tuple[object, ...], Row] = {}
    roles = set()
    for table in matrices:
        for row in table.rows():
            names = (row[role].text for role in vocabulary.keys if role in row and role not in vocabulary.axes)
            key = (*names, *(meaning(row[axis].text) for axis in vocabulary.axes))
            for role in row.keys() - vocabulary.keys:
                roles.add(role)
                if role in joined.get(key, ()) and not is_absent(row[role].text):
                    faults.error(row[role].place, f"this result stands twice, also at {joined[key][role].place}")
            joined[key] = row | joined.get(key, {})
    for row in joined.values():
        if roles - row.keys() - {"k"}:
            for field in (row[role] for role in sorted(roles & row.keys()) if not is_absent(row[role].text)):
                message = f"the other matrix has no cell for {quoted(row['lab'].text)} at this point"
                faults.error(field.place, message, "give both matrices the same laboratories and points")
    return [row for row in joined.values() if not roles - row.keys() - {"k"}]
