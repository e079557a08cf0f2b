"""The running text of a Word file as Markdown. All of it is literal, but for live values, tags and references."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal

from kcreport.compose.tex import check_tex
from kcreport.compose.word.equations import tidied, with_live_values
from kcreport.compose.word.marks import GAP, MARK, ParagraphMark, PictureMark, PreparedDocument
from kcreport.compose.word.pandoc import Element, elements
from kcreport.diagnostics import Diagnostics, InputError, Place

_TAGS = {"Strong": "strong", "Emph": "em", "Superscript": "sup", "Subscript": "sub"}
_ACTIVE = re.compile(r"\{\{.*?\}\}|\{%.*?%\}|\{#\s.*?#\}|<!--.*?-->|\[@[^\[\]]*\]")
_SILENT = re.compile(r"(?:\s*(?:\{%(?:(?!%\}).)*%\}|\{#\s(?:(?!#\}).)*#\}))+\s*")
_LINKABLE = re.compile(r"(?i)(https?://|mailto:)[^\s<>{}$\\]+")
# Stands in the plain text of a paragraph for anything that is not a character.
OBJECT = "\ufffc"


@dataclass(frozen=True, slots=True)
class Sign:
    """A character, or something that counts as one. `content` is the character, TeX, or finished Markdown."""

    content: str
    kind: Literal["character", "markdown", "break", "formula", "equation", "note", "picture"] = "character"
    tags: frozenset[str] = frozenset()
    link: str = ""
    picture: PictureMark | None = None


@dataclass
class WordParagraph:
    mark: ParagraphMark
    signs: list[Sign] = field(default_factory=list)

    @property
    def text(self) -> str:
        """One character for each sign."""
        return "".join(sign.content if sign.kind in ("character", "break") else OBJECT for sign in self.signs)

    @property
    def is_silent(self) -> bool:
        """Whether it holds only tags, and so must not end a list or a table."""
        return bool(_SILENT.fullmatch(self.text))

    def without(self, start: int, end: int) -> "WordParagraph":
        return WordParagraph(self.mark, self.signs[:start] + self.signs[end:])

    def take_pictures(self) -> list[PictureMark]:
        pictures = [sign.picture for sign in self.signs if sign.picture]
        self.signs = [sign for sign in self.signs if not sign.picture]
        return pictures


class InlineReader:
    """Gives pandoc's paragraphs as signs, and notes their text for the search for confidential numbers."""

    def __init__(self, document: PreparedDocument, diagnostics: Diagnostics) -> None:
        self._document, self._diagnostics = document, diagnostics
        self._mark = ParagraphMark(1)
        # In TeX a live value needs its spaces.
        self._live = [f"{{{{ {_as_code(value[2:-2]).strip()} }}}}" for value in document.live]
        self.texts: dict[int, list[str]] = {}

    def paragraphs(self, blocks: Sequence[Element]) -> list[WordParagraph]:
        """All those within the blocks, whatever holds them."""
        notes = {id(one) for note in elements(blocks) if note.get("t") == "Note" for one in elements(note["c"])}
        found = (one for one in elements(blocks) if one.get("t") in ("Para", "Plain") and id(one) not in notes)
        return [paragraph for one in found if (paragraph := self.paragraph(one)).signs]

    def paragraph(self, block: Element) -> WordParagraph:
        self._mark = ParagraphMark(self._mark.number)
        signs = list(self._signs(block["c"], frozenset(), ""))
        paragraph = WordParagraph(self._mark, signs)
        # Markdown would read spaces at the start as indenting.
        text = paragraph.text
        paragraph.signs = signs[len(text) - len(text.lstrip()) : len(text.rstrip())]
        self.texts.setdefault(self._mark.number, []).append(_searchable(paragraph))
        return paragraph

    def _signs(self, inlines: Sequence[Element], tags: frozenset[str], link: str) -> Iterator[Sign]:
        for inline in inlines:
            kind, content = inline["t"], inline.get("c", "")
            if kind == "Str":
                yield from self._characters(content, tags, link)
            elif kind in ("Space", "SoftBreak"):
                yield Sign(" ", "character", tags, link)
            elif kind == "LineBreak":
                yield Sign(" ", "break")
            elif kind in _TAGS:
                yield from self._signs(content, tags | {_TAGS[kind]}, link)
            elif kind == "Link":
                yield from self._signs(content[1], tags, content[2][0] if _LINKABLE.fullmatch(content[2][0]) else "")
            elif kind == "Math":
                yield from self._formula(content[1], display=content[0]["t"] == "DisplayMath")
            elif kind == "Note":
                yield from self._note(content)
            elif kind in ("Span", "Cite"):
                yield from self._signs(content[1], tags, link)
            else:
                self._warn(f"something ({kind}) could not be carried over, and {GAP} stands for it")
                yield from map(Sign, GAP)

    def _characters(self, text: str, tags: frozenset[str], link: str) -> Iterator[Sign]:
        for index, part in enumerate(MARK.split(unicodedata.normalize("NFC", text))):
            if index % 2 == 0:
                yield from (Sign(letter, "character", tags, link) for letter in part.replace("\u00ad", ""))
            elif isinstance(mark := self._document.marks[int(part)], PictureMark):
                yield Sign("", "picture", picture=mark)
            else:
                self._mark = mark

    def _note(self, blocks: Sequence[Element]) -> Iterator[Sign]:
        outer = self._mark
        paragraphs = self.paragraphs(blocks)
        self._mark = outer
        pictures = [picture for paragraph in paragraphs for picture in paragraph.take_pictures()]
        if text := " ".join(map(as_markdown, paragraphs)):
            yield Sign(f"^[{text}]", "note")
        yield from (Sign("", "picture", picture=picture) for picture in pictures)

    def _formula(self, tex: str, *, display: bool) -> Iterator[Sign]:
        tex = tidied(tex)
        try:
            check_tex(with_live_values(tex, ["{0}"] * len(self._live)))
        except InputError as error:
            self._warn(
                f"an equation could not be carried over, and {GAP} stands for it: {error.diagnostics[0].message}"
            )
            yield from map(Sign, GAP)
            return
        yield Sign(with_live_values(tex, self._live), "equation" if display else "formula")

    def _warn(self, message: str) -> None:
        self._diagnostics.warning(Place(self._document.file, self._mark.number), message, "type it in a simpler way")


