"""Draws the graphs. matplotlib is loaded only for a graph that is not in the cache."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from kcreport.model.document import Document, Figure, Image, walk
from kcreport.render.charts.ranges import with_common_ranges
from kcreport.render.context import Context
from kcreport.render.fonts import typefaces

if TYPE_CHECKING:
    from kcreport.render.charts.renderer import ChartRenderer

# "inline" has real text and needs the report's typefaces; the other two stand alone.
Form = Literal["inline", "svg", "png"]

# What this process has drawn lately, since the HTML and the PDF ask for the same graphs.
_recent: OrderedDict[bytes, bytes] = OrderedDict()
_RECENT_BYTES = 32 << 20
_lock = threading.Lock()


def chart_svgs(figures: Sequence[Figure], document: Document, context: Context) -> dict[str, str]:
    """The `<svg>` element of each graph, by its label, to be set in the HTML and the PDF."""
    pictures = Pictures(document, context)
    graphs = (figure for figure in figures if not isinstance(figure.content, Image))
    return {figure.label: pictures.of(figure, "inline").decode() for figure in graphs}


class Pictures:
    """The figures of one document, in any form."""

    def __init__(self, document: Document, context: Context) -> None:
        self._document, self._context = document, context
        self._typefaces = typefaces(document.style, context.folder)
        self._renderer: ChartRenderer | None = None
        brought = [font for font in (document.style.font, *document.style.extra_font) if font]
        files = [[name and _digest(context.folder.read_bytes(name)) for _, name in font] for font in brought]
        families = [face.family for face in self._typefaces]
        self._look = (document.numbers, document.style.colour, document.style.paper, families, files)
        blocks = walk((*document.abstract, *document.body))
        self._ranged = with_common_ranges(block for block in blocks if isinstance(block, Figure))

    def of(self, figure: Figure, form: Form, banner: str = "") -> bytes:
        """`banner` is a line to stand above the figure."""
        figure = replace(figure, content=self._ranged.get(figure.label, figure.content))
        content = figure.content
        subject = (_digest(content.data), content.width) if isinstance(content, Image) else content
        key = _digest(repr((subject, figure.alternative, form, banner, self._look)).encode())
        drawn = self._context.cache.fetch("figure", key, lambda: self._remembered(key, figure, form, banner))
        missing, _, picture = drawn.partition(b"\n")
        # The HTML and the PDF check their own text, that of their graphs included.
        if missing and form != "inline":
            letters = ", ".join(f'"{letter}" (U+{ord(letter):04X})' for letter in missing.decode())
            hint = "add a typeface that has it under [[style.extra_font]]"
            self._context.diagnostics.warning(figure.place, f"no typeface has {letters}, which a graph needs", hint)
        return picture

    def _remembered(self, key: bytes, figure: Figure, form: Form, banner: str) -> bytes:
        """The letters that no typeface has, a line end, and the picture."""
        with _lock:
            if key not in _recent:
                from kcreport.render.charts.renderer import ChartRenderer

                self._renderer = self._renderer or ChartRenderer(self._typefaces, self._document, self._context.cache)
                picture, missing = self._renderer.picture(figure, form, banner)
                _recent[key] = missing.encode() + b"\n" + picture
                while len(_recent) > 1 and sum(map(len, _recent.values())) > _RECENT_BYTES:
                    _recent.popitem(last=False)
            return _recent[key]


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
