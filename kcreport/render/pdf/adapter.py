"""The only module that imports WeasyPrint. It uses internals that a new major version may change.

Two of WeasyPrint's functions are replaced while a report is laid out, and are put back afterwards.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf
from typing import Any

import weasyprint
from weasyprint.css.properties import INITIAL_VALUES, Dimension
from weasyprint.draw.text import draw_first_line
from weasyprint.formatting_structure.boxes import BlockBox, LineBox, MarginBox, ReplacedBox, TableRowBox, TextBox
from weasyprint.formatting_structure.build import create_anonymous_boxes
from weasyprint.layout import inline, page
from weasyprint.layout.block import block_level_layout
from weasyprint.matrix import Matrix
from weasyprint.svg.text import Style
from weasyprint.svg.text import TextBox as SvgTextBox
from weasyprint.text.ffi import ffi, fontconfig, pangoft2
from weasyprint.text.fonts import FontConfiguration
from weasyprint.text.line_break import split_first_line
from weasyprint.urls import URLFetcher, URLFetcherResponse

__all__ = ["LineBox", "MarginBox", "ReplacedBox", "TableRowBox", "TextBox", "URLFetcher", "URLFetcherResponse"]

ffi.cdef("FcConfig * FcConfigCreate (void);", override=True)

# A CSS pixel, in pt.
PT = 0.75

_ARCHIVAL = "pdf/a-2b"
_one_report_at_a_time = threading.Lock()

# The box of a page, and the place at which the next page resumes.
MadePage = tuple[Any, Any]


def page_box(laid_out: Any) -> Any:
    return laid_out._page_box


def children(box: Any) -> list[Any]:
    """A positioned box is held by a placeholder."""
    return [getattr(child, "_box", child) for child in getattr(box, "children", ())]


def has_class(box: Any, name: str) -> bool:
    return box.element is not None and name in box.element.get("class", "").split()


def is_plain_block(box: Any) -> bool:
    """Whether its children stand below each other."""
    return isinstance(box, BlockBox) and box.style["column_count"] == box.style["column_width"] == "auto"


def set_margins(box: Any, top: float, bottom: float) -> None:
    """In pt."""
    box.style["margin_top"], box.style["margin_bottom"] = Dimension(top / PT, "px"), Dimension(bottom / PT, "px")


def private_fonts(families: Sequence[str]) -> Any:
    """A configuration that has no font of the system, and in which any name ends at these families."""
    fonts = FontConfiguration()
    empty = fontconfig.FcConfigCreate()
    names = "".join(f"<string>{family}</string>" for family in families)
    # Pango adds the system's favourite families to every request. A house font with such a name would beat the bold
    # and italic faces, so each font loses its own name.
    rules = (
        '<fontconfig><match target="scan"><edit name="family" mode="assign_replace"><string>kc-face</string></edit>'
        f'</match><match><edit name="family" mode="append_last">{names}</edit></match></fontconfig>'
    )
    fontconfig.FcConfigParseAndLoadFromMemory(empty, rules.encode(), True)
    pangoft2.pango_fc_font_map_set_config(ffi.cast("PangoFcFontMap *", fonts.font_map), empty)
    # The font map holds it from here on.
    fontconfig.FcConfigDestroy(empty)
    fonts._config = empty
    return fonts


def style_sheet(css: str, fonts: Any, fetcher: URLFetcher) -> Any:
    return weasyprint.CSS(string=css, font_config=fonts, url_fetcher=fetcher)


def shaped(stream: Any, text: str, fonts: Any, **properties: object) -> tuple[float, bytes]:
    """The width of one line of text in these CSS `properties`, and the PDF operators that show it."""
    style = Style(INITIAL_VALUES)
    style.font_config = fonts
    style.update(properties)
    layout, _, _, width, _, baseline = split_first_line(text, style, None, inf, 0)
    layout.reactivate(style)
    box, scratch = SvgTextBox(layout, style), stream.clone()
    box.baseline = baseline
    draw_first_line(scratch, box, "clip", "none", Matrix())
    # The first operator is the text matrix.
    return width, b" ".join(scratch.stream[1:])


class PageMaker:
    """Lays out one page, as often as it is asked to."""

    def __init__(self, make: Callable[..., MadePage], index: int, context: Any, root: Any, html: Any) -> None:
        self.root = root
        self._make, self._index, self._context, self._html = make, index, context, html
        self._notes = list(context.footnotes), list(context.reported_footnotes)
        self._is_made = False

    def make(self) -> MadePage:
        context = self._context
        if self._is_made:
            context.footnotes, context.reported_footnotes = map(list, self._notes)
            del context.page_maker[self._index + 1 :]
            context.page_maker[self._index][-1].update(anchors=[], content_lookups=[])
        self._is_made = True
        return self._make(self._index, context, self.root, self._html)

    @property
    def start(self) -> Any:
        """The place at which the page resumes."""
        return self._context.page_maker[self._index][0]

    def alone(self, box: Any, width: float, within: Any = None) -> tuple[Any, float, float]:
        """A block from the place `within` it, on an endless page, and its margins. `width` and these are in pt."""
        context, room = self._context, self.root.copy()
        room.width, room.height, room.is_for_root_element = width / PT, "auto", False
        box.position_x = box.position_y = 0
        notes, context.footnotes = context.footnotes, []
        context.create_block_formatting_context(room)
        try:
            laid, _, _, inner_margins, *_ = block_level_layout(context, box, -inf, within, room)
        finally:
            context.finish_block_formatting_context()
            context.footnotes = notes
        return laid, max(laid.margin_top, laid.border_box_y()) * PT, max([laid.margin_bottom, *inner_margins]) * PT

    @staticmethod
    def footnotes_in(laid: Any) -> list[tuple[Any, Any]]:
        """Each call, with its note."""
        return [(box, create_anonymous_boxes(box.footnote.deepcopy())) for box in laid.descendants() if box.footnote]


def lay_out(
    html: str, sheets: Sequence[Any], fonts: Any, fetcher: URLFetcher, fill: Callable[[PageMaker], MadePage]
) -> Any:
    """WeasyPrint's document. `fill` makes each page, and `fetcher.images` holds the images that paint themselves."""
    parsed = weasyprint.HTML(string=html, url_fetcher=fetcher)
    with _one_report_at_a_time:
        make = page.remake_page
        with (
            _replaced(inline, "split_first_line", _split_with_hanging_space),
            _replaced(page, "remake_page", lambda *given: fill(PageMaker(make, *given))),
        ):
            return parsed.render(fonts, stylesheets=sheets, cache=fetcher.images, pdf_variant=_ARCHIVAL)


