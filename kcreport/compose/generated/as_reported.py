"""Uncertainties that were reported with another coverage factor than the report's, or with degrees of freedom."""

from decimal import Decimal

from kcreport.compose.generated import marks
from kcreport.compose.generated.report_data import ReportData
from kcreport.model.comparison import Result
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Span
from kcreport.numbers import EXACT, as_decimal, rounded

_INFERRED = "a"


def as_reported_table(data: ReportData) -> Table | None:
    settings = data.settings
    # Beside U(d), the reported uncertainty would tell an anonymous result's date or loop.
    if data.variant or any(seen.withheld for at in data.points for seen in at.observations):
        return None
    points = {at.point: at for at in data.points}
    observed = {(seen.entry, at.point): seen.as_reported for at in data.tabulated for seen in at.observations}
    results = [
        result
        for result in data.comparison.results
        if (result.k not in (None, 1, settings.coverage_factor) or result.dof)
        and (result.entry, result.point) in observed
    ]
    if not results:
        return None
    (every,) = data.split([])
    say, fill, scale = data.translator.say, data.translator.fill, data.values("results")
    has_cycles, has_factors = any(result.cycle for result in results), any(result.k for result in results)

    def row(result: Result) -> Row:
        seen = observed[result.entry, result.point]
        dof = Cell(data.numbers.exact(result.dof)) if result.dof else Cell(marks.DASH)
        if seen and seen.inferred and seen.dof:
            dof = Cell(data.numbers.exact(rounded(as_decimal(seen.dof), 0 if seen.dof % 1 == 0 else 1)), _INFERRED)
        U = scale.uncertainty(_expanded(result), result.point) if result.k else marks.DASH
        expanded = (Cell(U), Cell(data.numbers.exact(result.k) if result.k else marks.DASH))
        cells = (
            marks.lab_cell(data, result.entry),
            *data.axis_cells(points[result.point], every),
            *([Cell(result.cycle)] if has_cycles else []),
            *(expanded if has_factors else ()),
            Cell(scale.uncertainty(result.u, result.point)),
            dof,
        )
        return Row(cells, result.entry.lab)

    rows = tuple(map(row, results))
    headings = [scale.heading(fill("$U$")), fill("$k$")] if has_factors else []
    stub = [marks.lab_column(data), *data.axis_columns(every)]
    if has_cycles:
        stub.append(Column(say("Cycle"), "left"))
    notes = [say(r"$\nu$ is the number of degrees of freedom.")]
    if any(one.cells[-1].mark for one in rows):
        notes.append((Span("sup", (_INFERRED,)), " ", *say("Inferred from the coverage factor.")))
    return Table(
        label=data.label("tab", "reported-uncertainties"),
        caption=data.caption(say("Uncertainties as they were reported")),
        stub=tuple(stub),
        groups=(Group(tuple(map(Column, (*headings, scale.heading(fill("$u$")), fill(r"$\nu$"))))),),
        rows=rows,
        notes=tuple(notes),
    )


def _expanded(result: Result) -> Decimal:
    """u is a quotient, so its last digits must not decide how k u is rounded."""
    U = EXACT.multiply(result.k or 1, result.u)
    return rounded(U, 12 - U.adjusted())
