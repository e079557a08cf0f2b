"""The tables beside the results that enter the numbers: a fit, a link's parent, the stability, computed results."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from kcreport.diagnostics import Place
from kcreport.model.comparison import COMPUTED_DOE, Comparison, SideTable
from kcreport.model.family import family_ids
from kcreport.model.points import Entry
from kcreport.versions.difference import same_u

PARENT = "the link's parent"
_CORRELATIONS = "the correlation"
_EARLIER = "the earlier comparison"

# Whose row it is, and its value on each axis that it has.
_RowKey = tuple[tuple[Entry, ...], tuple[tuple[str, str], ...]]


@dataclass(frozen=True, slots=True)
class SupportingRow:
    numbers: Mapping[str, Decimal | str | None]
    place: Place | None


@dataclass(frozen=True, slots=True)
class TableEdit:
    """A row that differs between two versions. `how` completes "it …"."""

    role: str
    entry: Entry | None
    at: Mapping[str, str]
    place: Place
    how: str
    is_gone: bool = False
    is_new: bool = False
    # Of a row about a pair.
    second: Entry | None = None


def supporting_files(comparison: Comparison) -> dict[str, str]:
    """By what each serves for, so that a file cannot slip through under another name."""
    settings = comparison.settings
    files = {f'the fit of "{variant.name}"': variant.fit.file for variant in settings.variant if variant.fit}
    if settings.link:
        files[f"{PARENT}, {settings.link.comparison}"] = settings.link.file
        files |= {f"{_EARLIER} in {file}": file for file in settings.link.files[1:]}
    correlations = [one.file for one in settings.correlation if one.file and one.file in comparison.side_tables]
    for number, file in enumerate(dict.fromkeys(correlations), 1):
        files[_CORRELATIONS + (f" (file {number})" if number > 1 else "")] = file
    for part in comparison.measurands or [comparison]:
        if (stability := part.settings.stability) and stability.file:
            of = f" of {part.settings.measurand.name}" if part.label and stability != settings.stability else ""
            files[f"the stability{of}"] = stability.file
        if stated := part.settings.reference.file:
            of = f" of {part.settings.measurand.name}" if part.label and stated != settings.reference.file else ""
            files[f"the stated reference value{of}"] = stated
    only_shown = {table.file for table in settings.table if not table.file.startswith("computed/")}
    # Computed degrees of equivalence are held against the snapshot.
    others = comparison.side_tables.keys() - {*files.values(), *only_shown, COMPUTED_DOE}
    return files | {name: name for name in sorted(others)}


def table_edits(old: Comparison, new: Comparison, since: str) -> Iterator[TableEdit]:
    before, files = supporting_files(old), supporting_files(new)
    in_both = {*family_ids(old)} & {*family_ids(new)}
    for role, file in files.items():
        earlier = before.get(role)
        # Files of correlations may change places in their list.
        if role.startswith(_CORRELATIONS) and (file in before.values() or earlier in files.values()):
            earlier = file if file in before.values() else None
        # The whole family is held together with its parent, so that a row cannot slip into another file.
        if earlier is None or role.startswith(_EARLIER):
            continue
        was, now = _rows(old, earlier), _rows(new, file)
        for key in was | now:
            entry, second, *_ = (*key[0], None, None)
            name = entry.comparison if entry else ""
            # To show one more comparison, or one less, is a choice like any setting.
            if name and name not in in_both:
                continue
            edit = partial(TableEdit, f"{_EARLIER} {name}" if name else role, entry, dict(key[1]), second=second)
            if key not in now:
                yield edit(Place(file), f"had a row in {since} that is gone", is_gone=True)
            elif key not in was:
                yield edit(now[key].place or Place(file), f"had no such row in {since}", is_new=True)
            elif how := _difference(was[key], now[key], since):
                yield edit(now[key].place or Place(file), how)


def _difference(old: SupportingRow, new: SupportingRow, since: str) -> str | None:
    for column in (column for column in old.numbers if column in new.numbers):
        was, now = old.numbers[column], new.numbers[column]
        if was != now and not (
            isinstance(was, Decimal) and isinstance(now, Decimal) and column == "u" and same_u(was, now)
        ):
            return f"had {column} = {_shown(was)} in {since} and has {_shown(now)}"
    return None


def _shown(cell: Decimal | str | None) -> str:
    return "nothing" if cell is None else str(cell)


def _rows(comparison: Comparison, file: str) -> dict[_RowKey, SupportingRow]:
    if file in comparison.result_files:
        columns, link = [axis.column for axis in comparison.axes], comparison.settings.link
        files = link.files if link and file == link.file else (file,)
        return {
            ((row.entry,), tuple(zip(columns, row.point, strict=True))): SupportingRow(
                {
                    "d": row.value,
                    "u": row.u,
                    "u_x": row.u_x,
                    "u_pair": row.u_pair,
                    "dof": row.dof,
                    "correlated": str(row.correlated),
                    "in_reference": str(row.in_reference),
                },
                row.place,
            )
            for name in files
            for row in comparison.result_files[name]
        }
    table = comparison.side_tables[file]
    used = _used_columns(comparison, table)
    rows = {}
    is_correlation = any(one.file == file for one in comparison.settings.correlation)
    # A coefficient of zero says the same as none.
    for record in (record for record in table.records if not is_correlation or record.cells["r"]):
        pair = (Entry(str(record.cells[f"lab_{i}"]), str(record.cells.get(f"run_{i}") or "")) for i in "ij")
        entries = (record.entry,) if record.entry else tuple(pair) if {"lab_i", "lab_j"} <= record.cells.keys() else ()
        numbers = {column: record.cells.get(column) for column in used if column not in record.at}
        rows[entries, tuple(sorted(record.at.items()))] = SupportingRow(numbers, record.place)
    return rows


def _used_columns(comparison: Comparison, table: SideTable) -> list[str]:
    """A remark may be edited freely."""
    settings = comparison.settings
    fits = [variant.fit for variant in settings.variant if variant.fit and variant.fit.file == table.file]
    named = {name for fit in fits for name in re.findall(r"\w+", fit.formula)}
    for part in comparison.measurands or [comparison]:
        if (stability := part.settings.stability) and stability.file == table.file:
            named |= {"u_stab", *(column for component in stability.component for column in component.columns)}
    numeric = {column for record in table.records for column, cell in record.cells.items() if isinstance(cell, Decimal)}
    return [column for column in table.columns if column in (named or numeric)]
