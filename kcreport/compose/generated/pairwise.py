"""The degrees of equivalence between pairs of laboratories."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.equivalence_tables import has_own_table
from kcreport.compose.generated.matrix import opens_side
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale
from kcreport.model.evaluation import Pair, PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

_Pairs = dict[Point, dict[Entry, Pair]]


def layout(data: ReportData) -> str:
    chosen = data.settings.tables.pairwise
    if chosen != "auto":
        return chosen
    return "matrix" if data.has_only_artefacts or all(len(subset.points) == 1 for subset in data.subsets) else "by-lab"


def is_of_equivalences(data: ReportData) -> bool:
    """Whether a pair may be of two artefacts, so that only their degrees of equivalence can be compared."""
    return any(
        at.has_own_artefacts or (at.pairs and data.settings.least_squares and not at.reference) for at in data.points
    )


def pairwise_tables(data: ReportData) -> list[Table]:
    if layout(data) == "none":
        return []
    if layout(data) == "matrix":
        return [_matrix(data, at) for at in data.tabulated if at.pairs]
    tables = []
    for subset in data.subsets:
        of: dict[Entry, _Pairs] = {}
        for at in subset.points:
            for pair in at.pairs:
                of.setdefault(pair.i, {}).setdefault(at.point, {})[pair.j] = pair
        tables += [_by_lab(data, subset, entry, of[entry]) for entry in data.entries(of) if has_own_table(data, entry)]
    return tables


def _by_lab(data: ReportData, subset: Subset, entry: Entry, pairs: _Pairs) -> Table:
    scale = data.differences("pairwise")[0]
    others = data.entries(other for found in pairs.values() for other in found)
    rows = tuple(
        Row(
            (
                *data.axis_cells(at, subset),
                *(cell for other in others for cell in _cells(data, scale, at.point, pairs[at.point].get(other))),
            )
        )
        for at in subset.points
        if at.point in pairs
    )
    caption = data.translator.say(
        "Degrees of equivalence between {lab} and each other laboratory", lab=data.name(entry)
    )
    sign = data.translator.say("$D$ is the result of {lab} less that of the other.", lab=data.name(entry))
    if is_of_equivalences(data):
        sign = data.translator.say("$D$ is $d$ of {lab} less that of the other.", lab=data.name(entry))
    return Table(
        label=data.label("tab", "pairwise", *subset.key, *data.entry_key(entry)),
        caption=data.caption(caption, entry.comparison, subset.name),
        stub=data.axis_columns(subset),
        groups=_groups(data, others),
        rows=rows,
        notes=_notes(data, scale, sign, rows, others),
        lab=entry.lab,
    )


def _matrix(data: ReportData, at: PointEvaluation) -> Table:
    translator, scale = data.translator, data.differences("pairwise")[0]
    pairs = {(pair.i, pair.j): pair for pair in at.pairs}
    firsts, seconds = data.entries(i for i, _ in pairs), data.entries(j for _, j in pairs)
    blank = (Cell(),) * len(_columns(data))
    rows = []
    for index, i in enumerate(firsts):
        cells = [marks.lab_cell(data, i)._replace(mark=marks.DISTURBED if marks.is_disturbed(at, i) else "")]
        for j in seconds:
            cells += blank if i == j else _cells(data, scale, at.point, pairs.get((i, j)))
        rows.append(Row(tuple(cells), i.lab, opens_side(firsts, index)))
    sign = translator.say("$D$ is the result of the row less that of the column.")
    if is_of_equivalences(data):
        sign = translator.say("$D$ is $d$ of the row less that of the column.")
    return Table(
        label=data.label("tab", "pairwise", *(at.point if len(data.points) > 1 else ())),
        caption=data.caption(
            translator.say("Degrees of equivalence between pairs of laboratories"), translator.point(at.point)
        ),
        stub=(marks.lab_column(data),),
        groups=_groups(data, seconds),
        rows=tuple(rows),
        notes=_notes(data, scale, sign, tuple(rows), firsts),
        may_turn=True,
    )


def _columns(data: ReportData) -> tuple[Column, ...]:
    symbols = ("$D$", "$U(D)$", "$E_n$") if data.settings.tables.pairwise_en else ("$D$", "$U(D)$")
    return tuple(Column(data.translator.fill(symbol)) for symbol in symbols)


def _groups(data: ReportData, entries: list[Entry]) -> tuple[Group, ...]:
    columns = _columns(data)
    return tuple(Group(columns, marks.lab_heading(data, entry), entry.lab) for entry in entries)


def _cells(data: ReportData, scale: Scale, point: Point, pair: Pair | None) -> tuple[Cell, ...]:
    with_en = data.settings.tables.pairwise_en
    if pair is None:
        return (Cell(marks.DASH), Cell(), Cell()) if with_en else (Cell(marks.DASH), Cell())
    D, U = scale.measured(pair.d, pair.U, point)
    if with_en:
        return (Cell(D), Cell(U), marks.en_cell(data, pair.En, pair.agrees))
    return (Cell(D, "" if pair.agrees else marks.FAILED, not pair.agrees), Cell(U))


def _notes(data: ReportData, scale: Scale, sign: Text, rows: tuple[Row, ...], entries: list[Entry]) -> tuple[Text, ...]:
    general = (*sign, *(part for note in marks.unit_note(data, scale, of="pairs") for part in (" ", *note)))
    return (general, *marks.notes(data, rows, entries, data.translator.say("The two results do not agree.")))
