"""The abstract as plain text, to paste into a submission form."""

from collections.abc import Iterable, Iterator

from kcreport.model.document import Block, Document, Equation, Heading, Listing, Paragraph, Quotation, Verbatim
from kcreport.model.text import plain


def render_abstract(document: Document) -> bytes:
    """A paragraph is one line, as a form wraps its text itself. Tables, figures and footnotes are left out."""
    cover = document.cover
    paragraphs = [
        _lines(cover.id, cover.title, cover.subtitle, cover.stage_name, cover.mark),
        _lines(", ".join(_bylines(document)), *_affiliations(document)),
        plain(cover.note),
        document.words.abstract,
        *_paragraphs(document.abstract),
    ]
    return ("\n\n".join(filter(None, paragraphs)) + "\n").encode()


def _lines(*lines: str) -> str:
    return "\n".join(filter(None, lines))


def _bylines(document: Document) -> Iterator[str]:
    numbered = len(document.cover.affiliations) > 1
    for author in document.cover.authors:
        numbers = ", ".join(map(str, author.affiliations))
        yield f"{author.name} ({numbers})" if numbered and numbers else author.name


def _affiliations(document: Document) -> list[str]:
    names = document.cover.affiliations
    return [f"({number}) {name}" for number, name in enumerate(names, 1)] if len(names) > 1 else list(names)


def _paragraphs(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Paragraph() | Heading():
                yield plain(block.text)
            case Verbatim():
                yield block.text.rstrip("\n")
            case Equation():
                yield block.tex
            case Quotation():
                yield from _paragraphs(block.blocks)
            case Listing():
                yield _lines(*_items(block))


def _items(listing: Listing) -> Iterator[str]:
    for index, item in enumerate(listing.items):
        bullet = "- " if listing.start is None else f"{listing.start + index}. "
        yield bullet + _lines(*_paragraphs(item)).replace("\n", "\n" + " " * len(bullet))
