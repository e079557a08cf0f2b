"""A Word file as Markdown, so that it passes through the same templates and checks as any other prose.

`preparing` settles what pandoc would lose or leak, `pandoc` reads the rest, and `blocks` writes it as Markdown.
Line n of the Markdown is paragraph n of the file, where a table counts as one paragraph and an empty one as none.
"""

import base64
import hashlib
import json
from dataclasses import dataclass
from functools import partial

from kcreport.cache import Cache
from kcreport.diagnostics import Diagnostic, Diagnostics, Place
from kcreport.folder import Folder


@dataclass(frozen=True, slots=True)
class WordText:
    markdown: str
    # By the names that the Markdown gives them.
    pictures: dict[str, bytes]


def read_word(folder: Folder, file: str, cache: Cache, diagnostics: Diagnostics) -> WordText:
    """What cannot be carried over goes to `diagnostics`. A file that cannot be used raises `InputError`."""
    content = folder.read_bytes(file)
    made = json.loads(cache.fetch("word", (file, hashlib.sha256(content).digest()), partial(_converted, content, file)))
    diagnostics.extend(Diagnostic(Place(file, line), *rest) for line, *rest in made["findings"])
    folder.texts[file] = made["text"]
    return WordText(made["markdown"], {name: base64.b64decode(data) for name, data in made["pictures"].items()})


def _converted(content: bytes, file: str) -> bytes:
    from kcreport.compose.word.archive import DocxArchive
    from kcreport.compose.word.blocks import WordMarkdown
    from kcreport.compose.word.pandoc import pandoc_blocks
    from kcreport.compose.word.preparing import prepared

    found = Diagnostics()
    document = prepared(DocxArchive(content, file), found)
    writer = WordMarkdown(document, found)
    markdown, text = writer.written(pandoc_blocks(document, found))
    if not document.marks:
        found.warning(Place(file), "this Word file shows nothing, so nothing of it is in the report")
    findings = [(one.place and one.place.line, one.message, one.hint, one.severity) for one in found]
    pictures = {name: base64.b64encode(data).decode() for name, data in document.pictures.items()}
    return json.dumps({"markdown": markdown, "text": text, "pictures": pictures, "findings": findings}).encode()
