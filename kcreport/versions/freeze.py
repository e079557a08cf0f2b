"""Writes a version: whole or not at all, and never over another.

All is written and synced in a hidden folder beside the versions, which one rename then turns into the version.
No system renames a folder onto one that holds files, so of two that issue at once only one can win.
"""

import contextlib
import errno
import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

from kcreport.diagnostics import Place, fault
from kcreport.versions.scratch import OF_VERSIONS, scratch_folder
from kcreport.versions.store import CHECKSUMS, ISSUED


def freeze(issued: Path, name: str, files: Mapping[str, bytes]) -> Path:
    sums = "".join(f"{hashlib.sha256(files[file]).hexdigest()}  {file}\n" for file in sorted(files))
    target = issued / name
    try:
        issued.mkdir(exist_ok=True)
        with scratch_folder(issued, OF_VERSIONS) as unfinished:
            for file, content in {**files, CHECKSUMS: sums.encode()}.items():
                _write(unfinished / file, content)
            for directory, _, _ in os.walk(unfinished):
                _sync(Path(directory))
            # On a drive without locks, another run may have swept some away.
            for file in files:
                (unfinished / file).stat()
            if os.path.lexists(target):
                raise FileExistsError(errno.EEXIST, "it exists")
            unfinished.rename(target)
    except OSError as error:
        place = Place(f"{ISSUED}/{name}")
        if os.path.lexists(target):
            hint = "look at it, and issue again if you need another"
            raise fault(place, "another run has just issued this version, so this run issued nothing", hint) from None
        raise fault(place, f"cannot write the version: {error.strerror or error}", "nothing was issued") from None
    _sync(issued)
    return target


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _sync(directory: Path) -> None:
    # Windows and some network drives cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
