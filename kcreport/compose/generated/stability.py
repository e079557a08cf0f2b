"""The transfer standard: the pilot's runs, and the term for its instability."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.compose.generated import marks
from kcreport.compose.generated.plots import facets, figures_of, sweep_name
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale, in_unit, suitable_power
from kcreport.compose.translator import sentences
from kcreport.model.chart import Category, Mark, Panel, Plot, Series
from kcreport.model.cyclic import side_by_side
from kcreport.model.document import Figure
from kcreport.model.evaluation import DriftTerm, Observation, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.numbers import EXACT, as_decimal
from kcreport.settings.standard import DAYS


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
        return Cell(value, mark), marks.bracketed(U, marks.factor_mark(seen))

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
    yearly = any(drift.per == "year" for _, drift in drifts)
    if yearly:
        drifts = [(at, _in_a_year(drift)) for at, drift in drifts]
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
    rate_heading = translator.say("Drift in a year") if yearly else translator.say("Drift in a day")
    headings = (rate_heading, translator.say("Standard uncertainty"))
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
        notes=(translator.say("A year has {days} days.", days=data.setting(DAYS["year"])),) if yearly else (),
    )


def _in_a_year(drift: DriftTerm) -> DriftTerm:
    """Without the noise of the arithmetic, so that a stated rate comes back as it was typed."""
    rate, u = (float(f"{number * DAYS['year']:.14g}") for number in (drift.rate, drift.u))
    return replace(drift, rate=rate, u=u)


def _rate(scale: Scale, drift: DriftTerm, at: PointEvaluation) -> tuple[str, str]:
    """A fitted rate without an uncertainty to round it by gets a few digits, and not all those of a float."""
    if drift.fitted and drift.rate and not drift.u:
        return scale.measured(drift.rate, abs(drift.rate) / 10, at.point)[0], scale.uncertainty(0, at.point)
    return scale.measured(drift.rate, drift.u, at.point)


def stability_graphs(data: ReportData) -> list[Figure]:
    panels = [(facet, panel) for facet in facets(data) if (panel := _stability_panel(data, facet))]
    caption = data.translator.say("Stability of the transfer standard, as each run of the pilot less its first")
    return [_with_lines_named(data, figure) for figure in figures_of(data, "stability", caption, panels)]


def _with_lines_named(data: ReportData, figure: Figure) -> Figure:
    assert isinstance(figure.content, Plot)
    series = [one for panel in figure.content.panels for one in panel.series]
    if not any(one.trend for one in series):
        return figure
    say, fitted = data.translator.say, {at.drift.fitted for at in data.points if at.drift}
    if fitted == {True}:
        lines = say("A straight line shows the fitted drift.")
    else:
        lines = say("A straight line shows the drift that the results are corrected for.")
    runs = say("The runs are shown before the correction for drift.")
    return replace(figure, caption=sentences(figure.caption, lines, runs))


def _stability_panel(data: ReportData, facet: Subset) -> Panel | None:
    scale = data.differences()[0]
    runs = {
        at.point: found
        for at in (side_by_side(at, data.settings.measurand.period) for at in facet.points)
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
            trend = _drift_line(at, found, scale) if dated else None
            series.append(Series(tuple(drawn), sweep_name(data, at, facet), joined=True, trend=trend))
    return Panel(
        series=tuple(series),
        y_label=scale.heading(data.translator.fill("Δ{symbol}", symbol=data.symbol)),
        x_label=() if dated else data.translator.say("Run"),
        categories=() if dated else tuple(Category(entry.run) for entry in entries),
        levels=(0,),
    )


def _drift_line(at: PointEvaluation, runs: Sequence[Observation], scale: Scale) -> tuple[float, float] | None:
    """It passes through the mean of the runs that count, as a line of least squares does."""
    counted = [seen for seen in runs if seen.role != "left-out"]
    if not (at.drift and counted):
        return None
    level = sum(EXACT.subtract(seen.x.value, runs[0].x.value) for seen in counted) / Decimal(len(counted))
    start, end = (run.date for run in (runs[0], runs[-1]))
    assert start and end
    rise = EXACT.multiply(as_decimal(at.drift.rate), (end - start).days)
    return float(scale.of(level, at.point)), float(scale.of(EXACT.add(level, rise), at.point))


def _with_drift(at: PointEvaluation, seen: Observation) -> Decimal:
    """The graph is to show the drift that the evaluation has taken out."""
    if not (at.drift and seen.date):
        return seen.x.value
    return EXACT.add(seen.x.value, EXACT.multiply(as_decimal(at.drift.rate), (seen.date - at.drift.date).days))
