"""The comments and the tracked changes of a returned Word file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kcreport.comments.limits import COMMENT_COUNT, RETURNED_MARKUP
from kcreport.comments.returned import ReturnedFile, one_line, paragraphs, shortened
from kcreport.comments.word_text import ReturnedParagraph, ReturnedText, TextPiece, plain_text
from kcreport.compose.word.archive import DocxArchive, Node, W, value
from kcreport.diagnostics import Place, fault
from kcreport.settings.comment import Comment

_OTHER_PARTS = ("footnotes", "endnotes", "header", "footer")
_FORMATTING = tuple(f"{W}{name}Change" for name in ("rPr", "pPr", "tblPr", "trPr", "tcPr", "sectPr"))
# Of the passage on each side of a tracked change.
_WORDS_AROUND = 5
_OPENING_PARAGRAPHS = 12


def read_word(content: bytes, file: str) -> ReturnedFile:
    archive = DocxArchive(content, file, RETURNED_MARKUP)
    body = archive.xml(archive.main)
    if body.tag != f"{W}document":
        raise fault(Place(file), "this is not a Word document", "comments are read from .docx and .pdf files")
    styles = {
        value(style, "styleId"): value(style.find(f"{W}name"))
        for root in _parts(archive, "styles")
        for style in root.iter(f"{W}style")
    }
    text = ReturnedText(styles)
    text.read(body)
    own = [original for paragraph in text.paragraphs if (original := paragraph.original)]
    others = [root for kind in _OTHER_PARTS for root in _parts(archive, kind)]
    for root in others:
        text.read(root)
    returned = ReturnedFile("\n".join(own[:_OPENING_PARAGRAPHS]), "\n".join(own[-_OPENING_PARAGRAPHS:]))
    _Collector(archive, returned, file).collect(text.paragraphs)
    if count := sum(1 for root in (body, *others) for _ in root.iter(*_FORMATTING)):
        returned.remarks.append(f"tracked changes of formatting are not listed; there are {count}")
    return returned


def _parts(archive: DocxArchive, kind: str) -> list[Node]:
    return [archive.xml(name) for name in dict.fromkeys(archive.related(archive.main, kind))]


@dataclass
class _Edit:
    """Tracked changes of one author that follow each other."""

    author: str
    paragraph: ReturnedParagraph
    before: str
    delete: str = ""
    insert: str = ""
    after: str = ""


class _Collector:
    def __init__(self, archive: DocxArchive, returned: ReturnedFile, file: str) -> None:
        self.returned, self.place = returned, Place(file)
        self.notes = {value(one, "id"): one for root in _parts(archive, "comments") for one in root.iter(f"{W}comment")}
        COMMENT_COUNT.check(len(self.notes), self.place)
        self.parents = _parents(self.notes, _parts(archive, "commentsExtended"))
        self.added: dict[str, Comment] = {}

    def collect(self, text: Sequence[ReturnedParagraph]) -> None:
        """In the order of the text."""
        quotes: dict[str, str] = {}
        starts: dict[int, list[str]] = {}
        for paragraph in text:
            for piece in paragraph.pieces:
                for key in sorted(piece.comments & self.notes.keys(), key=lambda key: (len(key), key)):
                    if key not in quotes:
                        starts.setdefault(id(paragraph), []).append(key)
                    quotes[key] = quotes.get(key, "") + (piece.text if piece.deleted_by is None else "")
            for key in {key for piece in paragraph.pieces for key in piece.comments} & quotes.keys():
                quotes[key] += " "
        edits: dict[int, list[_Edit]] = {}
        for count, edit in enumerate(_edits(text), len(self.notes) + 1):
            COMMENT_COUNT.check(count, self.place)
            edits.setdefault(id(edit.paragraph), []).append(edit)
        for paragraph in text:
            for key in sorted(starts.get(id(paragraph), ()), key=self.parents.__contains__):
                self._comment(key, paragraph, quotes[key].strip() or paragraph.original)
            for edit in edits.get(id(paragraph), ()):
                self._edit(edit)
        for key in [key for key in self.notes if key not in self.added]:
            self._comment(key, ReturnedParagraph(), "")

    def _comment(self, key: str, paragraph: ReturnedParagraph, quote: str) -> None:
        note, parent = self.notes[key], self.added.get(self.parents.get(key, ""))
        words = paragraphs("\n".join(plain_text(one) for one in note.iter(f"{W}p")))
        found = _at(paragraph, value(note, "author"), quote="" if parent else shortened(quote), text=words)
        if parent:
            place = {name: getattr(parent, name) for name in ("section", "item", "paragraph")}
            found = found.model_copy(update={"follows": parent.id, **place})
        self.added[key] = self.returned.add(found, "" if parent else _context(paragraph))

    def _edit(self, edit: _Edit) -> None:
        if not (edit.delete or edit.insert):
            return
        before, after = edit.before.split(" ")[-_WORDS_AROUND - 1 :], edit.after.split(" ")[: _WORDS_AROUND + 1]
        quote = shortened(" ".join(before) + edit.delete + " ".join(after))
        # A change within a word or a number reads better, and is searched for secrets, as one of the whole.
        touched = edit.delete + edit.insert
        start = before[-1] if not (edit.delete or edit.insert)[0].isspace() and touched.strip() else ""
        end = after[0] if not (edit.delete or edit.insert)[-1].isspace() and after[0].strip(".,;:)") else ""
        if not touched.strip():
            start, end = before[-1], after[0]
        delete, insert = (one_line(start + words + end) for words in (edit.delete, edit.insert))
        if delete != insert:
            found = _at(edit.paragraph, edit.author, quote=quote, delete=delete, insert=insert)
            self.returned.add(found, _context(edit.paragraph))


def _at(paragraph: ReturnedParagraph, author: str, **words: str) -> Comment:
    place = {"section": paragraph.section, "item": paragraph.item, "paragraph": paragraph.number}
    return Comment.model_validate({"author": one_line(author), **place, **words})


def _context(paragraph: ReturnedParagraph) -> str:
    return f"{paragraph.section}{paragraph.item}{paragraph.original}"


def _parents(notes: dict[str, Node], extended: Sequence[Node]) -> dict[str, str]:
    """Word knows a comment by the id of its last paragraph."""
    owners = {_attribute(one, "paraId"): key for key, note in notes.items() for one in note.iter(f"{W}p")}
    owners.pop("", None)
    links = ((_attribute(one, "paraId"), _attribute(one, "paraIdParent")) for root in extended for one in root)
    return {owners[own]: owners[parent] for own, parent in links if own in owners and parent in owners}


def _attribute(node: Node, name: str) -> str:
    return next((str(text) for key, text in node.attrib.items() if key.endswith(f"}}{name}")), "")


def _edits(text: Sequence[ReturnedParagraph]) -> Iterator[_Edit]:
    """An edit may run on through several paragraphs or cells. Unchanged text ends it."""
    running: dict[str, _Edit] = {}
    for paragraph in text:
        pieces = [piece for piece in paragraph.pieces if piece.text]
        if all(piece.inserted_by is None and piece.deleted_by is None for piece in pieces) and not running:
            continue
        original, position = _original(pieces), 0
        for piece in pieces:
            if piece.inserted_by is None and piece.deleted_by is None and (piece.text.strip() or len(pieces) > 1):
                yield from running.values()
                running = {}
            end = position + len(_original([piece]))
            for author in dict.fromkeys(one for one in (piece.inserted_by, piece.deleted_by) if one is not None):
                edit = running.setdefault(author, _Edit(author, paragraph, original[max(position - 200, 0) : position]))
                if piece.inserted_by != piece.deleted_by:
                    edit.insert += piece.text if author == piece.inserted_by else ""
                    edit.delete += piece.text if author == piece.deleted_by else ""
                edit.after = original[end : end + 200]
            position = end
        for edit in running.values():
            edit.delete += " " if edit.delete else ""
            edit.insert += " " if edit.insert else ""
    yield from running.values()


def _original(pieces: Sequence[TextPiece]) -> str:
    return "".join(piece.text for piece in pieces if piece.inserted_by is None).replace("\u00a0", " ")
