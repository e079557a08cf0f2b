"""Compares an issued version with another, or with the working folder."""

from dataclasses import dataclass

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.diagnostics import Diagnostic
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.points import Axis
from kcreport.pipeline.evaluating import evaluated
from kcreport.read import read_comparison
from kcreport.versions.accounting import unaccounted
from kcreport.versions.capture import capture
from kcreport.versions.difference import Difference, compare
from kcreport.versions.snapshot import Snapshot
from kcreport.versions.store import Version, latest, version_named, versions


@dataclass(frozen=True)
class Compared:
    old: str
    new: str
    difference: Difference
    axes: tuple[Axis, ...]
    # What would stop the next `issue`.
    unaccounted: tuple[Diagnostic, ...] = ()


def compare_versions(folder: Folder, first: str, second: str | None = None) -> Compared:
    old = version_named(folder, first)
    if second is not None:
        new = version_named(folder, second)
        return Compared(old.name, new.name, compare(old.snapshot, new.snapshot), _axes(new.snapshot))
    reported = read_comparison(folder)
    working = _working(folder, reported, old, Cache.of_user())
    issued = versions(folder)
    faults = unaccounted(issued, working, reported) if latest(issued) == old else []
    return Compared(old.name, "the working folder", compare(old.snapshot, working), _axes(working), tuple(faults))


def unrecorded_edits(folder: Folder, reported: Comparison) -> list[Diagnostic]:
    """What differs from the last version without a change that accounts for it. Each would stop `issue`."""
    issued = versions(folder)
    last = latest(issued)
    return unaccounted(issued, _working(folder, reported, last, Cache()), reported) if last else []


def _working(folder: Folder, reported: Comparison, old: Version, cache: Cache) -> Snapshot:
    comparison = apply_changes(reported)
    return capture(folder, reported, comparison, evaluated(comparison, cache), old.snapshot.files)


def _axes(snapshot: Snapshot) -> tuple[Axis, ...]:
    return tuple(Axis(column, column, unit) for column, unit in snapshot.axes.items())
