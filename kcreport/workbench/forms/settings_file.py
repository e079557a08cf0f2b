"""comparison.toml or changes.toml, as a form edits it."""

from collections.abc import Collection, Iterator

from pydantic import BaseModel

from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.folder import Folder
from kcreport.model.comparison import Key
from kcreport.read.settings import CHANGES, SETTINGS
from kcreport.read.toml import TomlFile, read_toml, toml_text
from kcreport.read.validation import validated
from kcreport.settings.change import Changes
from kcreport.settings.root import Settings
from kcreport.workbench import files
from kcreport.workbench.forms.entries import FieldFaults
from kcreport.workbench.toml_editing import Data, edited_toml

_MODELS: dict[str, type[BaseModel]] = {SETTINGS: Settings, CHANGES: Changes}


class SettingsFile:
    """With `known`, the stamp that a form has sent, it refuses a file that has changed since."""

    def __init__(self, folder: Folder, name: str = SETTINGS, known: str | None = None) -> None:
        self._folder, self.name = folder, name
        if known is not None:
            files.check_unchanged(folder, name, known)
        self._is_there = name == SETTINGS or folder.exists(name)
        self._document = read_toml(folder, name) if self._is_there else TomlFile({}, {})
        self.data, self.stamp = self._document.data, files.stamp(folder, name)

    def edits(self, new: Data) -> dict[str, bytes]:
        """The file with the new values, unless they are the old ones. It has no fault that it did not have before."""
        if repr(new) == repr(self.data):
            return {}
        text = edited_toml(toml_text(self._folder, self.name) if self._is_there else "", self.data, new, self.name)
        edits = {self.name: files.encoded(self._folder, self.name, text)}
        document = read_toml(files.EditedFolder(self._folder.root, edits), self.name)
        before = {one.message for one in self._faults(self._document)}
        if faults := [one for one in self._faults(document) if one.message not in before]:
            lines = {one.place.line for one in faults if one.place}
            # The lines are those of a file that is not written, and the hints are about typing TOML.
            raise FieldFaults((Diagnostic(None, one.message) for one in faults), _names(document, lines))
        return edits

    def save(self, edits: dict[str, bytes]) -> None:
        for content in edits.values():
            files.save(self._folder.root, self.name, content, self.stamp)

    def _faults(self, document: TomlFile) -> Diagnostics:
        try:
            validated(_MODELS[self.name], document, self.name)
        except InputError as error:
            return Diagnostics(error.diagnostics)
        return Diagnostics()


def _names(document: TomlFile, lines: Collection[int | None]) -> Iterator[str]:
    keys: list[Key] = [key for key, place in document.places.items() if place.line in lines]
    return (".".join(map(str, key)) for key in keys)
