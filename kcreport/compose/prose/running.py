"""Markdown's running text: emphasis, links, footnotes, and the images and equations that interrupt it."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal
from urllib.parse import unquote

from markdown_it.token import Token

from kcreport.compose.prose.images import checked_image, read_image
from kcreport.compose.prose.markup import Content
from kcreport.compose.prose.page import Page, attributes
from kcreport.compose.prose.slips import warn_of_stray_markup
from kcreport.diagnostics import Place, did_you_mean
from kcreport.model.document import Figure, Image
from kcreport.model.text import Footnote, Hyperlink, Inline, LineBreak, Span, Text, plain

_SAFE_URL = re.compile(r"(https?://|mailto:)\S+", re.IGNORECASE)
_BRACES = re.compile(r"\s*\{([^{}]*)\}")
_STRAY_LABEL = re.compile(r"\{#(?:sec|tab|fig|eq):[^{}]*\}|(?<![\w.])@(?:sec|tab|fig|eq):[\w-]+")
_STYLES: dict[str, Literal["italic", "bold", "sub", "sup"]]
_STYLES = {"em": "italic", "strong": "bold", "sub": "sub", "sup": "sup"}

Piece = Inline | Content


class Running:
    """Reads the inline tokens of one page."""

    def __init__(self, page: Page, inline_notes: dict[int, list[Token]]) -> None:
        self._page = page
        self._splices = page.reading.splices
        self._diagnostics = page.reading.diagnostics
        self._inline_notes = inline_notes
        self._line = 0
        self.notes: dict[str, Text] = {}
        self.used_notes: set[str] = set()
        # Not while the footnotes themselves are read.
        self.notes_allowed = True

    @property
    def _place(self) -> Place:
        return self._page.place(self._line)

    def pieces(self, tokens: Sequence[Token], line: int) -> list[Piece]:
        self._line = line
        return self._until_closed(_with_attributes(tokens))

    def text(self, tokens: Sequence[Token], line: int) -> Text:
        return self._only_text(self.pieces(tokens, line))

    def _only_text(self, pieces: list[Piece]) -> Text:
        if any(isinstance(piece, Content) for piece in pieces):
            hint = "give it a paragraph of its own"
            self._diagnostics.error(self._place, "a table, a figure or a displayed equation cannot stand here", hint)
        return joined([piece for piece in pieces if not isinstance(piece, Content)])

    def _until_closed(self, tokens: Iterator[Token]) -> list[Piece]:
        pieces: list[Piece] = []
        for token in tokens:
            if token.nesting < 0:
                break
            pieces += self._opened(token, tokens) if token.nesting else self._single(token)
        return pieces

    def _opened(self, token: Token, tokens: Iterator[Token]) -> Text:
        place = self._place
        text = self._only_text(self._until_closed(tokens))
        if token.meta.get("doubtful"):
            message = f'the asterisks round "{plain(text)[:40]}" are taken for emphasis, and are not printed'
            self._diagnostics.warning(place, message, "for times, write × or \\*; a symbol goes between $ signs")
        if token.type != "link_open":
            return (Span(_STYLES[token.tag], text),)
        url = self._splices.plain(str(token.attrs["href"]))
        if _SAFE_URL.fullmatch(url):
            return (Hyperlink(url, text),)
        hint = "a link starts with https://, http:// or mailto:; within the report, write [@label]"
        self._diagnostics.error(place, f'a report cannot link to "{url[:60]}"', hint)
        return text

    def _single(self, token: Token) -> Sequence[Piece]:
        match token.type:
            case "softbreak" | "hardbreak":
                self._line += 1
                return (" " if token.type == "softbreak" else LineBreak(),)
            case "line_break":
                return (LineBreak(),)
            case "code_inline":
                return (Span("code", (self._splices.plain(token.content),)),)
            case "footnote_ref":
                return self._footnote(token)
            case "image":
                return (Content((self._figure(token),)),)
        return self._words(token.content)

    def _words(self, content: str) -> list[Piece]:
        if stray := _STRAY_LABEL.search(content):
            hint = "refer with [@label]; a {#label} follows a heading, an image, a $$ or the caption of a table"
            self._diagnostics.error(self._place, f'"{stray[0]}" would be printed as it stands', hint)
        warn_of_stray_markup(content, self._place, self._diagnostics)
        pieces: list[Piece] = []
        for part in self._splices.split(content):
            if isinstance(part, tuple):
                pieces += part
            elif not isinstance(part, Place):
                pieces.append(part)
        return pieces

    def _footnote(self, token: Token) -> Text:
        label = token.meta.get("label")
        if not self.notes_allowed:
            self._diagnostics.error(self._place, "a footnote cannot have a footnote")
        elif label is None:
            self.notes_allowed = False
            text = self.text(self._inline_notes[token.meta["id"]], self._line)
            self.notes_allowed = True
            return (Footnote(text),)
        elif label in self.notes:
            self.used_notes.add(label)
            return (Footnote(self.notes[label], label=f"{self._page.file}:{label}"),)
        else:
            hint = did_you_mean(label, self.notes) or f'add a line "[^{label}]: ..." to this file'
            self._diagnostics.error(self._place, f'unknown footnote "{label}"', hint)
        return ()

    def _figure(self, token: Token) -> Figure:
        place = self._place
        given = attributes(self._splices.plain(token.meta.get("braces", "")), "fig", place, self._diagnostics)
        caption = self.text(token.children or (), self._line)
        typed = str(token.attrs["src"])
        embedded = self._page.reading.pictures.get(typed)
        if not plain(caption).strip() and not embedded:
            self._diagnostics.error(place, "this image has no caption", "write ![The caption.](file.jpg)")
        image = Image(b"", "image/png")
        with self._diagnostics.collecting():
            if embedded:
                image = checked_image(embedded, place.file, place)
            else:
                image = read_image(self._page.reading.folder, self._image_file(typed, place), place)
        alternative = self._splices.plain(str(token.attrs.get("title", "")))
        return Figure(given.label, caption, replace(image, width=given.width), alternative, place=place)

    def _image_file(self, typed: str, place: Place) -> str:
        """Beside the text, as an editor's preview takes it, or else from the top of the folder."""
        name = unquote(self._splices.plain(typed)).replace("\\", "/")
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(place.file), name))
        return beside if name.startswith("../") or self._page.reading.folder.exists(beside) else name


def _with_attributes(tokens: Sequence[Token]) -> Iterator[Token]:
    """Moves the braces that follow an image into its token."""
    tokens = list(tokens)
    for token, following in pairwise(tokens):
        if token.type == "image" and following.type == "text" and (braces := _BRACES.match(following.content)):
            token.meta["braces"] = braces[1]
            following.content = following.content[braces.end() :]
    return iter(tokens)


def joined(inlines: Sequence[Inline]) -> Text:
    """With neighbouring strings as one."""
    text: list[Inline] = []
    for inline in inlines:
        if isinstance(inline, str) and text and isinstance(text[-1], str):
            text[-1] += inline
        elif inline != "":
            text.append(inline)
    return tuple(re.sub("  +", " ", inline) if isinstance(inline, str) else inline for inline in text)


def stripped(text: Text) -> Text:
    """Without spaces at its ends."""
    if text and isinstance(text[0], str):
        text = (text[0].lstrip(" "), *text[1:])
    if text and isinstance(text[-1], str):
        text = (*text[:-1], text[-1].rstrip(" "))
    return tuple(inline for inline in text if inline != "")
