"""xlsx, ods and xls.

The XML of xlsx and ods is read here. calamine gives error cells and formulas without a value as empty, which means
"not measured", and tells neither percent formats nor hidden rows; openpyxl cannot be bounded in time and memory.
"""

import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import ParseError

from kcreport import limits
from kcreport.diagnostics import Place, fault
from kcreport.read.grid import Grid
from kcreport.read.workbook.package import WorkbookArchive
from kcreport.read.workbook.sheet import Sheet

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, ParseError, EOFError, OSError, RuntimeError)

# Is given whether each sheet is visible, by name; returns the names to read.
Choose = Callable[[dict[str, bool]], list[str]]


def is_workbook(content: bytes) -> bool:
    """By content: a file's ending often lies."""
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, file: str, choose: Choose, budget: limits.Budget) -> list[Grid]:
    with _refusing_damage(file):
        sheets = _sheets(content, file, budget)
        return [sheets[name].grid() for name in choose({name: sheet.visible for name, sheet in sheets.items()})]


def _sheets(content: bytes, file: str, budget: limits.Budget) -> dict[str, Sheet]:
    if content.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise fault(Place(file), "the workbook is protected by a password", "save a copy without one")
        from kcreport.read.workbook.xls import xls_sheets

        return xls_sheets(content, file, budget)
    from kcreport.read.workbook.ods import ods_sheets
    from kcreport.read.workbook.xlsx import xlsx_sheets

    package = WorkbookArchive(content, file, budget)
    return ods_sheets(package) if package.has("content.xml") else xlsx_sheets(package)


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, ValueError, LookupError, ArithmeticError):
        hint = "open it in a spreadsheet program, and save it as .xlsx"
        raise fault(Place(file), "the workbook is damaged, or of a kind that cannot be read", hint) from None
