"""All that WeasyPrint may draw on: files held in memory, and no font of the system."""

from collections.abc import Sequence
from typing import Any

from weasyprint.text.ffi import ffi, fontconfig, pangoft2
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from kcreport.render.fonts import Typeface

ffi.cdef("FcConfig * FcConfigCreate (void);", override=True)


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
        if url.startswith("data:"):
            from urllib.request import DataHandler, Request

            response = DataHandler().data_open(Request(url))
            return URLFetcherResponse(url, response.read(), {"Content-Type": response.headers.get_content_type()})
        if url not in self._files:
            raise LookupError("it is not part of the report")
        data, media_type = self._files[url]
        return URLFetcherResponse(url, data, {"Content-Type": media_type})


def private_fonts(typefaces: Sequence[Typeface]) -> Any:
    """A configuration that knows nothing of the system, and in which any name ends at the report's typefaces."""
    fonts = FontConfiguration()
    empty = fontconfig.FcConfigCreate()
    families = "".join(f"<string>{typeface.family}</string>" for typeface in typefaces)
    rules = f'<fontconfig><match><edit name="family" mode="append_last">{families}</edit></match></fontconfig>'
    fontconfig.FcConfigParseAndLoadFromMemory(empty, rules.encode(), True)
    pangoft2.pango_fc_font_map_set_config(ffi.cast("PangoFcFontMap *", fonts.font_map), empty)
    # The font map now holds it.
    fontconfig.FcConfigDestroy(empty)
    fonts._config = empty
    return fonts
