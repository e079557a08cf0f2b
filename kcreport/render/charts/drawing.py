"""A graph once it is laid out: paths and words on a sheet, in points from its top left corner."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.path import Path

from kcreport.model.document import Image

XY = tuple[float, float]
WHITE = "#ffffff"


class GlyphRun(NamedTuple):
    """Letters of one face and size, `start` points along their line and `rise` above it; or a typeset formula."""

    text: str
    start: float
    rise: float
    size: float
    italic: bool = False
    bold: bool = False
    formula: Path | None = None


@dataclass(frozen=True, slots=True)
class Line:
    runs: tuple[GlyphRun, ...]
    width: float
    size: float


@dataclass(frozen=True, slots=True)
class Label:
    """A line that starts at (x, y), turned anticlockwise by `angle` degrees."""

    line: Line
    x: float
    y: float
    angle: float = 0
    # The text's own if empty.
    colour: str = ""


@dataclass(frozen=True, slots=True)
class Shape:
    path: Path
    stroke: str = ""
    width: float = 0
    fill: str = ""
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class ShapeGroup:
    """What belongs to one laboratory, or shows its `values` on hover."""

    items: tuple["Item", ...]
    lab: str = ""
    values: str = ""


@dataclass(frozen=True, slots=True)
class Photograph:
    """A picture of the pilot's, and the same as PNG or JPEG."""

    image: Image
    pixels: bytes
    box: "Box"


Item = Label | Shape | ShapeGroup | Photograph


@dataclass(frozen=True, slots=True)
class Drawing:
    width: float
    height: float
    items: tuple[Item, ...]
    # More paper above the top, for a banner.
    headroom: float = 0
    # Its size on the page, as a share of its own.
    zoom: float = 1


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def outline(self) -> Path:
        left, top, right, bottom = self
        return polygon([(left, top), (right, top), (right, bottom), (left, bottom)])


def strokes(lines: Iterable[Sequence[XY]]) -> Path:
    """Any number of lines as one path: every element of an SVG costs time in the PDF."""
    vertices: list[XY] = []
    codes: list[int] = []
    for line in lines:
        vertices += line
        codes += [int(Path.MOVETO)] + [int(Path.LINETO)] * (len(line) - 1)
    return Path(vertices, codes) if vertices else Path.make_compound_path()


def polygon(corners: Sequence[XY]) -> Path:
    return Path([*corners, corners[0]], closed=True)


def merged(*paths: Path) -> Path:
    return Path.make_compound_path(*(path for path in paths if len(path)))


def placed(path: Path, x: float, y: float, scale: float = 1) -> Path:
    return Path(path.vertices * scale + (x, y), path.codes)  # type: ignore[operator]


def flattened(items: Iterable[Item]) -> Iterator[Label | Shape | Photograph]:
    for item in items:
        if isinstance(item, ShapeGroup):
            yield from flattened(item.items)
        else:
            yield item
