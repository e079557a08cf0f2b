"""Running text, apart from any output format. A plain `str` is always literal text, never markup."""

from dataclasses import dataclass, field
from typing import Literal, Union

from kcreport.diagnostics import Place
from kcreport.numbers import RAISED


@dataclass(frozen=True, slots=True)
class Span:
    style: Literal["italic", "bold", "sub", "sup", "code"]
    text: "Text"


@dataclass(frozen=True, slots=True)
class Math:
    """TeX that needs typesetting. Simple symbols such as U(d) are spans instead."""

    tex: str
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class LabName:
    """A laboratory's name, which the HTML can highlight."""

    lab: str
    shown: str


@dataclass(frozen=True, slots=True)
class Hyperlink:
    url: str
    text: "Text"


@dataclass(frozen=True, slots=True)
class CrossReference:
    """To a label, such as "tab:reference" or a citation's key. Numbering fills in `shown`: "Table 3", "[2]"."""

    label: str
    shown: str = ""
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Footnote:
    """Notes with one label are one note that is cited several times. They share a number, and are printed once."""

    text: "Text"
    number: int = 0
    label: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class LineBreak:
    pass


Inline = Union[str, Span, Math, LabName, Hyperlink, CrossReference, Footnote, LineBreak]  # noqa: UP007
Text = tuple[Inline, ...]


def plain(text: Text) -> str:
    """The text without styles or footnotes: for metadata, bookmarks and alternative text."""
    return "".join(map(_plain, text))


def _plain(inline: Inline) -> str:
    match inline:
        case str():
            return inline
        case Span(style="sup"):
            return plain(inline.text).translate(RAISED)
        case Span() | Hyperlink():
            return plain(inline.text)
        case Math():
            return inline.tex
        case LabName() | CrossReference():
            return inline.shown
        case LineBreak():
            return " "
        case Footnote():
            return ""
