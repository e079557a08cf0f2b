"""Cells that hold the unrounded number where they can, and always show the digits that the report prints."""

from dataclasses import dataclass, replace
from decimal import Context, Decimal

from kcreport.compose.generated.marks import en_text
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.scale import Scale
from kcreport.model.points import Point
from kcreport.numbers import MINUS, THIN_SPACE, Number, NumberFormat, as_decimal, rounded

# A spreadsheet keeps 15 significant digits, and its formats have at most 30 decimals.
_DIGITS = 15
_MOST_DECIMALS = 30
_SPREADSHEET = Context(prec=_DIGITS)


@dataclass(frozen=True, slots=True)
class ExportNumber:
    """`value` is text where a spreadsheet would lose digits of it."""

    value: float | str
    decimals: int = 0
    bold: bool = False


def figure(unrounded: Number, printed: str, numbers: NumberFormat) -> ExportNumber:
    """`printed` is the report's text for the number."""
    shown = Decimal(printed.replace(THIN_SPACE, "").replace(MINUS, "-").replace(numbers.decimal_sign, "."))
    decimals = -int(shown.as_tuple().exponent)
    if _SPREADSHEET.plus(shown) != shown or decimals > _MOST_DECIMALS:
        return ExportNumber(f"{shown:f}".replace(".", numbers.decimal_sign))
    held = _SPREADSHEET.plus(as_decimal(unrounded))
    # A format cannot round upwards or to tens, and some programs show a small negative number as -0.000.
    if rounded(held, decimals) != shown or (held < 0 and not shown):
        held = shown
    return ExportNumber(float(held), decimals)


def measured(scale: Scale, value: Number, U: Number, point: Point) -> tuple[ExportNumber | None, ExportNumber | None]:
    if not scale.covers(point):
        return None, None
    value_text, U_text = scale.measured(value, U, point)
    return (
        figure(scale.of(value, point), value_text, scale.numbers),
        figure(scale.of(U, point), U_text, scale.numbers),
    )


def normalised_error(data: ReportData, En: float, agrees: bool) -> ExportNumber:
    return replace(figure(En, en_text(data, En, agrees), data.numbers), bold=not agrees)


def coordinates(data: ReportData, point: Point) -> tuple[ExportNumber | str, ...]:
    return tuple(
        figure(Decimal(text), data.numbers.exact(Decimal(text)), data.numbers) if axis.numeric else text
        for axis, text in zip(data.axes, point, strict=True)
    )
