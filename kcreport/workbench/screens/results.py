"""Results: how the pilot's table was read, and what is left to settle."""

import copy
import json
from collections import Counter
from dataclasses import replace
from typing import Any

from starlette.responses import Response

from kcreport.diagnostics import Diagnostic, fault
from kcreport.model.reading import Reading, ReadRow, ReadSheet, SettingChange
from kcreport.read import reading_of
from kcreport.read.headings import RESULT_COLUMNS, KnownHeaders
from kcreport.render.reading_page import reading_context
from kcreport.settings.base import MEASURAND
from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.forms.fields import FormField, as_list
from kcreport.workbench.forms.settings_file import SettingsFile
from kcreport.workbench.mending import PAGE_KEYS
from kcreport.workbench.screens.settings_form import fields_of_page, saving
from kcreport.workbench.toml_editing import Data, EditedRow

# Of each table, unless the pilot asks for all. A row with a fault is always shown.
_MOST_ROWS = 300
_MOST_HEADERS = 300


def show(call: Call) -> Response:
    folder = call.folder
    file, reading = SettingsFile(folder), reading_of(folder)
    reading, places = _with_alike_faults_joined(reading)
    shown = reading if "all" in call.query else _shortened(reading)
    return call.page(
        "results.html",
        **reading_context(shown),
        places=places,
        count=len(reading.results),
        labs=len({result.entry.lab for result in reading.results}),
        points=len({result.point for result in reading.results}),
        is_shortened=shown != reading,
        stamp=file.stamp,
        named_measurands=[] if reading.units else list(_measurands_in(reading)),
        other_units=_units_to_offer(reading),
        fields=_fields(call, file, reading),
        has_one_measurand=isinstance(file.data.get(MEASURAND), dict),
    )


def answer(call: Call) -> Reply:
    """The button holds the settings that its answer writes. A question on another screen has no stamp."""
    file = SettingsFile(call.folder, known=call.form.get("stamp"))
    try:
        new = _with_answer(file.data, [SettingChange(*one) for one in json.loads(call.form.get("answer", ""))])
    except (ValueError, TypeError, AttributeError):
        raise fault(None, "this answer does not fit the settings", "reload the page") from None
    file.save(file.edits(new))
    return {"reload": True, "notice": "Your choice was saved."}


def several_measurands(call: Call) -> Reply:
    """Turns [measurand] into a list. Where an axis holds their names, it gives the list and is no longer needed."""
    folder = call.folder
    file = SettingsFile(folder, known=call.form.get("stamp", ""))
    found = _measurands_in(reading_of(folder))
    listed = [{"name": name, "unit": unit} for name, unit in found.items()] or as_list(file.data.get(MEASURAND))
    axes = [EditedRow(one, index) for index, one in enumerate(as_list(file.data.get("axis")))]
    new = file.data | {MEASURAND: [EditedRow(one, None) for one in listed]}
    new["axis"] = [axis for axis in axes if axis.get("column") != MEASURAND]
    file.save(file.edits({key: value for key, value in new.items() if value != []}))
    notice = "Please check the unit of each measurand." if found else "Add the others, named as in your table."
    return {"reload": True, "notice": notice}


def _measurands_in(reading: Reading) -> dict[str, str]:
    """The names in a column `measurand`, each with the unit that its first row gives."""
    found: dict[str, str] = {}
    for cells in (row.cells.values() for sheet in reading.sheets for row in sheet.rows):
        unit = next((cell.text for cell in cells if cell.kind == "unit"), reading.unit)
        for cell in cells:
            if cell.role == MEASURAND and cell.kind != "header":
                found.setdefault(cell.text, unit)
    return found


def _units_to_offer(reading: Reading) -> list[str]:
    """Those that the table gives its values, where a fault points at a cell and one differs from the measurand's."""
    known = KnownHeaders(RESULT_COLUMNS, (), {})
    cells = [cell for sheet in reading.sheets for row in sheet.rows for cell in row.cells.values() if cell.faults]
    headed = (known.heading(cell.text).unit for cell in cells if cell.kind == "header" and cell.role == "value")
    units = dict.fromkeys((*headed, *(cell.text for cell in cells if cell.kind == "unit")))
    return [] if reading.units else [unit for unit in units if unit and unit != reading.unit]


def _with_answer(old: Data, changes: list[SettingChange]) -> Data:
    new = copy.deepcopy(old)
    for (*tables, key), value, add in changes:
        table: Any = new
        for name in tables:
            table = table.setdefault(name, {})
        table[key] = [*as_list(table.get(key)), value] if add else value
    return new


def _fields(call: Call, file: SettingsFile, reading: Reading | None = None) -> list[FormField]:
    folder = call.folder
    headers = _headers(reading or reading_of(folder))
    measurand, *others = fields_of_page("results", file, replace(FolderChoices.of(folder), headers=headers))
    if new_row := measurand.new_row:
        measurand.children = list(map(_without_evaluation, measurand.children))
        measurand.new_row = lambda position: _without_evaluation(new_row(position))
    return [measurand, *others]


def _without_evaluation(measurand: FormField) -> FormField:
    """That part of a measurand is on the next screen."""
    return replace(measurand, children=[one for one in measurand.children if one.key not in PAGE_KEYS["evaluation"]])


def _headers(reading: Reading) -> list[str]:
    """The words of the rows that hold headers; or of the first rows, where none was found."""
    rows = [
        row for sheet in reading.sheets for row in sheet.rows if any(c.kind == "header" for c in row.cells.values())
    ]
    rows = rows or [row for sheet in reading.sheets for row in sheet.rows[:5]]
    texts = (" ".join(cell.text.split()) for row in rows for cell in row.cells.values())
    return list(dict.fromkeys(filter(None, texts)))[:_MOST_HEADERS]


def _with_alike_faults_joined(reading: Reading) -> tuple[Reading, list[int]]:
    """A wide table asks the same of each laboratory's column. Also gives the number of places of each fault."""
    kinds = [
        (one.place and one.place.file, one.message, one.hint, getattr(one, "answers", ())) for one in reading.faults
    ]
    first: dict[str, Diagnostic] = {}
    for kind, one in zip(map(repr, kinds), reading.faults, strict=True):
        first.setdefault(kind, one)
    positions = {kind: position for position, kind in enumerate(first)}
    moved = [positions[repr(kind)] for kind in kinds]

    def row_of(row: ReadRow) -> ReadRow:
        faulty = ((at, cell) for at, cell in row.cells.items() if cell.faults)
        cells = {at: cell._replace(faults=tuple(sorted({moved[old] for old in cell.faults}))) for at, cell in faulty}
        return row._replace(cells=row.cells | cells)

    sheets = tuple(replace(sheet, rows=tuple(map(row_of, sheet.rows))) for sheet in reading.sheets)
    return replace(reading, sheets=sheets, faults=tuple(first.values())), list(Counter(moved).values())


def _shortened(reading: Reading) -> Reading:
    def sheet_of(sheet: ReadSheet) -> ReadSheet:
        faulty = (row for row in sheet.rows[_MOST_ROWS:] if any(cell.faults for cell in row.cells.values()))
        return replace(sheet, rows=(*sheet.rows[:_MOST_ROWS], *faulty))

    return replace(reading, sheets=tuple(map(sheet_of, reading.sheets)), results=reading.results[:_MOST_ROWS])


PAGES = {"results": show}
ACTIONS = {"answer": answer, "save-results": saving(_fields), "several-measurands": several_measurands}
