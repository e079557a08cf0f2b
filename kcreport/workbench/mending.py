"""Which page edits which part of the settings, and so where a fault can be mended."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from urllib.parse import urlencode

from kcreport.diagnostics import Diagnostics, Place
from kcreport.folder import Folder
from kcreport.read.settings import CHANGES, SETTINGS
from kcreport.read.toml import read_toml
from kcreport.settings.base import keys_of
from kcreport.settings.method import Evaluating
from kcreport.settings.root import Settings
from kcreport.versions.digest import COMMENTS

_NAMED = {
    "results": ("measurand", "axis", "input"),
    "evaluation": tuple(dict.fromkeys(("reference", *keys_of(Evaluating), "relative"))),
    "cover": ("id", "title", "pilot", "report", "author", "draft", "approval"),
    "participants": ("lab", "circulation"),
}
_TAKEN = {"format", *(key for keys in _NAMED.values() for key in keys)}
# The keys of comparison.toml by page. A key that no page names is on the last.
PAGE_KEYS = _NAMED | {"style": tuple(dict.fromkeys(("style", *(k for k in keys_of(Settings) if k not in _TAKEN))))}


def where_to_mend(root: Path | None) -> Callable[[Place | None], str]:
    """Gives a function from the place of a fault to the address of a page, or to "" if there is none."""

    @cache
    def pages_by_line() -> dict[int | None, str]:
        assert root
        pages = {key: page for page, keys in PAGE_KEYS.items() for key in keys}
        with Diagnostics().collecting():
            places = read_toml(Folder(root), SETTINGS).places
            return {place.line: pages[key[0]] for key, place in places.items() if key[0] in pages}
        return {}

    def link(place: Place | None) -> str:
        if root is None or place is None:
            return ""
        as_text = f"text?{urlencode({'file': place.file, 'line': place.line or 1}, errors='replace')}"
        if place.file == SETTINGS:
            return pages_by_line().get(place.line, as_text)
        if place.file.startswith(("text/", "budgets/")):
            return as_text if place.file.lower().endswith((".md", ".bib")) else "annexes"
        is_cell = place.cell or place.position is not None or place.file.startswith(("results.", "labs/"))
        return {CHANGES: "changes", COMMENTS: "comments"}.get(place.file, "results" if is_cell else "")

    return link
