"""Works out from a pilot's own files what the settings have to say of them. Where it would have to guess, it asks."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from kcreport import limits
from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.model.points import Axis
from kcreport.model.reading import Question
from kcreport.read.budgets.form import is_form_sheet
from kcreport.read.files import ALL_SHEETS, Opener, sheet_list
from kcreport.read.grid import Grid, filled, quoted
from kcreport.read.headings import RESULT_COLUMNS, UNCERTAINTIES, ColumnHeader, KnownHeaders, folded
from kcreport.read.layouts import find_table, has_results, results_table, separate_matrices
from kcreport.read.notation import notation
from kcreport.read.numerals import decimal_signs, meaning
from kcreport.read.questions import question, setting
from kcreport.read.references import RESERVED
from kcreport.read.sources import as_tuple, default_files, has_numbers, lab_in_titles
from kcreport.read.table import Field, InputColumn, InputTable
from kcreport.read.units import fraction, is_unit
from kcreport.read.unused import holds_numbers
from kcreport.read.words import UNCERTAINTY
from kcreport.scaffold.columns import texts_of, unknown_columns
from kcreport.settings.base import MEASURAND
from kcreport.settings.input import InputSettings

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_ARTEFACT = "artefact"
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
    # The unit of each, where a column names several measurands.
    measurands: dict[str, str] = field(default_factory=dict)
    axes: list[Axis] = field(default_factory=list)
    # The keys of [input].
    input: dict[str, object] = field(default_factory=dict)
    report: list[str] = field(default_factory=list)
    # Until these are answered, the rest is incomplete.
    questions: list[Question] = field(default_factory=list)


def survey(folder: Folder, names: Sequence[str], given: Mapping[str, object]) -> Survey:
    found = Survey(input=dict(given))
    if list(names) != default_files(folder) or len(names) > 1:
        found.input["file"] = "labs/*" if all(name.startswith("labs/") for name in names) else list(names)
    stated = InputSettings.model_validate({key: given[key] for key in ("sheet", "columns") if key in given})
    grids = Opener(folder, limits.Budget.for_results()).grids(names[0], sheets=as_tuple(stated.sheet))
    headers = dict(stated.columns)
    grids = [grid for grid in grids if not is_form_sheet(grid)] or grids
    tables = separate_matrices(grids, _vocabulary(), Diagnostics())
    likely = [] if tables else _likely_sheets(grids, found, headers)
    tables = tables or [_table(likely[0], headers, owned="file" in found.input or len(likely) > 1)]
    table = tables[0]
    own = "file" in found.input or len(likely) > 1 or bool(lab_in_titles(table, _vocabulary()))
    needs_lab = not own and table.layout == "long"
    deduced, questions = unknown_columns(table, _roles(tables), needs_lab=needs_lab)
    found.questions += questions
    headers |= {role: one.heading.text if table.layout == "long" else one.heading.name for role, one in deduced.items()}
    if deduced and likely:
        tables = [table := _table(likely[0], headers, owned=own)]
    roles = _roles(tables)
    if not found.questions and ("value" not in roles or not roles.keys() & {*UNCERTAINTIES}):
        hint = "head the values `value`, and their uncertainties `u` if standard or `U` if expanded"
        raise fault(table.grid.place(table.header_row), "found no columns of values and uncertainties", hint)

    found.measurand = roles["value"].heading.name if "value" in headers and "value" in roles else found.measurand
    if not found.questions and (named := _measurand_column(table)):
        roles[MEASURAND], found.measurands = named, _measurands(table, named, roles)
    keys = [] if found.questions else [one for one in _key_columns(tables) if one is not roles.get(MEASURAND)]
    for heading in [] if found.questions else _axis_headings(table, keys, roles):
        found.axes.append(_axis(heading, len(found.axes)))
        if _vocabulary(found.axes).heading(heading.text).role != found.axes[-1].column:
            headers[found.axes[-1].column] = heading.text
    if _share_laboratories(likely, headers) and _ARTEFACT not in [axis.column for axis in found.axes]:
        found.axes.insert(0, Axis(_ARTEFACT, _ARTEFACT))
    if headers:
        found.input["columns"] = headers
    found.unit, found.title = _unit(table, roles), _title(table)
    found.report = [] if found.questions else list(_report(table, roles, found, len(names), len(likely)))
    return found


def _vocabulary(axes: Sequence[Axis] = (), headers: Mapping[str, str] | None = None) -> KnownHeaders:
    return KnownHeaders((*RESULT_COLUMNS, UNCERTAINTY), axes, headers or {})


def _roles(tables: Sequence[InputTable]) -> dict[str, InputColumn]:
    return {role: column for one in tables for series in one.series for role, column in series.columns.items()}


def _likely_sheets(grids: list[Grid], found: Survey, headers: Mapping[str, str]) -> list[Grid]:
    """Several sheets are read together only if the pilot says so, or if each is one laboratory's."""
    with_results = [grid for grid in grids if has_results(grid, _vocabulary((), headers))]
    likely = with_results or list(filter(has_numbers, grids)) or grids
    if "sheet" in found.input or len(grids) == 1:
        return likely
    if len(likely) > 1 and len(_labs(likely[0], headers)) > 1:
        names = [grid.sheet or "" for grid in likely]
        answers = [setting(quoted(name), "sheet", name) for name in names]
        answers.append(setting("all of them, one for each artefact", "sheet", names))
        hint = "choose one with --sheet, or give --sheet once for each artefact"
        found.questions.append(
            question(Place(likely[0].file), f"the results may be on the sheets {sheet_list(likely)}", hint, answers)
        )
        return likely[:1]
    found.input["sheet"] = ALL_SHEETS if len(likely) > 1 else likely[0].sheet
    return likely


