"""Breaks a panel with very many categories into rows, as a text is broken into lines."""

import math
from dataclasses import replace

from kcreport.model.chart import Band, Category, Panel
from kcreport.render.charts.abscissa import NAME_PITCH, coordinate
from kcreport.render.charts.ranges import panel_range


def wrapped(panel: Panel, width: float) -> list[Panel]:
    """Rows of equal length and with one scale, in each of which every name is legible."""
    count = len(panel.categories)
    rows = math.ceil(count / (width // NAME_PITCH))
    if rows <= 1:
        return [panel]
    length = math.ceil(count / rows)
    whole = replace(panel, y_range=panel_range(panel))
    return [_row(whole, range(start, start + length)) for start in range(0, count, length)]


def _row(panel: Panel, places: range) -> Panel:
    start = places.start
    categories = panel.categories[start : places.stop]
    series = []
    for each in panel.series:
        marks = (replace(mark, x=coordinate(mark.x) - start) for mark in each.marks if coordinate(mark.x) in places)
        series.append(replace(each, marks=tuple(marks)))
    first = sum(index <= start for index in panel.dividers)
    return replace(
        panel,
        series=tuple(series),
        title=() if start else panel.title,
        x_label=panel.x_label if places.stop >= len(panel.categories) else (),
        categories=categories + (Category(""),) * (len(places) - len(categories)),
        dividers=tuple(index - start for index in panel.dividers if index in places[1:]),
        sections=panel.sections[first:],
        band=panel.band and _band(panel.band, places),
    )


def _band(band: Band, places: range) -> Band:
    if not band.x:
        return band
    kept = [index for index, x in enumerate(band.x) if x in places]
    centre, low, high = (tuple(values[index] for index in kept) for values in (band.centre, band.low, band.high))
    return Band(centre, low, high, tuple(band.x[index] - places.start for index in kept), band.name)
