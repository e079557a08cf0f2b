"""Runs pandoc on a prepared Word file, and makes sure that no text is lost on the way."""

import io
import json
import subprocess
import sys
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree

from kcreport.compose.word.marks import MARK, ParagraphMark, PreparedDocument
from kcreport.diagnostics import Diagnostics, Place, fault

# A block or an inline of pandoc's JSON, with its type under "t" and its content under "c".
Element = dict[str, Any]

_SECONDS = 60
# With --sandbox pandoc opens no file and no address.
_ARGUMENTS = ("--sandbox", "--from=docx", "--to=json", "+RTS", "-M1500m", "-RTS")
_ROOT = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Type='
    '"http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/>'
    "</Relationships>"
)


def pandoc_blocks(document: PreparedDocument, diagnostics: Diagnostics) -> list[Element]:
    place = Place(document.file)
    try:
        done = subprocess.run([_program(), *_ARGUMENTS], input=_packed(document), capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise fault(
            place, f"reading this Word file takes more than {_SECONDS} s", "split it, or bind in a PDF"
        ) from None
    except OSError as error:
        hint = "install it with `pip install --force-reinstall pypandoc_binary`"
        raise fault(place, f"pandoc, which reads Word files, cannot be run: {error.strerror}", hint) from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().partition("\n")[0][:200]
        raise fault(place, f"this Word file cannot be read: {reason}", "open it in Word, and save it again")
    blocks: list[Element] = json.loads(done.stdout)["blocks"]
    _warn_of_losses(document, blocks, diagnostics)
    return blocks


def _program() -> Path:
    """The one that came with the package. pypandoc itself would take any newer one that is installed."""
    import pypandoc

    return Path(pypandoc.__file__).with_name("files") / ("pandoc.exe" if sys.platform == "win32" else "pandoc")


def _packed(document: PreparedDocument) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("_rels/.rels", _ROOT)
        for name, root in document.parts.items():
            archive.writestr(name, etree.tostring(root, encoding="utf-8"))
    return file.getvalue()


def elements(content: Any) -> Iterator[Element]:
    """All those within any part of pandoc's JSON, in reading order."""
    if isinstance(content, dict):
        yield content
        yield from elements(content.get("c"))
    elif isinstance(content, list):
        for item in content:
            yield from elements(item)


def _warn_of_losses(document: PreparedDocument, blocks: list[Element], diagnostics: Diagnostics) -> None:
    arrived: defaultdict[int, Counter[str]] = defaultdict(Counter)
    number = 0
    for element in elements(blocks):
        text = element["c"] if element.get("t") == "Str" else "$" if element.get("t") == "Math" else ""
        for key in MARK.findall(text):
            mark = document.marks[int(key)]
            number = mark.number if isinstance(mark, ParagraphMark) else number
        arrived[number].update(MARK.sub("", text))
    for number, text in document.expected.items():
        if lost := Counter("".join(text.split())) - arrived[number]:
            what = "an equation" if set(lost) == {"$"} else "some text"
            message = f'{what} in "{text.replace("$", "")[:40]}" could not be carried over'
            diagnostics.warning(Place(document.file, number), message, "type it again, as plain text or an equation")
