"""Copies what draws a page of a PDF, and nothing else."""

import re
import zlib
from collections import Counter
from typing import Any

from pypdf import PageObject, PdfWriter
from pypdf.generic import (
    ArrayObject,
    DecodedStreamObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    NullObject,
    StreamObject,
)

from kcreport import limits
from kcreport.diagnostics import Place

# Of pypdf's objects, whose types tell little.
PdfValue = Any

# What a picture, a font or a drawing may carry beside its looks.
_PRIVATE = ("/Metadata", "/PieceInfo", "/AF", "/OPI", "/Ref", "/Alternates", "/LastModified")
_TAGGING = ("/StructParent", "/StructParents")
_NEVER = ("/Page", "/Pages", "/Catalog", "/Annot", "/Action", "/Filespec", "/EmbeddedFile", "/Metadata")
_RESOURCES = ("/Font", "/XObject", "/ExtGState", "/ColorSpace", "/Pattern", "/Shading")
_DRAWS = re.compile(rb"(/[^\s/<>\[\]()%]+)\s+Do\b")
_CMYK = re.compile(rb"(?:[\d.]\s+[kK]\s|/DeviceCMYK|/CMYK)")
_FONT_FILES = ("/FontFile", "/FontFile2", "/FontFile3")
# A JPEG's comment, and its segments for Exif, XMP and IPTC.
_JPEG_NOTES = (0xFE, 0xE1, 0xED)
_JPEG_SCAN = 0xDA


