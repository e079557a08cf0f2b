"""The whole folder."""

import datetime
from collections.abc import Sequence
from decimal import Decimal

from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Result, SideTable
from kcreport.model.points import Axis, Entry
from kcreport.read.side import read_side_table, table_of
from kcreport.read.toml import Document, read_toml
from kcreport.read.validation import validated
from kcreport.settings.change import Changes
from kcreport.settings.root import Settings


def read_comparison(folder: Folder, results: Sequence[Sequence[str]] | None = None) -> Comparison:
    document = read_toml(folder, "comparison.toml")
    settings = validated(Settings, document, "comparison.toml")
    changed = read_toml(folder, "changes.toml") if folder.exists("changes.toml") else Document({}, {})
    changes = validated(Changes, changed, "changes.toml").change
    axes = tuple(Axis(a.column, a.name or a.column, a.unit, a.symbol, bool(a.unit)) for a in settings.axis)

    def table(name: str) -> SideTable:
        return read_side_table(folder, name, axes, settings.input)

    name = settings.input.file or "results.csv"
    given = settings.reference.method == "given"
    main: tuple[Result, ...] = ()
    if results is not None:
        main = _results(table_of(name, results, axes), settings)
    elif not given or folder.exists(name):
        main = _results(table(name), settings)
    files = [settings.link and settings.link.file, *(v.file for v in settings.variant), *(c.file for c in changes)]
    sides = [settings.stability and settings.stability.file, *(v.fit and v.fit.file for v in settings.variant)]
    sides += [*(t.file for t in settings.table), *(folder.names("computed/*.csv") if given else ())]
    return Comparison(
        settings,
        axes,
        main,
        changes,
        {f: _results(table(f), settings) for f in files if f},
        {f: table(f) for f in sides if f},
        document.places | changed.places,
    )


def _results(table: SideTable, settings: Settings) -> tuple[Result, ...]:
    results = []
    for record in table.records:
        cells = {key: str(cell) for key, cell in record.cells.items() if cell is not None}
        if value := cells.get("value") or cells.get("d"):
            typed = Decimal(cells.get("u") or cells["U"])
            k = Decimal(1 if "u" in cells else cells.get("k") or str(settings.input.k))
            results.append(
                Result(
                    record.entry or Entry(""),
                    tuple(record.at.values()),
                    Decimal(value),
                    typed / k,
                    Decimal(5).scaleb(int(typed.as_tuple().exponent) - 1) / k,
                    cells.get("in_reference", "true") in ("true", "yes", "1"),
                    datetime.date.fromisoformat(cells["date"]) if "date" in cells else None,
                    cells.get("loop", ""),
                    cells.get("cycle", ""),
                    Decimal(cells["actual"]) if "actual" in cells else None,
                    record.place,
                )
            )
    return tuple(results)
