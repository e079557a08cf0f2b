"""Tables with a column, or a group of columns, for each laboratory (or for each point, with laboratories in rows)."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.grid import Grid, filled, quoted
from kcreport.read.headings import OWN_REFERENCE, RARE, UNCERTAINTIES, ColumnHeader, KnownHeaders
from kcreport.read.numerals import numeral
from kcreport.read.scope import MeasurandScope
from kcreport.read.shorthand import holds_both
from kcreport.read.table import (
    MEASURES,
    VALUES,
    ColumnGroup,
    Field,
    InputColumn,
    InputTable,
    Row,
    body_rows,
    by_role,
    header_columns,
    leading_rows,
    with_units,
)
from kcreport.settings.base import MEASURAND

_RUN = re.compile(r"(.+?)[ ,(]+run ([^()]+)\)?", re.IGNORECASE)
_OF_A_GROUP = ("run", "k", "dof", "in_reference", "date", "loop")
_JOINED = re.compile(r"(.+)[ _:]+([^\W\d_]+(?: ?[(\[/].*)?)")


class Labelled(NamedTuple):
    column: InputColumn
    # The laboratory or point that it belongs to; None if it holds for the whole row.
    label: Field | None


def wide_table(grid: Grid, row: int, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable | None:
    """The table whose header has `value`, `U` and so on in `row`, if it is wide."""
    columns = header_columns(grid, row, vocabulary)
    if labelled := _of_measurands(columns, vocabulary):
        return labelled_table(labelled, range(row, row + 1), "wide", vocabulary, faults)
    values = [(column.heading.role, column.heading.rank) for column in columns if column.heading.role in VALUES]
    values = [one for one in values if one[1] < RARE] or values
    uncertainties = [column.heading.text for column in columns if column.heading.role in UNCERTAINTIES]
    if (
        any(len(set(heads)) < len(heads) for heads in (values, uncertainties))
        and row
        and len(filled(grid.rows[row - 1])) > 1
    ):
        return _under_names(grid, row, vocabulary, faults)
    if row + 1 < len(grid.rows) and (labelled := titles_above(grid, row, vocabulary)):
        return labelled_table(labelled, range(row, row + 2), "matrix", vocabulary, faults)
    if not values and (labelled := joined_headers(columns, vocabulary)):
        return labelled_table(labelled, range(row, row + 1), "wide", vocabulary, faults)
    return None


def _of_measurands(columns: Sequence[InputColumn], vocabulary: KnownHeaders) -> list[Labelled]:
    """Measurands side by side, as in "Level / dB", "U", "Phase / °", "U(Phase)"."""
    scope = vocabulary.scope
    if scope is None or "value" in vocabulary.mapped:
        return []
    labelled, label = [], None
    for column in columns:
        name, heading = _without_measurand(column.heading, vocabulary, scope)
        if name and heading.role in (*MEASURES, *OWN_REFERENCE, "k", "dof", "in_reference"):
            label = Field(name, column, column.header_row)
        elif column.heading.role not in (*UNCERTAINTIES, *OWN_REFERENCE, "k", "dof"):
            label = None
        labelled.append(Labelled(column._replace(heading=heading) if label else column, label))
    # A single column k holds for all.
    factors = [index for index, column in enumerate(columns) if column.heading.role == "k"]
    if len(factors) == 1:
        labelled[factors[0]] = Labelled(columns[factors[0]], None)
    # The names alone may stand above a row of headers.
    is_header = labels(labelled, UNCERTAINTIES) or any(
        holds_both(one, range(one.header_row + 1, len(one.grid.rows))) for one in columns
    )
    return labelled if len(labels(labelled, VALUES)) > 1 and is_header else []


def _without_measurand(
    heading: ColumnHeader, vocabulary: KnownHeaders, scope: MeasurandScope
) -> tuple[str | None, ColumnHeader]:
    """The measurand that a header names, and what else it says."""
    for name in sorted(scope.names, key=len, reverse=True):
        word = re.escape(name) if len(name) < 3 else f"(?i:{re.escape(name)})"
        rest, found = re.subn(rf"\({word}\)|(?<![^\W_]){word}(?![^\W_])", " ", heading.text[:200], count=1)
        if found:
            rest = " ".join(rest.split()).strip("_:,")
            own = vocabulary.heading(rest)
            own = own if own.role else vocabulary.heading(f"value {rest}".strip())
            return name, own._replace(text=heading.text)
    return None, heading


def _under_names(grid: Grid, row: int, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable:
    """Further rows may tell each laboratory's country, run or date. Then a caption has to say which has the names."""
    first = min(one.position for one in header_columns(grid, row, vocabulary) if one.heading.role in MEASURES)
    groups = {position for position in filled(grid.rows[row - 1]) if position >= first}
    top = row - 1
    while top and len(groups) > 1 and grid.lines[top - 1] == grid.lines[top] - 1:
        if groups != {position for position in filled(grid.rows[top - 1]) if position >= first}:
            break
        top -= 1
    captions = {
        vocabulary.heading(text).role: upper for upper in range(top, row) for text in grid.rows[upper][:first] if text
    }
    if top < row - 1 and "lab" not in captions and not any(map(_is_lab, header_columns(grid, row, vocabulary)[:first])):
        one, other = (quoted(grid.text(upper, min(groups))) for upper in (top, row - 1))
        hint = 'write "Laboratory" in the first cell of the row with the names, or delete the other row'
        raise fault(grid.place(top, min(groups)), f"the laboratory of this column may be {one} or {other}", hint)
    names = captions.get("lab", row - 1)
    table = labelled_table(names_above(grid, row, vocabulary, names), range(top, row + 1), "wide", vocabulary, faults)
    told = {role: upper for role, upper in captions.items() if role in _OF_A_GROUP and upper != names}
    for series in table.series:
        column = next(iter(series.fixed.values())).column
        series.fixed.update({role: column.at(upper) for role, upper in told.items() if role and column.at(upper).text})
    return table


