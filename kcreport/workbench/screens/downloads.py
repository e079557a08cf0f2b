"""What is to be sent. Nothing of a folder pilot-only/ ever leaves through here."""

import hashlib
import io
import zipfile
from pathlib import PurePosixPath
from urllib.parse import quote

from starlette.responses import Response

from kcreport.compose.prose.outline import slug
from kcreport.diagnostics import Place, fault
from kcreport.folder import Folder
from kcreport.sheets.making import TO_SEND
from kcreport.versions.store import PRIVATE, Version, version_named
from kcreport.workbench.calls import Call


def to_be_sent(version: Version) -> list[str]:
    """By the version's own list, so that a file which was put there later stays behind."""
    return [name for name in version.checksums if not _is_private(name)]


def sheet_files(folder: Folder) -> list[str]:
    return [PurePosixPath(name).name for name in folder.names(f"sheets/{TO_SEND}/*.pdf")]


def of_version(call: Call) -> Response:
    version = version_named(call.folder, call.query.get("version", ""))
    stem, names = f"{slug(version.manifest.id)}-{version.name}", to_be_sent(version)
    if name := call.query.get("file"):
        if name not in names:
            raise fault(version.place(), "this is not among the files to be sent")
        return _attachment(stem + PurePosixPath(name).suffix, _as_issued(version, name))
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name in names:
            zipped.writestr(f"{stem}/{name}", _as_issued(version, name))
    return _attachment(f"{stem}.zip", archive.getvalue())


def of_sheet(call: Call) -> Response:
    name = call.query.get("file", "")
    if name not in sheet_files(call.folder):
        raise fault(Place("sheets"), "there is no such sheet")
    return _attachment(name, _content(call.folder, f"sheets/{TO_SEND}/{name}"))


def of_trial(call: Call) -> Response:
    name = call.query.get("file", "")
    if f"build/{name}" not in call.folder.names("build/report.*"):
        raise fault(Place("build"), "there is no such trial copy")
    return _attachment(f"trial-{name}", _content(call.folder, f"build/{name}"))


def _as_issued(version: Version, name: str) -> bytes:
    content = _content(version.folder, version.place(name).file)
    if hashlib.sha256(content).hexdigest() != version.checksums[name]:
        raise version.changed(name)
    return content


def _content(folder: Folder, name: str) -> bytes:
    path = folder.path(name)
    if path.relative_to(folder.root).as_posix().casefold() != name.casefold() or not path.is_file():
        raise fault(Place(name), "this file is missing, or is a link to another")
    return path.read_bytes()


def _is_private(name: str) -> bool:
    """However it is spelled."""
    return PRIVATE in name.casefold()


def _attachment(name: str, content: bytes) -> Response:
    """Never shown in the browser, where a report's script would run beside the workbench."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    return Response(content, media_type="application/octet-stream", headers={"Content-Disposition": disposition})


PAGES = {"download": of_version, "download-sheet": of_sheet, "download-trial": of_trial}
