"""Tells the files that kcreport wrote into an output folder from the pilot's, and saves the pilot's."""

import hashlib
import json
import shutil
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path

from kcreport.diagnostics import Diagnostic, Place, fault
from kcreport.folder import Folder

# Names what the last build wrote. A Word file left from an earlier build could hold a value since withdrawn.
MANIFEST = ".kcreport-outputs.json"
# In the comparison folder: among the outputs, an old file could be sent along with an anonymous or final report.
SET_ASIDE = "set-aside"

_OUTPUT_SUFFIXES = {".html", ".pdf", ".docx", ".xlsx", ".csv", ".svg", ".png", ".jpg", ".txt"}

# By the name of each output, the SHA-256 of what kcreport may have left there.
Checksums = Mapping[str, Sequence[str]]


def checksums_of(files: Mapping[str, bytes]) -> Checksums:
    return {name: [hashlib.sha256(content).hexdigest()] for name, content in files.items()}


def manifest(*written: Checksums) -> bytes:
    names = sorted({name for each in written for name in each})
    joined = {name: sorted({one for each in written for one in each.get(name, ())}) for name in names}
    return json.dumps(joined, indent=0).encode()


def earlier_outputs(out: Path) -> Checksums:
    """The manifest may come from someone else, so it can name nothing but outputs inside `out`."""
    try:
        listed = json.loads((out / MANIFEST).read_bytes()) if (out / MANIFEST).is_file() else {}
        # kcreport 0.1.0 listed the names alone.
        checksums = listed if isinstance(listed, dict) else dict.fromkeys(listed, ())
        return {
            name: [str(checksum) for checksum in checksums[name]]
            for name in checksums
            if Path(name).suffix in _OUTPUT_SUFFIXES and is_inside(out / name, out) and (out / name).is_file()
        }
    except (OSError, ValueError, TypeError, RecursionError):
        return {}


def is_inside(path: Path, directory: Path) -> bool:
    return path.parent.resolve().is_relative_to(directory.resolve())


def foreign_files(names: Sequence[str], out: Path, *written: Checksums) -> list[str]:
    """Those of `names` whose content kcreport cannot show to be its own."""
    own = {checksum for each in written for checksums in each.values() for checksum in checksums}
    return [name for name in names if (out / name).is_file() and _checksum(out / name) not in own]


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise cannot_replace(path, error) from None


def cannot_replace(path: Path, error: OSError) -> Exception:
    hint = "if it is open in a viewer, close it and build again" if isinstance(error, PermissionError) else None
    return fault(Place(str(path)), f"cannot be replaced ({error.strerror}); the earlier output is as it was", hint)


def save_copies(names: Sequence[str], out: Path, folder: Folder) -> Path:
    """Copies the files into a new numbered folder, and returns it."""
    parent = folder.path(SET_ASIDE)
    saved = next(path for number in count(1) if not (path := parent / str(number)).exists())
    try:
        saved.mkdir(parents=True)
        for name in names:
            (saved / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(out / name, saved / name, follow_symlinks=False)
    except OSError as error:
        message = f"is not the file that kcreport wrote, and cannot be moved to {parent} ({error.strerror})"
        raise fault(Place(str(out / names[0])), message, "move it elsewhere, and build again") from None
    return saved


def moved_notes(names: Sequence[str], out: Path, saved: Path, earlier: Checksums) -> list[Diagnostic]:
    notes = []
    for name in names:
        if name not in earlier:
            why = "kcreport has no record of writing this file"
        elif earlier[name]:
            why = "this file was edited after kcreport wrote it"
        else:
            why = "an older kcreport wrote this file, and it may have been edited since"
        notes.append(Diagnostic(Place(str(out / name)), f"{why}, so it was moved to {saved / name}", None, "warning"))
    return notes
