"""One number of a table with its unit, wherever that stands: in the cell, its format, a column of units, the header."""

import re
from decimal import Decimal
from typing import NamedTuple

from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.fields import Dialect
from kcreport.read.grid import is_absent, quoted
from kcreport.read.notation import Notation, Written, notation
from kcreport.read.numerals import numeral
from kcreport.read.questions import doubt
from kcreport.read.table import Field
from kcreport.read.units import conversion, fraction, is_unit, same_unit


class Stated(NamedTuple):
    field: Field
    number: Decimal
    # Empty if nothing gives one.
    unit: str
    # The cell that gives the unit; None for the header.
    unit_from: Field | None = None
    # Whether the unit holds for the value and its uncertainty together, so that it cannot be a relative one.
    shared: bool = False
    k: Decimal | None = None
    concise: bool = False


def read_stated(field: Field, dialect: Dialect, unit: str, faults: Diagnostics) -> Stated:
    """`unit` is the one that is expected. Marks and formats that are passed over are told to `faults`."""
    heading = field.column.heading
    if not field.column.part and numeral(field.text):
        if field.text[-1] in "¹²³⁴⁵⁶⁷⁸⁹" and re.fullmatch(r"[-+−]?10.", field.text):
            message = f"{quoted(field.text)} may be a power of ten, or 10 with the mark of a footnote"
            raise fault(field.place, message, "write the plain number")
        number, percent = dialect.quantity(field)
        own = "%" if percent else _unit_of_format(field, unit, faults)
        stated = Stated(field, number, own or heading.unit, field if own else None, k=heading.k)
    else:
        stated = _from_notation(field, dialect, unit, faults)
    return _with_unit_of_row(stated) if field.column.units else stated


def _unit_of_format(field: Field, unit: str, faults: Diagnostics) -> str:
    look = field.look
    if not look.suffix or conversion(look.suffix, unit or "1") is not None or fraction(look.suffix) is not None:
        return look.suffix
    if not is_unit(look.suffix) and not re.search(r"\d", look.suffix):
        return ""
    message = f"the format of this column shows {quoted(look.suffix)} after the number, which is not read"
    faults.extend([doubt(field.column.place, message, "correct the format", look.suffix)])
    return ""


def _from_notation(field: Field, dialect: Dialect, unit: str, faults: Diagnostics) -> Stated:
    heading, found = field.column.heading, notation(field.text)
    if not found or not all(_is_known(one.unit, unit) for one in (found.first, found.second) if one):
        raise dialect.no_number(field)
    if found.second and not field.column.part:
        message = f"{quoted(field.text)} holds an uncertainty, but the uncertainties have a column of their own"
        raise fault(field.place, message, "keep one of the two; if it is the mark of a footnote, take it away")
    written = found.second if field.column.part == "uncertainty" else found.first
    if written is None:
        raise fault(field.place, "there is a value but no uncertainty", "write it as in the other cells of this column")
    if found.mark:
        message = f"{quoted(field.text)} is read without the mark {quoted(found.mark)}"
        faults.extend([doubt(field.place, message, "see whether its footnote changes the result", field.text)])
    k = dialect.number(field._replace(text=found.k)) if found.k else heading.k
    if heading.k not in (None, k):
        raise fault(field.place, f"k is {found.k} here, but {heading.k} in the header")
    shared = bool(found.second and found.second.unit == found.first.unit and written.unit)
    number = _number(field, found, written, dialect)
    unit_from = field if written.unit else None
    return Stated(field, number, written.unit or heading.unit, unit_from, shared, k, found.concise)


def _is_known(given: str, expected: str) -> bool:
    return not given or is_unit(given) or conversion(given, expected) is not None


def _number(field: Field, found: Notation, written: Written, dialect: Dialect) -> Decimal:
    number = dialect.number(field._replace(text=written.number))
    if found.concise and written is found.second and written.number.isdigit():
        value = dialect.number(field._replace(text=found.first.number))
        return Decimal((0, number.as_tuple().digits, int(value.as_tuple().exponent)))
    return number


def _with_unit_of_row(stated: Stated) -> Stated:
    column = stated.field.column
    assert column.units is not None
    cell = column.units.column.at(stated.field.row)
    # A unit of the whole row gives way to one that an uncertainty has of its own.
    if column.units.shared and column.heading.role != "value" and (stated.unit or column.heading.relative):
        return stated
    if is_absent(cell.text):
        if not stated.unit and column.units.differ:
            raise fault(cell.place, "this row has no unit, and the others have several", "fill it in")
        return stated
    if stated.unit and not same_unit(stated.unit, cell.text):
        message = f"this row is in {quoted(cell.text)}, but {quoted(column.heading.text)} says {quoted(stated.unit)}"
        raise fault(cell.place, message, "give the unit in one place only")
    return stated._replace(unit=cell.text, unit_from=cell, shared=column.units.shared)
