"""The zip archive of an xlsx or ods workbook. Sizes are checked before anything is unpacked or parsed."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from kcreport import limits
from kcreport.diagnostics import Place


class WorkbookArchive:
    def __init__(self, content: bytes, file: str, budget: limits.Budget) -> None:
        self.file, self.budget = file, budget
        limits.WORKBOOK_PARTS.check(content.count(b"PK\x01\x02"), Place(file))
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._archive.infolist()}
        limits.UNPACKED_BYTES.check(sum(part.file_size for part in self._archive.infolist()), Place(file))

    def has(self, name: str) -> bool:
        return name.lower() in self._parts

    def elements(self, name: str, *tags: str) -> Iterator[Element]:
        """The elements with these tags, each once it is complete. Tags and attributes lose their namespaces."""
        for _, element in iterparse(io.BytesIO(self._xml(name))):
            element.tag = element.tag.rpartition("}")[2]
            if any("}" in key for key in element.attrib):
                # LibreOffice repeats `value-type` after the standard's. It counts only where it marks an error.
                pairs = [(key.rpartition("}")[2], value) for key, value in reversed(element.attrib.items())]
                element.attrib = dict(pairs) | ({"value-type": "error"} if ("value-type", "error") in pairs else {})
            if element.tag in tags:
                yield element
                element.clear()

    def _xml(self, name: str) -> bytes:
        part = self._parts[name.lower()]
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("no spreadsheet program compresses like this")
        with self._archive.open(part) as stream:
            # With a size, no more is unpacked than the archive declared.
            xml = stream.read(part.file_size + 1)
        if b"<!DOCTYPE" in xml or b"\0" in xml:
            raise ValueError("entities could expand without bound")
        self.budget.spend(self.budget.markup, xml.count(b"<") + xml.count(b"="), Place(self.file))
        return xml
