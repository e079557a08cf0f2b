"""The reading of a folder's results, for showing it to the pilot."""

from collections.abc import Iterable

from kcreport.diagnostics import Diagnostic, Diagnostics
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.reading import Reading
from kcreport.read.comparison import in_order
from kcreport.read.references import column_faults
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
        unsound = Diagnostics(column_faults(comparison))
        unsound.raise_errors()
        main = ResultReader(comparison, folder, faults).main(None)
        faults.extend(folder.warnings)
        found = tuple(in_order(faults))
        sheets = main.account.sheets(found) if main.account else ()
        return Reading(sheets, main.sound, main.axes, settings.measurand.unit, found)
    return Reading(faults=tuple(in_order(faults)))
