"""Holds the tables that were sent out with a version against its snapshot, which came from the same evaluation."""

import csv
from collections.abc import Iterator
from decimal import Decimal

from kcreport.diagnostics import Diagnostic
from kcreport.read.guard import guarded
from kcreport.versions.snapshot import PointRecord
from kcreport.versions.store import Version

_Row = tuple[str | Decimal | float, ...]
_COLUMNS = {
    "reference": ("value", "U"),
    "link": ("value", "U"),
    "doe": ("lab", "d", "U", "En"),
    "pairwise": ("lab_i", "lab_j", "d", "U"),
}


def sent_tables(version: Version) -> Iterator[Diagnostic]:
    """This finds a table that was edited and then given a new checksum."""
    records = version.snapshot.sent or version.snapshot.points
    for variant in dict.fromkeys(point.variant for point in records):
        points = [point for point in records if point.variant == variant]
        for table, columns in _COLUMNS.items():
            name = "/".join(filter(None, ("data", variant, f"{table}.csv")))
            if name not in version.checksums or not version.path(name).is_file():
                continue
            # The snapshot keeps one order of each pair, and given results may state the other order otherwise.
            if table == "pairwise" and points[0].method == "given":
                continue
            # The snapshot holds real names.
            kept = [column for column in columns if not (version.manifest.anonymous and column.startswith("lab"))]
            expected = {row[-len(kept) :] for point in points for row in _rows(table, point)}
            if _read(version, name, kept) != expected:
                yield Diagnostic(version.place(name), "the table does not follow from the frozen inputs")


def _rows(table: str, point: PointRecord) -> Iterator[_Row]:
    if table == "doe":
        yield from ((guarded(doe.entry.lab), doe.d, doe.U, doe.En) for doe in point.doe)
    elif table == "pairwise":
        for pair in point.pairs:
            i, j = guarded(pair.i.lab), guarded(pair.j.lab)
            yield from ((i, j, pair.d, pair.U), (j, i, -pair.d, pair.U))
    elif value := point.reference if table == "reference" else point.link:
        yield value.value, value.U


def _read(version: Version, name: str, columns: list[str]) -> set[_Row] | None:
    def cell(column: str, text: str) -> str | Decimal | float:
        return text if column.startswith("lab") else Decimal(text) if column == "value" else float(text)

    try:
        with version.path(name).open(encoding="utf-8", newline="") as file:
            return {tuple(cell(column, row[column]) for column in columns) for row in csv.DictReader(file)}
    except (ValueError, TypeError, KeyError, ArithmeticError, csv.Error):
        return None
