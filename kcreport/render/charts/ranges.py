"""The range that a graph shows, alone or as one of a series. No heavy library is needed for this."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from kcreport.model.chart import Mark, Panel, Plot
from kcreport.model.document import Figure

Range = tuple[float, float]

# A value is off scale if it lies this many times as far out as the bulk reaches; what is near the bulk then stays.
# Without bars there is less to flatten, and a jump is often what the graph is there to show.
_FAR, _FAR_WITHOUT_BARS, _NEAR = 4.0, 12.0, 2.5
# A bar is cut if it is this many times as long as the median one, and the scale gains that much by it.
_HUGE, _WORTH = 4.0, 1.4
# A graph is legible on a wider scale while its median bar, or else all its marks, take this share of the height.
_LEGIBLE_BAR, _LEGIBLE_SPREAD = 0.06, 0.3
# A laboratory's bars in two graphs are much the same if one is at most this many times as long as the other.
_MUCH_THE_SAME = 2.0


def panel_range(panel: Panel) -> Range:
    anchors = [*panel.levels, *((*panel.band.low, *panel.band.high) if panel.band else ())]
    anchors += [y for series in panel.series for y in series.trend or ()]
    return panel.y_range or shown_range(_marks(panel), anchors)


def with_common_ranges(figures: Iterable[Figure]) -> dict[str, Plot]:
    """By their labels, the graphs that belong to a family, with the range of each panel set."""
    plots = {each.label: each.content for each in figures if isinstance(each.content, Plot) and each.content.family}
    families: dict[object, list[Panel]] = {}
    for plot in plots.values():
        for panel in plot.panels:
            families.setdefault((plot.family, panel.y_label), []).append(panel)
    ranged = {
        id(panel): replace(panel, y_range=panel.y_range or found)
        for panels in families.values()
        for panel, found in zip(panels, common_ranges(panels), strict=True)
    }
    return {
        label: replace(plot, panels=tuple(ranged[id(each)] for each in plot.panels)) for label, plot in plots.items()
    }


def common_ranges(panels: Sequence[Panel]) -> list[Range]:
    """Panels share a range where they stay legible, and a bar that is whole in one is whole in the others."""
    marks = [_marks(panel) for panel in panels]
    ranges = [panel_range(panel) for panel in panels]
    # A wider range makes further bars whole. Ranges only grow, to the ends of bars, so this comes to an end.
    while (wider := _shared(marks, list(_with_whole_bars(marks, ranges)))) != ranges:
        ranges = wider
    return ranges


def _with_whole_bars(marks: Sequence[Sequence[Mark]], ranges: Sequence[Range]) -> Iterator[Range]:
    longest_whole: dict[str, float] = {}
    for own, (low, high) in zip(marks, ranges, strict=True):
        for mark in own:
            if low <= min(_ends(mark)) and max(_ends(mark)) <= high:
                longest_whole[mark.lab] = max(longest_whole.get(mark.lab, 0), _length(mark))
    for own, (low, high) in zip(marks, ranges, strict=True):
        alike = (mark for mark in own if 0 < _length(mark) <= _MUCH_THE_SAME * longest_whole.get(mark.lab, 0))
        ends = [low, high, *(end for mark in alike if low <= mark.y <= high for end in _ends(mark))]
        wider = min(ends), max(ends)
        yield wider if _span(wider) <= _widest_legible(own, (low, high)) else (low, high)


def _shared(marks: Sequence[Sequence[Mark]], ranges: Sequence[Range]) -> list[Range]:
    """From the widest range down, each panel joins the one before if all of that group stay legible."""
    groups: list[tuple[list[int], Range, float]] = []
    for index in sorted(range(len(ranges)), key=lambda each: -_span(ranges[each])):
        own, limit = ranges[index], _widest_legible(marks[index], ranges[index])
        if groups:
            members, (low, high), common_limit = groups[-1]
            union = min(low, own[0]), max(high, own[1])
            if _span(union) <= min(limit, common_limit):
                groups[-1] = [*members, index], union, min(limit, common_limit)
                continue
        groups.append(([index], own, limit))
    shared = {index: union for members, union, _ in groups for index in members}
    return [shared[index] for index in range(len(ranges))]


def _widest_legible(marks: Sequence[Mark], shown: Range) -> float:
    values = [mark.y for mark in marks if shown[0] <= mark.y <= shown[1]]
    if not values:
        return _span(shown)
    bar = median(map(_length, marks))
    return max(_span(shown), bar / _LEGIBLE_BAR if bar else (max(values) - min(values)) / _LEGIBLE_SPREAD)


def shown_range(marks: Sequence[Mark], anchors: Sequence[float]) -> tuple[float, float]:
    """The range of the marks and their bars, without the few that would flatten the rest. `anchors` always show."""
    few = max(1, len(marks) // 5) if len(marks) >= 3 else 0
    near = _near(marks, anchors, few)
    marks = sorted((mark for mark in marks if any(map(near, _ends(mark)))), key=_length, reverse=True)

    def without_bars(count: int) -> tuple[float, float]:
        values = [mark.y for mark in marks[:count]] + [value for mark in marks[count:] for value in _ends(mark)]
        kept = [*filter(near, values), *anchors]
        return min(kept, default=0), max(kept, default=0)

    low, high = without_bars(0)
    usual = median(map(_length, marks)) if marks else 0
    for count, mark in enumerate(marks[:few], 1):
        lower, higher = without_bars(count)
        if 0 < _HUGE * usual < _length(mark) and high - low > _WORTH * (higher - lower):
            low, high = lower, higher
    # An arrow needs room between its mark and the frame.
    room = 0.08 * (high - low)
    shown = [mark for mark in marks if low <= mark.y <= high]
    return (
        min([low, *(mark.y - room for mark in shown if min(_ends(mark)) < low)]),
        max([high, *(mark.y + room for mark in shown if max(_ends(mark)) > high)]),
    )


def _near(marks: Sequence[Mark], anchors: Sequence[float], few: int) -> Callable[[float], bool]:
    """Whether a value is near the bulk: all are, unless one of a `few` marks lies very far out."""
    if not few:
        return lambda value: True
    centre = median(mark.y for mark in marks)
    reaches = sorted((max(abs(value - centre) for value in _ends(mark)) for mark in marks), reverse=True)
    bulk = max([reaches[few], *(abs(anchor - centre) for anchor in anchors)])
    far = _FAR if any(map(_length, marks)) else _FAR_WITHOUT_BARS
    flattened = bulk and max(abs(mark.y - centre) for mark in marks) > far * bulk
    return lambda value: not flattened or abs(value - centre) <= _NEAR * bulk


def _length(mark: Mark) -> float:
    return max(_ends(mark)) - min(_ends(mark))


def _ends(mark: Mark) -> list[float]:
    return [value for value in (mark.y, mark.low, mark.high) if value is not None]


def _marks(panel: Panel) -> list[Mark]:
    return [mark for series in panel.series for mark in series.marks]


def _span(shown: Range) -> float:
    return shown[1] - shown[0]
