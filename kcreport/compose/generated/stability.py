"""The transfer standard: the pilot's runs, and the term for its instability."""

from decimal import Decimal

from kcreport.compose.generated import marks
from kcreport.compose.generated.plots import facets, figures_of, sweep_name
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale, in_unit, suitable_power
from kcreport.model.chart import Category, Mark, Panel, Series
from kcreport.model.document import Figure
from kcreport.model.evaluation import DriftTerm, Observation, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.numbers import EXACT, as_decimal


def pilot_runs(data: ReportData, at: PointEvaluation) -> list[Observation]:
    """With the combined result, if there is one, last. An anonymous report must not single the pilot out."""
    runs = [seen for seen in at.observations if seen.entry.lab == data.settings.pilot and not seen.entry.comparison]
    return sorted(runs, key=lambda seen: is_combined(data, seen)) if len(runs) > 1 else []


def is_combined(data: ReportData, seen: Observation) -> bool:
    return seen.entry.lab == data.settings.pilot and bool(seen.pilot_runs) and seen.entry not in seen.pilot_runs


def runs_table(data: ReportData, subset: Subset) -> Table | None:
    runs = {at.point: {seen.entry: seen for seen in pilot_runs(data, at)} for at in subset.points}
    every = {seen.entry: is_combined(data, seen) for found in runs.values() for seen in found.values()}
    entries = sorted(data.entries(every), key=every.__getitem__)
    if not entries:
        return None
    scale = data.values("results")

    def cells(at: PointEvaluation, entry: Entry) -> tuple[Cell, Cell]:
        if not (seen := runs[at.point].get(entry)):
            return Cell(marks.DASH), Cell()
        value, U = scale.measured(seen.x.value, seen.x.U, at.point)
        mark = (marks.DISTURBED if seen.disturbed else "") + (marks.LEFT_OUT if seen.role == "left-out" else "")
        return Cell(value, mark), marks.bracketed(U)

    rows = tuple(
        Row((*data.axis_cells(at, subset), *(cell for entry in entries for cell in cells(at, entry))))
        for at in subset.points
        if runs[at.point]
    )
    drifting = []
    if any(at.drift for at in subset.points):
        drifting.append(data.translator.say("The values are corrected for the drift."))
    columns = (Column(data.symbol), Column(data.translator.fill("($U$)")))
    return Table(
        label=data.label("tab", "pilot-runs", *subset.key),
        caption=data.caption(data.translator.say("Runs of the pilot laboratory"), subset.name),
        stub=data.axis_columns(subset),
        groups=tuple(Group(columns, data.name(entry)) for entry in entries),
        rows=rows,
        notes=(*marks.unit_note(data, scale, bracketed=True), *drifting, *marks.notes(data, rows)),
    )


def stability_table(data: ReportData, subset: Subset) -> Table | None:
    terms = [(at, at.stability) for at in subset.points if at.stability]
    if not terms:
        return None
    say, scale = data.translator.say, data.absolute("stability")
    relative = [other for other in data.differences() if other.relative]
    symbol = data.translator.fill(r"$u_\mathrm{stab}$")
    components = next(([name for name, _ in term.components] for _, term in terms if term.components), [])
    changed = any(term.change is not None for _, term in terms)
    by_range = data.settings.stability and data.settings.stability.method == "pilot-range"
    groups = [Group(tuple(Column(each.heading(symbol)) for each in (scale, *relative)))]
    if components:
        heading = scale.heading(say("Standard uncertainty"))
        groups.insert(0, Group(tuple(Column((name,)) for name in components), heading))
    if changed:
        groups.insert(0, Group((Column(scale.heading(say("Range") if by_range else say("Largest shift"))),)))
    rows = []
    for at, term in terms:
        # A point that falls back on a stated value has neither a change nor components.
        change = []
        if changed:
            change = [marks.DASH if term.change is None else scale.measured(term.change or 0, term.change, at.point)[0]]
        parts = [scale.uncertainty(u, at.point) for _, u in term.components] or [marks.DASH] * len(components)
        totals = [each.uncertainty(term.u, at.point) for each in (scale, *relative)]
        rows.append(Row((*data.axis_cells(at, subset), *map(Cell, (*change, *parts, *totals)))))
    return Table(
        label=data.label("tab", "stability", *subset.key),
        caption=data.caption(say("Standard uncertainty from the instability of the transfer standard"), subset.name),
        stub=data.axis_columns(subset),
        groups=tuple(groups),
        rows=tuple(rows),
        notes=tuple(note for each in relative for note in marks.relative_note(data, each)),
    )


