"""The annotations of a returned PDF. pypdf reads them, and PDFium finds the text that lies under them."""

import ctypes
import html
import io
import math
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from typing import Any, NamedTuple

import pypdfium2
from pypdf import PdfReader
from pypdf.errors import DependencyError, PyPdfError

from kcreport.comments.limits import COMMENT_COUNT, RETURNED_DRAWING, RETURNED_PAGES
from kcreport.comments.returned import ReturnedFile, one_line, paragraphs, shortened
from kcreport.compose.bound.pages import quiet_pypdf
from kcreport.diagnostics import Place, fault
from kcreport.settings.comment import Comment

# A dictionary of pypdf, whose values may be of any type.
_Annotation = Any
# Left, bottom, right and top, in points.
_Box = tuple[float, float, float, float]

_NO_COMMENTS = ("/Link", "/Popup", "/Widget", "/Watermark", "/PrinterMark", "/TrapNet", "/Screen")
_ON_TEXT = ("/Highlight", "/Underline", "/Squiggly", "/StrikeOut", "/Redact")
_AROUND_TEXT = ("/Square", "/Circle", "/Polygon", "/Ink")
_DAMAGE = (PyPdfError, DependencyError, pypdfium2.PdfiumError, zlib.error, RecursionError, NotImplementedError)
_WRONG_TYPE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError)
# In points: a note beside the text is about the nearest line, if that is within this distance.
_NEAR = 24.0
# In points: line numbers end before this, and no raised or lowered sign is farther from its line than that.
_MARGIN, _SCRIPT_SHIFT = 50.0, 5.5
# Of one page: far more than the smallest type of a table gives.
_MOST_LETTERS = 30_000


class _PageLetter(NamedTuple):
    place: int
    # Its middle, if it were a small letter.
    across: float
    up: float


def read_pdf(content: bytes, file: str) -> ReturnedFile:
    with _refusing(Place(file)), closing(pypdfium2.PdfDocument(content)) as document:
        if pypdfium2.raw.FPDF_GetSecurityHandlerRevision(document) != -1:
            raise _encrypted(Place(file))
        RETURNED_PAGES.check(len(document), Place(file))
        # A file that is cut short still opens, without the annotations that were added last.
        if b"%%EOF" not in content.rstrip(b"\0")[-2048:]:
            raise ValueError("the end is missing")
        return _Reader(PdfReader(io.BytesIO(content)), document, file).read()


def _encrypted(place: Place) -> Exception:
    return fault(place, "this PDF is encrypted", "ask for a copy without a password and without restrictions")


@contextmanager
def _refusing(place: Place) -> Iterator[None]:
    try:
        with quiet_pypdf():
            yield
    except (*_DAMAGE, *_WRONG_TYPE) as error:
        if getattr(error, "err_code", None) in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
            raise _encrypted(place) from None
        raise fault(place, "this PDF is damaged", "ask for it again") from None


