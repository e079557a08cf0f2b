"""The zip archive of a Word file. Sizes are checked before anything is unpacked or parsed."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

from lxml import etree

from kcreport import limits
from kcreport.diagnostics import Place, fault

# An element of lxml, whose stubs lack most of its methods.
Node = Any

_SCHEMAS = "http://schemas.openxmlformats.org"
W = f"{{{_SCHEMAS}/wordprocessingml/2006/main}}"
M = f"{{{_SCHEMAS}/officeDocument/2006/math}}"
R = f"{{{_SCHEMAS}/officeDocument/2006/relationships}}"

# "Strict Open XML" differs from the usual kind, as far as text goes, only in the names of its schemas.
_STRICT = {
    f"http://purl.oclc.org/ooxml/{group}/{name}".encode(): f"{_SCHEMAS}/{group}/2006/{name}".encode()
    for group, names in (
        ("wordprocessingml", ["main"]),
        ("officeDocument", ["math", "relationships"]),
        ("drawingml", ["main", "picture", "wordprocessingDrawing"]),
    )
    for name in names
}
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "open it in Word, and save it again as a Word document (.docx)"


class DocxArchive:
    def __init__(self, content: bytes, file: str, markup: limits.Limit = limits.WORD_MARKUP) -> None:
        self.file, self._markup, self._most_markup = file, 0, markup
        if content.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in content:
                raise fault(Place(file), "this Word file is encrypted", "save a copy without a password")
            raise fault(Place(file), "this file is encrypted, or is in Word's old format", _SAVE_AGAIN)
        limits.WORD_PARTS.check(content.count(b"PK\x01\x02"), Place(file))
        with self._unless_damaged():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._archive.infolist()}
        limits.WORD_BYTES.check(sum(part.file_size for part in self._archive.infolist()), Place(file))
        self._relations: dict[str, list[Node]] = {}
        self.main = next(iter(self.related("", "officeDocument")), "word/document.xml")

    def read(self, name: str) -> bytes:
        with self._unless_damaged():
            part = self._parts[name.lower()]
            if part.flag_bits & 1:
                raise fault(Place(self.file), "this Word file is encrypted", "save a copy without a password")
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("no word processor compresses like this")
            with self._archive.open(part) as stream:
                # With a size, no more is unpacked than the archive declared.
                return stream.read(part.file_size + 1)

    def xml(self, name: str) -> Node:
        content = self.read(name)
        self._markup += content.count(b"<")
        self._most_markup.check(self._markup, Place(self.file))
        for strict, usual in _STRICT.items():
            content = content.replace(strict, usual)
        parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
        with self._unless_damaged():
            root: Node = etree.fromstring(content, parser)
            if root.getroottree().docinfo.doctype:
                raise ValueError("entities could expand without bound")
        return root

    def related(self, source: str, kind: str) -> list[str]:
        """The parts of a kind, such as "footnotes", that `source` refers to."""
        keys = (one.get("Id") for one in self.relations(source) if one.get("Type", "").endswith(f"/{kind}"))
        return [name for key in keys if (name := self.target(source, key))]

    def target(self, source: str, key: str | None) -> str | None:
        """None for a file outside the archive, which is never opened."""
        for relation in self.relations(source):
            if relation.get("Id") == key and relation.get("TargetMode") != "External":
                path = posixpath.join(posixpath.dirname(source), unquote(relation.get("Target", "")))
                name = posixpath.normpath(path).lstrip("/")
                return name if name.lower() in self._parts else None
        return None

    def relations(self, source: str) -> list[Node]:
        if source not in self._relations:
            name = posixpath.join(posixpath.dirname(source), "_rels", f"{posixpath.basename(source)}.rels")
            self._relations[source] = list(self.xml(name)) if name.lower() in self._parts else []
        return self._relations[source]

    @contextmanager
    def _unless_damaged(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, LookupError, ValueError, EOFError, OSError):
            raise fault(Place(self.file), "this is not a Word file, or it is damaged", _SAVE_AGAIN) from None
        except NotImplementedError:
            raise fault(Place(self.file), "this Word file is packed in an unknown way", _SAVE_AGAIN) from None


def value(element: Node | None, name: str = "val") -> str:
    return "" if element is None else str(element.get(W + name, ""))


def text_of(element: Node) -> str:
    return "".join(one.text or "" for one in element.iter(W + "t", W + "delText", M + "t"))


def remove(element: Node) -> None:
    if element.getparent() is not None:
        element.getparent().remove(element)


def unwrap(element: Node, content: Node | None = None) -> None:
    """Puts the children of `content`, or else its own, in the element's place."""
    for child in list(element if content is None else content):
        element.addprevious(child)
    remove(element)


def text_element(text: str) -> Node:
    element = etree.Element(W + "t", {"{http://www.w3.org/XML/1998/namespace}space": "preserve"})
    element.text = text
    return element


def text_run(text: str) -> Node:
    run = etree.Element(W + "r")
    run.append(text_element(text))
    return run
