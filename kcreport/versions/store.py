"""The versions under issued/. That folder may come from someone else too, so nothing in it is taken on trust."""

import hashlib
import json
import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeVar, get_args

from pydantic import ValidationError

from kcreport.diagnostics import InputError, Place, fault
from kcreport.folder import Folder
from kcreport.settings.base import Stage
from kcreport.versions.line_ends import ATTRIBUTES, RULE, conversion
from kcreport.versions.snapshot import EMPTY_TABLE, FORMAT, Snapshot, Stored

ISSUED = "issued"
PRIVATE = "pilot-only"
INPUTS = f"{PRIVATE}/inputs"
MANIFEST = f"{PRIVATE}/manifest.json"
SNAPSHOT = f"{PRIVATE}/snapshot.json"
CHECKSUMS = f"{PRIVATE}/SHA256SUMS"

_NAME = re.compile(rf"({'|'.join(get_args(Stage))})-([1-9][0-9]{{0,5}})")
_CHECKSUM = re.compile(r"([0-9a-f]{64})  (.+)")
_LARGEST_RECORD = 200_000_000
_RESTORE = "restore the version from a copy; `kcreport verify` lists all that is wrong"
_UNCONVERT = (
    f"where the version was issued, add the line `{RULE}` to the folder's {ATTRIBUTES}, "
    f"run `git add --renormalize {ISSUED}` and commit both; then clone again"
)

S = TypeVar("S", bound=Stored)


class Predecessor(Stored):
    name: str
    # Of its SHA256SUMS, so that each version vouches for the one before.
    sha256: str


class Manifest(Stored):
    """manifest.json, in format 1."""

    format: int
    id: str
    stage: Literal["draft-a", "draft-b", "final"]
    number: int
    # Counts the versions of all stages, in the order of issue.
    sequence: int
    follows: Predecessor | None = None
    locale: str
    anonymous: bool
    seeds: tuple[int, ...]
    digest: str
    packages: dict[str, str]
    # What set the PDF. A version without this entry has no PDF, or one of WeasyPrint's.
    engine: str | None = None


@dataclass(frozen=True)
class Version:
    folder: Folder
    stage: str
    number: int

    @property
    def name(self) -> str:
        return f"{self.stage}-{self.number}"

    def place(self, name: str = "") -> Place:
        return Place(f"{ISSUED}/{self.name}/{name}".rstrip("/"))

    def path(self, name: str = "") -> Path:
        return self.folder.path(self.place(name).file)

    def sha256(self, name: str) -> str:
        with self._regular(name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @cached_property
    def checksums(self) -> dict[str, str]:
        text = self._read(CHECKSUMS).decode(errors="replace")
        if text.endswith("\r\n"):
            raise self._converted(CHECKSUMS, "from LF to CRLF")
        lines = [_CHECKSUM.fullmatch(line) for line in text.split("\n")[:-1]]
        checksums = {line[2]: line[1] for line in lines if line}
        outside = any(name.startswith("/") or ".." in name.split("/") or "\0" in name for name in checksums)
        if outside or not all(lines) or not {MANIFEST, SNAPSHOT} <= checksums.keys():
            raise self.damaged(CHECKSUMS, "it is not a list of this version's checksums")
        return checksums

    @cached_property
    def manifest(self) -> Manifest:
        content = self._checked(MANIFEST)
        try:
            stated = json.loads(content)["format"]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise self.damaged(MANIFEST, "it states no format") from None
        if stated != FORMAT:
            message = f"this version has format {stated}, and this kcreport reads only format {FORMAT}"
            raise fault(self.place(MANIFEST), message, "install a newer kcreport")
        manifest = self._parsed(MANIFEST, content, Manifest)
        if (manifest.stage, manifest.number) != (self.stage, self.number):
            raise self.damaged(MANIFEST, f"it was issued as {manifest.stage}-{manifest.number}")
        return manifest

    @cached_property
    def snapshot(self) -> Snapshot:
        _ = self.manifest
        snapshot = self._parsed(SNAPSHOT, self._checked(SNAPSHOT), Snapshot)
        return snapshot.model_copy(update={"settings": {**self._empty_tables(), **snapshot.settings}})

    def _empty_tables(self) -> dict[str, str]:
        """The snapshots of kcreport 0.1.0 lack them. A damaged file of settings is for `verify` to name."""
        try:
            tables = tomllib.loads(self._read(f"{INPUTS}/comparison.toml").decode("utf-8-sig"))
        except (InputError, ValueError, RecursionError):
            return {}
        return {key: EMPTY_TABLE for key, table in tables.items() if table == {}}

    def _regular(self, name: str) -> Path:
        path = self.path(name)
        if not path.is_file():
            raise self.damaged(name, "the file is missing")
        return path

    def _read(self, name: str) -> bytes:
        path = self._regular(name)
        if path.stat().st_size > _LARGEST_RECORD:
            raise self.damaged(name, "the file is far too large")
        return path.read_bytes()

    def _checked(self, name: str) -> bytes:
        expected = self.checksums[name]
        content = self._read(name)
        if hashlib.sha256(content).hexdigest() != expected:
            raise self.changed(name)
        return content

    def _parsed(self, name: str, content: bytes, model: type[S]) -> S:
        try:
            return model.model_validate_json(content)
        except ValidationError as error:
            first = error.errors()[0]
            raise self.damaged(name, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None

    def changed(self, name: str) -> InputError:
        """The fault of a file that has not got its checksum."""
        if how := conversion(self._read(name), self.checksums[name]):
            return self._converted(name, how)
        return self.damaged(name, "the file has changed since it was issued")

    def _converted(self, name: str, how: str) -> InputError:
        message = f"the line ends were converted {how} after the version was issued, as git does with core.autocrlf"
        return fault(self.place(name), message, _UNCONVERT)

    def damaged(self, name: str, how: str) -> InputError:
        return fault(self.place(name), f"the version is damaged: {how}", _RESTORE)


def versions(folder: Folder) -> list[Version]:
    """By stage and number. Nothing in them is read yet."""
    issued = folder.path(ISSUED)
    names = (_NAME.fullmatch(path.name) for path in (issued.iterdir() if issued.is_dir() else ()))
    found = (Version(folder, name[1], int(name[2])) for name in names if name)
    return sorted(found, key=lambda version: (get_args(Stage).index(version.stage), version.number))


def latest(found: list[Version]) -> Version | None:
    """The last that was issued, of any stage: a Draft A may follow a Draft B."""
    return max(reversed(found), key=lambda version: version.manifest.sequence, default=None)


def version_named(folder: Folder, name: str) -> Version:
    known = {version.name: version for version in versions(folder)}
    # A shell completes the name of a version with its folder and a slash.
    name = name.replace("\\", "/").rstrip("/").rpartition("/")[2]
    if name not in known:
        hint = f"the versions are {', '.join(known)}" if known else "`kcreport issue` makes the first"
        raise fault(Place(ISSUED), f'there is no version "{name}"', hint)
    return known[name]
