"""Versions of kcreport 0.1.0, whose reader misread some tables and passed some that are ambiguous."""

import hashlib
from collections.abc import Sequence

from kcreport.diagnostics import Diagnostic
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.versions.errata import Erratum
from kcreport.versions.snapshot import PointRecord, Snapshot

READING = Erratum(
    "reading", "a table is read as a person sees it, or refused if that is ambiguous", "input", lambda *_: False
)

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def is_refused_today(snapshot: Snapshot, folder: Folder, errors: Sequence[Diagnostic]) -> bool:
    """Whether the errors lie in tables that are still the ones that were evaluated."""
    in_tables = any(error.place and error.place.file in snapshot.files for error in errors)
    return in_tables and _has_old_tables(snapshot, folder)


def is_read_differently(snapshot: Snapshot, folder: Folder, reported: Comparison) -> bool:
    """Only a workbook's formats, or the runs and marks in a name, can give the same table other results."""
    in_workbook = any(one.place and one.place.file.casefold().endswith(_WORKBOOKS) for one in reported.results)
    was = [(row.value, row.u) for row in snapshot.reported]
    is_renamed = was == [(one.value, one.u) for one in reported.results] and any(
        row.key[0] != one.entry for row, one in zip(snapshot.reported, reported.results, strict=True)
    )
    return (in_workbook or is_renamed or bool(reported.converted)) and _has_old_tables(snapshot, folder)


def is_parent_renamed(snapshot: Snapshot, folder: Folder, frozen: PointRecord, again: PointRecord) -> bool:
    """The runs and marks in a name are read in the link's parent too."""
    was, now = ({doe.entry: (doe.d, doe.U) for doe in one.doe if doe.entry.comparison} for one in (frozen, again))
    is_renamed = was.keys() != now.keys() and sorted(was.values()) == sorted(now.values())
    return is_renamed and _has_old_tables(snapshot, folder)


def _has_old_tables(snapshot: Snapshot, folder: Folder) -> bool:
    """Every later version records the corrections that it was made with."""
    read = {name: hashlib.sha256(content).hexdigest() for name, content in folder.inputs.items()}
    return not snapshot.errata and all(
        read[name] == snapshot.files[name] for name in read.keys() & snapshot.files.keys()
    )