def _labs(grid: Grid, headers: Mapping[str, str]) -> set[str]:
    return {row["lab"].text for row in _table(grid, headers, owned=True).rows() if "lab" in row}


def _share_laboratories(grids: Sequence[Grid], headers: Mapping[str, str]) -> bool:
    """Then something other than the laboratory tells the sheets apart."""
    labs = [_labs(grid, headers) for grid in grids] if len(grids) > 1 else []
    return sum(map(len, labs)) > len(set().union(*labs))


def _table(grid: Grid, headers: Mapping[str, str], *, owned: bool) -> InputTable:
    vocabulary = _vocabulary((), headers)
    try:
        table = find_table(grid, vocabulary, Diagnostics())
        owned = owned or bool(lab_in_titles(table, vocabulary))
        # A table with words in it most likely names its laboratories under a header that is not known.
        has_words = not all(holds_numbers(texts_of(table, column)) for column in table.others)
        owned = owned or (has_words and table.layout == "long" and "value" in table.series[0].columns)
        return results_table(grid, vocabulary, Diagnostics(), owned=owned)
    except InputError as error:
        # With laboratories in rows, the header holds the values of an axis that nothing names.
        with contextlib.suppress(InputError):
            return results_table(grid, _vocabulary([Axis("point", "point")], headers), Diagnostics(), owned=owned)
        raise error from None


def _unit(table: InputTable, roles: Mapping[str, InputColumn]) -> str:
    """That of the header, or else the one that most rows give. A relative uncertainty says nothing of it."""
    for role in (role for role in ("value", *UNCERTAINTIES) if role in roles):
        column = roles[role]
        own = Counter(
            filter(is_unit, (_unit_of(column.at(row)) for row in table.body[:1000] if column.grid is table.grid))
        )
        unit = column.heading.unit or next((unit for unit, _ in own.most_common(1)), "")
        if unit and (role == "value" or not (column.heading.relative or fraction(unit) is not None)):
            return unit
    return ""


