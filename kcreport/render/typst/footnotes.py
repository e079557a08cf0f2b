"""Where in a block each footnote is called."""

from collections.abc import Iterator

from kcreport.model.document import Block, Paragraph, walk
from kcreport.model.table import Table
from kcreport.model.text import Footnote, Hyperlink, Span, Text, plain


def call_places(block: Block) -> dict[int, float]:
    """By the note's number: the share of the block's rows, or of its letters, before the call."""
    if isinstance(block, Table):
        return {
            note.number: (index + 0.5) / len(block.rows)
            for index, row in enumerate(block.rows)
            for cell in row.cells
            if not isinstance(cell.text, str)
            for note in _flat(cell.text)
            if isinstance(note, Footnote)
        }
    letters, before = 0, {}
    for paragraph in (one for one in walk([block]) if isinstance(one, Paragraph)):
        for inline in _flat(paragraph.text):
            if isinstance(inline, Footnote):
                before[inline.number] = letters
            else:
                letters += len(inline)
    return {number: count / (letters + 1) for number, count in before.items()}


def _flat(text: Text) -> Iterator[str | Footnote]:
    for inline in text:
        if isinstance(inline, Span | Hyperlink):
            yield from _flat(inline.text)
        else:
            yield inline if isinstance(inline, Footnote) else plain((inline,))
