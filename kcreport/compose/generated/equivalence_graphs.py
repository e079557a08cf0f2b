"""The graphs of the degrees of equivalence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kcreport.compose.findings import is_judged
from kcreport.compose.generated import marks, plots
from kcreport.compose.generated.matrix import opens_side
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale
from kcreport.compose.translator import sentences
from kcreport.model.chart import Category, HeatMap, Mark, Panel, Series, Tile
from kcreport.model.document import Figure
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.text import plain


def equivalence_graphs(data: ReportData) -> list[Figure]:
    data = data.judged
    size = data.settings.graphs.points_per_panel
    graphs = []
    for subset in data.split(data.split_by, data.graphed("equivalence")):
        points = [at for at in subset.points if at.doe]
        graphs += [_graph(data, subset, points[start : start + size]) for start in range(0, len(points), size)]
    return graphs


def _graph(data: ReportData, subset: Subset, points: Sequence[PointEvaluation]) -> Figure:
    translator, scale = data.translator, data.differences("doe")[0]
    entries = data.entries(doe.entry for at in points for doe in at.doe)
    series = tuple(
        Series(
            tuple(_marks(data, at, scale, entries)),
            (data.point_name(at, subset),) if len(points) > 1 else (),
        )
        for at in points
    )
    dividers = tuple(index for index in range(len(entries)) if opens_side(entries, index))
    y_label = scale.heading(translator.fill("$d$"))
    panel = Panel(series, y_label, categories=plots.categories(data, entries), dividers=dividers, levels=(0,))
    caption = data.caption(translator.say("Graph of equivalence"), plain(translator.points(at.point for at in points)))
    sides = [entries[index].comparison or data.settings.id for index in (0, *dividers)]
    if data.is_family:
        panel = replace(panel, sections=tuple(sides))
    if len(sides) == 2:
        left, right = sides
        order = translator.say(
            "{parent} is to the left of the line, and {comparison} to the right.", parent=left, comparison=right
        )
        caption = sentences(caption, order)
    elif dividers:
        order = translator.say(
            "From left to right, the lines separate {comparisons}.", comparisons=translator.series(sides)
        )
        caption = sentences(caption, order)
    label = data.label("fig", "equivalence", *(points[0].point if len(data.points) > 1 else ()))
    caption = plots.with_link_sign(data, caption, entries)
    return plots.figure(data, label, caption, [panel], family=data.label("fig", "equivalence"))


def has_both_bars(data: ReportData, at: PointEvaluation) -> bool:
    return data.settings.graphs.both_bars and bool(at.doe_other_tau)


def _marks(data: ReportData, at: PointEvaluation, scale: Scale, entries: Sequence[Entry]) -> Iterator[Mark]:
    """With both bars, the outer one holds τ. The verdict stays that of the report."""
    others = {doe.entry: doe for doe in at.doe_other_tau if has_both_bars(data, at)}
    for doe in at.doe:
        mark = plots.doe_mark(data, at, doe, scale, entries.index(doe.entry))
        if other := others.get(doe.entry):
            outer, inner = (float(scale.of(one.U, at.point)) for one in (doe, other))
            if not at.method.tau_in_doe:
                outer, inner = inner, outer
            mark = replace(mark, low=mark.y - outer, high=mark.y + outer, inner=(mark.y - inner, mark.y + inner))
        yield mark


def en_graphs(data: ReportData) -> list[Figure]:
    data = data.judged
    scale, symbol = data.differences("doe")[0], data.translator.fill("$E_n$")
    panels = []
    for facet in plots.facets(data) if len(data.points) > 1 else ():
        found: dict[Entry, dict[Point, Mark]] = {}
        for at in facet.points:
            for doe in at.doe:
                if is_judged(at, doe):
                    mark = replace(plots.doe_mark(data, at, doe, scale), y=doe.En, low=None, high=None, hollow=False)
                    found.setdefault(doe.entry, {})[at.point] = mark
        if found:
            panels.append((facet, replace(plots.across_points(data, facet, found, symbol), levels=(-1, 0, 1))))
    return plots.figures_of(data, "en", data.translator.say("$E_n$ across the range"), panels)


def heat_maps(data: ReportData) -> list[Figure]:
    """With a single point the graph of equivalence is the summary."""
    data = data.judged
    return [
        _heat_map(data, subset) for subset in data.split(data.split_by) if sum(bool(at.doe) for at in subset.points) > 1
    ]


def _heat_map(data: ReportData, subset: Subset) -> Figure:
    translator, scale = data.translator, data.differences("doe")[0]
    points = [at for at in subset.points if at.doe]
    tiles = {
        (doe.entry, at.point): Tile(
            doe.En, marks.en_text(data, doe.En, doe.agrees), not doe.agrees, plots.doe_values(data, at, doe, scale)
        )
        for at in points
        for doe in at.doe
        if is_judged(at, doe)
    }
    entries = data.entries(entry for entry, _ in tiles)
    axis = data.axes[subset.free[0]]
    single = len(subset.free) == 1
    chart = HeatMap(
        rows=tuple(Category(plain(data.name(entry)), entry.lab) for entry in entries),
        columns=tuple(
            translator.coordinate(axis, at.point[subset.free[0]]) if single else data.point_name(at, subset)
            for at in points
        ),
        tiles=tuple(tuple(tiles.get((entry, at.point)) for at in points) for entry in entries),
        x_label=data.axis_heading(axis) if single else (),
        scale_label=translator.fill("$E_n$"),
    )
    caption = data.caption(translator.say("$E_n$ of every result"), subset.name)
    if any(tile.failed for tile in tiles.values()):
        caption = sentences(caption, translator.say("A dark, framed tile does not agree with the reference value."))
    if len(tiles) < len(entries) * len(points):
        caption = sentences(caption, translator.say("A tile that is struck through has no value."))
    failing = dict.fromkeys(entry.lab for (entry, _), tile in tiles.items() if tile.failed)
    label = data.label("fig", "heat-map", *subset.key)
    return Figure(label, caption, chart, plots.alternative(data, caption, failing))
