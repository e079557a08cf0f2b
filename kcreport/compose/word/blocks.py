"""The blocks of a Word file as Markdown, with each paragraph on the line of its number."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import PurePosixPath
from string import ascii_lowercase
from typing import NamedTuple

from kcreport.compose.prose.markup import JOIN, NEW_LINE
from kcreport.compose.prose.outline import slug
from kcreport.compose.word.captions import Captions, with_attributes
from kcreport.compose.word.inlines import OBJECT, InlineReader, Sign, WordParagraph, as_markdown, escaped
from kcreport.compose.word.marks import PictureMark, PreparedDocument
from kcreport.compose.word.pandoc import Element
from kcreport.compose.word.tables import WordTable, read_table
from kcreport.diagnostics import Diagnostics, Place

_LONE_EQUATION = re.compile(rf"{OBJECT}(?P<stop>\s?[.,;])?\s*(?P<number>\([\w.]{{1,6}}\))?")
_TYPED_NUMBER = re.compile(r"\d{1,2}(?:\.\d{1,2})*\.?\s+(?=\S)")
_TYPED_BULLET = re.compile(r"[•●▪■◦·]\s+")
_ROMAN = (("x", 10), ("ix", 9), ("v", 5), ("iv", 4), ("i", 1))
_DEEPEST_HEADING = 6


@dataclass
class WordList:
    # Each item with its marker, such as "- " or "3. ".
    items: list[tuple[str, list["Item"]]]


Item = WordParagraph | WordTable | WordList


class MarkdownLine(NamedTuple):
    # Of the paragraph that it comes from; 0 for an empty line.
    number: int = 0
    text: str = ""
    # A tag prints nothing, so its line must not end a list or a table.
    is_tag: bool = False


class WordMarkdown:
    def __init__(self, document: PreparedDocument, diagnostics: Diagnostics) -> None:
        self._file, self._diagnostics = document.file, diagnostics
        self._reader = InlineReader(document, diagnostics)
        self._captions = Captions(document.file, self._warn)

    def written(self, blocks: Sequence[Element]) -> tuple[str, str]:
        """The Markdown, and the plain text. Both have one line for each paragraph."""
        items = self._items(blocks)
        _rank_headings(items, slug(PurePosixPath(self._file).stem))
        lines: dict[int, str] = {}
        number = 1
        for line in self._lines(items):
            number = max(number, line.number)
            lines[number] = lines.get(number, "") + line.text + ("" if line.is_tag else NEW_LINE)
        numbers = range(1, max([*lines, *self._reader.texts], default=0) + 1)
        markdown = "".join(f"{lines.get(number, '')}{JOIN}\n" for number in numbers)
        return markdown, "\n".join(" | ".join(self._reader.texts.get(number, [])) for number in numbers)

    def _items(self, blocks: Sequence[Element]) -> list[Item]:
        items: list[Item] = []
        for block in blocks:
            if block["t"] == "Table":
                items += read_table(block, self._reader, self._warn)
            elif block["t"] == "BulletList":
                items.append(WordList([("- ", self._items(item)) for item in block["c"]]))
            elif block["t"] == "OrderedList":
                items += self._ordered(block)
            else:
                items += self._reader.paragraphs([block])
        items = [item for item in items if not isinstance(item, WordParagraph) or item.signs]
        captions = self._captions.taken_from(items)
        return [item for index, item in enumerate(items) if index not in captions]

    def _ordered(self, block: Element) -> Iterator[Item]:
        (start, style, _), typed = block["c"]
        items = list(enumerate(map(self._items, typed), start))
        if not style["t"].endswith(("Alpha", "Roman")):
            yield WordList([(f"{number}. ", item) for number, item in items])
            return
        # The text may refer to an item by its letter, so each keeps it, in a paragraph of its own.
        for number, item in items:
            letter = _roman(number) if style["t"].endswith("Roman") else ascii_lowercase[(number - 1) % 26]
            if item and isinstance(item[0], WordParagraph):
                item[0].signs[:0] = map(Sign, f"{letter.upper() if style['t'].startswith('Upper') else letter})\u00a0")
            yield from item

    def _lines(self, items: Sequence[Item]) -> Iterator[MarkdownLine]:
        for item in items:
            if isinstance(item, WordList):
                yield from self._list(item)
            elif isinstance(item, WordTable):
                yield from self._table(item)
            elif item.is_silent:
                yield MarkdownLine(item.mark.number, as_markdown(item), is_tag=True)
                continue
            else:
                for text in self._paragraph(item):
                    yield from (MarkdownLine(item.mark.number, text), MarkdownLine())
            yield MarkdownLine()

    def _list(self, listing: WordList) -> Iterator[MarkdownLine]:
        for marker, items in listing.items:
            lead = marker
            for line in self._lines(items):
                if line.text and not line.is_tag:
                    yield line._replace(text=lead + line.text)
                    lead = " " * len(marker)
                else:
                    yield line

    def _table(self, table: WordTable) -> Iterator[MarkdownLine]:
        caption, label = self._captions.markdown(table)
        if caption:
            yield from (MarkdownLine(table.number, f"Table: {caption} {{{label}}}"), MarkdownLine())
        for row in table.rows:
            cells = [as_markdown(self._captions.referring(cell)) for cell in row]
            if row is not table.rows[0] and all(cell.is_silent or not cell.signs for cell in row):
                yield MarkdownLine(table.number, "".join(cells), is_tag=True)
                continue
            yield MarkdownLine(table.number, f"| {' | '.join(cells)} |")
            if row is table.rows[0]:
                yield MarkdownLine(table.number, "|---" * len(row) + "|")

    def _paragraph(self, paragraph: WordParagraph) -> Iterator[str]:
        caption = self._captions.markdown(paragraph)
        if paragraph.mark.role in ("title", "heading"):
            pictures = paragraph.take_pictures()
            words, braces = with_attributes(paragraph)
            yield f"{'#' * paragraph.mark.level} {as_markdown(words)} {braces and f'{{{braces}}}'}"
            paragraph = WordParagraph(paragraph.mark, [Sign("", "picture", picture=one) for one in pictures])
        last = next((sign for sign in reversed(paragraph.signs) if sign.picture), None)
        for picture, group in groupby(paragraph.signs, lambda sign: sign.picture):
            signs = list(group)
            if picture:
                yield from (_picture(picture, *(caption if sign is last else ("", ""))) for sign in signs)
            elif (words := WordParagraph(paragraph.mark, signs)).text.strip():
                yield _equation(words) or self._running_text(words)

    def _running_text(self, paragraph: WordParagraph) -> str:
        lead = "> " if paragraph.mark.role == "quotation" else ""
        if bullet := _TYPED_BULLET.match(paragraph.text):
            lead, paragraph = "- ", paragraph.without(*bullet.span())
        if tex := re.search(r"\$[^$\s][^$]*[_^][^$]*\$|\$[A-Za-z]\$", paragraph.text):
            hint = "in a Word file, write a formula with Insert > Equation"
            self._warn(paragraph.mark.number, f'"{tex[0][:40]}" is printed as it stands', hint)
        return lead + as_markdown(self._captions.referring(paragraph), displays=True).strip()

    def _warn(self, number: int, message: str, hint: str) -> None:
        self._diagnostics.warning(Place(self._file, number), message, hint)


def _picture(picture: PictureMark, caption: str, label: str) -> str:
    width = f"width={picture.millimetres:.1f}mm" if picture.millimetres and picture.millimetres >= 1 else ""
    alternative = escaped(" ".join(picture.alternative.split()))
    return f'![{caption}]({picture.name} "{alternative}"){{{label} {width}}}'


def _equation(paragraph: WordParagraph) -> str:
    """An equation that is alone in its paragraph is displayed. A typed number stays, as the text may refer to it."""
    words, braces = with_attributes(paragraph)
    found = _LONE_EQUATION.fullmatch(words.text)
    if not found or words.signs[0].kind not in ("formula", "equation"):
        return ""
    number = f"\\qquad \\text{{{found['number']}}}" if found["number"] and not braces else ""
    return f"$${words.signs[0].content} {found['stop'] or ''} {number} $$ {braces and f'{{{braces}}}'}"


def _rank_headings(items: Sequence[Item], name: str) -> None:
    """A title at the top becomes the section's heading, and the other headings come below it."""
    for item, following in zip(items, [*items[1:], None], strict=False):
        # A heading with nothing under it would be left out of the report.
        is_empty = following is None or 0 < _level(following) <= _level(item)
        if isinstance(item, WordParagraph) and _level(item) and is_empty and len(items) > 1:
            item.signs = [replace(sign, tags=sign.tags | {"strong"}) for sign in with_attributes(item)[0].signs]
            item.mark = replace(item.mark, role="text", level=0)
    headings = [item for item in items if isinstance(item, WordParagraph) and item.mark.role in ("title", "heading")]
    _drop_typed_numbers([one for one in headings if one.mark.role == "heading"])
    if headings and headings[0] is items[0]:
        first, *others = headings
        is_highest = first.mark.level <= 1 and all(one.mark.level > first.mark.level for one in others)
        if first.mark.role == "title" or is_highest or slug(first.text) == name:
            first.mark, headings = replace(first.mark, level=1), others
    highest = min((one.mark.level for one in headings), default=0)
    for one in headings:
        one.mark = replace(one.mark, level=min(one.mark.level - highest + 2, _DEEPEST_HEADING))


def _level(item: Item | None) -> int:
    return item.mark.level if isinstance(item, WordParagraph) else 0


def _drop_typed_numbers(headings: Sequence[WordParagraph]) -> None:
    """Only if all have one, and not before a unit, as in "1 kg standard"."""
    numbers = [_TYPED_NUMBER.match(one.text) for one in headings]
    if all(found and re.match(r"[^\W\d][^\W\dA-Z]{3}", found.string[found.end() :]) for found in numbers):
        for one, found in zip(headings, numbers, strict=True):
            del one.signs[: found.end() if found else 0]


def _roman(number: int) -> str:
    letters = ""
    for letter, worth in _ROMAN:
        count, number = divmod(number, worth)
        letters += letter * count
    return letters
