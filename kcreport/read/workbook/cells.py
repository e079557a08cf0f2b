"""One model of a cell for xlsx, xls and ods: its text as a person reads it, and its look."""

import datetime
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from typing import NamedTuple

from kcreport.numbers import EXACT
from kcreport.read.grid import PLAIN, SYMBOL_FONT, Look, StoredNumber, Unusable, cleaned, quoted
from kcreport.read.numerals import numeral
from kcreport.read.workbook.formats import CellFormat, around_text

_RAISED = str.maketrans("0123456789+-−–()abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_FIFTEEN_DIGITS = Context(prec=15)


class CellFont(NamedTuple):
    name: str = ""
    raised: bool = False
    struck: bool = False


class SheetCell(NamedTuple):
    text: str
    look: Look = PLAIN
    formula: bool = False


EMPTY = SheetCell("")
NO_VALUE = SheetCell(Unusable("a formula with no stored value"))


def error_cell(code: str) -> SheetCell:
    return SheetCell(Unusable(f"the error {code}"))


def text_cell(runs: Iterable[tuple[str, CellFont]]) -> SheetCell:
    """Raised digits stay raised, or 10² would read as 102. A part that is struck through is left out."""
    seen = [(_as_seen(text, font), font.struck) for text, font in runs]
    whole = cleaned("".join(text for text, _ in seen))
    if not any(struck and text.strip() for text, struck in seen):
        return SheetCell(whole)
    if rest := cleaned("".join(text for text, struck in seen if not struck)):
        return SheetCell(rest, Look(whole, doubt=f"a part of it is struck through, and only {quoted(rest)} is read"))
    return SheetCell(whole, Look(struck=True))


def formatted_text_cell(runs: Iterable[tuple[str, CellFont]], code: str, font: CellFont) -> SheetCell:
    """With what its number format adds. ods stores the text as it is shown, and does not need this."""
    before, after = around_text(code)
    if not (before or after):
        return text_cell(runs)
    runs = list(runs)
    return text_cell([(before, font), *runs, (after, font)] if any(text for text, _ in runs) else runs)


def _as_seen(text: str, font: CellFont) -> str:
    if font.name.strip("'").casefold() == "symbol":
        text = text.translate(SYMBOL_FONT)
    if not font.raised or text.strip() in ("st", "nd", "rd", "th", "er"):
        return text
    # A raised o is how a degree sign is often typed.
    return "°" if text == "o" else text.translate(_RAISED)


def number_cell(value: float, shown: CellFormat, font: CellFont, *, from_1904: bool = False) -> SheetCell:
    """Every digit that is stored, and the trailing zeros that are shown: they tell how the number was rounded."""
    number = Decimal(repr(value))
    if not number.is_finite():
        return error_cell("#NUM!")
    if shown.date:
        return date_cell(_moment(value, from_1904), font, has_day=shown.has_day)
    # "100k" is the stored number, written short.
    scale = 0 if shown.after in ("k", "M") else shown.scale
    number = number.scaleb(scale + 2 if shown.percent else scale, EXACT).normalize(EXACT)
    text = StoredNumber(_spelled(number, shown) + ("%" if shown.percent else ""))
    if shown.is_general and not font.struck and len(text) < 16:
        return SheetCell(text)
    seen = _seen(number, shown)
    suffix = shown.after if scale == shown.scale else ""
    return SheetCell(text, Look(seen, suffix, font.struck, _doubt(value, shown, seen)))


def date_cell(text: str, font: CellFont, *, has_day: bool = True) -> SheetCell:
    """A spreadsheet stores a month that is typed alone as its first day."""
    month = text[:7] if not has_day and re.fullmatch(r"\d{4}-\d\d-01", text) else ""
    return SheetCell(text, Look(month, struck=font.struck))


def _spelled(number: Decimal, shown: CellFormat) -> str:
    if abs(number.adjusted()) > 20:
        return str(number)
    whole, _, fraction = f"{number:f}".partition(".")
    fraction = fraction.ljust(min(shown.decimals, 20), "0")
    return f"{whole.zfill(min(shown.width, 20))}{'.' if fraction else ''}{fraction}"


def _seen(number: Decimal, shown: CellFormat) -> str:
    if not shown.has_digits:
        return shown.before
    digits = _spelled(_FIFTEEN_DIGITS.normalize(number.copy_abs() if shown.own_sign else number), shown)
    return f"{shown.before}{digits}{' %' if shown.percent else ''} {shown.after}".strip()


def _doubt(value: float, shown: CellFormat, seen: str) -> str:
    if not value:
        return ""
    stored = f"{value:.15g}"
    if not shown.has_digits:
        return f"its format shows {quoted(seen) if seen else 'nothing'}, but the stored {stored} is read"
    if shown.scale:
        return f"its format divides the stored {stored} by {10**-shown.scale}, and it is read as {seen}"
    signs = set(shown.before + shown.after[:1])
    minus = bool(signs & {*"-−–"}) and not (shown.after and numeral(f"1{shown.after}"))
    looks_positive = shown.own_sign and not (minus or "(" in signs or shown.coloured)
    if (minus if value > 0 else looks_positive) or signs & {*"<>≤≥"} or re.search(r"\d", shown.before):
        return f"its format shows {quoted(seen)}, but the stored {stored} is read"
    return ""


def _moment(days: float, from_1904: bool) -> str:
    if not 0 <= days < 2_900_000:
        return Unusable("a number that is formatted as a date")
    start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    moment = start + datetime.timedelta(seconds=round(days * 86400))
    return moment.time().isoformat() if days < 1 else moment.isoformat(" ").removesuffix(" 00:00:00")
