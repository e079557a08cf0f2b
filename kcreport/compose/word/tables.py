"""The tables of a Word file as plain rows of cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from kcreport.compose.word.inlines import OBJECT, InlineReader, Sign, WordParagraph
from kcreport.compose.word.marks import ParagraphMark
from kcreport.compose.word.pandoc import Element, elements

_EQUATION_ROW = re.compile(rf"{OBJECT}[\s.,;]*\([\w.]{{1,6}}\)")
_NUMBER = re.compile(r"[-+−–±<>≤≥]?\s?\d")


@dataclass
class WordTable:
    number: int
    # The first is the header.
    rows: list[list[WordParagraph]]


@dataclass
class _Cell:
    paragraphs: list[WordParagraph]
    row: int
    column: int
    height: int
    width: int


def read_table(
    table: Element, reader: InlineReader, warn: Callable[[int, str, str], None]
) -> list[WordTable | WordParagraph]:
    """The table, and after it any pictures from its cells. A table that only arranges things gives paragraphs."""
    _, _, _, head, bodies, foot = table["c"]
    typed = [*head[1], *(row for body in bodies for row in (*body[2], *body[3])), *foot[1]]
    cells = [cell for cell in _placed(typed, reader) if cell.paragraphs]
    paragraphs = [paragraph for cell in cells for paragraph in cell.paragraphs]
    if len(cells) < 2 or all(any(sign.picture for sign in one.signs) or _is_caption(one) for one in paragraphs):
        return list(paragraphs)
    mark = ParagraphMark(paragraphs[0].mark.number)
    lines = [
        _joined([one for cell in cells if cell.row == row for one in cell.paragraphs], mark, Sign(" "))
        for row in sorted({cell.row for cell in cells})
    ]
    if all(_EQUATION_ROW.fullmatch(line.text) for line in lines):
        return list(lines)
    if any(one.get("t") in ("Table", "OrderedList") for one in elements(typed)):
        message = "a table or a numbered list within a cell is set as plain lines"
        warn(mark.number, message, "move it out of the cell")
    pictures = [Sign("", "picture", picture=one) for paragraph in paragraphs for one in paragraph.take_pictures()]
    if pictures:
        warn(mark.number, "the pictures in this table are set below it", "move them out of the table")
    header_rows = _header_rows(cells, len(head[1]), len(typed))
    for cell in cells:
        text = cell.paragraphs[0].text
        if cell.row >= header_rows and cell.column and cell.width * cell.height > 1 and _NUMBER.match(text):
            message = f'"{text[:30]}" stands in merged cells, and is set in the first of them'
            warn(mark.number, message, "split the cells, and fill in each one that it holds for")
    return [WordTable(mark.number, _rows(cells, header_rows, mark)), WordParagraph(mark, pictures)]


def _is_caption(paragraph: WordParagraph) -> bool:
    return paragraph.mark.role == "caption" or bool(re.match(r"Fig|Abb|\(?[a-z]\)", paragraph.text))


def _placed(rows: list[Any], reader: InlineReader) -> Iterator[_Cell]:
    """Pandoc leaves out the places that a merged cell covers."""
    covered: set[tuple[int, int]] = set()
    for row, (_, cells) in enumerate(rows):
        column = 0
        for _, _, height, width, blocks in cells:
            while (row, column) in covered:
                column += 1
            covered.update((row + down, column + across) for down in range(height) for across in range(width))
            yield _Cell(reader.paragraphs(blocks), row, column, height, width)


def _header_rows(cells: list[_Cell], marked: int, rows: int) -> int:
    """Few authors mark a header. Where a cell of the first row spans columns, the row below names those."""
    first = [cell for cell in cells if cell.row == 0]
    below = [cell for cell in cells if cell.row == 1]
    has_numbers = any(re.fullmatch(r"[-+−]?\d+[.,]\d+", cell.paragraphs[0].text) for cell in below)
    is_grouped = len(first) > 1 and any(cell.width > 1 for cell in first) and not has_numbers
    count = max(marked, 2 if is_grouped else 1, *(cell.height for cell in first))
    return count if count < rows else 1


def _rows(cells: list[_Cell], header_rows: int, mark: ParagraphMark) -> list[list[WordParagraph]]:
    """A heading over several columns is repeated in each. Rows and columns with nothing in them are left out."""
    columns = sorted({cell.column for cell in cells})
    header = [cell for cell in cells if cell.row < header_rows]
    grid: dict[int, dict[int, list[WordParagraph]]] = {0: {index: [] for index in columns}}
    for cell in header:
        for index in (index for index in columns if cell.column <= index < cell.column + cell.width):
            grid[0][index] += cell.paragraphs
    for cell in cells[len(header) :]:
        grid.setdefault(cell.row, {})[cell.column] = cell.paragraphs
    return [[_joined(row.get(index, []), mark, Sign(" ", "break")) for index in columns] for row in grid.values()]


def _joined(paragraphs: list[WordParagraph], mark: ParagraphMark, between: Sign) -> WordParagraph:
    return WordParagraph(mark, [sign for one in paragraphs if one.signs for sign in (between, *one.signs)][1:])
