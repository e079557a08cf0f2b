"""The zip file that holds a Word document, with the same bytes on every machine."""

import hashlib
import io
import zipfile

from kcreport.model.document import Document
from kcreport.render.word.markup import DECLARATION, SCHEMAS, quoted

_TYPES = "application/vnd.openxmlformats-"
_RELATIONS = f"{SCHEMAS}/officeDocument/2006/relationships"
_BY_EXTENSION = {
    "rels": f"{_TYPES}package.relationships+xml",
    "xml": "application/xml",
    "png": "image/png",
    "jpeg": "image/jpeg",
    "odttf": f"{_TYPES}officedocument.obfuscatedFont",
}


class WordPackage:
    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}
        self._types = {"docProps/core.xml": f"{_TYPES}package.core-properties+xml"}
        # For each part of word/: its targets, with their kinds.
        self._targets: dict[str, dict[str, str]] = {}

    def add(self, name: str, kind: str, content: bytes, owner: str = "document.xml") -> str:
        """Adds word/`name`, and returns the id by which its `owner` refers to it."""
        self._files[f"word/{name}"] = content
        if name.endswith(".xml"):
            language = "" if kind == "theme" else "wordprocessingml."
            self._types[f"word/{name}"] = f"{_TYPES}officedocument.{language}{kind}+xml"
        targets = self._targets.setdefault(owner, {})
        targets[name] = f"{_RELATIONS}/{kind}"
        return f"rId{list(targets).index(name) + 1}"

    def add_picture(self, data: bytes, extension: str) -> str:
        return self.add(f"media/{hashlib.sha256(data).hexdigest()[:16]}.{extension}", "image", data)

    def saved(self, main: bytes, document: Document) -> bytes:
        types = {**self._types, "word/document.xml": f"{_TYPES}officedocument.wordprocessingml.document.main+xml"}
        top = {
            "word/document.xml": f"{_RELATIONS}/officeDocument",
            "docProps/core.xml": f"{SCHEMAS}/package/2006/relationships/metadata/core-properties",
        }
        files = {
            "[Content_Types].xml": _content_types(types),
            "_rels/.rels": _relationships(top),
            "docProps/core.xml": _metadata(document),
            "word/document.xml": main,
            **{f"word/_rels/{owner}.rels": _relationships(targets) for owner, targets in self._targets.items()},
            **self._files,
        }
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in files.items():
                entry = zipfile.ZipInfo(name)
                entry.create_system = 0
                archive.writestr(entry, content, zipfile.ZIP_STORED if "/media/" in name else zipfile.ZIP_DEFLATED)
        return file.getvalue()


def _content_types(types: dict[str, str]) -> bytes:
    defaults = "".join(f'<Default Extension="{key}" ContentType="{kind}"/>' for key, kind in _BY_EXTENSION.items())
    parts = "".join(f'<Override PartName="/{name}" ContentType="{kind}"/>' for name, kind in types.items())
    return f'{DECLARATION}<Types xmlns="{SCHEMAS}/package/2006/content-types">{defaults}{parts}</Types>'.encode()


def _relationships(targets: dict[str, str]) -> bytes:
    each = "".join(
        f'<Relationship Id="rId{number}" Type="{kind}" Target="{name}"/>'
        for number, (name, kind) in enumerate(targets.items(), 1)
    )
    return f'{DECLARATION}<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{each}</Relationships>'.encode()


def _metadata(document: Document) -> bytes:
    cover = document.cover
    values = {
        "dc:title": cover.title,
        "dc:subject": cover.subtitle,
        "dc:identifier": cover.id,
        "dc:creator": "; ".join(author.name for author in cover.authors),
        "dc:description": cover.mark,
        "dc:language": document.language,
        "cp:keywords": "; ".join(cover.keywords),
        "cp:contentStatus": cover.stage_name,
    }
    # Word refuses a property of more than 255 characters.
    content = "".join(f"<{name}>{quoted(value[:255])}</{name}>" for name, value in values.items() if value)
    if cover.date:
        content += f'<dcterms:created xsi:type="dcterms:W3CDTF">{cover.date}T00:00:00Z</dcterms:created>'
    return (
        f'{DECLARATION}<cp:coreProperties xmlns:cp="{SCHEMAS}/package/2006/metadata/core-properties" '
        'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" '
        f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{content}</cp:coreProperties>'
    ).encode()
