"""A workbook for a participant to fill in. It holds the points, and nothing of any laboratory."""

import io
from collections.abc import Sequence
from decimal import Decimal

import xlsxwriter

from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder
from kcreport.model.measurands import MEASURAND_AXIS
from kcreport.model.points import Axis, Point
from kcreport.read.budgets.form import FORM_INSTRUCTION, FORM_SHEET
from kcreport.read.comparison import read_past_faults
from kcreport.read.results import declared_axes
from kcreport.read.settings import read_settings
from kcreport.settings.root import Settings

FORM = "form.xlsx"
_BLANK_ROWS = 20
_BUDGET_ROWS = 40
_HEADER_ROW = 5
_ENTRY = {"bg_color": "#fff9e5", "border": 1, "border_color": "#bbbbbb"}
_POSITIVE = {"validate": "decimal", "criteria": ">", "value": 0, "error_message": "Enter a number greater than zero."}


def form_of(folder: Folder) -> bytes:
    """With the points of the folder's results, or else with empty rows for the pilot to put them in."""
    faults = Diagnostics()
    settings, _ = read_settings(folder, faults)
    faults.raise_errors()
    comparison = read_past_faults(folder, Diagnostics())
    axes = comparison.axes if comparison else declared_axes(settings)
    points = comparison.points if comparison else ()
    axes = (MEASURAND_AXIS, *axes) if settings.listed_measurands and not comparison else axes
    long_values = any(len(one.value.as_tuple().digits) > 15 for one in comparison.results) if comparison else False
    return _workbook(settings, axes, points or [("",) * len(axes)] * (_BLANK_ROWS if axes else 1), long_values)


def _workbook(settings: Settings, axes: Sequence[Axis], points: Sequence[Point], long_values: bool) -> bytes:
    content = io.BytesIO()
    units = {one.name: one.unit for one in settings.listed_measurands}
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Results")
        number, text, date = (book.add_format(_ENTRY | {"num_format": code}) for code in ("General", "@", "yyyy-mm-dd"))
        bold, head = book.add_format({"bold": True}), book.add_format({"bold": True, "bottom": 1, "align": "right"})
        sheet.write_string(0, 0, f"{settings.id}: {settings.title}", book.add_format({"bold": True, "font_size": 13}))
        sheet.write_string(1, 0, "Fill in the shaded cells, and leave a point empty if it was not measured.")
        value = "" if units else f"Value: {settings.measurand.name}. "
        sheet.write_string(2, 0, f"{value}U is the expanded uncertainty of the value, and k the coverage factor.")
        sheet.write_string(3, 0, "Laboratory", bold)
        sheet.write_blank(3, 1, None, text)

        unit = "" if units else settings.measurand.unit
        headers = [*(_header(axis.column, axis.unit) for axis in axes), _header("value", unit), _header("U", unit), "k"]
        formats = [text if long_values else number, number, number]
        if units:
            headers, formats = [*headers, "unit"], [*formats, text]
        if "date" not in (axis.column for axis in axes):
            headers, formats = [*headers, "date"], [*formats, date]
        for column, header in enumerate(headers):
            sheet.write_string(_HEADER_ROW, column, header, head)
            sheet.set_column(column, column, max(16, len(header) + 2))
        right = book.add_format({"align": "right"})
        for row, point in enumerate(points, _HEADER_ROW + 1):
            for column, (axis, value) in enumerate(zip(axes, point, strict=True)):
                if value and axis.numeric and len(Decimal(value).as_tuple().digits) <= 15:
                    sheet.write_number(row, column, float(value))
                elif value:
                    sheet.write_string(row, column, value, right)
            for column, style in enumerate(formats, len(axes)):
                sheet.write_blank(row, column, None, style)
            if units.get(point[0] if point else ""):
                sheet.write_string(row, len(axes) + 3, units[point[0]], right)
        sheet.data_validation(_HEADER_ROW + 1, len(axes) + 1, _HEADER_ROW + len(points), len(axes) + 2, dict(_POSITIVE))
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.fit_to_pages(1, 0)
        _add_budget(book, settings, axes, unit)
    return content.getvalue()


def _add_budget(book: xlsxwriter.Workbook, settings: Settings, axes: Sequence[Axis], unit: str) -> None:
    sheet = book.add_worksheet(FORM_SHEET)
    sheet.write_string(0, 0, f"{settings.id}: uncertainty budget", book.add_format({"bold": True, "font_size": 13}))
    for_all = " Leave the point empty if a component is the same at all points." if axes else ""
    instructions = (
        f"{FORM_INSTRUCTION}{for_all}",
        "Give the contribution (k = 1), or else the value with its unit, distribution or divisor, and sensitivity.",
        'If components are correlated, add a row "Correlation", and a row "Combined" with your own total.',
    )
    for row, instruction in enumerate(instructions, 1):
        sheet.write_string(row, 0, instruction)
    headers = ["component", *(_header(axis.column, axis.unit) for axis in axes), "type", "value", "unit"]
    headers += ["distribution", "divisor", "sensitivity", _header("contribution", unit), "dof"]
    choices = {"type": ["A", "B"], "distribution": ["normal", "rectangular", "triangular", "U-shaped"]}
    head, entry = book.add_format({"bold": True, "bottom": 1}), book.add_format(_ENTRY)
    first, last = _HEADER_ROW + 1, _HEADER_ROW + _BUDGET_ROWS
    for column, header in enumerate(headers):
        sheet.write_string(_HEADER_ROW, column, header, head)
        sheet.set_column(column, column, max(11, len(header) + 3) if column else 36)
        for row in range(first, last + 1):
            sheet.write_blank(row, column, None, entry)
        if header in choices:
            sheet.data_validation(first, column, last, column, {"validate": "list", "source": choices[header]})
    sheet.freeze_panes(first, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _header(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
