"""From the tables of a source to rows that have every column a result needs."""

from collections.abc import Iterator, Sequence

from kcreport.diagnostics import Diagnostic, Diagnostics, Place, did_you_mean
from kcreport.read.grid import is_absent, quoted
from kcreport.read.headings import ONE_SIDED, UNCERTAINTIES, KnownHeaders
from kcreport.read.numerals import meaning
from kcreport.read.questions import column_answer, question
from kcreport.read.sources import Source
from kcreport.read.table import InputTable, Row

_MOST_ANSWERS = 30


def source_rows(source: Source, vocabulary: KnownHeaders, faults: Diagnostics) -> list[Row]:
    """Nothing, if a column is missing."""
    missing = [found for table in source for found in _missing(table, vocabulary, whole=len(source) == 1)]
    faults.extend(missing)
    if missing:
        return []
    return list(source[0].rows()) if len(source) == 1 else _joined(source, vocabulary, faults)


def _missing(table: InputTable, vocabulary: KnownHeaders, *, whole: bool) -> Iterator[Diagnostic]:
    header = table.grid.place(table.header_row)
    others = list(dict.fromkeys(column.heading.text for column in table.others))
    for series in table.series:
        roles = {*series.columns, *series.fixed}
        label = next(iter(series.fixed.values()), None) if table.layout != "long" else None
        place, under = (label.place, f" for {quoted(label.text)}") if label else (header, "")
        # Which axes one of several measurands needs is checked on its own rows.
        for role in ("lab", *(() if vocabulary.scope else vocabulary.axes)):
            if role not in roles:
                yield _no_column(header, role, "", others, vocabulary)
        if whole and "value" not in roles:
            yield _no_column(place, "value", under, others, vocabulary)
        if whole and not roles & {*UNCERTAINTIES}:
            yield _no_uncertainty(place, under, others)


def _no_column(place: Place, role: str, under: str, others: Sequence[str], vocabulary: KnownHeaders) -> Diagnostic:
    header = vocabulary.mapped.get(role, role)
    remedy = f'if it has another header, set input.columns.{role} = "Header"'
    if near := did_you_mean(header, others):
        remedy = f"{near} Correct it, or name it in input.columns.{role}"
    elif others:
        remedy += f"; the unknown headers are {', '.join(map(quoted, others[:8]))}"
    answers = [column_answer(role, text) for text in others[:_MOST_ANSWERS]]
    return question(place, f"there is no column {quoted(header)}{under}", remedy, answers)


def _no_uncertainty(place: Place, under: str, others: Sequence[str]) -> Diagnostic:
    message = f"there is no column of uncertainties{under}"
    hint = 'head it u if it is standard, or U if it is expanded; or set input.columns, as in U = "Header"'
    if sides := [text for text in others if ONE_SIDED.search(text)]:
        message = f"the uncertainties{under} are asymmetric: {' and '.join(map(quoted, sides))}"
        hint = f'choose one side, as in input.columns.U = "{sides[0]}", or add a column of symmetric uncertainties'
    kinds = {"u": "standard", "U": "expanded"}
    choices = (sides or others)[:_MOST_ANSWERS]
    answers = [column_answer(role, text, f"{quoted(text)}, {kind}") for text in choices for role, kind in kinds.items()]
    return question(place, message, hint, answers)


def _joined(matrices: Source, vocabulary: KnownHeaders, faults: Diagnostics) -> list[Row]:
    """By laboratory and point, so the matrices need not be in one order."""
    joined: dict[tuple[object, ...], Row] = {}
    roles = {role for table in matrices for series in table.series for role in series.columns} - {*vocabulary.keys}
    for table in matrices:
        for row in table.rows():
            names = (row[role].text for role in vocabulary.keys if role in row and role not in vocabulary.axes)
            key = (*names, *(meaning(row[axis].text) for axis in vocabulary.axes if axis in row))
            for role in row.keys() - vocabulary.keys:
                if role in joined.get(key, ()) and not is_absent(row[role].text):
                    faults.error(row[role].place, f"this result stands twice, also at {joined[key][role].place}")
            joined[key] = row | joined.get(key, {})
    for row in joined.values():
        if roles - row.keys() - {"k"}:
            for field in (row[role] for role in sorted(roles & row.keys()) if not is_absent(row[role].text)):
                message = f"the other matrix has no cell for {quoted(row['lab'].text)} at this point"
                faults.error(field.place, message, "give both matrices the same laboratories and points")
    return [row for row in joined.values() if not roles - row.keys() - {"k"}]
