"""The pages of a PDF within the report: as pictures for HTML and Word, and as themselves in the PDF.

A PDF engine sets a small stand-in image at the size of each page. `binding` then puts the page in its place.
"""

import hashlib
import io
from contextlib import closing
from functools import lru_cache, partial
from typing import NamedTuple

from kcreport.cache import Cache
from kcreport.model.document import BoundPage, Image
from kcreport.render.fit import text_area

# In points: a file's first page may have two headings above it, and its last the report's colophon below.
_HEADING_ROOM, _COLOPHON_ROOM, _SPARE_ROOM = 84.0, 62.0, 6.0
# A wider page than this share of the text is set on a turned page, if it is wider than high.
_WIDEST_UPRIGHT = 1.2
_LONGEST_SIDE = 1700
_MOST_PIXELS_TO_A_POINT = 2.5
# A scan or a photograph is far smaller as a JPEG.
_LARGEST_PNG = 500_000
_LONGEST_DESCRIPTION = 1500
STAND_IN_SIZE = (7, 3)


class PageFit(NamedTuple):
    # In points.
    width: float
    height: float
    turned: bool


def page_fit(page: BoundPage, paper: str) -> PageFit:
    """A page is never enlarged."""
    turned = page.width > max(page.height, _WIDEST_UPRIGHT * text_area(paper).width)
    area = text_area(paper, turned)
    room = area.height - _SPARE_ROOM
    if page.index == 0:
        room -= _HEADING_ROOM
    if page.index == page.file.pages - 1:
        room -= _COLOPHON_ROOM
    scale = min(1.0, area.width / page.width, room / page.height)
    return PageFit(scale * page.width, scale * page.height, turned)


def page_description(page: BoundPage) -> str:
    """What is read aloud for it."""
    text = " ".join(page.text.split())
    if len(text) > _LONGEST_DESCRIPTION:
        return text[:_LONGEST_DESCRIPTION] + "…"
    return text or f"PDF, {page.index + 1}"


def page_picture(page: BoundPage, cache: Cache) -> Image:
    data = cache.fetch("page", signature(page), partial(_painted, page))
    return Image(data, "image/png" if data.startswith(b"\x89PNG") else "image/jpeg")


def stand_in(page: BoundPage) -> Image:
    """Its pixels say which page it stands for."""
    import PIL.Image

    file = io.BytesIO()
    PIL.Image.frombytes("RGB", STAND_IN_SIZE, signature(page)).save(file, "PNG")
    return Image(file.getvalue(), "image/png")


def signature(page: BoundPage) -> bytes:
    width, height = STAND_IN_SIZE
    return hashlib.sha512(_digest(page.file.pdf) + str(page.index).encode()).digest()[: 3 * width * height]


@lru_cache(maxsize=1)
def _digest(pdf: bytes) -> bytes:
    return hashlib.sha256(pdf).digest()


def _painted(page: BoundPage) -> bytes:
    import pypdfium2

    scale = min(_MOST_PIXELS_TO_A_POINT, _LONGEST_SIDE / max(page.width, page.height))
    with closing(pypdfium2.PdfDocument(page.file.pdf)) as document:
        picture = document[page.index].render(scale=scale).to_pil().convert("RGB")
    png, jpeg = io.BytesIO(), io.BytesIO()
    picture.save(png, "PNG")
    if png.tell() <= _LARGEST_PNG:
        return png.getvalue()
    picture.save(jpeg, "JPEG", quality=85)
    return min(png.getvalue(), jpeg.getvalue(), key=len)