def drift_table(data: ReportData, subset: Subset) -> Table | None:
    drifts = [(at, at.drift) for at in subset.points if at.drift]
    # With the rate and its uncertainty, an anonymous draft's numbers could be turned into dates.
    if not drifts or data.comparison.anonymous:
        return None
    translator, unit = data.translator, data.settings.measurand.unit
    scale = in_unit(data.numbers, unit, suitable_power(drift.u or drift.rate for _, drift in drifts))
    rows = tuple(
        Row(
            (
                *data.axis_cells(at, subset),
                *map(Cell, (*_rate(scale, drift, at), translator.date(drift.date))),
            )
        )
        for at, drift in drifts
    )
    headings = (translator.say("Drift in a day"), translator.say("Standard uncertainty"))
    columns = (
        *(Column(scale.heading(heading)) for heading in headings),
        Column(translator.say("Corrected to"), "left"),
    )
    return Table(
        label=data.label("tab", "drift", *subset.key),
        caption=data.caption(translator.say("Drift of the transfer standard"), subset.name),
        stub=data.axis_columns(subset),
        groups=(Group(columns),),
        rows=rows,
    )


def _rate(scale: Scale, drift: DriftTerm, at: PointEvaluation) -> tuple[str, str]:
    """A fitted rate without an uncertainty to round it by gets a few digits, and not all those of a float."""
    if drift.fitted and drift.rate and not drift.u:
        return scale.measured(drift.rate, abs(drift.rate) / 10, at.point)[0], scale.uncertainty(0, at.point)
    return scale.measured(drift.rate, drift.u, at.point)


def stability_graphs(data: ReportData) -> list[Figure]:
    panels = [(facet, panel) for facet in facets(data) if (panel := _stability_panel(data, facet))]
    caption = data.translator.say("Stability of the transfer standard, as each run of the pilot less its first")
    return figures_of(data, "stability", caption, panels)


def _stability_panel(data: ReportData, facet: Subset) -> Panel | None:
    scale = data.differences()[0]
    runs = {
        at.point: found
        for at in facet.points
        if len(found := [seen for seen in pilot_runs(data, at) if not is_combined(data, seen)]) > 1
        and scale.covers(at.point)
    }
    if not runs:
        return None
    entries = data.entries(seen.entry for found in runs.values() for seen in found)
    dated = all(seen.date for found in runs.values() for seen in found)
    series = []
    for at in facet.points:
        found = sorted(runs.get(at.point, ()), key=lambda seen: seen.date if dated else entries.index(seen.entry))
        drawn = []
        for seen in found:
            shift = EXACT.subtract(_with_drift(at, seen), _with_drift(at, found[0]))
            drawn.append(
                Mark(
                    x=seen.date if dated and seen.date else entries.index(seen.entry),
                    y=float(scale.of(shift, at.point)),
                    hollow=seen.role == "left-out",
                    disturbed=seen.disturbed,
                    values=f"{seen.entry.run}{data.translator.colon}{scale.measured(shift, seen.x.U, at.point)[0]}",
                )
            )
        if drawn:
            series.append(Series(tuple(drawn), sweep_name(data, at, facet), joined=True))
    return Panel(
        series=tuple(series),
        y_label=scale.heading(data.translator.fill("Δ{symbol}", symbol=data.symbol)),
        x_label=() if dated else data.translator.say("Run"),
        categories=() if dated else tuple(Category(entry.run) for entry in entries),
        levels=(0,),
    )


def _with_drift(at: PointEvaluation, seen: Observation) -> Decimal:
    """The graph is to show the drift that the evaluation has taken out."""
    if not (at.drift and seen.date):
        return seen.x.value
    return EXACT.add(seen.x.value, EXACT.multiply(as_decimal(at.drift.rate), (seen.date - at.drift.date).days))
