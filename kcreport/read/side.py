"""Tables other than the results."""

import csv
import io
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from kcreport.diagnostics import Place
from kcreport.folder import Folder
from kcreport.model.comparison import Record, SideTable
from kcreport.model.points import Axis, Entry, axis_text
from kcreport.read.guard import unguarded
from kcreport.settings.input import Input


def read_side_table(
    folder: Folder,
    name: str,
    axes: Sequence[Axis],
    input_settings: Input,
    named_at: Place | None = None,
    sheet: str | None = None,
) -> SideTable:
    return table_of(name, list(csv.reader(io.StringIO(folder.read_text(name, named_at)))), axes)


def table_of(name: str, rows: Sequence[Sequence[str]], axes: Sequence[Axis]) -> SideTable:
    records = []
    for line, row in enumerate(rows[1:], 2):
        texts = dict(zip(rows[0], map(unguarded, row), strict=False))
        entry = Entry(texts["lab"], texts.get("run", "")) if "lab" in texts else None
        at = {axis.column: axis_text(axis, texts[axis.column]) for axis in axes if axis.column in texts}
        records.append(Record(entry, at, {key: _cell(key, text) for key, text in texts.items()}, Place(name, line)))
    return SideTable(name, tuple(rows[0]), tuple(records))


def _cell(column: str, text: str) -> Decimal | str | None:
    try:
        return (text or None) if column.startswith(("lab", "run", "comparison")) else Decimal(text)
    except InvalidOperation:
        return text or None
