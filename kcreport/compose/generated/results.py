"""The results as they enter the evaluation."""

from collections.abc import Sequence
from decimal import Decimal

from kcreport.compose.generated import marks, plots
from kcreport.compose.generated.matrix import matrix
from kcreport.compose.generated.reference import reference_symbol
from kcreport.compose.generated.scale import Scale
from kcreport.compose.generated.scene import Scene, Subset
from kcreport.compose.generated.stability import is_combined
from kcreport.compose.voice import sentences
from kcreport.model.chart import Band, Mark, Panel, Series
from kcreport.model.document import Figure
from kcreport.model.evaluation import Estimate, Observation, PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Table
from kcreport.model.text import Text, plain
from kcreport.numbers import EXACT, MINUS, as_decimal, rounded

# Ticks of more digits than this are read more easily from an offset, and floats soon cannot hold them.
_TICK_DIGITS = 7
# Lines closer than this fraction of the axis, as its reciprocal, cannot be told apart.
_DISCERNIBLE = 50


def shown(scene: Scene, at: PointEvaluation) -> list[Observation]:
    """The pilot's other runs have a table of their own."""
    return [
        seen
        for seen in at.observations
        if not seen.entry.comparison
        and (seen.role == "compared" or (seen.role == "left-out" and seen.entry.lab != scene.settings.pilot))
    ]