class PageCopier:
    def __init__(self, writer: PdfWriter, file: str) -> None:
        self._writer, self._place = writer, Place(file)
        self._copies: dict[int, PdfValue] = {}
        # For each drawing, the bytes that it takes to draw it with all that it calls.
        self._work: dict[int, int] = {}
        self._unpacked = self._drawn = self._objects = 0
        self._page_resources: PdfValue = DictionaryObject()
        # False once something is met that PDF/A forbids.
        self.is_archival = True
        self.lacks_fonts: set[str] = set()

    def form(self, page: PageObject) -> StreamObject:
        """The page as a drawing that another page can call."""
        contents: PdfValue = _resolved(page.get("/Contents", ArrayObject()))
        streams = [_resolved(one) for one in contents] if isinstance(contents, ArrayObject) else [contents]
        for stream in streams:
            self._check(stream)
        content = b"\n".join(stream.get_data() for stream in streams)
        form = DecodedStreamObject()
        form.set_data(content)
        self._page_resources = page.get("/Resources", DictionaryObject())
        resources, work = self._resources(self._page_resources, content)
        self._drawn += work
        limits.PDF_DRAWING.check(self._drawn, self._place, "print it to a new PDF, with its graphs as pictures")
        form.update(dictionary(Type=NameObject("/XObject"), Subtype=NameObject("/Form"), Resources=resources))
        if "/Group" in page:
            form[NameObject("/Group")] = self._copy(page["/Group"])
        return form.flate_encode()

    def _resources(self, typed: PdfValue, content: bytes) -> tuple[DictionaryObject, int]:
        """A picture that is never drawn stays behind: it may be left over from a page that was deleted."""
        resources: PdfValue = _resolved(typed)
        calls = Counter(NameObject.unnumber(name).decode(errors="replace") for name in _DRAWS.findall(content))
        self.is_archival &= not _CMYK.search(content)
        copied, work = DictionaryObject(), len(content)
        for kind in (kind for kind in _RESOURCES if kind in resources):
            named = _resolved(resources[kind]).items()
            used = {name: one for name, one in named if kind != "/XObject" or name in calls or not name.isascii()}
            copied[NameObject(kind)] = DictionaryObject({name: self._copy(one) for name, one in used.items()})
            if kind == "/XObject":
                work += sum(calls[name] * self._work.get(id(one.get_object()), 0) for name, one in used.items())
        if "/Properties" in resources:
            # They name layers, or hold a program's own notes.
            blank = {name: DictionaryObject() for name in resources["/Properties"]}
            copied[NameObject("/Properties")] = DictionaryObject(blank)
        return copied, work

    def _copy(self, value: PdfValue) -> PdfValue:
        self._objects += 1
        limits.PDF_OBJECTS.check(self._objects, self._place)
        if isinstance(value, IndirectObject):
            if value.idnum not in self._copies:
                # An object that holds itself ends here.
                self._copies[value.idnum] = NullObject()
                self._copies[value.idnum] = added(self._writer, self._copy(_resolved(value)))
            return self._copies[value.idnum]
        if isinstance(value, StreamObject):
            return self._stream(value)
        if isinstance(value, DictionaryObject):
            self._judge(value)
            if value.get("/Type") in _NEVER or "/JS" in value:
                return NullObject()
            return DictionaryObject({name: self._copy(one) for name, one in value.items() if name != "/Metadata"})
        if isinstance(value, ArrayObject):
            return ArrayObject(map(self._copy, value))
        self.is_archival &= value not in ("/DeviceCMYK", "/LZWDecode")
        return value

    def _stream(self, stream: PdfValue) -> PdfValue:
        if stream.get("/Type") in _NEVER:
            return NullObject()
        self._check(stream)
        copy = StreamObject()
        copy.set_data(_without_notes(stream._data) if _filters(stream) == ["/DCTDecode"] else stream._data)
        is_form = stream.get("/Subtype") == "/Form"
        # /F would name a file outside the PDF, and /OC a layer.
        left_out = {*_PRIVATE, *_TAGGING, "/Length", "/F", "/OC", "/Interpolate", *(["/Resources"] if is_form else [])}
        kept = (name for name in stream if name not in left_out and not name.startswith("/PTEX"))
        copy.update({name: self._copy(stream.raw_get(name)) for name in kept})
        if is_form:
            # In an old PDF a drawing may rely on the resources of its page.
            resources = stream.get("/Resources", self._page_resources)
            copy[NameObject("/Resources")], self._work[id(stream)] = self._resources(resources, stream.get_data())
        elif stream.get("/Subtype") == "/Image":
            limits.PDF_PIXELS.check(int(stream["/Width"]) * int(stream["/Height"]), self._place)
        return copy

    def _check(self, stream: PdfValue) -> None:
        """A reader would draw a damaged stream as far as it goes, and leave the rest of the page blank."""
        size = len(stream._data)
        if size and _filters(stream)[:1] == ["/FlateDecode"]:
            unpacker, rest, size = zlib.decompressobj(), stream._data, 0
            while not unpacker.eof and (piece := unpacker.decompress(rest, 2**22)):
                rest, size = unpacker.unconsumed_tail, size + len(piece)
                limits.PDF_BYTES.check(self._unpacked + size, self._place)
            if not unpacker.eof:
                raise ValueError("a stream is cut short")
        self._unpacked += size

    def _judge(self, entries: PdfValue) -> None:
        if entries.get("/Type") == "/Font" and entries.get("/Subtype") not in ("/Type0", "/Type3"):
            descriptor = entries["/FontDescriptor"] if "/FontDescriptor" in entries else {}  # noqa: SIM401
            if not any(name in descriptor for name in _FONT_FILES):
                self.is_archival = False
                self.lacks_fonts.add(str(entries.get("/BaseFont", "?")).lstrip("/"))


def added(writer: PdfWriter, value: PdfValue) -> IndirectObject:
    """pypdf has no public way to add an object."""
    return writer._add_object(value)


def dictionary(**entries: PdfValue) -> DictionaryObject:
    return DictionaryObject({NameObject(f"/{name}"): value for name, value in entries.items()})


def _resolved(value: PdfValue) -> PdfValue:
    found = value.get_object()
    if found is None:
        raise ValueError("an object is missing")
    return found


def _filters(stream: PdfValue) -> list[str]:
    filters = _resolved(stream.get("/Filter", ArrayObject()))
    return list(filters) if isinstance(filters, ArrayObject) else [filters]


def _without_notes(jpeg: bytes) -> bytes:
    """A photograph tells who took it, and where."""
    kept, start = [jpeg[:2]], 2
    while jpeg[start : start + 1] == b"\xff" and jpeg[start + 1] not in (_JPEG_SCAN, 0xFF):
        end = start + 2 + int.from_bytes(jpeg[start + 2 : start + 4])
        kept += [] if jpeg[start + 1] in _JPEG_NOTES else [jpeg[start:end]]
        start = end
    return b"".join(kept) + jpeg[start:]
