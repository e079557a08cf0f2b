"""The report as a flat run of numbered blocks, with all its words and numbers, apart from any output format."""

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, Union

from kcreport.diagnostics import Place
from kcreport.model.chart import Chart
from kcreport.model.table import Table
from kcreport.model.text import Text
from kcreport.numbers import NumberFormat
from kcreport.settings.appearance import Style
from kcreport.settings.base import Stage


@dataclass(frozen=True, slots=True)
class Heading:
    """Numbering gives every heading a label, and a number such as "2.1" or "A.1" if it is `numbered`."""

    level: int
    text: Text
    label: str = ""
    numbered: bool = True
    appendix: bool = False
    number: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Paragraph:
    text: Text
    # To comment by; 0 is none.
    number: int = 0


@dataclass(frozen=True, slots=True)
class Listing:
    items: tuple[tuple["Block", ...], ...]
    # The first number; None for bullets.
    start: int | None = None


@dataclass(frozen=True, slots=True)
class Quotation:
    blocks: tuple["Block", ...]


@dataclass(frozen=True, slots=True)
class Verbatim:
    text: str


@dataclass(frozen=True, slots=True)
class Equation:
    tex: str
    label: str = ""
    # "(3)"
    number: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Image:
    data: bytes
    media_type: Literal["image/png", "image/jpeg", "image/svg+xml"]
    # As a fraction of the text's width; None is the image's own size, if that fits.
    width: float | None = None


@dataclass(frozen=True, slots=True)
class Figure:
    label: str
    caption: Text
    content: Chart | Image
    alternative: str
    # "Figure 3"
    number: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Source:
    """An entry of the references. A cross-reference cites it by its label."""

    label: str
    text: Text
    # "[3]"
    number: str = ""


@dataclass(frozen=True, slots=True)
class Bibliography:
    sources: tuple[Source, ...]


@dataclass(frozen=True, slots=True)
class PageBreak:
    pass


@dataclass(frozen=True, slots=True)
class BoundFile:
    """A PDF from the folder, of which only what draws its pages is left."""

    name: str
    pdf: bytes = field(repr=False)
    pages: int
    # Whether its pages can stand in a file that claims PDF/A.
    is_archival: bool = False


@dataclass(frozen=True, slots=True)
class BoundPage:
    """A page of a PDF that is bound into the report, without its empty margins."""

    file: BoundFile
    # Counted from 0.
    index: int
    # In points.
    width: float
    height: float
    text: str = ""


Block = Union[  # noqa: UP007
    Heading, Paragraph, Listing, Quotation, Verbatim, Equation, Table, Figure, Bibliography, PageBreak, BoundPage
]


@dataclass(frozen=True, slots=True)
class Byline:
    name: str
    # Counted from 1 into `Cover.affiliations`.
    affiliations: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Cover:
    id: str
    title: str
    stage: Stage
    # "Draft A, version 2"
    stage_name: str
    subtitle: str = ""
    number: str = ""
    date: datetime.date | None = None
    authors: tuple[Byline, ...] = ()
    affiliations: tuple[str, ...] = ()
    # Names and values: the pilot laboratory, the date, the deadline for comments, the approval.
    details: tuple[tuple[str, str], ...] = ()
    # The stage's line for every page, and its longer notice for the cover.
    mark: str = ""
    notice: str = ""
    note: Text = ()
    keywords: tuple[str, ...] = ()
    logo: Image | None = None


@dataclass(frozen=True, slots=True)
class Words:
    """What the renderers themselves have to say, in the report's language."""

    abstract: str = "Abstract"
    contents: str = "Contents"
    tables: str = "List of tables"
    figures: str = "List of figures"
    footnotes: str = "Notes"
    continued: str = "continued"
    # With the fields {page} and {pages}.
    page: str = "page {page} of {pages}"
    # With the field {number}.
    appendix: str = "Appendix {number}"
    highlight: str = "Highlight a laboratory"
    no_lab: str = "None"


@dataclass(frozen=True, slots=True)
class Document:
    cover: Cover
    abstract: tuple[Block, ...]
    body: tuple[Block, ...]
    # A BCP 47 tag.
    language: str = "en"
    numbers: NumberFormat = field(default_factory=NumberFormat)
    style: Style = field(default_factory=Style)
    words: Words = Words()
    lists: tuple[Literal["tables", "figures"], ...] = ()
    line_numbers: bool = False
    labs: tuple[str, ...] = ()
    colophon: Text = ()
    # A sheet is a short letter: its title stands above the body, and it has no contents.
    kind: Literal["report", "sheet"] = "report"


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block in reading order, those inside lists and quotations too."""
    for block in blocks:
        yield block
        if isinstance(block, Listing):
            for item in block.items:
                yield from walk(item)
        elif isinstance(block, Quotation):
            yield from walk(block.blocks)
