"""The page of `check --show`: the pilot's own table, coloured by role, beside the results as they were understood."""

from collections.abc import Callable
from decimal import Context, Decimal
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from kcreport.diagnostics import Place
from kcreport.model.comparison import Result
from kcreport.model.reading import CellKind, Reading
from kcreport.numbers import MINUS
from kcreport.read.grid import column_letters
from kcreport.resources import STYLES, TEMPLATES

READING_PAGE = "reading.html"
# U / k seldom ends.
_SIX_DIGITS = Context(prec=6)


class UnderstoodColumn(NamedTuple):
    header: str
    kind: CellKind
    text: Callable[[Result], str]
    numeric: bool = True


def reading_page(reading: Reading, title: str) -> bytes:
    environment = Environment(
        loader=FileSystemLoader([TEMPLATES, STYLES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(READING_PAGE).render(title=title, **reading_context(reading)).encode()


def reading_context(reading: Reading) -> dict[str, object]:
    """What the macros of reading-tables.html need."""
    sheets = {(sheet.file, sheet.sheet): index for index, sheet in enumerate(reading.sheets)}
    cells = [cell for sheet in reading.sheets for row in sheet.rows for cell in row.cells.values()]

    def anchor(place: Place | None) -> str | None:
        """The id of the row that a place lies in, if the page has it."""
        index = sheets.get((place.file, place.sheet)) if place else None
        return f"sheet-{index}-{place.line}" if place and place.line and index is not None else None

    return {
        "reading": reading,
        "columns": understood_columns(reading),
        "kinds": {cell.role: cell.kind for cell in cells if cell.role and cell.kind != "header"},
        "present": {cell.kind for cell in cells},
        "errors": {index for index, one in enumerate(reading.faults) if one.severity == "error"},
        "anchor": anchor,
        "letters": column_letters,
    }


def understood_columns(reading: Reading) -> list[UnderstoodColumn]:
    """Those that hold something."""

    def point(position: int) -> Callable[[Result], str]:
        numeric = reading.axes[position].numeric
        return lambda result: result.point[position].replace("-", MINUS if numeric else "-")

    columns = [
        UnderstoodColumn("Laboratory", "lab", lambda result: result.entry.lab, False),
        UnderstoodColumn("Run", "lab", lambda result: result.entry.run, False),
        *(
            UnderstoodColumn(_with_unit(axis.name, axis.unit), "point", point(position), axis.numeric)
            for position, axis in enumerate(reading.axes)
        ),
        UnderstoodColumn(_with_unit("Value", reading.unit), "value", lambda result: _number(result.value)),
        UnderstoodColumn(
            _with_unit("Standard u", reading.unit), "uncertainty", lambda result: _number(_SIX_DIGITS.plus(result.u))
        ),
        UnderstoodColumn("Unit", "unit", lambda result: reading.units[result.point[0]] if reading.units else "", False),
        UnderstoodColumn("Given with k", "uncertainty", lambda result: _number(result.k)),
        UnderstoodColumn("Degrees of freedom", "uncertainty", lambda result: _number(result.dof)),
        UnderstoodColumn("In reference", "detail", lambda result: "" if result.in_reference else "no", False),
        UnderstoodColumn("Date", "detail", lambda result: str(result.date or ""), False),
        UnderstoodColumn("Loop", "detail", lambda result: result.loop, False),
        UnderstoodColumn("Cycle", "detail", lambda result: result.cycle, False),
        UnderstoodColumn("Actual point", "detail", lambda result: _number(result.actual)),
    ]
    return [column for column in columns if any(map(column.text, reading.results))]


def _with_unit(name: str, unit: str) -> str:
    return f"{name} /\N{NO-BREAK SPACE}{f'({unit})' if '/' in unit else unit}" if unit not in ("", "1") else name


def _number(number: Decimal | None) -> str:
    if number is None:
        return ""
    return format(number, "f" if -10 < number.adjusted() < 20 else "e").replace("-", MINUS)