def results_tables(scene: Scene) -> list[Table]:
    scale, only = scene.values("results"), scene.points[0]
    judged = {doe.entry for doe in only.doe}
    # The one table of degrees of equivalence then holds the same numbers.
    repeated = len(scene.points) == 1 and scene.settings.tables.doe != "matrix"
    if repeated and all(seen.entry in judged for seen in shown(scene, only)):
        return []

    def cells(at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
        outside = {doe.entry for doe in at.doe if marks.is_outside(at, doe)}
        found = {}
        for seen in shown(scene, at):
            value, U = scale.measured(seen.x.value, seen.x.U, at.point)
            mark = marks.OUTSIDE * (seen.entry in outside) + marks.DISTURBED * seen.disturbed
            found[seen.entry] = Cell(value, mark + marks.LEFT_OUT * (seen.role == "left-out")), marks.bracketed(U)
        return found

    caption = scene.voice.say("Results of the laboratories")
    return [
        matrix(scene, subset, scene.label("tab", "results", *subset.key), caption, scene.symbol, scale, cells)
        for subset in scene.subsets
        if any(shown(scene, at) for at in subset.points)
    ]


def reported_tables(scene: Scene) -> list[Table]:
    """Where corrections, drift or loops stand between what a laboratory sent and what is compared."""
    scale = scene.values("results")

    def cells(at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
        # A combined result of the pilot was never reported.
        sent = {seen.entry: seen.reported or seen.x for seen in at.observations if not is_combined(scene, seen)}
        texts = {entry: scale.measured(x.value, x.U, at.point) for entry, x in sent.items()}
        return {entry: (Cell(value), marks.bracketed(U)) for entry, (value, U) in texts.items()}

    caption = scene.voice.say("Results as reported, before any correction by the pilot")
    return [
        matrix(scene, subset, scene.label("tab", "reported", *subset.key), caption, scene.symbol, scale, cells)
        for subset in scene.subsets
        if any(seen.reported for at in subset.points for seen in at.observations)
    ]


def overview_graphs(scene: Scene) -> list[Figure]:
    """All results across the range; with a single point, the graph of that point."""
    if len(scene.points) == 1:
        return [_band_graph(scene, at, scene.label("fig", "overview")) for at in scene.points if _compared(scene, at)]
    panels = [(facet, panel) for facet in plots.facets(scene) if (panel := _overview_panel(scene, facet))]
    return plots.figures_of(scene, "overview", scene.voice.say("All results across the range"), panels)


def band_graphs(scene: Scene) -> list[Figure]:
    return [
        _band_graph(scene, at, scene.label("fig", "results", *at.point)) for at in scene.points if _compared(scene, at)
    ]


def _compared(scene: Scene, at: PointEvaluation) -> list[Observation]:
    return [seen for seen in shown(scene, at) if seen.role == "compared"]


def _overview_panel(scene: Scene, facet: Subset) -> Panel | None:
    estimates = [seen.x for at in facet.points for seen in _compared(scene, at)]
    if not estimates:
        return None
    scale, offset, y_label = _ordinate(scene, estimates)
    origins = _origins(scene, facet)
    if origins:
        scale = scene.absolute()
        y_label = scale.heading(("(", *scene.symbol, f" {MINUS} ", *reference_symbol(scene), ")"))
    found: dict[Entry, dict[Point, Mark]] = {}
    for at in facet.points:
        for seen in _compared(scene, at):
            y = float(scale.of(EXACT.subtract(seen.x.value, origins.get(at.point, offset)), at.point))
            mark = Mark(0, y, lab=seen.entry.lab, disturbed=seen.disturbed, values=_hover(scene, at, seen))
            found.setdefault(seen.entry, {})[at.point] = mark
    return plots.across_points(scene, facet, found, y_label)


def _origins(scene: Scene, facet: Subset) -> dict[Point, Decimal]:
    """The reference values, where against the range of the values all the lines would fall on one."""
    values = {at.point: found for at in facet.points if (found := [seen.x.value for seen in _compared(scene, at)])}
    references = {at.point: at.reference.value for at in facet.points if at.reference}
    if values.keys() - references.keys():
        return {}
    spread = max(EXACT.subtract(max(found), min(found)) for found in values.values())
    extent = EXACT.subtract(max(references.values()), min(references.values()))
    return references if extent > EXACT.multiply(spread, _DISCERNIBLE) else {}


def _band_graph(scene: Scene, at: PointEvaluation, label: str) -> Figure:
    voice = scene.voice
    observed = {seen.entry: seen for seen in _compared(scene, at)}
    entries = scene.entries(observed)
    scale, offset, y_label = _ordinate(scene, [seen.x for seen in observed.values()])
    doe = {each.entry: each for each in at.doe}

    def bar(x: Estimate) -> tuple[float, float, float]:
        y, U = float(scale.of(EXACT.subtract(x.value, offset), at.point)), float(scale.of(x.U, at.point))
        return y, y - U, y + U

    drawn = tuple(
        Mark(
            index,
            *bar(observed[entry].x),
            lab=entry.lab,
            hollow=entry in doe and marks.is_outside(at, doe[entry]),
            failed=entry in doe and not doe[entry].agrees,
            disturbed=observed[entry].disturbed,
            values=_hover(scene, at, observed[entry]),
        )
        for index, entry in enumerate(entries)
    )
    band, caption = None, voice.say("Results with their expanded uncertainties")
    if at.reference and not at.link:
        centre, low, high = bar(at.reference)
        band = Band((centre,), (low,), (high,), name=voice.say("reference value"))
        caption = voice.say("Results and reference value, with their expanded uncertainties")
    panel = Panel((Series(drawn),), y_label, categories=plots.categories(scene, entries), band=band)
    caption = scene.caption(caption, voice.point(at.point))
    if any(mark.failed for mark in drawn):
        caption = sentences(caption, voice.say("Agreement is judged by $U(d)$, not by the bars."))
    return plots.figure(scene, label, plots.with_link_sign(scene, caption, entries), [panel])


def _ordinate(scene: Scene, estimates: Sequence[Estimate]) -> tuple[Scale, Decimal, Text]:
    """The scale, an offset to subtract from the values, and the label that says both."""
    values = [x.value for x in estimates]
    span = EXACT.add(EXACT.subtract(max(values), min(values)), as_decimal(max(x.U for x in estimates)))
    if not span or values[0].adjusted() - span.adjusted() < _TICK_DIGITS - 1:
        return scene.values(), Decimal(0), scene.values().heading(scene.symbol)
    offset, scale = rounded(values[0], -span.adjusted() - 1), scene.absolute()
    amount = scene.voice.quantity(scene.numbers.exact(offset.copy_abs()), scene.settings.measurand.unit)
    return scale, offset, scale.heading(("(", *scene.symbol, f" {MINUS if offset > 0 else '+'} {amount})"))


def _hover(scene: Scene, at: PointEvaluation, seen: Observation) -> str:
    scale = scene.values("results")
    value, U = scale.measured(seen.x.value, seen.x.U, at.point)
    return plots.hover(scene, at, seen.entry, plain(scene.symbol), value, U, scale)
