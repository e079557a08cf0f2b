"""Fits tables to the page: the size of their type, the place of each column, and where a wide one is cut."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise
from math import ceil, inf
from typing import NamedTuple

from kcreport.model.table import Group, Table
from kcreport.render.extents import Extent, extents
from kcreport.render.metrics import Metrics, runs

MM = 72 / 25.4
PAPER = {"A4": (210 * MM, 297 * MM), "Letter": (612.0, 792.0)}
# In em.
ROW_HEIGHT = 1.42
ROW_SPACE = 0.45
_EDGE = 0.45
_LEAST_GAP, _EASY_GAP, _TEXT_GAP, _USUAL_GAP, _WIDEST_GAP = 0.62, 1.0, 1.5, 2.0, 5.0
_BRACKET_GAP = 0.3
_BETWEEN_GROUPS = 1.8
# In pt, largest first.
_SIZES = (9.5, 9.0, 8.5, 8.0, 7.5)
_SIZES_IF_CUT = _SIZES[2:]
_CAPTION_AND_HEAD = 52
_LINE = 12
_HEADING = 35
# Of a page. Moving a taller table whole could leave half a page empty.
_SHORT = 0.5


class Area(NamedTuple):
    width: float
    height: float


def text_area(paper: str, turned: bool = False) -> Area:
    """In pt. The upright text is 160 mm wide on every paper."""
    short, long = PAPER[paper]
    return Area(long - 40 * MM, short - 44 * MM) if turned else Area(160 * MM, long - 52 * MM)


class Slot(NamedTuple):
    """The room of a column's text, in pt from the table's left edge."""

    left: float
    right: float
    # The place of the decimal sign; None for a column of text.
    anchor: float | None


@dataclass(frozen=True, slots=True)
class Part:
    """As much of a table as fits across the page."""

    # Counted into `Table.columns` and the cells of a row; the stub comes first.
    columns: tuple[int, ...]
    groups: tuple[Group, ...]
    slots: tuple[Slot, ...]
    width: float
    # An estimate, with the caption.
    height: float
    # Whether it is better moved whole to the next page than split.
    short: bool
    # Whether a cell takes more than one line.
    wraps: bool
    # Whether it about fills a turned page, so that starting a new one keeps it whole.
    own_page: bool

    @property
    def widths(self) -> tuple[float, ...]:
        """Of columns that meet in the middle of each gap."""
        edges = [0, *((one.right + other.left) / 2 for one, other in pairwise(self.slots)), self.width]
        return tuple(right - left for left, right in pairwise(edges))


@dataclass(frozen=True, slots=True)
class Fitted:
    size: float
    turned: bool
    parts: tuple[Part, ...]


def fit_tables(tables: Iterable[Table], metrics: Metrics, paper: str) -> list[Fitted]:
    """Tables of one kind that follow each other get type of one size, and fill the measure if one of them does."""
    fitted: list[Fitted] = []
    for _, alike in groupby(tables, _kind):
        fitters = [_Fitter(table, metrics, paper) for table in alike]
        alone = [fitter.fitted(_SIZES[0]) for fitter in fitters]
        size = max(min(one.size for one in alone), _SIZES[-1])
        fills = any(map(_fills, alone))
        for fitter, one in zip(fitters, alone, strict=True):
            fitter.fills = fills
            fitted.append(one if one.size <= size and _fills(one) == fills else fitter.fitted(size))
    return fitted


def _kind(table: Table) -> object:
    """Where a group is repeated for each laboratory or point, their number does not matter."""
    repeated = {group.columns for group in table.groups}
    return table.stub, repeated if len(repeated) == 1 and table.groups[0].heading else len(table.columns)


def _fills(fitted: Fitted) -> bool:
    return fitted.turned or len(fitted.parts) > 1 or fitted.parts[0].width > text_area("A4").width - 1


class _Piece(NamedTuple):
    """A group, or as much of one as fits, with the indexes of its columns."""

    group: Group
    columns: range


class _Fitter:
    """Works in em until the parts are made."""

    def __init__(self, table: Table, metrics: Metrics, paper: str) -> None:
        self.table, self.metrics, self.paper = table, metrics, paper
        self.extents = extents(table, metrics)
        self.fills = False
        self.aligns = [column.align for column in table.columns]
        self.grouped = len(table.groups) > 1 and any(len(group.columns) > 1 for group in table.groups)
        edges = accumulate((len(group.columns) for group in table.groups), initial=len(table.stub))
        self.pieces = [
            _Piece(group, range(*ends))
            for group, ends in zip(table.groups, pairwise(edges), strict=True)
            if group.columns
        ]
        for piece in self.pieces:
            self._make_room_for_heading(piece)

    def fitted(self, largest: float) -> Fitted:
        """Wrapping the names of a long, cut table saves blocks, but may double the height of each."""
        wrapped = self._either_way(largest)
        if len(wrapped.parts) == 1 or wrapped.parts[0].short or not wrapped.parts[0].wraps:
            return wrapped
        usual, stub = self.extents, len(self.table.stub)
        self.extents = [replace(one, least=max(one.least, one.cells)) for one in usual[:stub]] + usual[stub:]
        unwrapped = self._either_way(largest)
        self.extents = usual
        return unwrapped if unwrapped.size >= _SIZES[-1] and self._pages(unwrapped) < self._pages(wrapped) else wrapped

    def _either_way(self, largest: float) -> Fitted:
        upright = self._on_page(largest, turned=False)
        if not self.table.may_turn or (len(upright.parts) == 1 and upright.size >= _SIZES[-1]):
            return upright
        turned = self._on_page(largest, turned=True)
        # A turned table has pages of its own, so it must pay for the whole of the last one.
        saved = self._pages(upright) - ceil(self._pages(turned))
        saves = len(turned.parts) < len(upright.parts) and (saved > 0 or (saved == 0 and not turned.parts[0].short))
        return turned if saves or upright.size < _SIZES[-1] else upright

    def _pages(self, fitted: Fitted) -> float:
        share = fitted.parts[0].height / text_area(self.paper, fitted.turned).height
        return len(fitted.parts) * (1 / int(1 / share) if share <= 1 else share)

    def _on_page(self, largest: float, turned: bool) -> Fitted:
        area = text_area(self.paper, turned)
        sizes = [size for size in _SIZES if size <= largest]
        if turned:
            # A few rows left over would have a turned page to themselves.
            sizes = [size for size in sizes if self._height(size) + _HEADING <= area.height] or sizes
        easy = [size for size in sizes if size not in _SIZES_IF_CUT and self._at_ease() <= area.width / size]
        if easy:
            size, cut = easy[0], [self.pieces]
        else:
            cuts = {size: self._cut(area.width / size) for size in sizes if size in _SIZES_IF_CUT}
            size, cut = min(cuts.items(), key=lambda item: len(item[1]))
            # Where not even one column fits beside the stub, small type is better than a lost number.
            size = min(size, area.width / max(map(self._least, cut)))
        return Fitted(size, turned, tuple(self._parts(cut, size, turned)))

    def _height(self, size: float, lines: int = 1) -> float:
        """In pt, where the deepest cell has so many `lines`. Seldom are all rows as deep."""
        table = self.table
        rows = len(table.rows) * ROW_HEIGHT * (1 + lines) / 2 + ROW_SPACE * sum(row.spaced for row in table.rows)
        extra_lines = min(len(table.notes), 2) + (1 if any(group.heading for group in table.groups) else 0)
        return _CAPTION_AND_HEAD + _LINE * extra_lines + rows * size

    def _at_ease(self) -> float:
        widths = (
            extent.most if align == "number" else extent.least
            for extent, align in zip(self.extents, self.aligns, strict=True)
        )
        return sum(widths) + sum(self._gaps(self.pieces, _EASY_GAP))

    def _cut(self, room: float) -> list[list[_Piece]]:
        """The fewest blocks, as even as they can be."""
        pieces = [part for piece in self.pieces for part in self._divided(piece, room)]
        blocks: list[list[_Piece]] = [[]]
        for piece in pieces:
            if blocks[-1] and self._least([*blocks[-1], piece]) > room:
                blocks.append([])
            blocks[-1].append(piece)
        even = [pieces[share] for share in _evenly(len(pieces), len(blocks))]
        return even if all(self._least(block) <= room for block in even) else blocks

    def _divided(self, piece: _Piece, room: float) -> list[_Piece]:
        """A group that is too wide by itself is cut between its columns."""
        parts, total = [piece], len(piece.columns)
        while len(parts) < total and any(self._least([part]) > room for part in parts):
            parts = [
                _Piece(replace(piece.group, columns=piece.group.columns[share]), piece.columns[share])
                for share in _evenly(total, len(parts) + 1)
            ]
        return parts

    def _columns(self, pieces: Sequence[_Piece]) -> list[int]:
        return [*range(len(self.table.stub)), *(column for piece in pieces for column in piece.columns)]

    def _gaps(self, pieces: Sequence[_Piece], gap: float) -> list[float]:
        """The space before each column, and after the last."""
        firsts = {piece.columns[0] for piece in pieces} if self.grouped else ()
        between = (
            gap * _BETWEEN_GROUPS if column in firsts else _BRACKET_GAP if self.extents[column].bracketed else gap
            for column in self._columns(pieces)[1:]
        )
        return [_EDGE, *between, _EDGE]

    def _least(self, pieces: Sequence[_Piece]) -> float:
        widths = (self.extents[column].least for column in self._columns(pieces))
        return sum(widths) + sum(self._gaps(pieces, _LEAST_GAP))

    def _make_room_for_heading(self, piece: _Piece) -> None:
        own = [self.extents[column] for column in piece.columns]
        gaps = sum(_BRACKET_GAP if extent.bracketed else _LEAST_GAP for extent in own[1:])
        heading = tuple(runs(piece.group.heading))
        least = max(0, min(self.metrics.widest(heading, 0), 16) - gaps - sum(extent.least for extent in own))
        most = max(0, min(self.metrics.widest(heading, 12), 16) - gaps - sum(extent.most for extent in own))
        for column, extent in zip(piece.columns, own, strict=True):
            wider = extent.least + least / len(own)
            self.extents[column] = replace(extent, least=wider, most=max(wider, extent.most + most / len(own)))

    def _room_for_text(self, pieces: Sequence[_Piece], room: float) -> float:
        """Gaps are closed up only where the columns leave no room for more."""
        columns = self._columns(pieces)
        spare = (room - self._least(pieces)) / max(len(columns), 1)
        gap = _TEXT_GAP if spare > 3 else _EASY_GAP if spare > 1 else _LEAST_GAP
        return room - sum(self._gaps(pieces, gap))

    def _parts(self, cut: Sequence[Sequence[_Piece]], size: float, turned: bool) -> Iterator[Part]:
        room = text_area(self.paper, turned).width / size
        owns = [[self.extents[column] for column in self._columns(pieces)] for pieces in cut]
        # One limit for all the parts, so that their headings wrap alike.
        limit = min(
            _widest_column(own, self._room_for_text(pieces, room)) for own, pieces in zip(owns, cut, strict=True)
        )
        widths = [[extent.within(limit) for extent in own] for own in owns]
        if len(cut) == 1:
            yield self._part(cut[0], widths[0], self._spread(cut[0], sum(widths[0]), room), size, turned)
            return
        # One gap for all the parts too: spread over the measure, a part with fewer columns looks set in other type.
        gap = min(self._gap_that_fills(pieces, room - sum(own)) for own, pieces in zip(widths, cut, strict=True))
        for own, pieces in zip(widths, cut, strict=True):
            gaps = self._gaps(pieces, min(gap, _WIDEST_GAP))
            gaps[-1] += max(0, room - sum(own) - sum(gaps))
            yield self._part(pieces, own, gaps, size, turned)

    def _part(
        self, pieces: Sequence[_Piece], widths: Sequence[float], gaps: Sequence[float], size: float, turned: bool
    ) -> Part:
        columns = self._columns(pieces)
        slots, left, lines = [], 0.0, 1
        for column, width, before in zip(columns, widths, gaps, strict=False):
            extent, left = self.extents[column], left + before
            anchor = (left + (width + extent.before - extent.after) / 2) * size
            slots.append(Slot(left * size, (left + width) * size, anchor if self.aligns[column] == "number" else None))
            lines = max(lines, ceil(extent.cells / width - 1e-6) if width else 1)
            left += width
        height = self._height(size, lines)
        short = height <= _SHORT * text_area(self.paper).height
        own_page = turned and not short and height <= text_area(self.paper, turned).height
        groups = tuple(piece.group for piece in pieces)
        return Part(tuple(columns), groups, tuple(slots), (left + gaps[-1]) * size, height, short, lines > 1, own_page)

    def _gap_that_fills(self, pieces: Sequence[_Piece], space: float) -> float:
        fixed = sum(self._gaps(pieces, 0))
        stretch = sum(self._gaps(pieces, 1)) - fixed
        return (space - fixed) / stretch if stretch > 1e-6 else inf

    def _spread(self, pieces: Sequence[_Piece], text: float, room: float) -> list[float]:
        """A table that nearly fills the measure fills it. A narrow one is made wide enough for its caption."""
        usual = text + sum(self._gaps(pieces, _USUAL_GAP))
        width = room if self.fills or usual > 0.75 * room else max(usual, 0.6 * room)
        widest = _WIDEST_GAP * (2 if self.fills else 1)
        gaps = self._gaps(pieces, min(self._gap_that_fills(pieces, width - text), widest))
        margin = max(0, 0.5 * room - text - sum(gaps)) / 2
        return [gaps[0] + margin, *gaps[1:-1], gaps[-1] + margin]


def _evenly(total: int, shares: int) -> list[slice]:
    """The larger shares come first."""
    each, over = divmod(total, shares)
    return [slice(*ends) for ends in pairwise(n * each + min(n, over) for n in range(shares + 1))]


def _widest_column(own: Sequence[Extent], room: float) -> float:
    """Narrow columns get all that they ask for, and the widest share what is left."""
    if sum(extent.most for extent in own) <= room:
        return inf
    low, high = 0.0, room
    for _ in range(18):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(extent.within(middle) for extent in own) <= room else (low, middle)
    return low
