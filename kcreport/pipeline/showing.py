"""Writes the page of `check --show`."""

from collections.abc import Iterable

from kcreport.diagnostics import Diagnostic
from kcreport.folder import Folder
from kcreport.pipeline.publish import Published, publish
from kcreport.read import reading_of
from kcreport.render.reading_page import READING_PAGE, reading_page


def show_reading(folder: Folder, faults: Iterable[Diagnostic], title: str) -> Published:
    """The page names the laboratories. It counts as an output, so the next build, maybe anonymous, removes it."""
    page = reading_page(reading_of(folder, faults), title)
    return publish({READING_PAGE: page}, folder.root / "build", folder, keep=True)