def _measurand_column(table: InputTable) -> InputColumn | None:
    """A column such as "Analyte", if it holds several names."""
    known = KnownHeaders((MEASURAND,), (), {})
    for column in table.others if table.layout == "long" else ():
        names = set(filter(None, texts_of(table, column)))
        if known.heading(column.heading.text).role and len(names) > 1 and not holds_numbers(names):
            return column
    return None


def _measurands(table: InputTable, column: InputColumn, roles: Mapping[str, InputColumn]) -> dict[str, str]:
    rows: dict[str, list[int]] = {}
    for row, name in zip(table.body, _filled_down(table, column), strict=True):
        rows.setdefault(name, []).append(row)
    return {name: _unit(replace(table, body=own), roles) for name, own in rows.items() if name}


def _unit_of(cell: Field) -> str:
    if cell.column.units:
        return cell.column.units.column.at(cell.row).text
    found = notation(cell.text)
    return cell.look.suffix or (found.first.unit if found else "")


def _key_columns(tables: Sequence[InputTable]) -> list[InputColumn]:
    """The columns that may be axes."""
    table = tables[0]
    if table.layout == "long":
        start = min(one.position for role, one in _roles(tables).items() if role in ("value", *UNCERTAINTIES))
        return [one for one in table.others if all(texts_of(table, one)) or one.position < max(start, 2)][:12]
    measures: dict[str, list[tuple[InputColumn, set[object]]]] = {}
    for one in tables:
        for series in one.series:
            own = [series.columns[role] for role in ("value", *UNCERTAINTIES) if role in series.columns]
            label = next(iter(series.fixed.values()))
            heading = _vocabulary().heading(label.text)
            measures.setdefault(label.text, []).extend(
                (c._replace(heading=heading), set(map(meaning, texts_of(one, c)))) for c in own
            )
    # Taken for a laboratory, an axis of a matrix has no uncertainties, or its own values for them.
    keys = [own[0][0] for own in measures.values() if own and table.layout == "matrix" and own[0][1] == own[-1][1]]
    first = min((own[0][0].position for own in measures.values() if own and own[0][0] not in keys), default=0)
    return sorted((one for one in (*table.others, *keys) if one.position < first), key=lambda one: one.position)[:12]


def _axis_headings(
    table: InputTable, columns: Sequence[InputColumn], roles: Mapping[str, InputColumn]
) -> list[ColumnHeader]:
    """Of the fewest columns that tell the rows apart, those that give the fewest points."""
    fixed = [_filled_down(table, roles[role]) for role in ("lab", "run", "cycle", MEASURAND) if role in roles]
    texts = {column.position: _filled_down(table, column) for column in columns}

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


def _filled_down(table: InputTable, column: InputColumn) -> list[str]:
    texts = texts_of(table, column)
    for row in range(1, len(texts)):
        texts[row] = texts[row] or texts[row - 1]
    return texts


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
    cells = table.grid.whole.rows[0]
    alone = len(filled(cells)) == 1 and ":" not in max(cells)
    return max(cells) if alone and not _vocabulary().heading(max(cells)).role else ""


def _report(
    table: InputTable, roles: Mapping[str, InputColumn], found: Survey, files: int, sheets: int
) -> Iterator[str]:
    grid = table.grid.whole
    kind = (
        f"sheet {quoted(grid.sheet)}"
        if grid.sheet
        else f"text parted by {_DELIMITERS.get(grid.delimiter or '', 'bars')}"
    )
    if "," in decimal_signs(texts_of(table, roles["value"])).values():
        kind += ", with decimal commas"
    yield f"{grid.file}: {kind}"
    yield f"layout: {_LAYOUTS[table.layout]}; the header starts in line {table.grid.place(table.header_row).line}"
    if files > 1 or sheets > 1:
        yield f"each {'file' if files > 1 else 'sheet'} is read like this one"
    yield "columns: " + ", ".join(f"{role} = {quoted(column.heading.text)}" for role, column in roles.items())
    yield "axes: " + (", ".join(f"{a.column} ({a.unit})" if a.unit else a.column for a in found.axes) or "none")
