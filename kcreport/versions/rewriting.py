"""Replaces a file that the pilot edits too."""

import os
import shutil
from pathlib import Path

from kcreport.diagnostics import Place, fault
from kcreport.versions.scratch import OF_OUTPUTS, scratch_folder


def encoded_like(text: str, old: bytes) -> bytes:
    """As UTF-8, which holds any text, and with the line ends and the mark that the pilot's editor gave `old`."""
    has_mark = old.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"))
    text = text.replace("\n", "\r\n") if b"\r" in old else text
    return text.encode("utf-8-sig" if has_mark else "utf-8")


def replace_file(path: Path, content: bytes, place: Place) -> None:
    """In one step, so that the file is never there in part."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent, OF_OUTPUTS) as work:
            with (work / "new").open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, work / "new")
            (work / "new").replace(path)
    except OSError as error:
        raise fault(place, f"cannot be written: {error.strerror}", "the file is as it was") from None
