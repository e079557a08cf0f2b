"""The cells of one file or sheet, as a person sees them, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kcreport.diagnostics import Place

# Stands where a character was lost.
LOST = "\ufffd"

_ESCAPES = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_CONTROL = r"[\x00-\x08\x0e-\x1f\x7f-\x9f\xad]"
# Copied from a PDF, a minus, a ± or a µ often comes out as a control character.
_LOST_SIGN = re.compile(rf"{_CONTROL}+(?= ?[.,]?\d)|(?<=[/(\[ \d]){_CONTROL}(?=[^\W\d]{{1,3}}\b)")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1b\x7f-\x9f\xad]")
# Adobe's encoding of the font Symbol, as far as a table of results uses it.
SYMBOL_FONT = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-£¥³´»×¢²",
    "αβχδεφγηιϕκλµνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ−≤∞≥×≈⋅′″",
)
# Windows gives the characters of that font codes of their own, which survive in plain text.
_SYMBOL_CODES = {0xF000 + code: chr(code).translate(SYMBOL_FONT) for code in range(0x20, 0xD8)}
_ABSENT = frozenset(
    [
        *("", "-", "--", "---", "‐", "‑", "‒", "–", "—", "―", "−", "/", "…", "...", "nan", "null", "none", "missing"),
        *("n/a", "na", "n.a.", "n.a", "<na>", "n.m.", "n.m", "n.d.", "n.d", "n/d", "n.r.", "k.a.", "n.g.", "s/d"),
        *("not measured", "not reported", "not available", "not determined", "no result", "no data"),
        *("nicht gemessen", "keine angabe", "non mesuré", "no medido", "sin datos", "non misurato", "não medido"),
    ]
)


class StoredNumber(str):
    """A number that a workbook holds as a number. It is spelled with a decimal point, whatever the workbook shows."""

    __slots__ = ()


class Unusable(str):
    """Stands for a cell that has no value to read; the text says why."""

    __slots__ = ()


class Look(NamedTuple):
    """What a person sees of a workbook's cell, beyond its text."""

    # A number as its format shows it.
    shown: str = ""
    # What the format puts after the number, such as a unit.
    suffix: str = ""
    struck: bool = False
    # How the cell may mean something other than it is read as.
    doubt: str = ""
    comment: str = ""
    # A conditional format has a rule for that. Its condition is not worked out.
    may_be_struck: bool = False


PLAIN = Look()


class Address(NamedTuple):
    """A cell of a whole file or sheet."""

    grid: "Grid"
    row: int
    column: int


@dataclass(frozen=True, eq=False)
class Grid:
    """Holds no empty row. `lines` has the line in the file, or the row in the sheet, of each row."""

    file: str
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    # None where cells cannot slip into the next column: in a workbook.
    delimiter: str | None = None
    sheet: str | None = None
    hidden_lines: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    # By line and column.
    looks: Mapping[tuple[int, int], Look] = field(default_factory=dict)
    # Text that floats above the cells.
    text_boxes: Sequence[str] = ()
    # Of a grid that is a part of another, or a rearrangement: where each of its cells came from.
    source: Callable[[int, int], Address] | None = None

    def text(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def address(self, row: int, column: int) -> Address:
        return self.source(row, column) if self.source else Address(self, row, column)

    @property
    def whole(self) -> "Grid":
        return self.address(0, 0).grid

    def look(self, row: int, column: int) -> Look:
        if not (self.looks or self.source):
            return PLAIN
        grid, row, column = self.address(row, column)
        return grid.looks.get((grid.lines[row], column), PLAIN)

    def place(self, row: int | None = None, column: int | None = None, header: str | None = None) -> Place:
        if row is None:
            return Place(self.file, None, header, self.sheet)
        grid, row, position = self.address(row, column or 0)
        line = grid.lines[row]
        cell = None if self.sheet is None else f"{column_letters(position)}{line}"
        return Place(self.file, line, header, self.sheet, cell, None if column is None else position)

    def part(self, start: int, end: int) -> "Grid":
        def source(row: int, column: int) -> Address:
            return self.address(start + row, column)

        return Grid(self.file, self.rows[start:end], self.lines[start:end], self.delimiter, self.sheet, source=source)

    def rearranged(self, rows: Sequence[Sequence[str]], source: Callable[[int, int], tuple[int, int]]) -> "Grid":
        """`source` gives the row and column here of each cell there."""

        def address(row: int, column: int) -> Address:
            return self.address(*source(row, column))

        return Grid(self.file, rows, range(1, len(rows) + 1), None, self.sheet, source=address)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cleaned(text: str) -> str:
    """Without what cannot be seen, so that two names that look alike are alike. A number never loses a character."""
    if not (text.isascii() and text.isprintable()):
        text = _LOST_SIGN.sub(LOST, _ESCAPES.sub("", text.translate(_SYMBOL_CODES)))
        text = unicodedata.normalize("NFC", _CONTROLS.sub("", text))
    return " ".join(text.split())


def is_absent(text: str) -> bool:
    """Whether the cell says that nothing was measured. The nanoampere does not."""
    return text.lower().replace(". ", ".") in _ABSENT and text != "nA"


def filled(row: Sequence[str]) -> list[int]:
    return [index for index, text in enumerate(row) if text]


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
