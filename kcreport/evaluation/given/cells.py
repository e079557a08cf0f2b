"""The cells of a table that was computed elsewhere, for `method = "given"` and for the audit."""

from collections.abc import Iterable
from dataclasses import replace

from kcreport.diagnostics import Place
from kcreport.model.comparison import Record, SideTable
from kcreport.model.flags import FLAGS
from kcreport.model.points import Entry


def text_of(record: Record, column: str) -> str:
    cell = record.cells.get(column)
    return "" if cell is None else str(cell)


def truth(text: str) -> bool | None:
    """None where the text is neither yes nor no."""
    return FLAGS.get(text.strip().casefold())


def place_of(table: SideTable, record: Record, column: str | None = None) -> Place:
    return replace(record.place or Place(table.file), column=column, cell=None)


def column_named(table: SideTable, name: str) -> str | None:
    """The header that spells `name`. Case matters only between `u` and `U`."""
    if name in table.columns or name[0] in "uU":
        return name if name in table.columns else None
    return next((column for column in table.columns if column.casefold() == name.casefold()), None)


def comparison_named(name: str, ids: Iterable[str]) -> str | None:
    """The id that `name` spells, or the only one that starts with it: a table may say "BIPM" for BIPM.EM-K11.b."""
    folded = {known.casefold(): known for known in ids}
    name = name.casefold()
    if name in folded:
        return folded[name]
    starting = [known for spelling, known in folded.items() if spelling.startswith(name)]
    return starting[0] if len(starting) == 1 else None


def entry_name(entry: Entry) -> str:
    """For messages."""
    name = f"{entry.lab} ({entry.run})" if entry.run else entry.lab
    return f"{name} in {entry.comparison}" if entry.comparison else name


def at_point(point: Iterable[str]) -> str:
    """For messages: " at -600, down", and nothing for a single measurand."""
    return f" at {text}" if (text := ", ".join(point)) else ""
