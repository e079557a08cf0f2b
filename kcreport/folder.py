"""The only way into a comparison folder. The folder may come from someone else, so nothing outside it is read."""

import os
import posixpath
import re
import stat
import unicodedata
from fnmatch import fnmatchcase
from pathlib import Path, PureWindowsPath

from kcreport import limits
from kcreport.diagnostics import Diagnostic, InputError, Place, did_you_mean, fault
from kcreport.encoding import decode

_DEEPEST = 20
# Pasted text brings them along, and no output format can hold them.
_CONTROLS = re.compile(r"\x1b\[[0-9;]*m|[\x01-\x08\x0e-\x1f\x7f-\x9f]")
_BREAKS = str.maketrans("\v\f", "  ")


class Folder:
    """Reads files by their name in the folder, and remembers what it read.

    A file is read once, so the digest and an issued version hold exactly the bytes that were used.
    Names mean the same on every system: either slash parts them, and letter case counts only between two files.
    """

    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root))
        # By the plain name, such as "text/abstract.md", which never leads out of the folder.
        self.inputs: dict[str, bytes] = {}
        # The text of each input that was put to use as text. It is searched for what is confidential.
        self.texts: dict[str, str] = {}
        self.warnings: list[Diagnostic] = []
        # Tables whose numbers may not be the bare ones, by a cell's format or a row's unit.
        self.converted: set[str] = set()

    def path(self, name: str, named_at: Place | None = None) -> Path:
        path = self.root
        for part in _plain(name, named_at).split("/"):
            path = Path(os.path.realpath(_entry(path, part)))
            if not path.is_relative_to(self.root):
                raise _outside(name, named_at)
        return path

    def exists(self, name: str) -> bool:
        """True also of a link that leads out or nowhere: reading it is then refused, where skipping would be silent."""
        try:
            plain = _plain(name, None)
        except InputError:
            return False
        parent, _, last = plain.rpartition("/")
        try:
            return plain in self.inputs or (
                os.path.lexists(_entry(self.path(parent), last)) and not self.path(name).is_dir()
            )
        except InputError:
            return True
        except OSError:
            return False

    def names(self, pattern: str) -> list[str]:
        """The files that match a glob pattern, in sorted order, without hidden files and editors' lock files."""
        return sorted(set(self._matches("", _plain(pattern, None).split("/"))))

    def read_bytes(self, name: str, named_at: Place | None = None) -> bytes:
        """`named_at` is where the pilot asked for the file; a fault is reported there."""
        plain, place = _plain(name, named_at), named_at or Place(name)
        if plain not in self.inputs:
            path = self.path(name, named_at)
            try:
                self.inputs[plain] = self._content(path, name, place)
            except OSError as error:
                raise fault(place, f'cannot read "{name}": {error.strerror}', self._hint(path, error)) from None
        return self.inputs[plain]

    def read_text(self, name: str) -> str:
        """The decoded text, with "\\n" for line ends and with accents composed."""
        content = self.read_bytes(name)
        limits.TEXT_BYTES.check(len(content), Place(name))
        text, warning = decode(content, name)
        if "\0" in text:
            raise fault(
                Place(name, text.count("\n", 0, text.index("\0")) + 1), "this is not plain text: it holds a NUL"
            )
        if warning and warning not in self.warnings:
            self.warnings.append(warning)
        text = unicodedata.normalize("NFC", _CONTROLS.sub("", text.translate(_BREAKS)))
        self.texts[_plain(name, None)] = text
        return text

    def _content(self, path: Path, name: str, place: Place) -> bytes:
        status = path.stat()
        # Opening a pipe or a device could wait for ever.
        if not stat.S_ISREG(status.st_mode):
            raise fault(place, f'"{name}" is not an ordinary file')
        limits.FILE_BYTES.check(status.st_size, Place(name))
        limits.FOLDER_BYTES.check(status.st_size + sum(map(len, self.inputs.values())), Place(name))
        return path.read_bytes()

    def _hint(self, path: Path, error: OSError) -> str | None:
        if isinstance(error, PermissionError):
            return "if it is open in another program, close it there"
        if os.path.isfile(self.root):  # noqa: PTH113
            return f'"{self.root.name}" is a file: name the folder, or start one with `kcreport init`'
        if not os.path.isdir(self.root):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
            return f'there is no folder "{self.root.name}"; `kcreport init` starts one'
        stem = _folded(path.stem)[:4]
        if near := did_you_mean(path.name, (name for name in _listing(path.parent) if _folded(name).startswith(stem))):
            return near
        return "`kcreport init` writes one" if path.name == "comparison.toml" else None

    def _matches(self, directory: str, parts: list[str]) -> list[str]:
        first, *rest = parts
        if directory.count("/") > _DEEPEST:
            return []
        found = self._matches(directory, rest or ["*"]) if first == "**" else []
        inside = self.path(directory)
        for entry in _listing(inside):
            name = posixpath.join(directory, entry)
            if entry.startswith((".", "~$")) or not fnmatchcase(_folded(entry), _folded(first)):
                continue
            if first == "**":
                found += [] if (inside / entry).is_symlink() else self._matches(name, parts)
            elif rest:
                found += self._matches(name, rest)
            elif self.exists(name):
                found.append(name)
        return found


def _plain(name: str, named_at: Place | None) -> str:
    if any(unicodedata.category(character) == "Cc" for character in name):
        raise fault(named_at, f"{name!r} is not a file name")
    plain = posixpath.normpath(name.replace("\\", "/"))
    # Before the system sees it: on Windows, merely resolving //server/share goes out to the network.
    if PureWindowsPath(plain).anchor or plain.split("/")[0] == "..":
        raise _outside(name, named_at)
    return plain


def _outside(name: str, named_at: Place | None) -> InputError:
    hint = "copy the file into the folder, and name it from there"
    return fault(named_at or Place(name), f'"{name}" is outside the comparison folder', hint)


def _entry(directory: Path, name: str) -> Path:
    if os.path.lexists(directory / name):
        return directory / name
    alike = [entry for entry in _listing(directory) if _folded(entry) == _folded(name)]
    return directory / (alike[0] if len(alike) == 1 else name)


def _listing(directory: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in directory.iterdir())
    except OSError:
        return []


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
