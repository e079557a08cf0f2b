"""All that the workbench writes into a comparison folder goes through here."""

import hashlib
import os
import re
import threading
import unicodedata
from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from kcreport import limits
from kcreport.diagnostics import Place, fault
from kcreport.folder import Folder
from kcreport.serve.watching import is_input
from kcreport.versions.rewriting import encoded_like, replace_file

SET_ASIDE = "set-aside"
PICTURES = (".png", ".jpg", ".jpeg", ".svg")
FONTS = (".ttf", ".otf")

_OUTPUT_FOLDERS = ("build", "issued", "sheets", SET_ASIDE)
# What Windows does not allow in a name. A colon would also name a hidden stream of another file.
_NOT_PORTABLE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f]|[. ]$|^[. ~]|^(con|prn|aux|nul|(com|lpt)\d) *(\.|$)', re.I)
_MOST_WATCHED = 5000
_writing = threading.Lock()


class EditedFolder(Folder):
    """The folder as it would be with some edits saved."""

    def __init__(self, root: Path, edits: Mapping[str, bytes]) -> None:
        super().__init__(root)
        self._edited = list(edits)
        self.inputs.update(edits)

    def names(self, pattern: str) -> list[str]:
        def matches(name: str) -> bool:
            is_as_deep = "**" in pattern or name.count("/") == pattern.count("/")
            return is_as_deep and fnmatchcase(name, pattern.replace("**/", ""))

        return sorted({*super().names(pattern), *filter(matches, self._edited)})


def stamp(folder: Folder, name: str) -> str:
    """A form keeps this, so that it can tell whether the file is still the one that it shows."""
    return hashlib.sha256(folder.read_bytes(name)).hexdigest() if folder.exists(name) else ""


def check_unchanged(folder: Folder, name: str, known: str) -> None:
    if stamp(folder, name) != known:
        message = "this file was edited outside this page, so nothing was written"
        raise fault(Place(name), message, "reload the page to see the other edit; what you have typed is kept")


def encoded(folder: Folder, name: str, text: str) -> bytes:
    return encoded_like(text.replace("\r\n", "\n"), folder.read_bytes(name) if folder.exists(name) else b"")


def save(root: Path, name: str, content: bytes, known: str) -> None:
    """`known` is the stamp of the file as the pilot saw it."""
    with _writing:
        folder = Folder(root)
        check_unchanged(folder, name, known)
        replace_file(_writable(folder, name), content, Place(name))


def add(root: Path, files: Mapping[str, bytes]) -> None:
    """New files only. If one of them is there already with other content, none is written."""
    with _writing:
        folder = Folder(root)
        paths = {name: _writable(folder, name) for name in files}
        for name in filter(folder.exists, files):
            if folder.read_bytes(name) != files[name]:
                hint = "remove that one first, or give the new file another name"
                raise fault(Place(name), "another file has this name already", hint)
        for name, path in paths.items():
            if not path.exists():
                replace_file(path, files[name], Place(name))


def set_aside(root: Path, name: str) -> str:
    """Nothing is ever deleted. Gives the file's new name."""
    with _writing:
        folder, old = Folder(root), PurePosixPath(name)
        new, number = f"{SET_ASIDE}/{old.name}", 1
        while folder.exists(new):
            number += 1
            new = f"{SET_ASIDE}/{old.stem}-{number}{old.suffix}"
        source, target = _writable(folder, name), _writable(folder, new)
        target.parent.mkdir(exist_ok=True)
        source.rename(target)
    return new


def checked_name(name: str, endings: Collection[str] = ()) -> str:
    """A name for one file or folder that every system allows."""
    name = unicodedata.normalize("NFC", name)
    limits.NAME.check(len(name), None)
    if not name or _NOT_PORTABLE.search(name):
        hint = 'leave out the signs < > : " / \\ | ? *, and start and end with a letter or a digit'
        raise fault(None, f'"{name}" cannot be the name of a file or folder', hint)
    if endings and not name.lower().endswith(tuple(endings)):
        raise fault(Place(name), "this kind of file cannot be used here", f"it must end in {', '.join(endings)}")
    return name


def fingerprint(root: Path) -> str:
    """It changes whenever an input is saved, by whatever program."""
    seen: list[object] = [root]
    for directory, folders, names in os.walk(root):
        at_top = directory == str(root)
        folders[:] = sorted(one for one in folders if one[0] != "." and not (at_top and one in _OUTPUT_FOLDERS))
        for path in (Path(directory, name) for name in sorted(names)):
            if is_input(root, path):
                try:
                    status = path.lstat()
                except OSError:
                    continue
                seen.append((path, status.st_mtime_ns, status.st_size))
        if len(seen) > _MOST_WATCHED:
            break
    return hashlib.sha256(ascii(seen).encode()).hexdigest()[:16]


def _writable(folder: Folder, name: str) -> Path:
    """A link could lead to the results or into an issued version, even though it stays inside the folder."""
    path = folder.path(name)
    if _folded(path.relative_to(folder.root).as_posix()) != _folded(name):
        raise fault(Place(name), "this is a link to another file, and the workbench does not write through links")
    return path


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
