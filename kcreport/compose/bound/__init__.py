"""A PDF from `text/` as pages that can be bound into the report."""

import base64
import hashlib
import json
from collections.abc import Iterable
from functools import partial

from kcreport.cache import Cache
from kcreport.diagnostics import Diagnostic, Diagnostics, Place
from kcreport.folder import Folder
from kcreport.model.document import Block, BoundFile, BoundPage


def read_pages(folder: Folder, file: str, cache: Cache, diagnostics: Diagnostics) -> tuple[BoundPage, ...]:
    """What is left out goes to `diagnostics`. A file that cannot be used raises `InputError`."""
    content = folder.read_bytes(file)
    made = json.loads(cache.fetch("pdf", (file, hashlib.sha256(content).digest()), partial(_as_json, content, file)))
    diagnostics.extend(Diagnostic(Place(file, page), *rest) for page, *rest in made["findings"])
    folder.texts[file] = "\n".join(text for _, _, text in made["pages"])
    source = BoundFile(file, base64.b64decode(made["pdf"]), len(made["pages"]), made["archival"])
    return tuple(BoundPage(source, index, *page) for index, page in enumerate(made["pages"]))


def _as_json(content: bytes, file: str) -> bytes:
    from kcreport.compose.bound.pages import cleaned

    found = Diagnostics()
    pdf, pages, archival = cleaned(content, file, found)
    findings = [(one.place and one.place.line, one.message, one.hint, one.severity) for one in found]
    made = {"pdf": base64.b64encode(pdf).decode(), "pages": pages, "archival": archival, "findings": findings}
    return json.dumps(made).encode()


def warn_of_unsearched(blocks: Iterable[Block], diagnostics: Diagnostics) -> None:
    """For an anonymous draft. The search for names reads text, and a page may also show a logo or a signature."""
    for file in dict.fromkeys(block.file.name for block in blocks if isinstance(block, BoundPage)):
        message = "this PDF is in the anonymous draft, and only its text is searched for names"
        diagnostics.warning(Place(file), message, "look at its pages; a laboratory's own go in text/participants/")
