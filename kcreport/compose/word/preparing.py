"""Settles, before pandoc reads a Word file, all that it would lose without a word or would print unasked."""

import re
from collections.abc import Iterator
from functools import partial

from lxml import etree

from kcreport import limits
from kcreport.compose.word.archive import DocxArchive, M, Node, W, remove, text_of, text_run, unwrap, value
from kcreport.compose.word.drawings import DrawingReader, take_text_boxes_out
from kcreport.compose.word.equations import prepare_equation
from kcreport.compose.word.marks import GAP, MARK, ParagraphMark, PreparedDocument
from kcreport.compose.word.runs import FieldReader, empty, settle_run
from kcreport.compose.word.styles import WordStyles, is_on
from kcreport.diagnostics import Diagnostics, InputError, Place, fault

_TRACKED = (
    *("ins", "del", "moveFrom", "moveTo", "cellIns", "cellDel", "cellMerge", "numberingChange"),
    *(f"{name}Change" for name in ("rPr", "pPr", "tblPr", "tblPrEx", "trPr", "tcPr", "sectPr")),
)
_MOST_NAMED = 5
_WRAPPERS = ("smartTag", "customXml", "dir", "bdo")
_UNSEEN = (
    *("commentRangeStart", "commentRangeEnd", "commentReference", "bookmarkStart", "bookmarkEnd", "proofErr"),
    *("smartTagPr", "customXmlPr", "tblCaption", "tblDescription"),
)
_SHOWN = tuple(W + name for name in ("sym", "drawing", "pict", "object", "footnoteReference", "endnoteReference"))
_RESERVED = re.compile("[\ufdd0-\ufdef\x7f-\x9f\u00ad\u200b\ufeff]")
_PAGE_NUMBER = re.compile(r"(?i)\b(?:page|seite|p[áa]gina|of|von|de|sur)\b|[\W\d]")


def prepared(archive: DocxArchive, diagnostics: Diagnostics) -> PreparedDocument:
    return _Preparation(archive, diagnostics).run()


