"""All that WeasyPrint may draw on: files held in memory."""

from typing import Any

from kcreport.render.bitmaps import printable_bitmap
from kcreport.render.pdf.adapter import URLFetcher, URLFetcherResponse


class Store(URLFetcher):  # type: ignore[misc]
    """Answers to its own addresses and to data: addresses. It opens no file and no connection."""

    def __init__(self) -> None:
        # Not the base's, which sets up for the network.
        self._fail_on_errors = False
        self._files: dict[str, tuple[bytes, str]] = {}
        # WeasyPrint's cache of images, in which those that paint themselves are put beforehand.
        self.images: dict[str, Any] = {}

    def add(self, data: bytes, media_type: str) -> str:
        address = f"kc:file-{len(self._files)}"
        self._files[address] = data, media_type
        return address

    def add_painter(self, painter: object) -> str:
        address = f"kc:painter-{len(self.images)}"
        self.images[address] = painter
        return address

    def fetch(self, url: str, headers: object = None) -> Any:
        """Every bitmap passes here, be it a figure, part of an SVG file, or named by a style sheet."""
        if url.startswith("data:"):
            from urllib.request import DataHandler, Request

            response = DataHandler().data_open(Request(url))
            data, media_type = response.read(), response.headers.get_content_type()
        elif url in self._files:
            data, media_type = self._files[url]
        else:
            raise LookupError("it is not part of the report")
        return URLFetcherResponse(url, printable_bitmap(data), {"Content-Type": media_type})
