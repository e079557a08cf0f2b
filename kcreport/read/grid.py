"""The cells of one file or sheet, as text, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from kcreport.diagnostics import Place

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_ABSENT = frozenset(["", "-", "--", "---", "‐", "‑", "‒", "–", "—", "―", "−", "n/a", "na", "n.a.", "not measured"])


class StoredNumber(str):
    """A number that a workbook holds as a number. It is spelled with a decimal point, whatever the workbook shows."""

    __slots__ = ()


class Unusable(str):
    """Stands for a cell that has no value to read; the text says why."""

    __slots__ = ()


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

    def text(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int | None = None, column: int | None = None, header: str | None = None) -> Place:
        line = None if row is None else self.lines[row]
        if self.sheet is None or line is None:
            return Place(self.file, line, header, self.sheet)
        return Place(self.file, line, header, self.sheet, f"{column_letters(column or 0)}{line}")


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cleaned(text: str) -> str:
    """Without what cannot be seen, so that two names that look alike are alike."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def is_absent(text: str) -> bool:
    """Whether the cell says that nothing was measured."""
    return text.lower() in _ABSENT


def filled(row: Sequence[str]) -> list[int]:
    return [index for index, text in enumerate(row) if text]


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
