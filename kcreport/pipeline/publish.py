"""Puts the outputs in place: all of them, or none."""

import contextlib
import json
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path

from kcreport.diagnostics import Place, fault
from kcreport.folder import Folder

# Names what the last build wrote. A Word file left from an earlier build could hold a value since withdrawn.
MANIFEST = ".kcreport-outputs.json"

_OUTPUT_SUFFIXES = {".html", ".pdf", ".docx", ".xlsx", ".csv", ".svg", ".png", ".jpg", ".txt"}
_INPUT_FOLDERS = ("text", "templates", "styles", "computed", "issued")


def publish(files: Mapping[str, bytes], out: Path, folder: Folder) -> list[Path]:
    """Write `files` into `out`, and remove what an earlier build wrote there and this one does not."""
    _refuse_inputs(files, out, folder)
    out.mkdir(parents=True, exist_ok=True)
    stale = [name for name in _earlier(out) if name not in files and not _is_input(out / name, folder)]
    # Not mkdtemp: on Windows the outputs would keep its permissions, which let only their owner read them.
    work = out / f".kcreport-{uuid.uuid4().hex}"
    work.mkdir()
    try:
        _replace({**files, MANIFEST: json.dumps(sorted(files), indent=0).encode()}, stale, out, work)
    finally:
        shutil.rmtree(work, ignore_errors=True)
    for name in stale:
        for parent in Path(name).parents[:-1]:
            with contextlib.suppress(OSError):
                (out / parent).rmdir()
    return [out / name for name in files]


def _replace(files: Mapping[str, bytes], stale: list[str], out: Path, work: Path) -> None:
    """Everything is written and saved before the first file is replaced, so a failure can be undone."""
    names = [*files, *stale]
    done: list[int] = []
    name = ""
    try:
        for index, name in enumerate(names):
            if name in files:
                (work / f"new-{index}").write_bytes(files[name])
            if (out / name).is_file():
                shutil.copy2(out / name, work / f"old-{index}", follow_symlinks=False)
        for index, name in enumerate(names):
            if name in files:
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                (work / f"new-{index}").replace(out / name)
            else:
                (out / name).unlink()
            done.append(index)
    except BaseException as error:
        for index in done:
            if (work / f"old-{index}").exists():
                (work / f"old-{index}").replace(out / names[index])
            else:
                (out / names[index]).unlink()
        if not isinstance(error, OSError):
            raise
        hint = "if it is open in a viewer, close it and build again" if isinstance(error, PermissionError) else None
        message = f"cannot be replaced ({error.strerror}); the earlier output is as it was"
        raise fault(Place(str(out / name)), message, hint) from None


def _earlier(out: Path) -> list[str]:
    """The manifest may come from someone else, so it can name nothing but outputs inside `out`."""
    try:
        names = json.loads((out / MANIFEST).read_bytes()) if (out / MANIFEST).is_file() else []
        return [
            name
            for name in dict.fromkeys(names)
            if Path(name).suffix in _OUTPUT_SUFFIXES and _is_inside(out / name, out) and (out / name).is_file()
        ]
    except (OSError, ValueError, TypeError, RecursionError):
        return []


def _refuse_inputs(files: Mapping[str, bytes], out: Path, folder: Folder) -> None:
    hint = "choose another folder with --out"
    if out.exists() and not out.is_dir():
        raise fault(Place(str(out)), "is a file, and the output needs a folder", hint)
    if out.is_symlink() and _is_inside(out, folder.root) and not out.resolve().is_relative_to(folder.root):
        raise fault(Place(str(out)), "is a link that leads out of the comparison folder", hint)
    for name in files:
        if _is_input(out / name, folder):
            raise fault(Place(str(out / name)), "would be written among the inputs or the issued versions", hint)
        if not _is_inside(out / name, out):
            raise fault(Place(str(out / name)), "lies behind a link that leads out of the output folder", hint)


def _is_input(path: Path, folder: Folder) -> bool:
    real = path.parent.resolve() / path.name
    return any(real.is_relative_to(folder.root / name) for name in _INPUT_FOLDERS) or (
        real.exists() and any(_is_same(real, folder.root / name) for name in folder.inputs)
    )


def _is_same(one: Path, other: Path) -> bool:
    return other.exists() and one.samefile(other)


def _is_inside(path: Path, directory: Path) -> bool:
    return path.parent.resolve().is_relative_to(directory.resolve())
