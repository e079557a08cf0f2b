"""The values of marks and bars that leave the scale, in a strip outside the frame where they hide nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

from kcreport.model.chart import Mark
from kcreport.numbers import EXACT, NumberFormat, as_decimal
from kcreport.render.charts.drawing import Item, Line, ShapeGroup
from kcreport.render.charts.lettering import aligned
from kcreport.render.charts.look import ChartStyle
from kcreport.render.charts.marks import Placed
from kcreport.render.charts.symbols import marker

_SIZE = 7.0
ROW = 11.0
# A marker with its ring.
_MARKER = 10.0


@dataclass(frozen=True, slots=True)
class _Note:
    placed: Placed
    line: Line
    # The value itself is off scale, not only the end of its bar, so its marker stands in the strip.
    whole: bool

    @property
    def lead(self) -> float:
        return _MARKER if self.whole else 0

    @property
    def length(self) -> float:
        return self.lead + self.line.width


class OffScaleStrip:
    """Above the frame for a `direction` of −1, below it for 1. Values stand upright where they are close."""

    def __init__(
        self,
        marks: Sequence[Placed],
        limits: tuple[float, float],
        across: tuple[float, float],
        direction: int,
        look: ChartStyle,
    ) -> None:
        self._look, self._direction = look, direction
        beyond = sorted((each for each in marks if _side(each.mark, *limits) == direction), key=lambda each: each.x)
        self._size = min(_SIZE, (across[1] - across[0]) / max(len(beyond), 1))
        self._notes = [
            _Note(
                each,
                look.lettering.line(value_text(each.mark, limits[1] - limits[0], look.numbers), self._size),
                whole=not limits[0] <= each.mark.y <= limits[1],
            )
            for each in beyond
        ]
        self._left, self._right = across
        wanted = [self._wanted(note) for note in self._notes]
        self._starts = _spread(wanted, [note.length + 3 for note in self._notes], *across)
        self._upright = any(abs(start - x) > 4 for start, x in zip(self._starts, wanted, strict=True))
        if self._upright:
            wanted = [note.placed.x - self._size / 2 for note in self._notes]
            self._starts = _spread(wanted, [self._size] * len(wanted), *across)

    @property
    def depth(self) -> float:
        if not self._notes:
            return 0
        return max(note.length for note in self._notes) + 3 if self._upright else ROW

    @property
    def has_markers(self) -> bool:
        return any(note.whole for note in self._notes)

    @property
    def spans(self) -> list[tuple[float, float]]:
        """Where each value starts and ends, across the sheet."""
        widths = (self._size if self._upright else note.length for note in self._notes)
        return [(start, start + width) for start, width in zip(self._starts, widths, strict=True)]

    def items(self, edge: float) -> list[Item]:
        return [self._item(note, start, edge) for note, start in zip(self._notes, self._starts, strict=True)]

    def _leftwards(self, note: _Note) -> bool:
        return note.whole and note.placed.x + note.length > self._right

    def _wanted(self, note: _Note) -> float:
        """The start that puts the marker, or else the middle of the value, at the arrow."""
        if self._leftwards(note):
            return min(note.placed.x + _MARKER / 2, self._right - 3) - note.length
        if note.whole:
            return note.placed.x - _MARKER / 2
        return max(self._left, min(note.placed.x - note.length / 2, self._right - note.length - 3))

    def _item(self, note: _Note, start: float, edge: float) -> Item:
        placed, direction = note.placed, self._direction
        size = placed.size
        if self._upright:
            at = (start + self._size / 2, edge + direction * (1 + _MARKER / 2))
            label = aligned(note.line, at[0], edge + direction * (note.lead + 2), max(direction, 0), 90)
            size = min(size, self._size / 2)
        elif self._leftwards(note):
            at = (start + note.length - _MARKER / 2, edge + direction * (0.5 + ROW / 2))
            label = aligned(note.line, start - 1, at[1])
        else:
            at = (start + _MARKER / 2, edge + direction * (0.5 + ROW / 2))
            label = aligned(note.line, start + note.lead + note.whole, at[1])
        shapes = marker(placed.symbol, placed.mark, at, size, self._look) if note.whole else []
        return ShapeGroup((*shapes, label), placed.lab, placed.mark.values)


def value_text(mark: Mark, span: float, numbers: NumberFormat) -> str:
    """The value with half its bar, or without a bar to the digits that a scale of this `span` resolves."""
    y = as_decimal(mark.y)
    largest = max(abs(value) for value in (mark.y, mark.low or 0, mark.high or 0))
    power = as_decimal(largest).adjusted() if largest < 1e-3 or span > 1e6 else 0
    if mark.low is None or mark.high is None or mark.low == mark.high:
        return numbers.fixed(y.scaleb(-power, EXACT), numbers.decimals(span) + power) + numbers.times_ten(power)
    below, above = mark.y - mark.low, mark.high - mark.y
    if abs(above - below) <= 1e-3 * (above + below):
        return numbers.plus_minus(y, (mark.high - mark.low) / 2, power=power)
    decimals = numbers.decimals((mark.high - mark.low) / 2) + power
    value, *ends = (
        numbers.fixed(as_decimal(each).scaleb(-power, EXACT), decimals) for each in (y, mark.low, mark.high)
    )
    return f"{value} [{numbers.separator.join(ends)}]{numbers.times_ten(power)}"


def _side(mark: Mark, low: float, high: float) -> int:
    """Where a mark's value is noted: once, on the side where it leaves the scale; 0 if it does not."""
    for value in (mark.y, mark.high, mark.low):
        if value is not None and not low <= value <= high:
            return -1 if value > high else 1
    return 0


def _spread(wanted: Sequence[float], widths: Sequence[float], left: float, right: float) -> list[float]:
    """Starts near those `wanted`, in order and without overlap. Neighbours that meet move apart equally."""
    # Each cluster: the starts that its members want for the cluster, and its width.
    clusters: list[tuple[list[float], float]] = []

    def start(cluster: tuple[list[float], float]) -> float:
        return max(left, min(sum(cluster[0]) / len(cluster[0]), right - cluster[1]))

    for x, width in zip(wanted, widths, strict=True):
        clusters.append(([x], width))
        while len(clusters) > 1 and start(clusters[-2]) + clusters[-2][1] > start(clusters[-1]):
            (later, extra), (earlier, before) = clusters.pop(), clusters.pop()
            clusters.append((earlier + [each - before for each in later], before + extra))
    starts: list[float] = []
    for cluster in clusters:
        x = start(cluster)
        for _ in cluster[0]:
            starts.append(x)
            x += widths[len(starts) - 1]
    return starts
