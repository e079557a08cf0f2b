"""The graphs and images of a report, as the files that Typst is given."""

import re
from collections.abc import Sequence
from html import unescape
from typing import NamedTuple

from kcreport.diagnostics import Place
from kcreport.model.document import BoundPage, Document, Figure, Image
from kcreport.render.bound import stand_in
from kcreport.render.charts import Pictures
from kcreport.render.context import Context
from kcreport.render.fit import MM, text_area
from kcreport.render.fonts import Typeface
from kcreport.render.typst.letters import Letters

_EXTENSIONS = {"image/png": "png", "image/jpeg": "jpg", "image/svg+xml": "svg"}
_GRAPH_SIZE = re.compile(r'width="([\d.]+)pt" height="([\d.]+)pt"')
_GRAPH_TEXT = re.compile(r"(?<=>)[^<>]+(?=</t(?:ext|span)>)")
_HOVER_TEXT = re.compile(r"<title>[^<]*</title>")
_LOGO = (70 * MM, 22 * MM)
_TALLEST_IMAGE, _TALLEST_GRAPH = 190 * MM, 215 * MM


class Picture(NamedTuple):
    file: str
    # In pt.
    width: float
    height: float
    is_graph: bool = False


class PictureFiles:
    def __init__(self, document: Document, context: Context, typefaces: Sequence[Typeface], letters: Letters) -> None:
        self._document, self._context, self._typefaces, self._letters = document, context, typefaces, letters
        self._graphs = Pictures(document, context)
        self._width = text_area(document.style.paper).width
        self._made: dict[int, Picture] = {}
        self.files: dict[str, bytes] = {}
        # What each file stands for, to name in a message.
        self.subjects: dict[str, tuple[str, Place | None]] = {}

    def of(self, figure: Figure) -> Picture:
        if id(figure) not in self._made:
            if isinstance(figure.content, Image):
                picture = self._image(figure.content, (self._width, _TALLEST_IMAGE), figure.place)
            else:
                picture = self._graph(figure)
            self._made[id(figure)] = picture
            self.subjects[picture.file] = f"the image of {figure.number or 'a figure'}", figure.place
        return self._made[id(figure)]

    def stand_in(self, page: BoundPage) -> str:
        if id(page) not in self._made:
            self._made[id(page)] = Picture(self._added(stand_in(page).data, "png"), page.width, page.height)
        return self._made[id(page)].file

    def logo(self, image: Image) -> Picture:
        place = Place(self._document.style.logo or "comparison.toml")
        picture = self._image(image, _LOGO, place)
        self.subjects[picture.file] = "the logo", place
        return picture

    def _graph(self, figure: Figure) -> Picture:
        svg = _HOVER_TEXT.sub("", self._graphs.of(figure, "inline").decode())
        svg = _GRAPH_TEXT.sub(lambda found: self._printable(found[0]), svg)
        size = _GRAPH_SIZE.search(svg)
        assert size
        width, height = float(size[1]), float(size[2])
        scale = min(1.0, self._width / width, _TALLEST_GRAPH / height)
        return Picture(self._added(svg.encode(), "svg"), scale * width, scale * height, is_graph=True)

    def _printable(self, escaped: str) -> str:
        return "".join(f"&#{ord(letter)};" for letter in self._letters.printable(unescape(escaped)))

    def _image(self, image: Image, room: tuple[float, float], place: Place | None) -> Picture:
        from kcreport.render.bitmaps import bitmap, printable

        width, height = bitmap(image, self._typefaces, place).fitted(image.width, *room)
        data = printable(image).data
        if image.media_type == "image/svg+xml":
            data = self._with_printable_text(data)
        return Picture(self._added(data, _EXTENSIONS[image.media_type]), float(width), float(height))

    def _with_printable_text(self, svg: bytes) -> bytes:
        """Whatever font a drawing names, Typst sets its text in those of the report."""
        from lxml import etree

        root = etree.fromstring(svg, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True))
        for text in root.iter("{*}text"):
            for element in text.iter():
                element.text = element.text and self._letters.printable(element.text)
                element.tail = element.tail and self._letters.printable(element.tail)
        return etree.tostring(root, encoding="utf-8")

    def _added(self, data: bytes, extension: str) -> str:
        name = f"picture-{len(self.files) + 1}.{extension}"
        self.files[name] = data
        return name
