"""The results as they enter the evaluation."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.compose.generated import marks, plots
from kcreport.compose.generated.as_reported import as_reported_table
from kcreport.compose.generated.design import design_facts
from kcreport.compose.generated.matrix import matrix
from kcreport.compose.generated.naming import extremes
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale
from kcreport.compose.generated.spectra import spectrum_facts
from kcreport.compose.generated.stability import is_combined
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.translator import sentences
from kcreport.model.chart import Band, Mark, Panel, Series
from kcreport.model.cyclic import nearest, side_by_side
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


class ResultFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        compared = [(seen.x.U, at.point) for at in data.points for seen in _compared(data, at)]
        self.count = len(compared)
        # The later sections count only those that have a degree of equivalence, so the difference is told.
        self.without_doe = sum(len(_without_doe(data, at)) for at in data.points) if data.judged is data else 0
        self.several_points = len(data.points) > 1
        self.spectrum = spectrum_facts(data)
        self.uncertainty = extremes(data, data.values("results"), compared)
        self.design = design_facts(data)
        self.reported_tables = placed(reported_tables(data))
        self.tables = placed(results_tables(data))
        self.as_reported_tables = placed([as_reported_table(data)])
        # Empty where each uncertainty has its own factor.
        self.k = "" if data.settings.coverage == "student" else data.setting(data.settings.coverage_factor)
        self.given = data.settings.reference.method == "given"
        self.overview = placed(overview_graphs(data) if data.shows("overview") else ())
        self.graphs = placed(band_graphs(data) if data.shows("results") else ())


def _without_doe(data: ReportData, at: PointEvaluation) -> set[Entry]:
    return {seen.entry for seen in _compared(data, at)} - {doe.entry for doe in at.doe}


def shown(data: ReportData, at: PointEvaluation) -> list[Observation]:
    """The pilot's other runs have a table of their own."""
    return [
        seen
        for seen in at.observations
        if not (seen.entry.comparison or seen.withheld)
        and (seen.role == "compared" or (seen.role == "left-out" and seen.entry.lab != data.settings.pilot))
    ]


