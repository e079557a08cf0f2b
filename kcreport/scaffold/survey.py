"""Works out from a pilot's own files what the settings have to say of them. Each guess is written down and reported."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from kcreport import limits
from kcreport.diagnostics import Diagnostics, InputError, fault
from kcreport.folder import Folder
from kcreport.model.points import Axis
from kcreport.read.files import ALL_SHEETS, Opener, sheet_list
from kcreport.read.grid import Grid, filled, is_absent, quoted
from kcreport.read.headings import RESULT_COLUMNS, UNCERTAINTIES, ColumnHeader, KnownHeaders, folded
from kcreport.read.layouts import find_table, has_results, results_table, separate_matrices
from kcreport.read.numerals import decimal_signs, meaning, numeral
from kcreport.read.references import RESERVED
from kcreport.read.sources import default_files, has_numbers, lab_in_titles
from kcreport.read.table import InputColumn, InputTable
from kcreport.read.units import fraction, is_unit
from kcreport.read.words import UNCERTAINTY

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs"}
_LAYOUTS = {
    "long": "a long table, with a row for each result",
    "wide": "a wide table, with a group of columns under each name",
    "matrix": "a matrix of values and one of uncertainties",
}


@dataclass
class Survey:
    title: str = ""
    measurand: str = "Value"
    unit: str = ""
    axes: list[Axis] = field(default_factory=list)
    # The keys of [input].
    input: dict[str, object] = field(default_factory=dict)
    report: list[str] = field(default_factory=list)


def survey(folder: Folder, names: Sequence[str], given: Mapping[str, object]) -> Survey:
    found = Survey(input=dict(given))
    if list(names) != default_files(folder) or len(names) > 1:
        found.input["file"] = "labs/*" if all(name.startswith("labs/") for name in names) else list(names)
    sheets = [str(given["sheet"])] if "sheet" in given else []
    grids = Opener(folder, limits.Budget.for_results()).grids(names[0], sheets=sheets)
    tables = separate_matrices(grids, _vocabulary(), Diagnostics()) or [_table(grids, found)]
    table = tables[0]
    own = "file" in found.input or found.input.get("sheet") == ALL_SHEETS or bool(lab_in_titles(table, _vocabulary()))
    mapped = _guessed_columns(table, needs_lab=not own and table.layout == "long") if table.series else {}
    if mapped and table.layout == "wide":
        vocabulary = KnownHeaders(
            _vocabulary().roles, [Axis("point", "point")], {"value": mapped["value"].heading.name}
        )
        tables = [table := find_table(table.grid, vocabulary, Diagnostics())]
    roles = {
        role: column for one in tables for series in one.series for role, column in series.columns.items()
    } | mapped
    if "value" not in roles or not roles.keys() & {*UNCERTAINTIES}:
        hint = "head the values `value`, and their uncertainties `u` if standard or `U` if expanded"
        raise fault(table.grid.place(table.header_row), "found no columns of values and uncertainties", hint)

    headers = {role: column.heading.text for role, column in mapped.items()}
    keys = [column for column in _key_columns(tables) if column not in mapped.values()]
    for heading in _axis_headings(table, keys, roles):
        found.axes.append(_axis(heading, len(found.axes)))
        if _vocabulary(found.axes).heading(heading.text).role != found.axes[-1].column:
            headers[found.axes[-1].column] = heading.text
    if headers:
        found.input["columns"] = headers
    value = roles["value"].heading
    found.unit, found.measurand = value.unit, value.name if "value" in mapped else found.measurand
    absolute = (
        column.heading for role, column in roles.items() if role in UNCERTAINTIES and not column.heading.relative
    )
    found.unit = found.unit or next((one.unit for one in absolute if fraction(one.unit) is None), "")
    found.title = _title(table)
    found.report = list(_report(table, roles, found, len(names)))
    return found


def _vocabulary(axes: Sequence[Axis] = ()) -> KnownHeaders:
    return KnownHeaders((*RESULT_COLUMNS, UNCERTAINTY), axes, {})


def _table(grids: list[Grid], found: Survey) -> InputTable:
    likely = [grid for grid in grids if has_results(grid, _vocabulary())] or list(filter(has_numbers, grids)) or grids
    try:
        table = find_table(likely[0], _vocabulary(), Diagnostics())
    except InputError:
        # With laboratories in rows, the header holds the values of an axis that nothing names.
        table = find_table(likely[0], _vocabulary([Axis("point", "point")]), Diagnostics())
    if table.layout == "long":
        owned = "file" in found.input or len(likely) > 1 or bool(lab_in_titles(table, _vocabulary()))
        # A table with words in it most likely names its laboratories under a header that is not known.
        if all(_holds_numbers(table, column) for column in table.others) or "value" not in table.series[0].columns:
            table = results_table(table.grid, _vocabulary(), Diagnostics(), owned=owned)
    if len(grids) > 1 and "sheet" not in found.input:
        labs = {one["lab"].text for one in table.rows() if "lab" in one}
        if len(likely) > 1 and len(labs) > 1:
            message = f"the results may be on the sheets {sheet_list(likely)}"
            raise fault(replace(table.grid.place(), sheet=None), message, "choose one with --sheet")
        found.input["sheet"] = ALL_SHEETS if len(likely) > 1 else table.grid.sheet
    return table


def _texts(table: InputTable, column: InputColumn) -> list[str]:
    return [column.at(row).text for row in table.body]


def _holds_numbers(table: InputTable, column: InputColumn) -> bool:
    texts = [text for text in _texts(table, column) if not is_absent(text)]
    return 2 * sum(numeral(text) is not None for text in texts) > len(texts)


def _guessed_columns(table: InputTable, *, needs_lab: bool) -> dict[str, InputColumn]:
    """The value stands before its uncertainty, and the laboratory is the first column of words."""
    known, guessed = table.series[0].columns, {}
    uncertainty = min((known[role].position for role in UNCERTAINTIES if role in known), default=0)
    before = [column for column in table.others if column.position < uncertainty and _holds_numbers(table, column)]
    if "value" not in known and before and table.layout != "matrix":
        guessed["value"] = before[-1]
    words = [column for column in table.others if not _holds_numbers(table, column)]
    if "lab" not in known and needs_lab and words:
        guessed["lab"] = words[0]
    return guessed


def _key_columns(tables: Sequence[InputTable]) -> list[InputColumn]:
    """The columns that may be axes."""
    table = tables[0]
    if table.layout == "long":
        return [column for column in table.others if all(_texts(table, column)) or column.position < 2][:12]
    measures: dict[str, list[tuple[InputColumn, set[object]]]] = {}
    for one in tables:
        for series in one.series:
            own = [series.columns[role] for role in ("value", *UNCERTAINTIES) if role in series.columns]
            label = next(iter(series.fixed.values()))
            heading = _vocabulary().heading(label.text)
            measures.setdefault(label.text, []).extend(
                (c._replace(heading=heading), set(map(meaning, _texts(one, c)))) for c in own
            )
    # Taken for a laboratory, an axis of a matrix has no uncertainties, or its own values for them.
    keys = [own[0][0] for own in measures.values() if own and table.layout == "matrix" and own[0][1] == own[-1][1]]
    first = min((own[0][0].position for own in measures.values() if own and own[0][0] not in keys), default=0)
    return sorted((one for one in (*table.others, *keys) if one.position < first), key=lambda one: one.position)[:12]


def _axis_headings(
    table: InputTable, columns: Sequence[InputColumn], roles: Mapping[str, InputColumn]
) -> list[ColumnHeader]:
    """Of the fewest columns that tell the rows apart, those that give the fewest points."""
    fixed = [_texts(table, roles[role]) for role in ("lab", "run", "cycle") if role in roles]
    texts = {column.position: _texts(table, column) for column in columns}

    several = "lab" in roles and len(set(fixed[0])) > 1

    def merit(chosen: Sequence[InputColumn]) -> tuple[int, int, int]:
        own = [texts[column.position] for column in chosen]
        rows, points = (len(set(zip(*lists, strict=True))) or 1 for lists in ([*fixed, *own], own))
        # A column with a value of its own on nearly every row is a measurement, however well it tells rows apart.
        measured = bool(chosen) and several and points > 0.8 * len(table.body)
        return int(measured), -rows, points

    subsets = (
        chosen for size in range(5) for chosen in combinations(columns[: 12 if len(table.body) < 2000 else 6], size)
    )
    headings = [_full_heading(table, column) for column in min(subsets, key=merit)]
    labels = [series.fixed["point"].text for series in table.series if "point" in series.fixed]
    if labels:
        unit = re.sub(r"^[-+−\d.,\s]+", "", labels[0])
        headings.append(ColumnHeader("point", name="point", unit=unit if is_unit(unit) else ""))
    return headings


def _full_heading(table: InputTable, column: InputColumn) -> ColumnHeader:
    """In a header of two rows, an axis's name may stand above its unit."""
    above, text = table.grid.text(table.header_row, column.position), column.heading.text
    joined = table.layout != "long" and above not in ("", text) and is_unit(text.strip("()[]"))
    return _vocabulary().heading(f"{above} ({text.strip('()[]')})" if joined else text)


