"""Reads the inputs that were frozen with a version."""

from kcreport.diagnostics import Diagnostics, InputError
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.read import read_comparison
from kcreport.read.settings import read_settings
from kcreport.settings.root import Settings
from kcreport.versions.store import INPUTS, Version


def frozen_comparison(version: Version) -> Comparison | None:
    """As it was reported. None if the inputs have changed, or if this kcreport refuses what an older one accepted."""
    try:
        folder = Folder(version.path(INPUTS))
        comparison = read_comparison(folder)
        _check(version, folder)
    except InputError:
        return None
    return comparison


def frozen_settings(version: Version) -> Settings:
    folder = Folder(version.path(INPUTS))
    try:
        settings, _ = read_settings(folder, Diagnostics())
    except InputError:
        raise version.damaged(f"{INPUTS}/comparison.toml", "the file cannot be read") from None
    _check(version, folder)
    return settings


def _check(version: Version, folder: Folder) -> None:
    for name in (f"{INPUTS}/{name}" for name in folder.inputs):
        if name in version.checksums and version.sha256(name) != version.checksums[name]:
            raise version.changed(name)