@contextmanager
def _replaced(module: Any, name: str, replacement: Callable[..., Any]) -> Iterator[None]:
    """For this thread only, as the caller may be making a document of its own in another."""
    original, thread = getattr(module, name), threading.get_ident()

    def either(*given: Any, **named: Any) -> Any:
        return (replacement if threading.get_ident() == thread else original)(*given, **named)

    setattr(module, name, either)
    try:
        yield
    finally:
        setattr(module, name, original)


def _split_with_hanging_space(text: str, style: Any, context: Any, room: float | None, *more: Any, **named: Any) -> Any:
    """Mends a fault in the breaking of lines.

    Where the words before a link, a name or a symbol fit the line but the space after them does not, WeasyPrint takes
    them for one overlong word, and ends the line after the first of them.
    """
    line = split_first_line(text, style, context, room, *more, **named)
    _, length, resume, *_ = line
    if room is None or resume is None or not text.endswith(" ") or b" " in text.encode()[:length] or "\n" in text:
        return line
    _, _, resume, width, *_ = split_first_line(text[:-1], style, context, room, *more, **named)
    return split_first_line(text, style, context, None, *more, **named) if resume is None and width <= room else line


def write_pdf(document: Any) -> tuple[bytes, list[str]]:
    """The file, and what keeps it from being PDF/A. It claims to be PDF/A only if there is nothing."""
    obstacles: list[str] = []

    def finish(_: Any, pdf: Any) -> None:
        streams = [each for each in pdf.objects if hasattr(each, "stream")]
        for stream in streams:
            # PDF/A forbids asking the viewer to smooth an image.
            if "Interpolate" in stream.extra:
                stream.extra["Interpolate"] = "false"
        if any(font.missing for font in document.fonts.values()):
            obstacles.append("a character that no font of the report has")
        if any(map(_uses_cmyk, streams)):
            obstacles.append("a CMYK colour")
        if obstacles:
            claim = pdf.objects[int(pdf.catalog.pop("Metadata").split()[0])]
            claim.stream, claim.extra = [], {}

    return document.write_pdf(pdf_variant=_ARCHIVAL, finisher=finish), obstacles


def _uses_cmyk(stream: Any) -> bool:
    operators = (b"/DeviceCMYK cs", b"/DeviceCMYK CS")
    return stream.extra.get("ColorSpace") == "/DeviceCMYK" or any(each in operators for each in stream.stream)
