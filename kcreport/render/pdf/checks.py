"""Faults that WeasyPrint only logs, or does not notice, as diagnostics."""

import logging
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from kcreport.diagnostics import Place
from kcreport.model.document import Equation, Figure, Heading
from kcreport.model.table import Table
from kcreport.render.html.assets import glyph_warnings, located
from kcreport.render.pdf.adapter import LineBox, MarginBox, ReplacedBox, TextBox, children, has_class, page_box
from kcreport.render.pdf.writer import PrintWriter

# In CSS pixels.
_TOLERANCE = 1.5


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.records: list[logging.LogRecord] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self._thread:
            self.records.append(record)


@contextmanager
def complaints(writer: PrintWriter, sheet: str | None = None) -> Iterator[None]:
    """`sheet` is the folder's style sheet that is being read, if one is."""
    logger, listener = logging.getLogger("weasyprint"), _Listener()
    usual = logger.propagate, logger.level
    logger.addHandler(listener)
    logger.propagate = False
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.removeHandler(listener)
        logger.propagate = usual[0]
        logger.setLevel(usual[1])
    missing = []
    for record in listener.records:
        message = record.getMessage()
        if glyph := re.match(r"\.notdef glyph.*\(U\+(\w+)\)", message, re.DOTALL):
            missing.append(chr(int(glyph[1], 16)))
        elif sheet:
            _report_css(message, sheet, writer)
        elif "HarfBuzz-Subset" not in message:  # Without it the fonts are subset all the same.
            _report(message, record, writer)
    writer.context.diagnostics.extend(glyph_warnings(missing, writer.context.folder))


def _report_css(message: str, sheet: str, writer: PrintWriter) -> None:
    position = re.search(r" at (\d+):\d+", message)
    text = message.replace(position[0], "") if position else message
    writer.context.diagnostics.warning(
        Place(sheet, int(position[1]) if position else None),
        f"the PDF cannot use this: {text[:200].rstrip('.')}",
        "rules for the browser alone go inside @media screen { }",
    )


def _report(message: str, record: logging.LogRecord, writer: PrintWriter) -> None:
    diagnostics, folder = writer.context.diagnostics, writer.context.folder
    subject = str(record.args[0]) if isinstance(record.args, tuple) and record.args else ""
    if subject in writer.pictures:
        name, place = writer.pictures[subject]
        diagnostics.error(place, f"{name} cannot be drawn", "save it again as PNG, JPEG or plain SVG")
    elif message.startswith(("Failed to load", "Failed to render", "Relative URI")):
        shown = "an embedded file" if subject.startswith("data:") else f'"{subject}"'
        place = located(subject.removeprefix("kc:"), folder)
        diagnostics.error(place, f"{shown} cannot be put into the PDF", "an image must hold all that it shows")
    else:
        diagnostics.warning(None, f"in the PDF: {message[:200]}")


def check_overflow(pages: Sequence[Any], writer: PrintWriter) -> None:
    labelled = {
        block.label: block for block in writer.all_blocks if isinstance(block, Heading | Table | Figure | Equation)
    }
    for number, page in enumerate(pages, 1):
        for box, label in _overflowing(page_box(page)):
            block = labelled.get(label) if label else None
            words = "".join(map(_words, box.descendants())).strip()
            name = block.number if block and block.number else f'"{words[:40]}"' if words else "an image"
            place = (block and block.place) or located(words[:25], writer.context.folder)
            hint = "shorten it, break it into lines, or check the folder's styles and templates"
            writer.context.diagnostics.warning(place, f"{name} does not fit on page {number} of the PDF", hint)


def _words(box: Any) -> str:
    """A formula is known by its TeX."""
    if isinstance(box, TextBox):
        return str(box.text)
    return str(box.element.get("alt", "")) if has_class(box, "maths") else ""


def _overflowing(page: Any) -> Iterator[tuple[Any, str]]:
    """Each line or image that leaves the text area, or in a margin the paper, with the label of what holds it."""
    left, top = page.content_box_x(), page.content_box_y()
    for area in children(page):
        in_margin = isinstance(area, MarginBox)
        paper = 0, 0, page.margin_width(), page.margin_height()
        yield from _outside(area, paper if in_margin else (left, top, left + page.width, top + page.height), "")


def _outside(box: Any, area: tuple[float, float, float, float], label: str) -> Iterator[tuple[Any, str]]:
    label = label if box.element is None else box.element.get("id", label)
    if isinstance(box, LineBox | ReplacedBox):
        x, y = box.content_box_x(), box.content_box_y()
        if max(area[0] - x, area[1] - y, x + box.width - area[2], y + box.height - area[3]) > _TOLERANCE:
            yield box, label
    elif not has_class(box, "continued"):
        for child in children(box):
            yield from _outside(child, area, label)
