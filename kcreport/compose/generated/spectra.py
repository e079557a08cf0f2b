"""The graphs and the table of a spectral report: curves with a band, and disagreements as ranges."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

from kcreport.compose.findings import is_judged
from kcreport.compose.generated import marks, plots
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.templating.facts import Facts
from kcreport.model.chart import Band, Panel
from kcreport.model.document import Figure
from kcreport.model.evaluation import Equivalence, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import plain

# A laboratory whose band reaches this many times as far as is usual gets a scale of its own.
_OWN_SCALE = 3
# Beyond this, a laboratory's ranges of one series are counted in one row.
_MOST_RANGES = 6

# A laboratory's degree of equivalence at each point of a series, in the order of the axis.
_Curve = list[tuple[PointEvaluation, Equivalence | None]]


class _Sample(NamedTuple):
    """A place on a band. It is NaN but for `x` where the laboratory has no result."""

    x: float
    d: float
    low: float
    high: float


class SpectrumFacts(Facts):
    """How many points there are, and at how many of them the tables show values."""

    def __init__(self, data: ReportData) -> None:
        self.total, self.tabulated = len(data.points), len(data.tabulated)


def spectrum_facts(data: ReportData) -> SpectrumFacts | None:
    return SpectrumFacts(data) if len(data.tabulated) < len(data.points) else None


def _curves(data: ReportData, facet: Subset) -> dict[Entry, _Curve]:
    (along,) = facet.free
    points = sorted(facet.points, key=lambda at: Decimal(at.point[along]))
    found = {(doe.entry, at.point): doe for at in points for doe in at.doe if is_judged(at, doe)}
    entries = data.entries(entry for entry, _ in found)
    return {entry: [(at, found.get((entry, at.point))) for at in points] for entry in entries}


def _failing_ranges(curve: _Curve) -> Iterator[list[tuple[PointEvaluation, Equivalence]]]:
    """Neighbouring results of the laboratory that do not agree."""
    measured = ((at, doe) for at, doe in curve if doe)
    return (list(run) for agrees, run in groupby(measured, lambda one: one[1].agrees) if not agrees)


def spectral_graphs(data: ReportData) -> list[Figure]:
    """For each laboratory, d along the axis with its band of U."""
    figures = []
    for facet in plots.facets(data):
        panels = {entry: _panel(data, facet, curve) for entry, curve in _curves(data, facet).items()}
        for entry, panel in zip(panels, _on_one_scale(list(panels.values())), strict=True):
            caption = data.translator.say("Degrees of equivalence of {lab} across the range", lab=data.name(entry))
            label = data.label("fig", "spectrum", *facet.key, *data.entry_key(entry))
            figure = plots.figure(data, label, data.caption(caption, entry.comparison, facet.name), [panel])
            failing = [entry.lab] if panel.failing else []
            figures.append(replace(figure, alternative=plots.alternative(data, figure.caption, failing)))
    return figures


def _panel(data: ReportData, facet: Subset, curve: _Curve) -> Panel:
    scale, (along,) = data.differences("doe")[0], facet.free

    def sample(at: PointEvaluation, doe: Equivalence | None) -> _Sample:
        x = float(at.point[along])
        if doe is None or not scale.covers(at.point):
            return _Sample(x, math.nan, math.nan, math.nan)
        ends = doe.interval or (doe.d - doe.U, doe.d + doe.U)
        return _Sample(x, *(float(scale.of(number, at.point)) for number in (doe.d, *ends)))

    x, centre, low, high = zip(*_without_short_gaps([sample(at, doe) for at, doe in curve]), strict=True)
    band = Band(centre, low, high, x, data.translator.fill(r"$d \pm U(d)$"))
    failing = tuple((float(run[0][0].point[along]), float(run[-1][0].point[along])) for run in _failing_ranges(curve))
    return Panel(
        (),
        scale.heading(data.translator.fill("$d$")),
        data.axis_heading(data.axes[along]),
        band=band,
        levels=(0,),
        x_scale=plots.scale_for([float(at.point[along]) for at, _ in curve]),
        failing=failing,
    )


def _without_short_gaps(drawn: Sequence[_Sample]) -> list[_Sample]:
    """A laboratory that measured on a coarser grid has one band, but a gap in its range stays open."""
    filled = [index for index, one in enumerate(drawn) if not math.isnan(one.d)]
    steps = list(pairwise(filled))
    usual = median(after - before for before, after in steps) if steps else 0
    bridged = {index for before, after in steps if after - before <= 2 * usual for index in range(before + 1, after)}
    return [one for index, one in enumerate(drawn) if index not in bridged]


def _on_one_scale(panels: Sequence[Panel]) -> Iterator[Panel]:
    def ends(panel: Panel) -> tuple[float, float]:
        values = [one for one in (*panel.band.low, *panel.band.high) if not math.isnan(one)] if panel.band else []
        return min([0, *values]), max([0, *values])

    ranges = [ends(panel) for panel in panels]
    usual = median(high - low for low, high in ranges) if ranges else 0
    alike = [(low, high) for low, high in ranges if usual / _OWN_SCALE <= high - low <= usual * _OWN_SCALE]
    for panel, own in zip(panels, ranges, strict=True):
        shared = (min(low for low, _ in alike), max(high for _, high in alike)) if own in alike else own
        yield replace(panel, y_range=shared)


def ranges_table(data: ReportData) -> Table | None:
    """Where each laboratory does not agree with the reference value."""
    translator, facets = data.translator, plots.facets(data)
    (along,) = facets[0].free
    found: dict[Entry, list[tuple[Subset, list[tuple[PointEvaluation, Equivalence]], int]]] = {}
    for facet in facets:
        for entry, curve in _curves(data, facet).items():
            ranges = list(_failing_ranges(curve))
            if len(ranges) > _MOST_RANGES:
                found.setdefault(entry, []).append((facet, [one for run in ranges for one in run], len(ranges)))
            elif ranges:
                found.setdefault(entry, []).extend((facet, run, 1) for run in ranges)
    rows: list[Row] = []
    has_several = any(count > 1 for own in found.values() for _, _, count in own)
    for entry in data.entries(found):
        for index, (facet, run, count) in enumerate(found[entry]):
            first, last = (translator.coordinate(data.axes[along], run[end][0].point[along]) for end in (0, -1))
            largest = max((doe.En for _, doe in run), key=abs)
            cells = (
                marks.lab_cell(data, entry),
                *([Cell(facet.name)] if len(facets) > 1 else []),
                *(Cell(first), Cell(last)),
                *(
                    Cell(translator.numbers.exact(number))
                    for number in ((count, len(run)) if has_several else (len(run),))
                ),
                Cell(marks.en_text(data, largest, False)),
            )
            rows.append(Row(cells, entry.lab, spaced=bool(rows) and index == 0))
    others = translator.series(plain(data.axis_heading(axis)) for axis in data.axes if axis != data.axes[along])
    ends = Group((Column(translator.say("From")), Column(translator.say("To"))), data.axis_heading(data.axes[along]))
    counts = [translator.say("Ranges")] if has_several else []
    counts += [translator.say("Points"), translator.say("Largest $E_n$")]
    note = translator.say("Where a row holds several ranges, the results between them agree.")
    table = Table(
        label=data.label("tab", "disagreements"),
        caption=data.caption(translator.say("Ranges in which results do not agree with the reference value")),
        stub=(marks.lab_column(data), *([Column(others, "left")] if len(facets) > 1 else [])),
        groups=(ends, Group(tuple(map(Column, counts)))),
        rows=tuple(rows),
        notes=(note,) if has_several else (),
    )
    return table if rows else None
