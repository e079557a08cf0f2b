"""What is particular to the HTML that is read in a browser."""

import re
from html import escape
from itertools import accumulate

from kcreport.model.document import Document, Figure, Image
from kcreport.model.table import Cell, Table
from kcreport.model.text import Footnote, LabName, plain
from kcreport.render.context import Context
from kcreport.render.extents import Extent, extents
from kcreport.render.html.assets import data_address
from kcreport.render.html.blocks import HtmlWriter
from kcreport.render.html.cells import CellWriter
from kcreport.render.html.inline import attribute, without_links
from kcreport.render.maths import Formula

# In em: a cell's padding on both sides, as in screen.css, and the most that stays in view while a table scrolls.
_PADDING = 1.1
_STICKY_WIDTH = 12
# In em: a column with a longer cell is one of sentences or addresses.
_LONG_CELL = 24
# An equation that would have to shrink further scrolls instead.
_SMALLEST_EQUATION = 0.75
_FOR_THE_PDF = re.compile(' data-letter="[^"]*"')


class ScreenWriter(HtmlWriter):
    def __init__(self, document: Document, context: Context) -> None:
        super().__init__(document, context)
        self._notes: dict[int, str] = {}
        self._paddings: dict[tuple[float, float], str] = {}

    def css(self) -> str:
        """Browsers cannot align on a decimal sign, so every number is padded to the width of its column."""
        paddings = "".join(f".{name}{{--l:{left}em;--r:{right}em}}" for (left, right), name in self._paddings.items())
        return paddings + self._page_mark()

    def _page_mark(self) -> str:
        """A draft that is printed from the browser has its mark on every page."""
        mark = "".join(f"\\{ord(sign):06x}" for sign in self.document.cover.mark)
        families = ",".join(typeface.family for typeface in self.typefaces)
        return mark and f'@page{{@top-right{{content:"{mark}";font:bold 8.5pt {families}}}}}'

    def lab(self, name: LabName) -> str:
        return f"<span{attribute('data-lab', name.lab)}>{escape(name.shown)}</span>"

    def footnote(self, note: Footnote, call: str) -> str:
        anchor = "" if note.number in self._notes else f' id="note-call-{note.number}"'
        self._notes[note.number] = self.text(note.text)
        return f'<sup><a{anchor} href="#note-{note.number}" role="doc-noteref">{call}</a></sup>'

    def endnotes(self) -> str:
        notes = "".join(
            f'<li id="note-{n}"><a class="number" href="#note-call-{n}" role="doc-backlink">{n}</a> {text}</li>'
            for n, text in sorted(self._notes.items())
        )
        return notes and f'<ol class="references">{notes}</ol>'

    def formula(self, typeset: Formula, attributes: str, tex: str, *, display: bool) -> str:
        """The outlines look the same in every browser, and the MathML is read aloud."""
        shapes = _FOR_THE_PDF.sub("", typeset.shapes)
        drawn = f'<svg {attributes} aria-hidden="true" viewBox="{typeset.view_box}">{shapes}</svg>'
        spoken = f'<span class="spoken"><math alttext="{escape(tex)}">{typeset.mathml}</math></span>'
        least = attribute("style", f"--least:{_SMALLEST_EQUATION * typeset.width:.1f}em" if display else "")
        return f'<span class="formula"{least}>{drawn}{spoken}</span>'

    def address(self, image: Image) -> str:
        return data_address(image.data, image.media_type)

    def chart(self, figure: Figure) -> str:
        return f"<div>{self.charts[figure.label]}</div>"

    def table(self, table: Table) -> str:
        own = extents(table, self.metrics)
        aligns = [column.align for column in table.columns]
        classes, offsets = _column_classes(table, own)

        def placing(index: int, cell: Cell | None) -> tuple[str, str]:
            if cell and aligns[index] == "number" and isinstance(cell.text, str):
                return classes[index] + self._padding(own[index], cell.text, cell.failed), ""
            return classes[index], ""

        cells = CellWriter(self, table, table.groups, range(len(own)), placing)
        spans = [(len(table.stub), ""), *((len(group.columns), group.lab) for group in table.groups)]
        groups = "".join(
            f'<colgroup span="{span}"{attribute("data-lab", lab)}></colgroup>' for span, lab in spans if span
        )
        name = attribute("aria-label", f"{table.number} {plain(without_links(table.caption))}".strip())
        known_by = attribute("id", table.label) + attribute("data-lab", table.lab)
        return (
            f'<figure class="table"{known_by}>{self.caption(table)}'
            f'<div class="scroll" tabindex="0" style="{offsets};--wide:{_width(own):.0f}"><table{name}>{groups}'
            f"<thead>{cells.head()}</thead><tbody>{cells.rows()}</tbody></table></div>{self.notes(table)}</figure>"
        )

    def _padding(self, extent: Extent, number: str, bold: bool) -> str:
        halves = self.metrics.halves(number, bold)
        if halves is None:
            return ""
        padding = round(extent.before - halves[0], 3), round(extent.after - halves[1], 3)
        if padding not in self._paddings:
            self._paddings[padding] = f"p{len(self._paddings)}"
        return f" {self._paddings[padding]}"


def _width(own: list[Extent]) -> float:
    """In em, and rather too much: a printed page cannot scroll, so the type is made to fit."""
    return sum(extent.within(_STICKY_WIDTH) + _PADDING + 0.4 for extent in own)


def _column_classes(table: Table, own: list[Extent]) -> tuple[list[str], str]:
    """The classes of each column's cells, and the style that tells where the stub's columns come to rest."""
    classes: list[str] = ["n" if column.align == "number" else column.align for column in table.columns]
    for index, extent in enumerate(own):
        if extent.cells > extent.least:
            classes[index] += " wraps"
        if extent.bracketed:
            classes[index] += " bracketed"
        if extent.cells > _LONG_CELL:
            classes[index] += " sentences"
        if extent.bracketed and index:
            classes[index - 1] += " before-bracket"
    if len(table.groups) > 1 and any(len(group.columns) > 1 for group in table.groups):
        for first in list(accumulate((len(group.columns) for group in table.groups), initial=len(table.stub)))[:-1]:
            classes[min(first, len(classes) - 1)] += " first"
    widths = [extent.most + _PADDING for extent in own[: len(table.stub)][:3]]
    edges = [edge for edge in accumulate(widths) if edge <= _STICKY_WIDTH]
    for index in range(len(edges)):
        classes[index] += f" stub-{index + 1}"
    if edges:
        classes[len(edges) - 1] += " last-stub"
    offsets = "".join(f"--stub-{n}:{width:.2f}em;" for n, width in enumerate(widths[: len(edges)], 1))
    return classes, f"{offsets}--stub:{max(edges, default=0):.2f}"
