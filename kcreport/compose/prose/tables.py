"""A table that is typed in the prose."""

import re
from collections.abc import Sequence
from typing import Literal

from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.numbers import MINUS

_Align = Literal["number", "left", "centre", "right"]
_NUMBER = re.compile(r"[-+−]?\d[\d \u00a0\u202f]*(?:([.,])\d[\d \u00a0\u202f]*)?")
_BLANKS = ((), ("-",), ("–",), ("—",))


def prose_table(cells: Sequence[Sequence[Text]], aligned: Sequence[str], decimal_sign: str) -> Table:
    """`cells` start with the header. A column of numbers is aligned at the decimal sign, unless it says otherwise."""
    header, *body = cells
    columns = [
        Column(heading, _alignment([row[index] for row in body], aligned[index], decimal_sign))
        for index, heading in enumerate(header)
    ]
    rows = tuple(Row(tuple(_cell(text, column) for text, column in zip(row, columns, strict=True))) for row in body)
    stub = tuple(columns[:1]) if len(columns) > 1 else ()
    return Table("", (), stub, tuple(Group((column,)) for column in columns[len(stub) :]), rows)


def _alignment(texts: list[Text], typed: str, decimal_sign: str) -> _Align:
    if typed in ("left", "center"):
        return "left" if typed == "left" else "centre"
    numbers = [_number(text) for text in texts if text not in _BLANKS]
    if not numbers or not all(numbers):
        return "right" if typed else "left"
    # A number is never respelled: "1,234" could mean either.
    return "number" if all(found and found[1] in (None, decimal_sign) for found in numbers) else "right"


def _number(text: Text) -> re.Match[str] | None:
    return _NUMBER.fullmatch(text[0]) if len(text) == 1 and isinstance(text[0], str) else None


def _cell(text: Text, column: Column) -> Cell:
    if column.align == "number":
        return Cell("–" if text == ("-",) else "".join(map(str, text)).replace("-", MINUS))
    return Cell(text)