def results_tables(data: ReportData) -> list[Table]:
    scale = data.values("results")

    def cells(at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
        outside = {doe.entry for doe in at.residuals or at.doe if marks.is_outside(at, doe)}
        found = {}
        for seen in shown(data, at):
            value, U = scale.measured(seen.x.value, seen.x.U, at.point)
            signs = {
                marks.OUTSIDE: seen.entry in outside,
                marks.DISTURBED: seen.disturbed,
                marks.LEFT_OUT: seen.role == "left-out",
            }
            mark = "".join(sign for sign, applies in signs.items() if applies)
            found[seen.entry] = Cell(value, mark), marks.bracketed(U)
        return found

    caption = data.translator.say("Results of the laboratories")
    return [
        matrix(data, subset, data.label("tab", "results", *subset.key), caption, data.symbol, scale, cells)
        for subset in data.subsets
        if any(shown(data, at) for at in subset.points)
    ]


def reported_tables(data: ReportData) -> list[Table]:
    """Where corrections, drift or loops stand between what a laboratory sent and what is compared."""
    scale = data.values("results")

    def cells(at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
        # A combined result of the pilot was never reported.
        sent = {seen.entry: seen.reported or seen.x for seen in at.observations if not is_combined(data, seen)}
        texts = {entry: scale.measured(x.value, x.U, at.point) for entry, x in sent.items()}
        return {entry: (Cell(value), marks.bracketed(U)) for entry, (value, U) in texts.items()}

    caption = data.translator.say("Results as reported, before any correction by the pilot")
    return [
        matrix(data, subset, data.label("tab", "reported", *subset.key), caption, data.symbol, scale, cells)
        for subset in data.subsets
        if any(seen.reported for at in subset.points for seen in at.observations)
    ]


def overview_graphs(data: ReportData) -> list[Figure]:
    """All results across the range; with a single point, the graph of that point."""
    if all(at.has_own_artefacts for at in data.points):
        # Results of different artefacts meet only in the graph of equivalence.
        return []
    if len(data.points) == 1:
        return [_band_graph(data, at, data.label("fig", "overview")) for at in data.points if _compared(data, at)]
    panels = [(facet, panel) for facet in plots.facets(data) if (panel := _overview_panel(data, facet))]
    return plots.figures_of(data, "overview", data.translator.say("All results across the range"), panels)


def band_graphs(data: ReportData) -> list[Figure]:
    return [
        _band_graph(data, at, data.label("fig", "results", *at.point))
        for at in data.graphed("results")
        if _compared(data, at)
    ]


def _compared(data: ReportData, at: PointEvaluation) -> list[Observation]:
    return [seen for seen in shown(data, at) if seen.role == "compared"]


def _overview_panel(data: ReportData, facet: Subset) -> Panel | None:
    facet = without_jumps(data, facet)
    estimates = [seen.x for at in facet.points for seen in _compared(data, at)]
    if not estimates:
        return None
    scale, offset, y_label = ordinate(data, estimates)
    origins = _origins(data, facet)
    if origins:
        scale = data.absolute()
        y_label = scale.heading(("(", *data.symbol, f" {MINUS} ", *data.reference_symbol, ")"))
    found: dict[Entry, dict[Point, Mark]] = {}
    for at in facet.points:
        for seen in _compared(data, at):
            y = float(scale.of(EXACT.subtract(seen.x.value, origins.get(at.point, offset)), at.point))
            mark = Mark(0, y, lab=seen.entry.lab, disturbed=seen.disturbed, values=_hover(data, at, seen))
            found.setdefault(seen.entry, {})[at.point] = mark
    return plots.across_points(data, facet, found, y_label)


def without_jumps(data: ReportData, facet: Subset) -> Subset:
    """The values of a cyclic quantity run on from one point to the next, past the ends of their range."""
    period, along = data.settings.measurand.period, plots.sweep(data)
    if not period:
        return facet
    moved: dict[Point, PointEvaluation] = {}
    last: Decimal | None = None
    for at in facet.points if along is None else sorted(facet.points, key=lambda at: Decimal(at.point[along])):
        if centre := at.reference or next((seen.x for seen in _compared(data, at)), None):
            last = centre.value if last is None else nearest(centre.value, last, period)
            beside = side_by_side(replace(at, reference=replace(centre, value=last)), period)
            moved[at.point] = beside if at.reference else replace(beside, reference=None)
    return replace(facet, points=tuple(moved.get(at.point, at) for at in facet.points))


def _origins(data: ReportData, facet: Subset) -> dict[Point, Decimal]:
    """The reference values, where against the range of the values all the lines would fall on one."""
    values = {at.point: found for at in facet.points if (found := [seen.x.value for seen in _compared(data, at)])}
    references = {at.point: at.reference.value for at in facet.points if at.reference}
    if values.keys() - references.keys():
        return {}
    spread = max(EXACT.subtract(max(found), min(found)) for found in values.values())
    extent = EXACT.subtract(max(references.values()), min(references.values()))
    # The values of artefacts that are solved together say nothing beside each other.
    return references if data.solutions or extent > EXACT.multiply(spread, _DISCERNIBLE) else {}


def _band_graph(data: ReportData, at: PointEvaluation, label: str) -> Figure:
    translator, at = data.translator, side_by_side(at, data.settings.measurand.period)
    observed = {seen.entry: seen for seen in _compared(data, at)}
    entries = data.entries(observed)
    scale, offset, y_label = ordinate(data, [seen.x for seen in observed.values()])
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
            values=_hover(data, at, observed[entry]),
        )
        for index, entry in enumerate(entries)
    )
    band, caption = None, translator.say("Results with their expanded uncertainties")
    if at.reference and not at.link:
        centre, low, high = bar(at.reference)
        band = Band((centre,), (low,), (high,), name=translator.say("reference value"))
        caption = translator.say("Results and reference value, with their expanded uncertainties")
    panel = Panel((Series(drawn),), y_label, categories=plots.categories(data, entries), band=band)
    caption = data.caption(caption, translator.point(at.point))
    if any(mark.failed for mark in drawn):
        caption = sentences(caption, translator.say("Agreement is judged by $U(d)$, not by the bars."))
    return plots.figure(data, label, plots.with_link_sign(data, caption, entries), [panel])


def ordinate(data: ReportData, estimates: Sequence[Estimate]) -> tuple[Scale, Decimal, Text]:
    """The scale, an offset to subtract from the values, and the label that says both."""
    values = [x.value for x in estimates]
    span = EXACT.add(EXACT.subtract(max(values), min(values)), as_decimal(max(x.U for x in estimates)))
    if not span or values[0].adjusted() - span.adjusted() < _TICK_DIGITS - 1:
        return data.values(), Decimal(0), data.values().heading(data.symbol)
    offset, scale = rounded(values[0], -span.adjusted() - 1), data.absolute()
    amount = data.translator.quantity(data.numbers.exact(offset.copy_abs()), data.settings.measurand.unit)
    return scale, offset, scale.heading(("(", *data.symbol, f" {MINUS if offset > 0 else '+'} {amount})"))


def _hover(data: ReportData, at: PointEvaluation, seen: Observation) -> str:
    scale = data.values("results")
    value, U = scale.measured(seen.x.value, seen.x.U, at.point)
    return plots.hover(data, at, seen.entry, plain(data.symbol), value, U, scale)
