"""What a table leaves to the eye: a name that holds for the rows under it, a column of units, x ± U in one cell."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from kcreport.diagnostics import Diagnostics
from kcreport.read.grid import is_absent, quoted
from kcreport.read.headings import OWN_REFERENCE, UNCERTAINTIES, ColumnHeader, KnownHeaders, folded
from kcreport.read.notation import notation
from kcreport.read.numerals import numeral
from kcreport.read.questions import doubt
from kcreport.read.table import MEASURES, ColumnGroup, InputColumn, InputTable, UnitColumn
from kcreport.read.units import conversion, is_unit
from kcreport.read.words import UNCERTAINTY, UNIT_WORD

_DITTO = frozenset(['"', "''", "〃", "”", "„", "″", '-"-', "ditto", "idem", "dito", "dto."])
# These may be given once for a block of rows, along with its name.
_OF_A_BLOCK = ("run", "k", "dof", "in_reference", "date", "loop", "cycle")
# The numbers that a column of units speaks of.
_WITH_UNIT = (*MEASURES, *OWN_REFERENCE, "u_x", "u_pair")


def spelled_out(table: InputTable, vocabulary: KnownHeaders, faults: Diagnostics) -> InputTable:
    """The table with columns that give every row all that holds for it."""
    units = _unit_columns(table, vocabulary)
    grouped = {position for group in table.series for position in group.span}
    series = []
    for group in table.series:
        own = [one for one in units if one[0].position in group.span or one[0].position not in grouped]
        columns = _filled_down(_with_both_parts(group.columns, table.body), table, vocabulary, faults)
        series.append(replace(group, columns=_with_units(columns, own, table, vocabulary)))
    taken = {one.units.column.position for group in series for one in group.columns.values() if one.units}
    return replace(table, series=series, others=[one for one in table.others if one.position not in taken])


def holds_both(column: InputColumn, body: Sequence[int]) -> bool:
    """Whether most of its cells have an uncertainty beside the value."""
    texts = [text for row in body[:200] if not is_absent(text := column.at(row).text)]
    return 2 * sum(bool(not numeral(text) and (found := notation(text)) and found.second) for text in texts) > len(
        texts
    )


def _with_both_parts(columns: dict[str, InputColumn], body: Sequence[int]) -> dict[str, InputColumn]:
    value = columns.get("value")
    if value is None or columns.keys() & {*UNCERTAINTIES} or not holds_both(value, body):
        return columns
    heading = (value.heading.paired or value.heading._replace(role=UNCERTAINTY))._replace(text=value.heading.text)
    parts = {"value": value._replace(part="value")}
    return columns | parts | {heading.role or UNCERTAINTY: value._replace(heading=heading, part="uncertainty")}


def _unit_columns(table: InputTable, vocabulary: KnownHeaders) -> list[tuple[InputColumn, str | None]]:
    """Each with the role that its header names, as "unit of U" does."""
    found: list[tuple[InputColumn, str | None]] = []
    for column in table.others:
        rest, count = UNIT_WORD.subn("", column.heading.text[:200])
        role = vocabulary.heading(rest.strip(" _()")).role
        if count == 1 and (role or not folded(rest)) and not vocabulary.ignores(column.heading.text):
            found.append((column, role))
    headed = {column.position for column in table.columns()}
    for column in table.columns():
        beside = InputColumn(table.grid, column.position + 1, ColumnHeader(""), column.header_row)
        if column.heading.role in _WITH_UNIT and beside.position not in headed:
            texts = {beside.at(row).text for row in table.body} - {""}
            found += [(beside, None)] if texts and all(map(is_unit, texts)) else []
    return found


def _with_units(
    columns: dict[str, InputColumn],
    units: Sequence[tuple[InputColumn, str | None]],
    table: InputTable,
    vocabulary: KnownHeaders,
) -> dict[str, InputColumn]:
    """The unit of the value holds for the other numbers of its row too, unless they have their own column of units."""
    sources = _units_by_role(columns, units, table, vocabulary)
    result = dict(columns)
    for role, column in columns.items():
        shared = role == "value" or (role in _WITH_UNIT and role not in sources)
        leading = "reference" if role == "u_reference" and "reference" in sources else "value"
        if source := sources.get(leading if shared else role):
            source = source._replace(above=_block_of(source, columns, table.body))
            differ = len({source.at(row).text for row in table.body} - {""}) > 1
            result[role] = column._replace(units=UnitColumn(source, shared, differ))
    return result


def _units_by_role(
    columns: dict[str, InputColumn],
    units: Sequence[tuple[InputColumn, str | None]],
    table: InputTable,
    vocabulary: KnownHeaders,
) -> dict[str, InputColumn]:
    """A single column of units is that of the value. Of several, each is that of the column before it."""
    role_at = {column.position: role for role, column in reversed(columns.items())}
    sources = {role: column for column, role in units if role}
    rest = []
    for column in (column for column, role in units if not role):
        before = role_at.get(column.position - 1, "")
        texts = {text for row in table.body if not is_absent(text := column.at(row).text)}
        if before in vocabulary.axes and (len(units) > 1 or _is_of_axis(texts, vocabulary, before)):
            sources[before] = column
        else:
            rest.append((before, column))
    if len(rest) == 1 and rest[0][1].heading.text:
        return {"value": rest[0][1]} | sources
    following = {before: column for before, column in rest if before in _WITH_UNIT}
    # A unit after the uncertainty alone may or may not be meant for the value too.
    is_clear = "value" in following or ("value" in columns and columns["value"].heading.unit)
    return (following if is_clear else {}) | sources


def _is_of_axis(texts: set[str], vocabulary: KnownHeaders, axis: str) -> bool:
    def fits(unit: str) -> bool:
        return bool(unit) and all(conversion(text, unit) is not None for text in texts)

    return fits(vocabulary.units[axis]) and not fits(vocabulary.units["value"])


def _filled_down(
    columns: dict[str, InputColumn], table: InputTable, vocabulary: KnownHeaders, faults: Diagnostics
) -> dict[str, InputColumn]:
    """A name or a point holds for the empty cells under it, as merged cells are saved to CSV."""
    keys = {role: columns[role] for role in vocabulary.keys if role in columns}
    filled = {
        role: column._replace(above=above)
        for role, column in keys.items()
        if role not in _OF_A_BLOCK and (above := _continued(column, list(keys.values()), table.body))
    }
    if not filled:
        return columns
    columns = columns | filled
    for role in (role for role in _OF_A_BLOCK if role in columns and role not in filled):
        column = columns[role]
        if blocks := _block_of(column, columns, table.body):
            columns[role] = column._replace(above=blocks)
        elif row := _first_of_lone_block(column, filled, table.body):
            field = column.at(row)
            message = f"{quoted(field.text)} is read for this row only, and not for the rows under it that have no name"
            faults.extend([doubt(field.place, message, "repeat it on each row that it holds for", field.text)])
    return columns


def _continued(column: InputColumn, keys: Sequence[InputColumn], body: Sequence[int]) -> dict[int, int]:
    """For each row that leaves the cell empty, the row that it continues. A cell that was forgotten continues none."""
    texts = {row: column.at(row).text for row in body}
    blank = {row for row, text in texts.items() if not text or text.lower() in _DITTO}
    if not blank:
        return {}
    outer = [key for key in keys if key.position < column.position]
    others = [key for key in keys if key is not column]

    def starts_block(row: int, before: int) -> bool:
        return any(key.at(row).text not in ("", key.at(before).text) for key in outer)

    # Whoever repeats a name on the next row does not write in blocks.
    repeats = any(
        row not in blank and texts[row] == texts[before] and not starts_block(row, before)
        for before, row in pairwise(body)
    )
    last_named = max(texts.keys() - blank, default=0)
    above: dict[int, int] = {}
    for before, row in pairwise(body):
        source = above.get(before, before)
        # Rows without a name that stand apart at the end are more likely a summary.
        apart = row > last_named and column.grid.lines[row] > column.grid.lines[before] + 1
        in_block = not apart and not repeats and (2 * len(blank) >= len(body) or not starts_block(row, before))
        if (
            row in blank
            and source not in blank
            and (texts[row] or (in_block and any(one.at(row).text for one in others)))
        ):
            above[row] = source
    return above


def _block_of(column: InputColumn, columns: dict[str, InputColumn], body: Sequence[int]) -> Mapping[int, int] | None:
    """The blocks of a name or point, if this column is filled on the first row of each of them and on no other."""
    given = {row for row in body if column.at(row).text}
    return next((one.above for one in columns.values() if one.above and given == {*body} - one.above.keys()), None)


def _first_of_lone_block(column: InputColumn, filled: dict[str, InputColumn], body: Sequence[int]) -> int | None:
    given = {row for row in body if column.at(row).text}
    blocks = (key.above for key in filled.values() if key.above and given.isdisjoint(key.above))
    return min((row for above in blocks for row in given & {*above.values()}), default=None)


def with_unheaded_names(table: InputTable) -> InputTable:
    """A first column of words without a header holds the laboratories."""
    column = InputColumn(
        table.grid, min(one.position for one in table.columns()) - 1, ColumnHeader(""), table.header_row
    )
    texts = [text for row in table.body if column.position >= 0 and (text := column.at(row).text)]
    if not texts or any(map(numeral, texts)):
        return table
    named = column._replace(heading=ColumnHeader("", "lab"))
    return replace(table, series=[ColumnGroup({"lab": named} | table.series[0].columns)])
