"""Starts a comparison folder. No file that is there already is ever replaced."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from kcreport.diagnostics import Diagnostic, InputError, Place, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model.reading import Answer, Question
from kcreport.read import reading_of
from kcreport.read.settings import CHANGES, SETTINGS
from kcreport.read.sources import DEFAULT_FILE, ENDINGS, default_files
from kcreport.resources import SAMPLES
from kcreport.scaffold.settings_text import CHANGES_TEXT, settings_text
from kcreport.scaffold.survey import Survey, survey
from kcreport.versions.line_ends import protect_from_git

_NOT_COPIED = ("build", "issued", "published")


def sample_names() -> list[str]:
    return sorted(path.parent.name for path in SAMPLES.glob(f"*/{SETTINGS}"))


def sample_files(name: str) -> dict[str, bytes]:
    if name not in sample_names():
        hint = did_you_mean(name, sample_names()) or f"the samples are {', '.join(sample_names())}"
        raise fault(None, f'there is no sample "{name}"', hint)
    sample = Folder(SAMPLES / name)
    return {file: sample.read_bytes(file) for file in sample.names("**/*") if file.split("/")[0] not in _NOT_COPIED}


def new_files(
    root: Path, sources: Sequence[Path], given: Mapping[str, object]
) -> tuple[dict[str, bytes], Survey | None]:
    """The files of a new folder, and what its results show. `given` holds keys of [input] that the pilot has stated.

    Without `sources`, the results are those that lie in the folder already, if any.
    """
    folder = Folder(root)
    present, copies = _placed(folder, sources or [root / name for name in default_files(folder)[:1]])
    folder.inputs.update(copies)
    found = survey(folder, present, given) if present else None
    files = {SETTINGS: settings_text(folder.root.name, found or Survey(input=dict(given))).encode()}
    if not folder.exists(CHANGES):
        files[CHANGES] = CHANGES_TEXT.encode()
    return files | (copies if present else {DEFAULT_FILE: b"lab,value,U,k\n"}), found


def open_questions(root: Path, files: Mapping[str, bytes], found: Survey) -> list[Question]:
    """What keeps the results of a new folder from being read, and can be settled by choosing. Nothing is written."""
    future = Folder(root)
    future.inputs.update(files)
    return found.questions or [one for one in reading_of(future).questions if one.severity == "error" and one.answers]


def answered(given: Mapping[str, object], answer: Answer) -> dict[str, object]:
    """The keys of [input], with those that the answer writes."""
    result = dict(given)
    for (_, key, *inner), value, add in answer.settings:
        earlier = result.get(key)
        if inner:
            result[key] = (earlier if isinstance(earlier, dict) else {}) | {inner[0]: value}
        else:
            result[key] = [*(earlier if isinstance(earlier, list) else ()), value] if add else value
    return result


def write_new(root: Path, files: Mapping[str, bytes]) -> None:
    """All of the files or none."""
    folder = Folder(root)
    hint = "choose another folder, or move the file away"
    taken = [name for name in files if os.path.lexists(root / name) or folder.exists(name)]
    if taken:
        raise InputError(Diagnostic(Place(name), f"this file is in {root} already", hint) for name in taken)
    written = []
    try:
        for name, content in files.items():
            path = folder.path(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink(missing_ok=True)
        raise
    protect_from_git(folder)


def _placed(folder: Folder, sources: Sequence[Path]) -> tuple[list[str], dict[str, bytes]]:
    """The name of each source in the folder, and the content of those that have to be copied there."""
    paths = [path for source in sources for path in _files_of(source)]
    alone = len(paths) == 1 and not sources[0].is_dir()
    names, copies = [], {}
    for path in paths:
        real = Path(os.path.realpath(path))
        if real.is_relative_to(folder.root):
            names.append(real.relative_to(folder.root).as_posix())
            continue
        name = f"results{path.suffix.lower()}" if alone else f"labs/{path.name}"
        if name in copies:
            raise fault(Place(str(path)), "another of the files has this name", "name each after its laboratory")
        names.append(name)
        try:
            copies[name] = Folder(real.parent).read_bytes(real.name)
        except InputError as error:
            raise InputError(replace(one, place=Place(str(path)), hint=None) for one in error.diagnostics) from None
    return names, copies


def _files_of(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    names = [name for name in Folder(source).names("*") if name.lower().endswith(ENDINGS)]
    if not names:
        raise fault(Place(str(source)), "this folder holds no table", f"tables end in {', '.join(ENDINGS)}")
    return [source / name for name in names]
