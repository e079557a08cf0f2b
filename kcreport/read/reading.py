"""The reading of a folder's results, for showing it to the pilot."""

from collections.abc import Iterable
from dataclasses import replace

from kcreport.diagnostics import Diagnostic, Diagnostics
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.measurands import joined
from kcreport.model.reading import Reading
from kcreport.read.account import merged
from kcreport.read.comparison import in_order
from kcreport.read.measurands import to_be_read
from kcreport.read.reported import ResultReader
from kcreport.read.results import declared_axes
from kcreport.read.settings import read_changes, read_settings


def reading_of(folder: Folder, more_faults: Iterable[Diagnostic] = ()) -> Reading:
    """It never raises for bad input: the faults are part of it. `more_faults` are those of later stages."""
    faults = Diagnostics(more_faults)
    changes, _ = read_changes(folder, Diagnostics())
    with faults.collecting():
        settings, places = read_settings(folder, faults)
        comparison = Comparison(settings, declared_axes(settings), (), changes, places=places)
        read = [
            (one, ResultReader(one, folder, faults, scope).main(None)) for one, scope in to_be_read(comparison, faults)
        ]
        faults.extend(folder.warnings)
        found = tuple(in_order(faults))
        sheets = merged(main.account for _, main in read if main.account).sheets(found)
        parts = [replace(one, axes=main.axes, results=main.sound) for one, main in read]
        if not settings.listed_measurands:
            return Reading(sheets, parts[0].results, parts[0].axes, settings.measurand.unit, found)
        whole, units = joined(comparison, parts), {one.name: one.unit for one in settings.listed_measurands}
        return Reading(sheets, whole.results, whole.axes, faults=found, units=units)
    return Reading(faults=tuple(in_order(faults)))