class _Reader:
    def __init__(self, reader: PdfReader, document: pypdfium2.PdfDocument, file: str) -> None:
        self.reader, self.document, self.place = reader, document, Place(file)
        self.texts: dict[int, pypdfium2.PdfTextPage] = {}
        self.letters: dict[int, list[_PageLetter]] = {}
        self.drawn = 0
        self.headings = sorted(self._headings(reader.outline), key=lambda heading: heading[:2])

    def read(self) -> ReturnedFile:
        pages = len(self.reader.pages)
        first, last = (self._text(index).get_text_range(errors="replace") for index in (0, pages - 1))
        returned = ReturnedFile(paragraphs(first), paragraphs(last))
        count = 0
        for index, page in enumerate(self.reader.pages):
            found = [
                one for one in (each.get_object() for each in _get(page, "/Annots") or ()) if isinstance(one, dict)
            ]
            # A reviewer's status, such as "accepted", is stored as a reply too.
            found = [one for one in found if _get(one, "/Subtype") not in _NO_COMMENTS and "/StateModel" not in one]
            count += len(found)
            COMMENT_COUNT.check(count, self.place)
            self._add(sorted(found, key=lambda one: -_rectangle(one)[3]), index, returned)
        return returned

    def _add(self, annotations: Sequence[_Annotation], index: int, returned: ReturnedFile) -> None:
        """Each is followed by its replies. Those that are grouped with it, as in "replace text", are part of it."""
        known = set(map(id, annotations))
        children: dict[int, list[_Annotation]] = {}
        for one in annotations:
            parent = id(_get(one, "/IRT"))
            children.setdefault(parent if parent in known and parent != id(one) else 0, []).append(one)
        waiting: list[tuple[_Annotation, Comment | None]] = [(one, None) for one in reversed(children.get(0, []))]
        while waiting:
            one, parent_comment = waiting.pop()
            own = children.get(id(one), [])
            group = [one, *(child for child in own if _get(child, "/RT") == "/Group")]
            comment = self._comment(group, index, parent_comment)
            added = returned.add(comment, f"{index}{comment.quote}")
            waiting += [(child, added) for child in reversed(own) if _get(child, "/RT") != "/Group"]
            if _get(one, "/Subtype") in ("/Ink", "/Stamp", "/FileAttachment", "/Sound") and not comment.text:
                returned.remarks.append(f"page {index + 1} has a drawing, a stamp or an attachment: look at it there")

    def _comment(self, group: Sequence[_Annotation], index: int, parent: Comment | None) -> Comment:
        author, words = one_line(_string(group[0], "/T")), "\n".join(dict.fromkeys(filter(None, map(_words, group))))
        if parent:
            return Comment(author=author, section=parent.section, page=parent.page, text=words, follows=parent.id)
        kinds = {_get(one, "/Subtype"): one for one in group}
        marked = next((kinds[kind] for kind in (*_ON_TEXT, *_AROUND_TEXT) if kind in kinds), None)
        box = _rectangle(group[0])
        under = one_line(" ".join(self._within(index, part) for part in _boxes(marked))) if marked else ""
        above = [title for page, depth, title in self.headings if (page, depth) <= (index, -box[1])]
        edit = {
            "delete": under if "/StrikeOut" in kinds or "/Redact" in kinds else "",
            "insert": one_line(_words(kinds["/Caret"])) if "/Caret" in kinds else "",
        }
        quote = under if under and not edit["delete"] else self._nearest_line(index, box)
        # Some programs copy the marked passage into the note.
        words = "" if one_line(words) in (under, edit["insert"]) else words
        place = {"section": above[-1] if above else "", "page": index + 1}
        return Comment.model_validate({"author": author, "quote": shortened(quote), "text": words, **place, **edit})

    def _within(self, index: int, box: _Box) -> str:
        """By the letters' baseline. By their outlines, a decimal point or an exponent could lie outside a mark."""
        left, bottom, right, top = box
        inside = [one.place for one in self._letters(index) if left <= one.across <= right and bottom <= one.up <= top]
        runs = ([place for _, place in run] for _, run in groupby(enumerate(inside), lambda pair: pair[1] - pair[0]))
        return " ".join(self._text(index).get_text_range(run[0], len(run), errors="replace") for run in runs)

    def _nearest_line(self, index: int, box: _Box) -> str:
        level = box[3] - min(8.0, (box[3] - box[1]) / 2)
        nearest = min((one.up for one in self._letters(index)), key=lambda up: abs(up - level), default=None)
        if nearest is None or abs(nearest - level) > _NEAR:
            return ""
        return self._within(index, (0, nearest - _SCRIPT_SHIFT, math.inf, nearest + _SCRIPT_SHIFT))

    def _letters(self, index: int) -> list[_PageLetter]:
        """Without the line numbers in the margin."""
        if index not in self.letters:
            text = self._text(index)
            found = (_letter(text, place) for place in range(min(text.count_chars(), _MOST_LETTERS)))
            self.letters[index] = [one for one in found if one.across > _MARGIN]
        return self.letters[index]

    def _text(self, index: int) -> pypdfium2.PdfTextPage:
        if index not in self.texts:
            # pypdf bounds what it unpacks, and PDFium does not.
            commands = self.reader.pages[index].get_contents()
            self.drawn += len(commands.get_data()) if commands is not None else 0
            RETURNED_DRAWING.check(self.drawn, self.place)
            self.texts[index] = self.document[index].get_textpage()
        return self.texts[index]

    def _headings(self, outline: Sequence[Any]) -> Iterator[tuple[int, float, str]]:
        """The page of each bookmark, how far down it lies, and its title."""
        for item in outline:
            if isinstance(item, list):
                yield from self._headings(item)
            elif (page := self.reader.get_destination_page_number(item)) is not None:
                yield page, -float(item.top) if isinstance(item.top, int | float) else -1e9, one_line(item.title or "")


def _letter(text: pypdfium2.PdfTextPage, place: int) -> _PageLetter:
    left, _, right, _ = text.get_charbox(place)
    start, baseline = ctypes.c_double(), ctypes.c_double()
    pypdfium2.raw.FPDFText_GetCharOrigin(text, place, start, baseline)
    return _PageLetter(place, (left + right) / 2, baseline.value + 2.5)


def _get(annotation: _Annotation, key: str) -> Any:
    """Only [] follows a reference. A null is as good as absent."""
    found = annotation[key] if key in annotation else None  # noqa: SIM401
    return None if type(found).__name__ == "NullObject" else found


def _string(annotation: _Annotation, key: str) -> str:
    found = _get(annotation, key)
    found = found.get_data() if hasattr(found, "get_data") else found
    raw = getattr(found, "original_bytes", found) if isinstance(found, bytes) or str(found).startswith("ï»¿") else None
    return raw.decode("utf-8-sig", errors="replace") if raw is not None else str(found or "")


def _words(annotation: _Annotation) -> str:
    """Some programs write only the rich text."""
    rich = re.sub(r"<[^<>]*>", "", re.sub(r"</p>|<br\s*/?>", "\n", _string(annotation, "/RC")))
    return paragraphs(_string(annotation, "/Contents")) or paragraphs(html.unescape(rich))


def _around(numbers: Sequence[Any]) -> _Box:
    across, up = ([float(number.get_object()) for number in numbers[start::2]] or [0.0] for start in (0, 1))
    return min(across), min(up), max(across), max(up)


def _rectangle(annotation: _Annotation) -> _Box:
    return _around(_get(annotation, "/Rect") or [])


def _boxes(annotation: _Annotation) -> list[_Box]:
    """One for each line that is marked."""
    corners = _get(annotation, "/QuadPoints") or []
    starts = range(0, min(len(corners) - 7, 8 * 500), 8)
    return [_around(corners[start : start + 8]) for start in starts] or [_rectangle(annotation)]