def _axis(heading: ColumnHeader, count: int) -> Axis:
    name = heading.name or heading.text
    column = re.sub(r"\W+", "_", name.lower()).strip("_")
    if not column or folded(column) in map(folded, RESERVED):
        column = f"axis_{count + 1}"
    return Axis(column, name, heading.unit)


def _title(table: InputTable) -> str:
    cells = table.grid.rows[0]
    alone = table.header_row and len(filled(cells)) == 1 and ":" not in max(cells)
    return max(cells) if alone and not _vocabulary().heading(max(cells)).role else ""


def _report(table: InputTable, roles: Mapping[str, InputColumn], found: Survey, files: int) -> Iterator[str]:
    grid = table.grid
    kind = (
        f"sheet {quoted(grid.sheet)}"
        if grid.sheet
        else f"text parted by {_DELIMITERS.get(grid.delimiter or '', 'bars')}"
    )
    if "," in decimal_signs(_texts(table, roles["value"])).values():
        kind += ", with decimal commas"
    yield f"{grid.file}: {kind}"
    yield f"layout: {_LAYOUTS[table.layout]}; the header starts in line {grid.lines[table.header_row]}"
    if files > 1 or found.input.get("sheet") == ALL_SHEETS:
        yield f"each {'file' if files > 1 else 'sheet'} is read like this one"
    yield "columns: " + ", ".join(f"{role} = {quoted(column.heading.text)}" for role, column in roles.items())
    yield "axes: " + (", ".join(f"{a.column} ({a.unit})" if a.unit else a.column for a in found.axes) or "none")
