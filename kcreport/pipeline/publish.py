"""Puts the outputs in place: all of them, or none. A file that kcreport did not write is never destroyed."""

import contextlib
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from kcreport.diagnostics import Diagnostic, Place, fault
from kcreport.folder import Folder
from kcreport.pipeline.written import (
    MANIFEST,
    cannot_replace,
    checksums_of,
    earlier_outputs,
    foreign_files,
    is_inside,
    manifest,
    moved_notes,
    save_copies,
)
from kcreport.versions.scratch import OF_OUTPUTS, scratch_folder, sweep_folder

_INPUT_FOLDERS = ("text", "templates", "styles", "computed", "budgets", "issued")


@dataclass(frozen=True)
class Published:
    paths: list[Path]
    # One for each file of the pilot's that was moved aside.
    warnings: list[Diagnostic]


def publish(files: Mapping[str, bytes], out: Path, folder: Folder, *, keep: bool = False) -> Published:
    """Write `files` into `out`. What an earlier build wrote there and this one does not is removed, unless `keep`."""
    _refuse_inputs(files, out, folder)
    out.mkdir(parents=True, exist_ok=True)
    sweep_folder(folder)
    earlier, new = earlier_outputs(out), checksums_of(files)
    kept = {name: sums for name, sums in earlier.items() if keep and name not in files}
    stale = [name for name in earlier if name not in (*files, *kept) and not _is_input(out / name, folder)]
    foreign = foreign_files([*files, *stale], out, earlier, new)
    notes = moved_notes(foreign, out, save_copies(foreign, out, folder), earlier) if foreign else []
    steps = [
        # After a kill, the next run has to know the files of both builds.
        (MANIFEST, manifest(earlier, new)),
        # Before the new files: on Windows, an old name and a new one may differ only in case.
        *((name, None) for name in stale),
        *files.items(),
        (MANIFEST, manifest(kept, new)),
    ]
    with scratch_folder(out, OF_OUTPUTS) as work:
        _replace(steps, out, work)
    for name in stale:
        for parent in Path(name).parents[:-1]:
            with contextlib.suppress(OSError):
                (out / parent).rmdir()
    return Published([out / name for name in files], notes)


def _replace(steps: Sequence[tuple[str, bytes | None]], out: Path, work: Path) -> None:
    """None removes a file. Everything is written and saved before the first step, so a failure can be undone."""
    done: list[int] = []
    name = ""
    try:
        for index, (name, content) in enumerate(steps):
            if content is not None:
                (work / f"new-{index}").write_bytes(content)
            if (out / name).is_file():
                shutil.copy2(out / name, work / f"old-{index}", follow_symlinks=False)
        for index, (name, content) in enumerate(steps):
            if content is None:
                (out / name).unlink()
            else:
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                (work / f"new-{index}").replace(out / name)
            done.append(index)
    except BaseException as error:
        for index in reversed(done):
            if (work / f"old-{index}").exists():
                (work / f"old-{index}").replace(out / steps[index][0])
            else:
                (out / steps[index][0]).unlink(missing_ok=True)
        if not isinstance(error, OSError):
            raise
        raise cannot_replace(out / name, error) from None


def _refuse_inputs(files: Mapping[str, bytes], out: Path, folder: Folder) -> None:
    hint = "choose another folder with --out"
    if out.exists() and not out.is_dir():
        raise fault(Place(str(out)), "is a file, and the output needs a folder", hint)
    if out.is_symlink() and is_inside(out, folder.root) and not out.resolve().is_relative_to(folder.root):
        raise fault(Place(str(out)), "is a link that leads out of the comparison folder", hint)
    for name in files:
        if _is_input(out / name, folder):
            raise fault(Place(str(out / name)), "would be written among the inputs or the issued versions", hint)
        if not is_inside(out / name, out):
            raise fault(Place(str(out / name)), "lies behind a link that leads out of the output folder", hint)


def _is_input(path: Path, folder: Folder) -> bool:
    real = path.parent.resolve() / path.name
    return any(real.is_relative_to(folder.root / name) for name in _INPUT_FOLDERS) or (
        real.exists() and any(_is_same(real, folder.root / name) for name in folder.inputs)
    )


def _is_same(one: Path, other: Path) -> bool:
    return other.exists() and one.samefile(other)
