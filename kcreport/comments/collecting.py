"""Adds the comments of returned files to comments.toml. A comment that is there already is not added again."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from kcreport import limits
from kcreport.comments.editing import append_comments
from kcreport.comments.returned import ReturnedFile
from kcreport.comments.store import read_comments
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.read.settings import SETTINGS
from kcreport.settings.comment import Comment
from kcreport.versions.store import Version, version_named, versions

# "Draft A, version 2" on the cover, in the report's language or in the pilot's own wording.
_VERSION = re.compile(r"(?i)(?:\b([AB]))?,\s*(?:version|versión|fassung)\s*(\d{1,6})\b")
_DIGEST = re.compile(r"\b[0-9a-f]{16}\b")
_ZIP, _COMPOUND_FILE = b"PK", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Collected:
    """The outcome for one returned file."""

    file: str
    # Empty if the file does not tell.
    version: str
    added: tuple[Comment, ...]
    # How many of its comments were in comments.toml already.
    known: int
    warnings: tuple[Diagnostic, ...]


def read_returned_files(paths: Sequence[Path]) -> dict[str, bytes]:
    """They may lie anywhere."""
    files, faults = {}, Diagnostics()
    for path in paths:
        real = path.resolve()
        try:
            files[str(path)] = Folder(real.parent).read_bytes(real.name)
        except InputError as error:
            faults.extend(replace(one, place=Place(str(path)), hint=None) for one in error.diagnostics)
    faults.raise_errors()
    return files


def collect_comments(folder: Folder, files: Mapping[str, bytes], version: str | None = None) -> list[Collected]:
    """`files` holds the content of each by its name. If any is refused, nothing is added.

    `version` is the one that the comments are about, in place of what each file tells.
    """
    folder.read_bytes(SETTINGS)
    stated = version_named(folder, version).name if version else None
    stored, faults = read_comments(folder), Diagnostics()
    returned = {}
    for name, content in files.items():
        with faults.collecting():
            returned[name] = _read(content, name)
    faults.raise_errors()

    seen: dict[str, set[str]] = {}
    for comment in stored.comments:
        seen.setdefault(comment.id, set()).add(comment.version)
    outcomes = []
    for name, file in returned.items():
        about = stated or _version_of(file, versions(folder))
        # The same words on another version are another comment.
        new = [one for one in file.comments if not (one.id in seen and (not about or seen[one.id] & {about, ""}))]
        for comment in new:
            seen.setdefault(comment.id, set()).add(about)
        added = tuple(comment.model_copy(update={"version": about}) for comment in new)
        outcomes.append(Collected(name, about, added, len(file.comments) - len(new), _warnings(file, name, about)))
    if every := [comment for outcome in outcomes for comment in outcome.added]:
        append_comments(folder, every, stored)
    return outcomes


def _read(content: bytes, name: str) -> ReturnedFile:
    """By the content, since mail programs and people change a file's ending."""
    limits.FILE_BYTES.check(len(content), Place(name))
    if content.startswith(_ZIP) and b"mimetypeapplication/vnd.oasis.opendocument" in content[:200]:
        raise fault(Place(name), "this is an OpenDocument file", "open it, and save it as a Word document (.docx)")
    if content.startswith((_ZIP, _COMPOUND_FILE)):
        from kcreport.comments.word import read_word

        return read_word(content, name)
    if b"%PDF-" in content[:1024]:
        from kcreport.comments.pdf import read_pdf

        return read_pdf(content, name)
    raise fault(Place(name), "this is neither a Word file nor a PDF", "type other comments into comments.toml")


def _version_of(file: ReturnedFile, issued: Sequence[Version]) -> str:
    """By the digest in its colophon, and the name on its cover. Several versions may have the same inputs."""
    digests = set(_DIGEST.findall(file.closing))
    if digests:
        found = [one for one in issued if one.manifest.digest[:16] in digests]
    else:
        found = [one for one in issued if "".join(one.manifest.id.split()) in "".join(file.opening.split())]
    if named := _VERSION.search(file.opening):
        stage = f"draft-{named[1].lower()}" if named[1] else ""
        found = [one for one in found if one.number == int(named[2]) and one.stage.startswith(stage)]
    elif not digests:
        return ""
    return found[0].name if len(found) == 1 else ""


def _warnings(file: ReturnedFile, name: str, version: str) -> tuple[Diagnostic, ...]:
    found = Diagnostics()
    if not file.comments:
        hint = "comments that were printed into the pages, or edits made without tracking, cannot be read"
        found.warning(Place(name), "this file holds no comments and no tracked changes", hint)
    elif not version:
        hint = "check that it belongs here, and set `version` for its comments in comments.toml"
        found.warning(Place(name), "this file is not a copy of a version that was issued from this folder", hint)
    for remark in file.remarks:
        found.note(Place(name), remark)
    return tuple(found)
