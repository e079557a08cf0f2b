"""Every fault of a folder in one run. A stage that fails does not keep the later ones from being tried."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from kcreport.changes import apply_changes
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.read.comparison import in_order, read_past_faults
from kcreport.settings.method import Evaluating

_NO_OUTPUT = Options(formats=(), cache=False)


@dataclass(frozen=True)
class Checked:
    comparison: Comparison | None
    faults: Diagnostics
    # Found by going on past an error, with stand-ins for what was faulty. They may only follow from it.
    further: tuple[Diagnostic, ...] = ()


def check_folder(folder: Folder, progress: Callable[[str], None] = lambda step: None) -> Checked:
    faults = Diagnostics()
    comparison = read_past_faults(folder, faults)
    if comparison is None:
        return Checked(None, Diagnostics(in_order(faults)))
    try:
        faults.extend(apply_changes(comparison).warnings)
    except InputError as error:
        faults.extend(error.diagnostics)
        comparison = replace(comparison, changes=())
    found = _compiled(folder, comparison, progress)
    if not faults.errors:
        faults.extend(found)
    if plainer := _without_faulty_methods(comparison, [*found, *faults.errors]):
        found += [
            one for one in _compiled(folder, plainer, progress) if one.place and one.place.file.startswith("text/")
        ]
    told = {one.place for one in faults.errors}
    further = Diagnostics(one for one in found if one.severity == "error" and one.place not in told)
    return Checked(comparison, Diagnostics(in_order(faults)), tuple(in_order(further)))


def _compiled(folder: Folder, comparison: Comparison, progress: Callable[[str], None]) -> list[Diagnostic]:
    try:
        return list(compile_report(folder, _NO_OUTPUT, progress, comparison).warnings)
    except InputError as error:
        return list(error.diagnostics)


def _without_faulty_methods(comparison: Comparison, found: Sequence[Diagnostic]) -> Comparison | None:
    """With the default for each table of the evaluation that has a fault, the prose can still be checked."""
    places = {one.place for one in found if one.severity == "error"}
    faulty = {key[0] for key, place in comparison.places.items() if place in places}
    defaults = {name: field.default for name, field in Evaluating.model_fields.items() if name in faulty}
    return replace(comparison, settings=comparison.settings.model_copy(update=defaults)) if defaults else None
