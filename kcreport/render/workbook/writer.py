"""Lays a sheet out: its title, the stage's mark, the headings with a row of units, the cells, and a chart."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from kcreport.compose.translator import Translator
from kcreport.model.document import Document
from kcreport.model.text import Span, Text, plain
from kcreport.numbers import as_decimal
from kcreport.render.colour import ink
from kcreport.render.workbook.numbers import ExportNumber
from kcreport.render.workbook.sheets import ExportSheet

# Rows count from 0. Above the headings stand the comparison, the stage's mark, the sheet's title and its notes.
_HEADINGS = 5
_FIRST = _HEADINGS + 2
_NAME_LENGTH = 31
_MOST_STEPS = 10
_SCRIPTS = {"sup": 1, "sub": 2}


class WorkbookWriter:
    """XlsxWriter has no type annotations, so its objects are `Any`."""

    def __init__(self, book: Any, document: Document, translator: Translator) -> None:
        self.book = book
        self.document = document
        self.translator = translator
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        # Excel keeps this name for itself.
        self._names = {"history"}

    def add(self, sheet: ExportSheet) -> None:
        page = self.book.add_worksheet(self._name(sheet.name))
        self._head(page, sheet)
        for index, column in enumerate(sheet.columns):
            cells = [row[index] for row in sheet.rows]
            align = "left" if any(isinstance(cell, str) for cell in cells) else "right"
            indent = int(align == "left" and index > 0)
            self._heading(page, index, column.heading, self._format(bold=True, top=1, align=align, indent=indent))
            self._text(page, _HEADINGS + 1, index, column.unit, self._format(bottom=1, align=align, indent=indent))
            for row, cell in enumerate(cells, _FIRST):
                if isinstance(cell, ExportNumber):
                    self._figure(page, row, index, cell)
                elif cell:
                    self._text(page, row, index, cell, self._format(num_format="@", align="left", indent=indent))
            widest = max(len(plain(column.heading)), len(column.unit), *map(_length, cells))
            page.set_column(index, index, min(max(widest + 4, 11), 60))
        if sheet.graph:
            page.insert_chart(_FIRST, len(sheet.columns) + 1, self._chart(page, sheet))
            page.set_landscape()
        page.freeze_panes(_FIRST, 0)
        page.repeat_rows(_HEADINGS, _HEADINGS + 1)
        page.set_paper(9 if self.document.style.paper == "A4" else 1)
        page.fit_to_pages(1, 0)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _head(self, page: Any, sheet: ExportSheet) -> None:
        cover = self.document.cover
        mark = " · ".join(filter(None, (cover.stage_name, cover.mark)))
        notes = list(sheet.notes)
        if any(isinstance(cell, ExportNumber) and isinstance(cell.value, str) for row in sheet.rows for cell in row):
            notes.append(
                self.translator.word("Values with more digits than a spreadsheet can hold are stored as text.")
            )
        colour = ink(self.document.style.colour)
        self._text(page, 0, 0, f"{cover.id}: {cover.title}", self._format(bold=True, font_size=13, font_color=colour))
        self._text(page, 1, 0, mark, self._format(bold=bool(cover.mark)))
        self._text(page, 2, 0, sheet.title, self._format(bold=True))
        self._text(page, 3, 0, " ".join(notes), self._format(font_size=9))
        # A header has at most 255 characters, and "&" starts a code in it.
        page.set_header("&C" + mark[:120].replace("&", "&&"))
        page.set_footer("&L&A&R&P / &N")

    def _name(self, wanted: str) -> str:
        stem = re.sub(r"[\[\]:*?\\'\x00-\x1f]", " ", wanted.replace("/", "∕").replace("\u00a0", " ")).strip() or "1"
        name, count = _cut(stem, _NAME_LENGTH), 1
        while name.casefold() in self._names:
            count += 1
            name = f"{_cut(stem, _NAME_LENGTH - len(f' ({count})'))} ({count})"
        self._names.add(name.casefold())
        return name

    def _format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(properties)
        return self._formats[key]

    def _text(self, page: Any, row: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>"):
            # XlsxWriter would copy such a string into the file as markup.
            page.write_rich_string(row, column, text[0], text[1], text[2:], style)
        elif text:
            page.write_string(row, column, text, style)
        else:
            page.write_blank(row, column, None, style)

    def _heading(self, page: Any, column: int, heading: Text, style: Any) -> None:
        runs = [(self._format(bold=True, **look), text) for look, text in _runs(heading, {}) if text]
        if len(runs) > 1:
            page.write_rich_string(_HEADINGS, column, *(part for run in runs for part in run), style)
        elif heading and isinstance(heading[0], Span):
            self._text(
                page, _HEADINGS, column, plain(heading), self._format(bold=True, italic=True, top=1, align="right")
            )
        else:
            self._text(page, _HEADINGS, column, plain(heading), style)

    def _figure(self, page: Any, row: int, column: int, figure: ExportNumber) -> None:
        if isinstance(figure.value, str):
            page.write_string(row, column, figure.value, self._format(num_format="@", align="right", bold=figure.bold))
        else:
            pattern = _pattern(figure.decimals)
            page.write_number(row, column, figure.value, self._format(num_format=pattern, bold=figure.bold))

    def _chart(self, page: Any, sheet: ExportSheet) -> Any:
        last, colour = _FIRST + len(sheet.rows) - 1, ink(self.document.style.colour)
        bars = f"='{page.name}'!$C${_FIRST + 1}:$C${last + 1}"
        values, sizes = ([_number(row[column]) for row in sheet.rows] for column in (1, 2))
        chart = self.book.add_chart({"type": "line"})
        chart.add_series(
            {
                "categories": [page.name, _FIRST, 0, last, 0],
                "values": [page.name, _FIRST, 1, last, 1],
                "line": {"none": True},
                "marker": {"type": "circle", "size": 6, "fill": {"color": colour}, "border": {"color": colour}},
                "y_error_bars": {"type": "custom", "line": {"color": colour}}
                | {"plus_values": bars, "minus_values": bars, "plus_data": sizes, "minus_data": sizes},
            }
        )
        chart.set_title({"none": True})
        chart.set_legend({"none": True})
        chart.set_x_axis(
            {"label_position": "low", "interval_unit": 1, "num_font": {"rotation": -45}, "text_axis": True}
        )
        chart.set_y_axis(
            {
                # With "!" XlsxWriter would take the label for a reference to a cell.
                "name": (sheet.graph or "").replace("!", "ǃ"),
                "name_font": {"bold": False},
                **_limits(values, sizes),
                "major_gridlines": {"visible": True, "line": {"color": "#d9d9d9"}},
            }
        )
        chart.set_size({"width": max(560, 120 + 26 * len(sheet.rows)), "height": 400})
        return chart


def _pattern(decimals: int) -> str:
    return "0." + "0" * decimals if decimals > 0 else "0"


def _number(cell: ExportNumber | str | None) -> float:
    return cell.value if isinstance(cell, ExportNumber) and isinstance(cell.value, float) else 0.0


def _limits(values: list[float], sizes: list[float]) -> dict[str, float | str]:
    """Round limits that hold zero and every bar: left to itself, LibreOffice cuts the bars off."""
    low = min(0.0, *(value - size for value, size in zip(values, sizes, strict=True)))
    high = max(0.0, *(value + size for value, size in zip(values, sizes, strict=True)))
    if low == high:
        return {}
    least = as_decimal((high - low) / _MOST_STEPS)
    step = next(step for factor in (1, 2, 5, 10) if (step := Decimal(factor).scaleb(least.adjusted())) >= least)
    return {
        "min": float(math.floor(low / float(step)) * step),
        "max": float(math.ceil(high / float(step)) * step),
        "major_unit": float(step),
        # The general format would show the noise of the ticks' arithmetic, such as 5.55E-17 for 0.
        "num_format": _pattern(-step.adjusted()),
    }


def _runs(text: Text, look: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    for inline in text:
        if not isinstance(inline, Span):
            yield look, plain((inline,))
        elif inline.style in _SCRIPTS:
            yield from _runs(inline.text, look | {"font_script": _SCRIPTS[inline.style]})
        else:
            yield from _runs(inline.text, look | {"italic": inline.style == "italic"})


def _length(cell: ExportNumber | str | None) -> int:
    if isinstance(cell, ExportNumber):
        return len(cell.value if isinstance(cell.value, str) else f"{cell.value:.{cell.decimals}f}")
    return len(cell or "")


def _cut(text: str, length: int) -> str:
    """Excel counts in UTF-16."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").rstrip()
