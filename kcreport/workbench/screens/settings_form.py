"""What the pages that edit comparison.toml have in common."""

from collections.abc import Callable

from kcreport.settings.root import Settings
from kcreport.workbench.calls import Call, Reply
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.forms.entries import entered
from kcreport.workbench.forms.fields import FormField, FormMaker
from kcreport.workbench.forms.settings_file import SettingsFile
from kcreport.workbench.mending import PAGE_KEYS

FieldsOf = Callable[[Call, SettingsFile], list[FormField]]


def fields_of_page(page: str, file: SettingsFile, choices: FolderChoices) -> list[FormField]:
    return FormMaker(choices).fields(Settings, file.data, PAGE_KEYS[page])


def posted_edits(call: Call, fields_of: FieldsOf) -> tuple[SettingsFile, dict[str, bytes]]:
    """The settings as the form would leave them. Nothing is written."""
    file = SettingsFile(call.folder, known=call.form.get("stamp", ""))
    return file, file.edits(entered(fields_of(call, file), call.form, file.data))


def saving(fields_of: FieldsOf) -> Callable[[Call], Reply]:
    def save(call: Call) -> Reply:
        file, edits = posted_edits(call, fields_of)
        file.save(edits)
        return {"reload": True, "notice": "Saved." if edits else "Nothing was changed."}

    return save