def _searchable(paragraph: WordParagraph) -> str:
    parts = []
    for (kind, raised), group in groupby(_with_code(paragraph), lambda sign: (sign.kind, "sup" in sign.tags)):
        text = "".join(sign.content for sign in group if kind != "note")
        parts.append(f"${text}$" if kind in ("formula", "equation") else f"^{text}^" if raised else text)
    # The HTML holds a picture's description too.
    descriptions = (" ".join(sign.picture.alternative.split()) for sign in paragraph.signs if sign.picture)
    return "  ".join(["".join(parts), *descriptions])


def as_markdown(paragraph: WordParagraph, *, displays: bool = False) -> str:
    """Equations stand within the line, unless the paragraph `displays` them."""
    parts = []
    for link, linked in groupby(_with_code(paragraph), lambda sign: sign.link):
        styled = groupby(linked, lambda sign: sign.tags)
        text = "".join(_tagged(tags, _written(list(signs), displays)) for tags, signs in styled)
        parts.append(f"[{text}](<{link}>)" if link else text)
    return "".join(parts)


def _with_code(paragraph: WordParagraph) -> list[Sign]:
    """Word splits a live value wherever it was edited, and each part may have a format of its own."""
    signs = list(paragraph.signs)
    for found in reversed(list(_ACTIVE.finditer(paragraph.text))):
        is_value = found[0].startswith(("{{", "[@"))
        first = signs[found.start()] if is_value else Sign("")
        signs[found.start() : found.end()] = [replace(first, content=_as_code(found[0]), kind="markdown")]
    return signs


def _as_code(typed: str) -> str:
    """Undoes what Word corrects while one types. Within a name between quotes, an apostrophe or a dash stays."""
    typed = re.sub(r"«\s?|\s?»|[“”„″]", '"', typed)
    parts = re.split(r'("[^"]*")', typed)
    parts[::2] = (re.sub("[‘’‚′]", "'", re.sub(r"[–−‑]", "-", part)) for part in parts[::2])
    return re.sub(r"\s", " ", "".join(parts))


def _written(signs: list[Sign], displays: bool) -> str:
    parts = []
    for kind, group in groupby(
        signs, lambda sign: "formula" if sign.kind == "equation" and not displays else sign.kind
    ):
        contents = [sign.content for sign in group]
        if kind == "character":
            parts.append(escaped("".join(contents)))
        elif kind == "formula":
            # The braces keep a formula that starts with a digit from being read as a sum of money.
            parts.append(f"${{ {' '.join(contents)} }}$")
        elif kind == "equation":
            parts += (f" $${tex} $$ " for tex in contents)
        else:
            parts += ["<br>"] if kind == "break" else contents
    return "".join(parts)


def _tagged(tags: frozenset[str], text: str) -> str:
    for tag in sorted(tags, reverse=True) if text.strip() else ():
        text = f"<{tag}>{text}</{tag}>"
    return text


def escaped(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
