"""comparison.toml and changes.toml. What is sound in a faulty file is kept, so that one run can go on to the rest."""

import copy
import re
from typing import Any

from pydantic import ValidationError

from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Key
from kcreport.read.participants import with_participants
from kcreport.read.toml import TomlFile, read_toml
from kcreport.read.validation import error_key, validated
from kcreport.settings.change import Change, Changes
from kcreport.settings.method import LeastSquares
from kcreport.settings.root import Settings

SETTINGS = "comparison.toml"
CHANGES = "changes.toml"
FORMAT = 1
_STAND_INS = {"format": FORMAT, "id": "?", "title": "?", "pilot": ""}
# Without these, reading the results would only give faults that follow from the first.
_NEEDED = ("axis", "input", "measurand")


def read_settings(folder: Folder, faults: Diagnostics) -> tuple[Settings, dict[Key, Place]]:
    document = read_toml(folder, SETTINGS)
    stated = document.data.get("format")
    if type(stated) is int and stated > FORMAT:
        message = f"this folder has format {stated}, and this kcreport reads only format {FORMAT}"
        raise fault(document.places["format",], message, "install a newer kcreport")
    try:
        settings = validated(Settings, document, SETTINGS)
    except InputError as error:
        sound = _sound_part(copy.deepcopy(document.data))
        if sound is None:
            raise
        faults.extend(error.diagnostics)
        settings = sound
    return with_participants(_with_least_squares(settings), document.places, folder, faults)


def _with_least_squares(settings: Settings) -> Settings:
    """Each key of `[least_squares]` has a default, so the method can do without the table."""
    references = [*settings.references, *(listed.reference for listed in settings.listed_measurands)]
    methods: set[str] = {reference.method for reference in references if reference}
    # An override can give a whole measurand its method.
    methods |= {override.method or "" for override in settings.reference.override if settings.listed_measurands}
    if settings.least_squares or "least-squares" not in methods:
        return settings
    return settings.model_copy(update={"least_squares": LeastSquares()})


def read_changes(folder: Folder, faults: Diagnostics) -> tuple[tuple[Change, ...], dict[Key, Place]]:
    document = TomlFile({}, {})
    for name in folder.names("change*"):
        # Notepad adds ".txt", and Windows hides it.
        if re.fullmatch(r"changes?\.to?ml\.\w{3,4}(?<!bak)|change\.toml|changes?\.tml", name, re.IGNORECASE):
            faults.warning(Place(name), "this file is not read", f"changes are read only from {CHANGES}")
    with faults.collecting():
        document = read_toml(folder, CHANGES) if folder.exists(CHANGES) else document
        return validated(Changes, document, CHANGES).change, document.places
    changes: list[Change] = []
    places: dict[Key, Place] = {}
    items = document.data.get("change")
    for index, item in enumerate(items[:500] if isinstance(items, list) else ()):
        try:
            changes.append(Change.model_validate(item))
        except ValidationError:
            continue
        own = ((key, place) for key, place in document.places.items() if key[:2] == ("change", index))
        places |= {("change", len(changes) - 1, *key[2:]): place for key, place in own}
    return tuple(changes), places


def _sound_part(data: dict[str, Any]) -> Settings | None:
    """Drops each faulty key, then each table that cannot do without it."""
    for whole_tables in (False, True, True):
        try:
            return Settings.model_validate(_STAND_INS | data)
        except ValidationError as error:
            keys = [error_key(details, data) for details in error.errors()]
        for key in keys:
            if not key or (key[0] in _NEEDED and whole_tables) or key[:1] in (("input",), ("axes",)):
                return None
            _drop(data, key[:1] if whole_tables else key)
    return None


def _drop(data: Any, key: Key) -> None:
    """A faulty item takes its whole list with it: the others would move, and lose their lines."""
    while key and isinstance(key[-1], int):
        key = key[:-1]
    try:
        for part in key[:-1]:
            data = data[part]
        del data[key[-1]]
    except (LookupError, TypeError):
        return
