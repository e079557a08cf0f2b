"""Tables for print: cut into parts that fit, as painted strips where they can be and as cells otherwise."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import accumulate, pairwise

from kcreport.model.table import Cell, Row, Table
from kcreport.model.text import LabName, Span, Text, plain
from kcreport.render.fit import Fitted, Part
from kcreport.render.html.blocks import HtmlWriter
from kcreport.render.html.cells import CellWriter
from kcreport.render.html.contents import first_sentence
from kcreport.render.html.inline import attribute
from kcreport.render.metrics import runs
from kcreport.render.pdf.pen import Pen
from kcreport.render.pdf.resources import Store
from kcreport.render.pdf.strips import Head, Rows, Setting, Strip

# A page is never left with fewer rows of a table than this.
_ROWS_TOGETHER = 3
# In characters.
_LONGEST_REPEATED_NOTES = 1500
# In pt: a third of a page. A lower table is never split, since it is quicker to set as one piece.
_LOWEST_TO_SPLIT = 232
# In pt, as in the style sheets.
_CAPTION_SIZE = 0.88 * 11


class PagedTable:
    def __init__(self, table: Table, fitted: Fitted, writer: HtmlWriter, store: Store, pen: Pen) -> None:
        self.table, self.fitted, self.writer, self.store, self.pen = table, fitted, writer, store, pen
        number = f'<span class="number">{escape(table.number)}</span> ' if table.number else ""
        subject = writer.text(first_sentence(table.caption)).removesuffix(".")
        self.briefly_continued = f"{number}({escape(writer.document.words.continued)})"
        self.continued = self.briefly_continued + (subject and f". {subject}.")

    def html(self) -> str:
        return "\n".join(self._figure(n, part) for n, part in enumerate(self.fitted.parts))

    def _figure(self, n: int, part: Part) -> str:
        caption = f"<figcaption>{self.continued}</figcaption>" if n else self.writer.caption(self.table)
        notes = self.writer.notes(self.table)
        setting = Setting(self.table, part, self.fitted.size, self.writer.metrics, self.pen)
        head = Head(setting)
        is_usual = self.table.rows and self.table.has_head and _is_simple(self.table, part)
        paintable = is_usual and head.fits(setting.metrics) and setting.cells_fit()
        content = self._strips(setting, head, notes) if paintable else self._cells(part, notes)
        applies = {
            "table": True,
            "short": part.short,
            "turned": self.fitted.turned,
            "further": n > 0,
            "unfinished": n < len(self.fitted.parts) - 1,
            "floats": self.table.number and (part.short or self.fitted.turned),
            "own-page": part.own_page,
            "new-page": n > 0 and part.own_page,
        }
        classes = " ".join(name for name in applies if applies[name])
        label = attribute("id", "" if n else self.table.label)
        return f'<figure class="{classes}"{label} style="width:{part.width:.2f}pt">{caption}{content}</figure>'

    def _strips(self, setting: Setting, head: Head, notes: str) -> str:
        rows, heading = self.table.rows, self._image(head, "head strip")
        if _stays_whole(setting.part):
            return heading + self._image(Rows(setting, rows, first=True, last=True), "foot strip") + notes
        batches = list(_runs_of(rows))
        strips = (
            self._image(Rows(setting, run, first=n == 0, last=n == len(batches) - 1), "strip")
            for n, run in enumerate(batches)
        )
        body = "".join(f'<tr><td class="rows">{strip}</td></tr>' for strip in strips)
        return self._long(setting.part, "strips", 1, "", f'<tr><td class="rows">{heading}</td></tr>', body, notes)

    def _image(self, strip: Strip, classes: str) -> str:
        return f'<img class="{classes}" src="{self.store.add_painter(strip)}">'

    def _cells(self, part: Part, notes: str) -> str:
        columns, size = self.table.columns, self.fitted.size
        rooms = dict(
            zip(part.columns, zip(part.slots, pairwise(accumulate(part.widths, initial=0)), strict=True), strict=True)
        )

        def placing(index: int, cell: Cell | None) -> tuple[str, str]:
            slot, (left, right) = rooms[index]
            align = columns[index].align
            if cell and slot.anchor is not None and isinstance(cell.text, str):
                halves = self.writer.metrics.halves(cell.text, cell.failed)
                if halves:
                    return "n left", f"padding-left:{max(0, slot.anchor - halves[0] * size - left):.2f}pt"
            # A little slack, so that text that just fits is not wrapped.
            padding = f"padding-left:{slot.left - left:.2f}pt;padding-right:{max(0, right - slot.right - 1):.2f}pt"
            return "n" if align == "number" else align, padding

        cells = CellWriter(self.writer, self.table, part.groups, part.columns, placing)
        widths = "".join(f'<col style="width:{100 * width / part.width:.3f}%">' for width in part.widths)
        if _stays_whole(part):
            content = f"{widths}<thead>{cells.head()}</thead><tbody>{cells.rows()}</tbody>"
            return f"<table {self._type}>{content}</table>{notes}"
        return self._long(part, "", len(part.columns), widths, cells.head(), cells.rows(), notes)

    def _long(self, part: Part, kind: str, span: int, widths: str, head: str, body: str, notes: str) -> str:
        """A table that may run over pages, with its head and its notes on each."""
        continued = f'<tr class="continued"><td colspan="{span}"><div>{self._running_caption(part)}</div></td></tr>'
        # WeasyPrint would drop a foot that is too tall for the page.
        repeated = sum(len(plain(note)) + 100 for note in self.table.notes) < _LONGEST_REPEATED_NOTES
        in_foot, below = (notes, "") if repeated else ("", notes)
        return (
            f'<table class="long {kind}" {self._type}>{widths}<thead>{continued}{head}</thead>'
            f'<tbody>{body}</tbody><tfoot><tr><td colspan="{span}">{in_foot}</td></tr></tfoot></table>{below}'
        )

    def _running_caption(self, part: Part) -> str:
        """It has one line, and rather goes without its subject than is cut off."""
        table = self.table
        line = (Span("bold", (table.number,)), f" ({self.writer.document.words.continued}). .")
        width = self.writer.metrics.line_width(tuple(runs((*line, *first_sentence(table.caption)))))
        return self.continued if width * _CAPTION_SIZE <= part.width else self.briefly_continued

    @property
    def _type(self) -> str:
        return f'style="font-size:{self.fitted.size:.2f}pt"'


def _stays_whole(part: Part) -> bool:
    return part.short and part.height < _LOWEST_TO_SPLIT


def _runs_of(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    """The rows between which a page never ends."""
    start = 0
    while start < len(rows):
        nearby = range(start + _ROWS_TOGETHER, min(start + 2 * _ROWS_TOGETHER, len(rows)))
        end = next((n for n in nearby if rows[n].spaced), start + _ROWS_TOGETHER)
        end = end if len(rows) - end >= _ROWS_TOGETHER else len(rows)
        yield rows[start:end]
        start = end


def _is_simple(table: Table, part: Part) -> bool:
    """Whether it holds numbers, and no link, footnote or formula."""

    def simple(text: str | Text) -> bool:
        return isinstance(text, str) or all(
            inline.style != "code" and simple(inline.text)
            if isinstance(inline, Span)
            else isinstance(inline, str | LabName)
            for inline in text
        )

    columns = table.columns
    return (
        any(slot.anchor is not None for slot in part.slots)
        and all(simple(group.heading) for group in part.groups)
        and all(simple(columns[index].heading) for index in part.columns)
        and all(simple(row.cells[index].text) for row in table.rows for index in part.columns)
    )
