"""Hidden folders for work in progress. A kill leaves one behind, with confidential numbers in it, so each run sweeps.

A run holds a file open beside its folder. The system lets go of that file however the run ends.
"""

import contextlib
import shutil
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from kcreport.diagnostics import InputError
from kcreport.folder import Folder

OF_OUTPUTS, OF_VERSIONS = ".kcreport-", ".unfinished-"

_LOCK = ".lock"
_USUAL_PLACES = ("build", "sheets", "issued")


@contextlib.contextmanager
def scratch_folder(parent: Path, prefix: str) -> Iterator[Path]:
    sweep(parent)
    # Not mkdtemp: on Windows the outputs would keep its permissions, which let only their owner read them.
    path = parent / f"{prefix}{uuid.uuid4().hex}"
    lock = path.with_suffix(_LOCK)
    try:
        with lock.open("xb") as file:
            _take(file)
            try:
                path.mkdir()
                yield path
            finally:
                shutil.rmtree(path, ignore_errors=True)
    finally:
        with contextlib.suppress(OSError):
            lock.unlink()


def sweep_folder(folder: Folder) -> None:
    """Clears the places of a comparison folder that kcreport writes to."""
    for name in _USUAL_PLACES:
        with contextlib.suppress(InputError, OSError):
            sweep(folder.path(name))


def sweep(parent: Path) -> None:
    for prefix in (OF_OUTPUTS, OF_VERSIONS):
        for path in sorted(parent.glob(f"{prefix}*")):
            with contextlib.suppress(OSError):
                if (path.is_dir() or path.suffix == _LOCK) and _is_abandoned(path.with_suffix(_LOCK)):
                    shutil.rmtree(path)


def _is_abandoned(lock: Path) -> bool:
    """Removes the lock too, if nobody holds it. Windows refuses to remove a file that is open."""
    if not lock.is_file():
        return True
    with lock.open("rb") as file:
        if not _take(file):
            return False
    lock.unlink()
    return True


def _take(file: BinaryIO) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Some network drives have no locks at all.
            return not isinstance(error, BlockingIOError)
    return True
