"""The text of a Word file as a run of pieces, each with its place, its tracked change and the comments on it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from kcreport.comments.returned import one_line
from kcreport.compose.word.archive import Node, W, value

_SIGNS = {"tab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_NOT_TEXT = ("pPr", "rPr", "tblPr", "trPr", "tcPr", "sectPr", "ctrlPr", "Fallback")
_NUMBERED = re.compile(r"\w+ [A-Z]?\.?\d+")
# Adobe's Symbol font has the Greek letters in the places of the Latin ones.
_SYMBOLS = dict(zip("abcdefghiklmnpqrstuwxyzDSW±´£³°»-", "αβχδεφγηικλμνπθρστυωξψζΔΣΩ±×≤≥°≈−", strict=True))


@dataclass(frozen=True, slots=True)
class TextPiece:
    text: str
    # The authors of the tracked changes that put it in or took it out.
    inserted_by: str | None = None
    deleted_by: str | None = None
    comments: frozenset[str] = frozenset()


@dataclass
class ReturnedParagraph:
    section: str = ""
    item: str = ""
    number: int | None = None
    pieces: list[TextPiece] = field(default_factory=list)

    @property
    def original(self) -> str:
        """As it was sent out."""
        return one_line("".join(piece.text for piece in self.pieces if piece.inserted_by is None))


class ReturnedText:
    """Reads one part after another: the body first, then the notes, which take the place of their call."""

    def __init__(self, styles: Mapping[str, str]) -> None:
        """`styles` gives the name of each style by its id. Word translates the ids, but not the names."""
        self.paragraphs: list[ReturnedParagraph] = []
        self._styles = styles
        self._current = ReturnedParagraph()
        self._section = self._main_section = self._table = ""
        self._open: frozenset[str] = frozenset()
        self._calls: dict[tuple[str, str], ReturnedParagraph] = {}

    def read(self, root: Node) -> None:
        self._section, self._open = "", frozenset()
        self._children(root, TextPiece(""))

    def _children(self, parent: Node, state: TextPiece) -> None:
        for node in parent:
            self._node(node, local_name(node), state)

    def _node(self, node: Node, name: str, state: TextPiece) -> None:
        if name in _NOT_TEXT:
            return
        if name == "p":
            self._paragraph(node, state)
        elif name in ("ins", "moveTo"):
            self._children(node, TextPiece("", value(node, "author"), state.deleted_by))
        elif name in ("del", "moveFrom"):
            self._children(node, TextPiece("", state.inserted_by, value(node, "author")))
        elif name == "commentRangeStart":
            self._open |= {value(node, "id")}
        elif name == "commentRangeEnd":
            self._open -= {value(node, "id")}
        elif name == "commentReference":
            self._current.pieces.append(TextPiece("", comments=frozenset([value(node, "id")])))
        elif name in ("footnoteReference", "endnoteReference"):
            self._calls[name.removesuffix("Reference"), value(node, "id")] = self._current
        elif name in ("footnote", "endnote"):
            self._section = self._calls.get((name, value(node, "id")), ReturnedParagraph()).section
            self._children(node, state)
        elif name == "r" and self._is_paragraph_number(node):
            self._current.number = int(plain_text(node))
        elif text := _sign(node, name):
            self._current.pieces.append(TextPiece(text, state.inserted_by, state.deleted_by, self._open))
        else:
            self._children(node, state)

    def _paragraph(self, node: Node, state: TextPiece) -> None:
        """A text box holds paragraphs within a paragraph."""
        outer, paragraph = self._current, ReturnedParagraph(self._section)
        self._current = paragraph
        self.paragraphs.append(paragraph)
        self._children(node, state)
        self._current = outer
        style = self._style(node.find(f"{W}pPr/{W}pStyle"))
        label = _NUMBERED.match(paragraph.original)
        if style.startswith(("heading", "tocheading")) and paragraph.original:
            # Word's headings lack their numbers, and the same subsection may stand in several sections.
            if style in ("heading1", "tocheading") or not self._main_section:
                self._section = self._main_section = paragraph.original
            elif style == "heading2":
                self._section = f"{self._main_section}: {paragraph.original}"
            paragraph.section = self._section
            self._table = ""
        elif style.endswith("caption"):
            paragraph.item = label[0] if label else ""
            self._table = paragraph.item if style == "tablecaption" else ""
            # A figure stands above its caption.
            if style == "caption" and len(self.paragraphs) > 1 and not self.paragraphs[-2].original:
                self.paragraphs[-2].item = paragraph.item
        elif style == "tablenote" or next(node.iterancestors(f"{W}tbl"), None) is not None:
            paragraph.item = self._table
        else:
            self._table = ""

    def _is_paragraph_number(self, run: Node) -> bool:
        is_styled = self._style(run.find(f"{W}rPr/{W}rStyle")) == "paragraphnumber"
        return is_styled and self._current.number is None and bool(re.fullmatch(r"[1-9][0-9]{0,5}", plain_text(run)))

    def _style(self, reference: Node | None) -> str:
        return self._styles.get(value(reference), value(reference)).casefold().replace(" ", "")


def local_name(node: Node) -> str:
    return str(node.tag).rpartition("}")[2]


def plain_text(node: Node) -> str:
    """With its tracked changes accepted, as for the text of a comment."""
    return one_line("".join(_signs(node)))


def _signs(parent: Node) -> Iterator[str]:
    for node in parent:
        if (name := local_name(node)) not in (*_NOT_TEXT, "del", "moveFrom"):
            yield _sign(node, name) or "".join(_signs(node))


def _sign(node: Node, name: str) -> str:
    if name in ("t", "delText"):
        return str(node.text or "")
    if name == "sym":
        code = value(node, "char")
        is_known = value(node, "font") == "Symbol" and re.fullmatch("[0-9A-Fa-f]{4}", code)
        return _SYMBOLS.get(chr(int(code[2:], 16)), "□") if is_known else "□"
    return _SIGNS.get(name, "")
