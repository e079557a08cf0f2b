"""Changes: a withdrawal, a correction or an exclusion, with its effect before it is recorded."""

import datetime
from dataclasses import replace

from starlette.responses import Response

from kcreport.changes import apply_changes
from kcreport.diagnostics import Diagnostics, fault
from kcreport.folder import Folder
from kcreport.read.comparison import read_past_faults
from kcreport.read.settings import CHANGES
from kcreport.settings.change import Change
from kcreport.workbench.calls import Call, Reply, whole_number
from kcreport.workbench.files import EditedFolder
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.forms.entries import FieldFaults, entered
from kcreport.workbench.forms.fields import FormField, FormMaker, as_list, as_text
from kcreport.workbench.forms.settings_file import SettingsFile
from kcreport.workbench.screens.evaluation import effect_reply
from kcreport.workbench.toml_editing import Data, EditedRow

_ONLY_FOR = dict.fromkeys(("value", "u", "U", "k"), ("correction",)) | {"file": ("correction", "addition")}
_NEEDED = {"kind": "choose what was asked for", "lab": "choose the laboratory", "reason": "give the reason"}


def show(call: Call) -> Response:
    file = SettingsFile(call.folder, CHANGES)
    changes = _changes(file)
    number = whole_number(call.query.get("number"), 0)
    number = number if number <= len(changes) else 0
    fields = _fields(call, changes[number - 1] if number else {})
    for field in fields if not number else ():
        # What a new change most often has. It is not in the file yet, so it counts as entered.
        field.shown = {"decision": ["accepted"], "date": [str(datetime.date.today())]}.get(field.key, field.shown)
    listed = [
        {key: as_text(change.get(key)) for key in ("kind", "lab", "run", "at", "decision", "reason")}
        for change in changes
    ]
    return call.page(
        "changes.html", stamp=file.stamp, changes=listed, number=number, fields=fields, faults=[*_faults(call.folder)]
    )


def try_out(call: Call) -> Reply:
    file, position, change = _posted(call)
    corrects = change.keys() & {"already_applied", *_ONLY_FOR}
    if not (change.get("kind") and change.get("lab")) or (change["kind"] == "correction" and not corrects):
        return {"html": call.html("parts/no-effect.html")}
    # A reason is needed only to record it.
    change = {"decision": "pending"} | change | {"reason": change.get("reason") or "none yet"}
    preview = (position + 1,) if change["decision"] == "pending" else ()
    return effect_reply(call, _edits(file, position, change), preview, advises=False)


def record(call: Call) -> Reply:
    file, position, change = _posted(call)
    if missing := [key for key in _NEEDED if not change.get(key)]:
        raise FieldFaults((one for key in missing for one in fault(None, _NEEDED[key]).diagnostics), missing)
    edits = _edits(file, position, change)
    before = {one.message for one in _faults(call.folder).errors}
    if new := [one for one in _faults(EditedFolder(call.root, edits)).errors if one.message not in before]:
        return call.faults((replace(one, place=None) for one in new), "This change cannot be recorded.")
    file.save(edits)
    return {"go": "changes", "notice": f"Change {position + 1} was recorded."}


def _changes(file: SettingsFile) -> list[Data]:
    return [change if isinstance(change, dict) else {} for change in as_list(file.data.get("change"))]


def _fields(call: Call, change: Data) -> list[FormField]:
    choices = FolderChoices.of(call.folder)
    fields = FormMaker(choices, path=("change",)).fields(Change, change)
    for field in fields:
        if field.key in _ONLY_FOR and not field.is_set:
            field.when = ("kind", list(_ONLY_FOR[field.key]))
        elif field.key == "run" and not field.is_set:
            field.when = ("lab", [entry.lab for entry in choices.runs])
    applies = {"run": bool(choices.runs), "cycle": choices.has_cycles, "at": bool(choices.axes)}
    return [field for field in fields if field.is_set or applies.get(field.key, True)]


def _posted(call: Call) -> tuple[SettingsFile, int, Data]:
    """The file, the position of the change in it, and the change as it was entered."""
    file = SettingsFile(call.folder, CHANGES, call.form.get("stamp", ""))
    changes, number = _changes(file), whole_number(call.form.get("number"), 0)
    position, old = (number - 1, changes[number - 1]) if 0 < number <= len(changes) else (len(changes), {})
    return file, position, entered(_fields(call, old), call.form, old)


def _edits(file: SettingsFile, position: int, change: Data) -> dict[str, bytes]:
    rows = [EditedRow(one, index) for index, one in enumerate(_changes(file))]
    rows[position : position + 1] = [EditedRow(change, position if position < len(rows) else None)]
    return file.edits(file.data | {"change": rows})


def _faults(folder: Folder) -> Diagnostics:
    """Those of the changes, and of the files that they name."""
    faults = Diagnostics()
    comparison = read_past_faults(folder, faults)
    if comparison and not faults.errors:
        with faults.collecting():
            faults.extend(apply_changes(comparison).warnings)
    own = {CHANGES, *(change.file for change in (comparison.changes if comparison else ()))}
    return Diagnostics(one for one in faults if one.place and one.place.file in own)


PAGES = {"changes": show}
ACTIONS = {"try-change": try_out, "record-change": record}