def _is_lab(column: InputColumn) -> bool:
    return column.heading.role == "lab"


def matrix_table(grid: Grid, title: ColumnHeader, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable:
    """One matrix by itself, of the values or of the uncertainties."""
    for row in leading_rows(grid):
        columns = header_columns(grid, row, vocabulary)
        titled = row == 1 and max(grid.rows[0]) == title.text
        if len(columns) > 1 and (not vocabulary.axes or any(one.heading.role in vocabulary.keys for one in columns)):
            labelled = [
                Labelled(column, None)
                if _is_key(grid, row, column.position, vocabulary) or vocabulary.ignores(column.heading.text)
                else Labelled(column._replace(heading=title), column.at(row))
                for column in columns
            ]
            return labelled_table(labelled, range(0 if titled else row, row + 1), "matrix", vocabulary, faults)
    hint = f"head its first columns {', '.join(vocabulary.axes)}, and the others with the laboratories"
    raise fault(grid.place(), f"the matrix {quoted(title.text)} has no header", hint)


def _is_key(grid: Grid, row: int, position: int, vocabulary: KnownHeaders) -> bool:
    """NMI may head the column of the laboratories, but further right it is one of them."""
    text = grid.text(row, position)
    return vocabulary.heading(text).role in vocabulary.keys and not (
        text.upper() == "NMI" and any(grid.rows[row][:position])
    )


def _key_column(grid: Grid, position: int, upper: int, vocabulary: KnownHeaders, lower: int) -> InputColumn | None:
    """An axis may be named in either row of the header, or above its unit."""
    above, below = grid.text(upper, position), grid.text(lower, position)
    if _is_key(grid, lower, position, vocabulary):
        return InputColumn(grid, position, vocabulary.heading(below), lower)
    unit = below.strip("()[]") if below != above else ""
    heading = vocabulary.heading(f"{above} ({unit})" if unit else above)
    # "Laboratory" above an axis's name is the caption of the row of names.
    known = heading.role in (vocabulary.axes if unit else vocabulary.keys)
    return (
        InputColumn(grid, position, heading, upper)
        if known and vocabulary.heading(below).role not in MEASURES
        else None
    )


def names_above(grid: Grid, row: int, vocabulary: KnownHeaders, names: int | None = None) -> list[Labelled]:
    """A name holds until the next one, whether or not its cells are merged. `names` is their row, if not the next."""
    names = row - 1 if names is None else names
    labelled, label = [], None
    for position in range(max(len(grid.rows[names]), len(grid.rows[row]))):
        above, below = grid.text(names, position), grid.text(row, position)
        column = InputColumn(grid, position, vocabulary.heading(below or above), row)
        key = _key_column(grid, position, names, vocabulary, row)
        if key and (key.heading.role in ("lab", *vocabulary.axes) or not label):
            column, label = key, None
        elif above:
            label = None if above == below or not below else column.at(names)
        if above or below:
            labelled.append(Labelled(column, label))
    return [
        Labelled(column._replace(heading=ColumnHeader(name.text)), None)
        if name and vocabulary.ignores(name.text)
        else Labelled(column, name)
        for column, name in labelled
    ]


def titles_above(grid: Grid, row: int, vocabulary: KnownHeaders, fewest: int = 2) -> list[Labelled]:
    """A matrix of values beside one of uncertainties: the same names stand under both titles."""
    labelled, title = [], ColumnHeader("")
    for position in range(len(grid.rows[row + 1])):
        above, below = grid.text(row, position), grid.text(row + 1, position)
        title = vocabulary.heading(above) if above else title
        if key := _key_column(grid, position, row, vocabulary, row + 1):
            labelled.append(Labelled(key, None))
        elif below:
            column = InputColumn(grid, position, title, row)
            named = title.role in (*MEASURES, "k") and not vocabulary.ignores(below)
            plain = InputColumn(grid, position, ColumnHeader(below), row + 1)
            labelled.append(Labelled(column, plain.at(row + 1)) if named else Labelled(plain, None))
    values, uncertainties = labels(labelled, VALUES), labels(labelled, UNCERTAINTIES)
    titles = {one.column.heading.text for one in labelled if one.column.heading.role in VALUES}
    # Under the laboratories U and X of a wide table stand headers, not names.
    if all(vocabulary.heading(name).role for name in values) and len(values) > 1:
        return []
    enough = min(len(values), len(uncertainties)) >= fewest
    return labelled if len(titles) == 1 and enough and values & uncertainties else []


def labels(labelled: Sequence[Labelled], roles: Sequence[str]) -> set[str]:
    return {one.label.text for one in labelled if one.label and one.column.heading.role in roles}


def joined_headers(columns: Sequence[InputColumn], vocabulary: KnownHeaders, fewest: int = 2) -> list[Labelled]:
    """One row of headers such as "PTB value" and "PTB U"."""
    labelled = []
    for column in columns:
        found = None if column.heading.role else _JOINED.fullmatch(column.heading.text[:200])
        if found and vocabulary.heading(found[2]).role in (*MEASURES, "k", "dof", "in_reference", "date"):
            label = Field(found[1].strip(" _:"), column, column.header_row)
            labelled.append(
                Labelled(column._replace(heading=vocabulary.heading(found[2])._replace(text=found[0])), label)
            )
        else:
            labelled.append(Labelled(column, None))
    values, uncertainties = labels(labelled, VALUES), labels(labelled, UNCERTAINTIES)
    return labelled if len(values & uncertainties) >= fewest else []


def labelled_table(
    labelled: Sequence[Labelled],
    header: range,
    layout: Literal["wide", "matrix"],
    vocabulary: KnownHeaders,
    faults: Diagnostics,
) -> InputTable:
    columns = [one.column for one in labelled]
    grid = columns[0].grid
    if united := with_units(columns, header.stop, vocabulary):
        columns, header = united, range(header.start, header.stop + 1)
    body = body_rows(grid, header, columns, faults)
    groups: dict[str, tuple[Field, list[InputColumn]]] = {}
    shared: list[InputColumn] = []
    copies = []
    for column, (_, label) in zip(columns, labelled, strict=True):
        if label:
            groups.setdefault(label.text, (label, []))[1].append(column)
        elif column.heading.role in MEASURES:
            faults.error(column.place, "no laboratory is named above this column", "name it above its first column")
        elif _repeats(column, shared, body, faults):
            copies.append(column)
        else:
            shared.append(column)
    keys, others = by_role(shared, faults)
    if "reference" in keys and vocabulary.scope and any(map(vocabulary.scope.named, groups)):
        hint = "put it after the value and the uncertainty of that measurand"
        faults.error(keys["reference"].place, "this reference value does not say which measurand it is of", hint)
    series = []
    for label, group in groups.values():
        own, rest = by_role(group, faults)
        # A group without measures is something else, such as the remarks.
        if own.keys() & MEASURES:
            series.append(ColumnGroup(keys | own, _fixed(label, keys, vocabulary), {one.position for one in group}))
        others += rest if own.keys() & MEASURES else group
    return InputTable(grid, layout, header, body, series, others, copies)


def _repeats(column: InputColumn, earlier: Sequence[InputColumn], body: Sequence[int], faults: Diagnostics) -> bool:
    """Each matrix may have its own axis columns, but their rows must be the same points."""
    first = next((one for one in earlier if one.heading.role and one.heading.role == column.heading.role), None)
    for ours, theirs in ((first.at(row), column.at(row)) for row in body) if first else ():
        one, other = numeral(ours.text), numeral(theirs.text)
        if ours.text != theirs.text and not (one and other and {*one.readings.values()} & {*other.readings.values()}):
            message = f"this row is at {quoted(theirs.text)} here, but at {quoted(ours.text)} further left"
            faults.error(theirs.place, message, "give both parts of the table the same rows, in the same order")
    return first is not None


def _fixed(label: Field, keys: dict[str, InputColumn], vocabulary: KnownHeaders) -> Row:
    """What the name above a group of columns says."""
    label = label._replace(column=label.column._replace(heading=ColumnHeader("")))
    if vocabulary.scope and vocabulary.scope.named(label.text):
        return {MEASURAND: label}
    if "lab" not in keys:
        run = _RUN.fullmatch(label.text[:200]) if "run" not in keys else None
        return {"lab": label._replace(text=run[1]), "run": label._replace(text=run[2])} if run else {"lab": label}
    missing = [axis for axis in vocabulary.axes if axis not in keys]
    if len(missing) != 1:
        hint = "with laboratories in rows, the header gives the values of exactly one [[axis]]; the others need columns"
        raise fault(label.place, f"it is not clear which axis {quoted(label.text)} is a value of", hint)
    return {missing[0]: label}
