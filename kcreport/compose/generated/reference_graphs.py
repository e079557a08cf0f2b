"""The graphs of the reference value: under each method, and its probability density."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from operator import itemgetter

from kcreport.compose.generated import plots
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.results import ordinate, without_jumps
from kcreport.compose.translator import NO_BREAK, sentences
from kcreport.model.chart import Band, Category, Mark, Panel, Series
from kcreport.model.document import Figure
from kcreport.model.evaluation import Alternative, Distribution, Estimate, PointEvaluation
from kcreport.model.points import Point
from kcreport.model.text import Text, plain
from kcreport.numbers import EXACT, MINUS

_BARS_TO_A_PANEL = 64

# The name of another method in a graph.
Naming = Callable[[Alternative], Text]


def method_graphs(data: ReportData, name: Naming) -> list[Figure]:
    say = data.translator.say
    if len(data.points) == 1:
        (at,) = data.points
        if not (at.reference and _others(at)):
            return []
        caption = data.caption(say("The reference value under each method, with its expanded uncertainty"))
        return [plots.figure(data, data.label("fig", "methods"), caption, [_methods_at(data, at, at.reference, name)])]
    caption = say("The reference value under each method, less that of this report, with its expanded uncertainty")
    panels = [(part, _methods_across(data, part, name)) for facet in plots.facets(data) for part in _parts(data, facet)]
    return plots.figures_of(data, "methods", caption, panels)


def _parts(data: ReportData, facet: Subset) -> list[Subset]:
    """The points of the sensitivity table, in even parts that leave room for a bar of every method."""
    tabulated = {at.point for at in data.tabulated}
    points = tuple(at for at in facet.points if _others(at) and at.point in tabulated)
    count = math.ceil(sum(len(_others(at)) for at in points) / _BARS_TO_A_PANEL)
    if count <= 1:
        return [replace(facet, points=points)] if points else []
    size = math.ceil(len(points) / count)
    return [
        replace(facet, points=points[start : start + size], key=points[start].point)
        for start in range(0, len(points), size)
    ]


def _others(at: PointEvaluation) -> list[tuple[Alternative, Estimate]]:
    return [(other, other.reference) for other in at.alternatives if other.reference]


def _hover(data: ReportData, name: Text, x: Estimate, point: Point) -> str:
    scale = data.values("sensitivity")
    value, U = scale.measured(x.value, x.U, point)
    who = ", ".join(part for part in (plain(name), data.translator.point(point)) if part)
    return f"{who}{data.translator.colon}{plain(data.quantity(scale, f'({value} ± {U})'))}"


def _methods_at(data: ReportData, at: PointEvaluation, reference: Estimate, name: Naming) -> Panel:
    own = data.translator.say("This report")
    named = [(own, reference), *((name(other), x) for other, x in _others(at))]
    scale, offset, y_label = ordinate(data, [x for _, x in named])

    def bar(x: Estimate) -> tuple[float, float, float]:
        y, U = float(scale.of(EXACT.subtract(x.value, offset), at.point)), float(scale.of(x.U, at.point))
        return y, y - U, y + U

    drawn = tuple(Mark(i, *bar(x), values=_hover(data, text, x, at.point)) for i, (text, x) in enumerate(named))
    centre, low, high = bar(reference)
    categories = tuple(Category(plain(text)) for text, _ in named)
    return Panel((Series(drawn),), y_label, categories=categories, band=Band((centre,), (low,), (high,)))


def _methods_across(data: ReportData, facet: Subset, name: Naming) -> Panel:
    """Each method less this report's reference value, against which they would otherwise all coincide."""
    scale = data.differences("sensitivity")[0]
    points = [(at, at.reference) for at in facet.points if at.reference and _others(at) and scale.covers(at.point)]
    found: dict[Text, list[Mark]] = {}
    for index, (at, reference) in enumerate(points):
        for other, x in _others(at):
            y, U = (float(scale.of(one, at.point)) for one in (EXACT.subtract(x.value, reference.value), x.U))
            mark = Mark(index, y, y - U, y + U, values=_hover(data, name(other), x, at.point))
            found.setdefault(name(other), []).append(mark)
    widths = tuple(float(scale.of(reference.U, at.point)) for at, reference in points)
    band = Band(
        (0.0,) * len(points),
        tuple(-width for width in widths),
        widths,
        tuple(range(len(points))),
        data.translator.say("This report"),
    )
    symbol = data.reference_symbol
    return Panel(
        tuple(Series(tuple(drawn), text) for text, drawn in found.items()),
        scale.heading(("(", *symbol, f"′ {MINUS} ", *symbol, ")")),
        categories=tuple(Category(data.point_name(at, facet)) for at, _ in points),
        band=band,
    )


def density_graphs(data: ReportData) -> list[Figure]:
    return [
        _density_graph(data, at, at.reference, at.distribution)
        for at in data.graphed("density")
        if at.reference and at.distribution and at.distribution.density
    ]


def _density_graph(data: ReportData, at: PointEvaluation, reference: Estimate, distribution: Distribution) -> Figure:
    """The density is shown in parts of its peak, which keeps its axis free of a reciprocal unit."""
    translator = data.translator
    scale, offset, x_label = ordinate(data, [reference])
    centre, peak = EXACT.subtract(reference.value, offset), max(height for _, height in distribution.density)
    places = tuple(float(scale.of(EXACT.add(centre, Decimal(x)), at.point)) for x, _ in distribution.density)
    heights = tuple(height / peak for _, height in distribution.density)
    inside = (distribution.low <= x <= distribution.high for x, _ in distribution.density)
    shaded = tuple(height if is_inside else 0.0 for height, is_inside in zip(heights, inside, strict=True))
    interval = translator.say("{level} interval", level=f"95{NO_BREAK}%")
    band = Band(heights, (0.0,) * len(places), shaded, places, interval)
    name = translator.say("reference value")
    mark = Mark(float(scale.of(centre, at.point)), 0.0, values=_hover(data, name, reference, at.point))
    panel = Panel((Series((mark,), name),), translator.say("Density / its maximum"), x_label, band=band)
    if at.method.method == "linear-pool":
        caption = translator.say("Probability density of the linear pool")
    else:
        caption = translator.say("Posterior probability density of the reference value")
    caption = sentences(
        data.caption(caption, translator.point(at.point)),
        translator.say("Equal parts of the probability lie on either side of the shaded interval."),
    )
    label = data.label("fig", "density", *(at.point if len(data.points) > 1 else ()))
    return plots.figure(data, label, caption, [replace(panel, y_range=(-0.05, 1.05))])


def reference_curves(data: ReportData) -> list[Figure]:
    """Along a spectrum, the reference value with its band of U."""
    panels = []
    for facet in plots.facets(data):
        (along,) = facet.free
        points = without_jumps(data, facet).points
        found = sorted(((float(at.point[along]), at, at.reference) for at in points if at.reference), key=itemgetter(0))
        if not found:
            continue
        scale, offset, y_label = ordinate(data, [reference for _, _, reference in found])
        centre = [float(scale.of(EXACT.subtract(x.value, offset), at.point)) for _, at, x in found]
        reach = [float(scale.of(x.U, at.point)) for _, at, x in found]
        low, high = (tuple(y + side * U for y, U in zip(centre, reach, strict=True)) for side in (-1, 1))
        band = Band(tuple(centre), low, high, tuple(x for x, _, _ in found))
        x_label = data.axis_heading(data.axes[along])
        panels.append((facet, Panel((), y_label, x_label, band=band, x_scale=plots.scale_for(band.x))))
    return plots.figures_of(data, "reference", data.translator.say("The reference value across the range"), panels)
