"""The header of a long table in two rows, such as "Uncertainty / mg" above "u" and "U (k=2)"."""

from kcreport.read.grid import Grid
from kcreport.read.headings import UNCERTAINTIES, ColumnHeader, KnownHeaders
from kcreport.read.notation import notation
from kcreport.read.numerals import numeral
from kcreport.read.table import MEASURES, InputColumn, header_columns
from kcreport.read.units import conversion, fraction, is_unit
from kcreport.read.words import UNCERTAINTY


def two_row_header(grid: Grid, row: int, vocabulary: KnownHeaders) -> tuple[list[InputColumn], range] | None:
    """`row` with the one under or above it, if the two say more than it does alone."""
    alone = header_columns(grid, row, vocabulary)
    if _may_be_header(grid, row + 1, row) and not any(_names_a_row(column, vocabulary) for column in alone):
        columns = _joined(grid, row, vocabulary)
        if _roles(columns) - _roles(alone):
            return columns, range(row, row + 2)
    if _may_be_header(grid, row - 1, row) and not _is_labelled(grid, row - 1):
        columns = _joined(grid, row - 1, vocabulary)
        before, after = ([one.heading for one in each if one.heading.role] for each in (alone, columns))
        keeps_values = "value" in _roles(columns) or "value" not in _roles(alone)
        if after != before and keeps_values:
            return columns, range(row - 1, row + 1)
    return None


def _may_be_header(grid: Grid, row: int, beside: int) -> bool:
    adjacent = 0 <= row < len(grid.rows) and abs(grid.lines[row] - grid.lines[beside]) == 1
    return adjacent and not any((numeral(text) or notation(text)) and not is_unit(text) for text in grid.rows[row])


def _is_labelled(grid: Grid, row: int) -> bool:
    """Whether the row is a label and its text, such as "Unit" and "kPa", which stand above their columns by chance."""
    texts = [text for text in grid.rows[row] if text]
    names_unit = len(texts) == 2 and is_unit(texts[1]) and not is_unit(texts[0])
    return names_unit or texts[0].endswith(":")


def _names_a_row(column: InputColumn, vocabulary: KnownHeaders) -> bool:
    below = column.at(column.header_row + 1).text
    return column.heading.role == "lab" and bool(below) and vocabulary.heading(below).role != "lab"


def _roles(columns: list[InputColumn]) -> set[str | None]:
    return {column.heading.role for column in columns} - {None}


def _joined(grid: Grid, upper: int, vocabulary: KnownHeaders) -> list[InputColumn]:
    columns, group = [], ""
    for position in range(max(len(grid.rows[upper]), len(grid.rows[upper + 1]))):
        above, below = grid.text(upper, position), grid.text(upper + 1, position)
        if below and below != above:
            heading = _under(above or group, below, vocabulary, directly=bool(above))
            columns.append(InputColumn(grid, position, heading, upper + 1))
            # A title holds for the columns to its right, as far as they hold the result.
            group = (above or group) if heading.role in (*MEASURES, "k") and not is_unit(above.strip("()[]")) else ""
        else:
            group = ""
            if above and any(grid.text(row, position) for row in range(upper + 2, min(upper + 6, len(grid.rows)))):
                columns.append(InputColumn(grid, position, vocabulary.heading(above), upper))
    return columns


def _under(title: str, text: str, vocabulary: KnownHeaders, *, directly: bool) -> ColumnHeader:
    own, top, whole = vocabulary.heading(text), vocabulary.heading(title), f"{title} {text}"
    if not title:
        return own
    of_uncertainty = top.role in UNCERTAINTIES
    if own.role in (None, UNCERTAINTY) and (directly or top.role == UNCERTAINTY):
        # "Expanded" above "uncertainty", or "Uncertainty" above "expanded".
        for joined in map(vocabulary.heading, (whole, f"{title} ({text})", f"{text} {title}")):
            if joined.role and (not joined.unit or is_unit(joined.unit)):
                return joined._replace(text=whole)
    if own.role == "value" and of_uncertainty:
        return top._replace(text=whole) if directly else own
    found = own
    unit = title.strip("()[]") if is_unit(title.strip("()[]")) else top.unit if is_unit(top.unit) else ""
    takes_unit = own.role in MEASURES or (own.role in vocabulary.axes and directly and unit != top.unit)
    expected = vocabulary.units.get(own.role or "", vocabulary.units["value"])
    fits = not expected or conversion(unit, expected) is not None or (own.role in UNCERTAINTIES and fraction(unit))
    if takes_unit and unit and fits and not own.unit and (of_uncertainty or not own.relative):
        found = found._replace(unit=unit)
    if own.role in UNCERTAINTIES and of_uncertainty:
        found = found._replace(relative=own.relative or top.relative)
        if own.role != "u" or (directly and top.role == "U"):
            found = found._replace(k=own.k or top.k, expanded=top.role == "U" or own.expanded)
    return own if found == own else found._replace(text=whole)
