"""Report: the cover, the participants and the house style, each beside the preview."""

from functools import partial

from starlette.responses import Response

from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.forms.fields import FormField
from kcreport.workbench.forms.settings_file import SettingsFile
from kcreport.workbench.preview import previewing
from kcreport.workbench.screens.settings_form import fields_of_page, posted_edits, saving

_PARTS = ("cover", "participants", "style")
_FROM_SHEETS = {"lab": "participants", "circulation": "circulation"}


def show(part: str, call: Call) -> Response:
    file = SettingsFile(call.folder)
    listed = [one.get("name") for one in file.data.get("lab", ()) if isinstance(one, dict)]
    unlisted = [lab for lab in FolderChoices.of(call.folder).measured if lab not in map(str, listed)]
    table = file.data.get("input")
    # The laboratories and the circulation may come from a sheet instead.
    sheets = {key: table.get(name) for key, name in _FROM_SHEETS.items()} if isinstance(table, dict) else {}
    return call.page(
        "report.html", part=part, stamp=file.stamp, fields=_fields(part, call, file), unlisted=unlisted, sheets=sheets
    )


def try_out(part: str, call: Call) -> Reply:
    return previewing(call, posted_edits(call, partial(_fields, part))[1])


def _fields(part: str, call: Call, file: SettingsFile) -> list[FormField]:
    return fields_of_page(part, file, FolderChoices.of(call.folder))


PAGES = {part: partial(show, part) for part in _PARTS}
ACTIONS = {
    **{f"try-{part}": partial(try_out, part) for part in _PARTS},
    **{f"save-{part}": saving(partial(_fields, part)) for part in _PARTS},
}
