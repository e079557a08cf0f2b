"""The horizontal axis: categories, numbers or dates, with labels that do not collide."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from kcreport.model.chart import Category, Panel
from kcreport.model.text import Text
from kcreport.numbers import as_decimal
from kcreport.render.charts.drawing import Item, Line, ShapeGroup
from kcreport.render.charts.lettering import LEADING, height, stacked, widest
from kcreport.render.charts.look import ChartStyle
from kcreport.render.charts.scales import AxisScale, Ticks, date_ticks, labelled, linear_ticks, log_ticks, padded

_LONGEST_NAME = 115.0
_GAP = 3.0
# The least room along an axis for a name that is still legible.
NAME_PITCH = 7.0
# Closer than this, it is hard to see which mark a name in the lower row belongs to.
_LEAST_SLOT_FOR_ROWS = 20.0


@dataclass(frozen=True, slots=True)
class Tick:
    x: float
    lines: Sequence[Line]
    lab: str = ""
    # The whole name, where the label is cut short.
    name: str = ""
    # How far it stands below the others, where names take turns in two rows.
    drop: float = 0


@dataclass(frozen=True, slots=True)
class Abscissa:
    scale: AxisScale
    ticks: Sequence[Tick]
    title: Sequence[Line] = ()
    angle: float = 0

    @property
    def depth(self) -> float:
        """What the labels take below the frame."""
        return self._tick_depth + (height(self.title) + _GAP if self.title else 0)

    @property
    def overhang(self) -> float:
        """How far slanted labels reach to the left of the frame."""
        reach = math.cos(math.radians(self.angle)) if self.angle else 0.5
        return max((self.scale.start - tick.x + reach * widest(tick.lines) + 3 for tick in self.ticks), default=0)

    def labels(self, top: float) -> list[Item]:
        items: list[Item] = []
        for tick in self.ticks:
            if self.angle:
                labels = stacked(tick.lines, tick.x, top + self._drop, 1, self.angle)
            else:
                labels = stacked(tick.lines, tick.x, top + _GAP + tick.drop + height(tick.lines) / 2, 0.5)
            items.append(ShapeGroup(tuple(labels), tick.lab, tick.name))
        middle = (self.scale.start + self.scale.end) / 2
        return [*items, *stacked(self.title, middle, top + self.depth - height(self.title) / 2, 0.5)]

    @property
    def _drop(self) -> float:
        thickness = max((height(tick.lines) for tick in self.ticks), default=0)
        return _GAP + 0.4 * thickness * math.cos(math.radians(self.angle))

    @property
    def _tick_depth(self) -> float:
        if not self.angle:
            return _GAP + max((tick.drop + height(tick.lines) for tick in self.ticks), default=0)
        longest = max((widest(tick.lines) for tick in self.ticks), default=0)
        return 2 * self._drop - _GAP + 1 + longest * math.sin(math.radians(self.angle))


def coordinate(x: float | datetime.date) -> float:
    return x.toordinal() if isinstance(x, datetime.date) else x


def positions(panel: Panel) -> list[float]:
    """The values of x at which a panel has something to show."""
    marks = (coordinate(mark.x) for series in panel.series for mark in series.marks)
    return sorted({*marks, *(panel.band.x if panel.band else ())})


def is_dated(panel: Panel) -> bool:
    return any(isinstance(mark.x, datetime.date) for series in panel.series for mark in series.marks)


def category_axis(categories: Sequence[Category], title: Text, left: float, right: float, look: ChartStyle) -> Abscissa:
    scale = AxisScale(-0.5, len(categories) - 0.5, left, right)
    names = [category.name for category in categories]
    slot = (right - left) / max(len(names), 1)
    # Laboratories never stand so close, as their graph is wrapped. Of points, only every so many are named.
    step = math.ceil(0.85 * NAME_PITCH / slot) if slot > 0 else 1
    labels, angle = _category_labels(names[::step], slot * step, look)
    drop = 0.0
    if angle and (level := _in_two_rows(names, slot, look)):
        labels, angle, step, drop = level, 0, 1, height(level[0]) + 1
    named = zip(range(0, len(names), step), categories[::step], labels, strict=True)
    ticks = [
        Tick(scale(index), lines, category.lab, category.name if is_cut(lines) else "", drop * (index % 2))
        for index, category, lines in named
        if category.name or category.lab
    ]
    return Abscissa(scale, ticks, _title(title, right - left, look), angle)


def number_axis(panel: Panel, values: Sequence[float], left: float, right: float, look: ChartStyle) -> Abscissa:
    """`values` are those of all the panels that share the axis."""
    low, high = min(values, default=0), max(values, default=0)
    # Room for marks that stand side by side at the ends.
    margin = max(0.04, 0.5 / len(values)) if 1 < len(values) <= 25 and not is_dated(panel) else 0.04
    if panel.x_scale == "log" and 0 < low < high:
        factor = (high / low) ** margin
        scale = AxisScale(low / factor, high * factor, left, right, log=True)
    elif is_dated(panel) and low == high:
        scale = AxisScale(low - 2, high + 2, left, right)
    else:
        scale = AxisScale(*padded(low, high, margin), left, right)
    axis = Abscissa(scale, (), _title(panel.x_label, right - left, look))
    space = 20 if is_dated(panel) else 7
    for ticks in _candidates(panel, values, scale, look):
        axis = replace(axis, ticks=[Tick(scale(x), [look.lettering.line(text, look.font_size)]) for x, text in ticks])
        if all(b.x - a.x > (widest(a.lines) + widest(b.lines)) / 2 + space for a, b in pairwise(axis.ticks)):
            break
    return replace(axis, ticks=[tick for tick in axis.ticks if tick.x + widest(tick.lines) / 2 < right + 3])


def is_cut(lines: Sequence[Line]) -> bool:
    return any("…" in run.text for line in lines for run in line.runs)


def _candidates(panel: Panel, values: Sequence[float], scale: AxisScale, look: ChartStyle) -> list[Ticks]:
    """In order of preference. The nominal points are the best ticks, if they are few and short."""
    counts = (10, 8, 6, 4, 2)
    if is_dated(panel):
        return [date_ticks(scale.low, scale.high, most) for most in counts]
    locate = log_ticks if scale.log else linear_ticks
    candidates = [locate(scale.low, scale.high, most, look.numbers) for most in counts]
    exact = [as_decimal(value) for value in values]
    if 0 < len(values) <= 14 and all(len(f"{value:.12e}".partition("e")[0].strip("-0")) <= 5 for value in values):
        each = [labelled([value], look.numbers)[0] for value in exact]
        candidates.insert(0, each if scale.log else labelled(exact, look.numbers))
    return candidates


def _title(title: Text, width: float, look: ChartStyle) -> list[Line]:
    return look.lettering.fitted(title, look.length("axes.labelsize"), width, 2)


def _in_two_rows(names: Sequence[str], slot: float, look: ChartStyle) -> list[list[Line]] | None:
    """Level names that take turns in two rows leave more height to the frame than slanted ones."""
    lines = [look.lettering.line(name, look.font_size - 0.5) for name in names]
    widths = [line.width for line in lines]
    apart = all((one + other) / 2 + 6 <= 2 * slot for one, other in zip(widths, widths[2:], strict=False))
    if slot < _LEAST_SLOT_FOR_ROWS or not apart or max(widths) > 2.5 * slot or widths[-1] > slot + 4:
        return None
    return [[line] for line in lines]


def _category_labels(names: Sequence[str], slot: float, look: ChartStyle) -> tuple[list[list[Line]], float]:
    """Level if they fit, in up to three lines; otherwise slanted; upright where they stand close."""
    lettering, size = look.lettering, look.font_size - 0.5
    for level_size in (size + 0.5, size, size - 0.75):
        labels = [lettering.wrapped(name, level_size, slot - 4) for name in names]
        if all(len(lines) <= 3 and widest(lines) <= slot - 4 for lines in labels):
            return labels, 0
    angle = 30 if slot >= 3.3 * size else 45 if slot >= 1.9 * size else 90
    room = slot * math.sin(math.radians(angle))
    size = min(size, room / 1.05)
    if room >= 2 * LEADING * size:
        # A run in brackets stays on one line.
        joined = [re.sub(r"\(.*?\)", lambda run: run[0].replace(" ", "\u00a0"), name) for name in names]
        for width in (0.6 * _LONGEST_NAME, _LONGEST_NAME):
            labels = [lettering.wrapped(name, size, width) for name in joined]
            if all(len(lines) <= 2 and widest(lines) <= _LONGEST_NAME for lines in labels):
                return labels, angle
    if widest([lettering.line(name, size) for name in names]) > _LONGEST_NAME:
        size = min(size, 7)
    return [[line] for line in lettering.shortened(names, size, _LONGEST_NAME)], angle