class _Preparation:
    def __init__(self, archive: DocxArchive, diagnostics: Diagnostics) -> None:
        self._archive, self._diagnostics, self._file = archive, diagnostics, archive.file
        self._document = PreparedDocument(archive.file)
        self._drawings, self._fields = DrawingReader(archive, self._document), FieldReader()
        self._names = {"document": archive.main}
        for kind in ("styles", "numbering", "footnotes", "endnotes"):
            for name in archive.related(archive.main, kind):
                self._names[kind] = name
        self._roots = {kind: archive.xml(name) for kind, name in self._names.items()}
        self._styles = WordStyles(self._roots.pop("styles", None))
        self._stories = [root for kind, root in self._roots.items() if kind != "numbering"]
        self._notes = {(one.tag, value(one, "id")): one for root in self._stories[1:] for one in root}
        self._boxes: list[Node] = []

    def run(self) -> PreparedDocument:
        body = self._roots["document"].find(W + "body")
        if body is None:
            raise fault(Place(self._file), "this is not a Word file, or it is damaged")
        for root in self._stories:
            _simplify(root)
        self._refuse_tracked_changes(body)
        limits.TEXT_BYTES.check(sum(len(text_of(root)) for root in self._stories), Place(self._file))
        self._name_margins()
        for root in self._stories:
            self._hide(root)
            self._boxes += take_text_boxes_out(root)
        for number, block in _numbered(body):
            self._settle(block, "document", number)
        if self._fields.had_contents:
            self._diagnostics.note(Place(self._file), "its table of contents is left out, as the report has its own")
        for kind, root in self._roots.items():
            self._document.parts[f"word/{kind}.xml"] = root
            self._document.parts[f"word/_rels/{kind}.xml.rels"] = self._links(self._names[kind])
        return self._document

    def _refuse_tracked_changes(self, body: Node) -> None:
        numbers = {block: number for number, block in _numbered(body)}
        found = Diagnostics()
        for change in (one for root in self._stories for one in root.iter(*(W + name for name in _TRACKED))):
            owners = [change, *change.iterancestors()]
            number = next((numbers[owner] for owner in owners if owner in numbers), None)
            near = next(filter(None, (text_of(owner).strip() for owner in owners)), "")
            message = f'a tracked change at "{near[:40]}" is neither accepted nor rejected'
            found.error(Place(self._file, number), message, "in Word, choose Review > Accept or Reject, and save")
            if len(found.errors) == _MOST_NAMED:
                break
        if found.errors:
            raise InputError(found)

    def _name_margins(self) -> None:
        for kind in ("header", "footer"):
            for root in map(self._archive.xml, self._archive.related(self._archive.main, kind)):
                _simplify(root)
                if _PAGE_NUMBER.sub("", text_of(root)) or next(root.iter(*_SHOWN), None) is not None:
                    self._diagnostics.note(Place(self._file), f"its page {kind} is left out, as the report has its own")

    def _hide(self, root: Node) -> None:
        hidden = [run for run in root.iter(W + "r", M + "r") if is_on(self._styles.of_run(run).get("vanish"))]
        hidden += [one for one in root.iter(W + "drawing") if _is_hidden_drawing(one)]
        # Word hides a row whose text is all hidden.
        rows = [row for row in root.iter(W + "tr") if text_of(row).strip()]
        rows_hidden = [row for row in root.iter(W + "tr") if is_on(row.find(f"{W}trPr/{W}hidden"))]
        if any(map(_shows_something, (*hidden, *rows_hidden))):
            self._diagnostics.note(Place(self._file), "its hidden text is left out")
        for one in hidden:
            empty(one)
        for row in (*rows_hidden, *(row for row in rows if not _shows_something(row))):
            remove(row)
        for equation in [one for one in root.iter(M + "oMathPara", M + "oMath") if not text_of(one).strip()]:
            remove(equation)

    def _settle(self, block: Node, kind: str, number: int) -> None:
        place = Place(self._file, number or None)
        warn = partial(self._diagnostics.warning, place)
        for foreign in list(block.iter(W + "altChunk", W + "subDoc")):
            warn(f"an inserted document could not be carried over, and {GAP} stands for it", "paste its text instead")
            tag = W + ("p" if foreign.tag == W + "altChunk" else "hyperlink")
            foreign.clear()
            foreign.tag = tag
            foreign.append(text_run(GAP))
        for paragraph in list(block.iter(W + "p")):
            role, level = self._styles.role(paragraph)
            if self._styles.name(paragraph) in ("toc heading", "contents heading"):
                paragraph.clear()
            if paragraph in self._boxes and role != "caption":
                message = f'the text box "{text_of(paragraph)[:40]}" is set as running text, after its paragraph'
                self._diagnostics.note(place, message)
            for run in list(paragraph.iter(W + "r", M + "r")):
                formats = self._styles.of_run(run)
                # The report gives these their own type.
                for name in ("b", "i") if role != "text" else ():
                    formats[name] = run.find(f"{W}rPr/{W}{name}")
                settle_run(run, formats, warn)
            self._fields.settle(paragraph, warn)
            self._drawings.settle(paragraph, self._names[kind], warn)
            for equation in list(paragraph.iter(M + "oMath")):
                prepare_equation(equation, self._document.live)
            self._mark(paragraph, ParagraphMark(number, role, level))
            for call in paragraph.iter(W + "footnoteReference", W + "endnoteReference") if kind == "document" else ():
                tag = call.tag.removesuffix("Reference")
                if (note := self._notes.pop((tag, value(call, "id")), None)) is not None:
                    self._settle(note, f"{tag.removeprefix(W)}s", number)

    def _mark(self, paragraph: Node, mark: ParagraphMark) -> None:
        """Pandoc takes a title out, and makes a quotation of what is indented. So only lists are left to it."""
        key, level = self._styles.numbering(paragraph)
        for old in paragraph.findall(W + "pPr"):
            remove(old)
        if not _shows_something(paragraph):
            return
        text = "".join(one.text or "" for one in paragraph.iter(W + "t")) + "$" * len(list(paragraph.iter(M + "oMath")))
        self._document.expected[mark.number] = self._document.expected.get(mark.number, "") + MARK.sub("", text)
        paragraph.insert(0, text_run(self._document.mark(mark)))
        if key != "0" and mark.role not in ("heading", "title", "caption"):
            paragraph.insert(0, etree.Element(W + "pPr"))
            listing = etree.SubElement(paragraph[0], W + "numPr")
            etree.SubElement(listing, W + "ilvl", {W + "val": level})
            etree.SubElement(listing, W + "numId", {W + "val": key})

    def _links(self, part: str) -> Node:
        root = etree.Element("{http://schemas.openxmlformats.org/package/2006/relationships}Relationships")
        for relation in self._archive.relations(part):
            if relation.get("Type", "").endswith("/hyperlink"):
                etree.SubElement(root, relation.tag, dict(relation.attrib))
        return root


def _simplify(root: Node) -> None:
    """Takes away comments, and what only wraps text. Of two forms of one thing, the newer stays."""
    for forms in reversed(list(root.iter("{*}AlternateContent"))):
        unwrap(forms, forms[0] if len(forms) else None)
    for control in reversed(list(root.iter(W + "sdt"))):
        content = control.find(W + "sdtContent")
        unwrap(control, [] if content is None else content)
    etree.strip_elements(root, *(W + name for name in _UNSEEN))
    etree.strip_tags(root, *(W + name for name in _WRAPPERS))
    for text in root.iter(W + "t", M + "t"):
        text.text = _RESERVED.sub("", text.text or "")


def _numbered(body: Node) -> Iterator[tuple[int, Node]]:
    number = 0
    for block in list(body):
        number += 1 if _shows_something(block) or block.tag == W + "altChunk" else 0
        yield max(number, 1), block


def _shows_something(element: Node) -> bool:
    return bool(text_of(element).strip()) or next(element.iter(*_SHOWN), None) is not None


def _is_hidden_drawing(drawing: Node) -> bool:
    properties = drawing.find("*/{*}docPr")
    return properties is not None and properties.get("hidden") in ("1", "true")
