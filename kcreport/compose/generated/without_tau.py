"""The verdicts that rest on τ, which is estimated from the very results that it then lets agree."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.naming import point_names
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.templating.facts import Facts
from kcreport.model.evaluation import Equivalence, PointEvaluation
from kcreport.model.table import Cell, Column, Group, Row, Table


class TauVerdicts(Facts):
    def __init__(self, data: ReportData) -> None:
        # The results that agree only with τ.
        self.count = sum(len(_resting_on_tau(at)) for at in data.points)
        empty = [at.point for at in data.points if _is_empty(at)]
        self.empty = bool(empty)
        self.points = point_names(data, empty) if len(data.points) > 1 else ()


def _both(at: PointEvaluation) -> list[tuple[Equivalence, Equivalence]]:
    """With τ and without, where the verdicts hold it."""
    return list(zip(at.doe, at.doe_other_tau, strict=True)) if at.doe_other_tau and at.method.tau_in_doe else []


def _resting_on_tau(at: PointEvaluation) -> list[Equivalence]:
    return [doe for doe, without in _both(at) if doe.agrees and not without.agrees]


def _is_empty(at: PointEvaluation) -> bool:
    """The contributors are not consistent, and yet τ lets each of them agree."""
    inconsistent = bool(at.rounds) and not at.rounds[0].passed
    return bool(_both(at)) and inconsistent and all(doe.agrees for doe in at.doe if doe.in_reference)


def without_tau_table(data: ReportData) -> Table | None:
    """All the results of each point at which τ decides."""
    points = [at for at in data.tabulated if _resting_on_tau(at) or _is_empty(at)]
    if not points:
        return None
    (every,) = data.split([])
    say, fill, scale = data.translator.say, data.translator.fill, data.differences("doe")[0]
    rows: list[Row] = []
    for at in points:
        for index, (doe, without) in enumerate(_both(at)):
            cells = [*data.axis_cells(at, every), marks.lab_cell(data, doe.entry)]
            cells.append(Cell(scale.measured(doe.d, without.U, at.point)[0], marks.result_marks(at, doe)))
            for one in (doe, without):
                cells += [Cell(scale.uncertainty(one.U, at.point)), marks.en_cell(data, one.En, one.agrees)]
            rows.append(Row(tuple(cells), doe.entry.lab, spaced=bool(rows) and index == 0))
    columns = (Column(scale.heading(fill("$U(d)$"))), Column(fill("$E_n$")))
    return Table(
        label=data.label("tab", "doe-without-tau"),
        caption=data.caption(say(r"Degrees of equivalence with and without $\tau$")),
        stub=(*data.axis_columns(every), marks.lab_column(data)),
        groups=(
            Group((Column(scale.heading(fill("$d$"))),)),
            Group(columns, say(r"With $\tau$")),
            Group(columns, say(r"Without $\tau$")),
        ),
        rows=tuple(rows),
        notes=(*marks.relative_note(data, scale), *marks.notes(data, rows)),
    )
