"""The tables of the degrees of equivalence with the reference value."""

from collections.abc import Sequence
from functools import partial

from kcreport.compose.findings import sole_contributor
from kcreport.compose.generated import marks
from kcreport.compose.generated.matrix import matrix, opens_side
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.results import shown
from kcreport.compose.generated.scale import Scale
from kcreport.model.evaluation import Equivalence, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

Line = tuple[PointEvaluation, Equivalence]


def layout(data: ReportData) -> str:
    if data.variant:
        # A variant is told in brief.
        return "matrix" if len(data.points) > 1 else "by-point"
    chosen = data.settings.tables.doe
    if chosen != "auto":
        return chosen
    return (
        "by-point" if data.has_only_artefacts or all(len(subset.points) == 1 for subset in data.subsets) else "by-lab"
    )


def equivalence_tables(data: ReportData, chosen: str) -> list[Table]:
    subsets = [subset for subset in data.subsets if any(at.doe for at in subset.points)]
    if chosen == "by-point":
        return [_by_point(data, at) for at in data.tabulated if at.doe]
    if chosen == "matrix":
        return [_matrix(data, subset, scale) for scale in data.differences("doe") for subset in subsets]
    return [
        _by_lab(data, subset, entry)
        for subset in subsets
        for entry in data.entries(doe.entry for at in subset.points for doe in at.doe)
        if entry != data.reference_laboratory and has_own_table(data, entry)
    ]


def has_own_table(data: ReportData, entry: Entry) -> bool:
    """A table for every laboratory of a linked family would bury this comparison's. Given results are all shown."""
    return not (entry.comparison and data.is_family and data.settings.reference.method == "link")


def family_tables(data: ReportData, chosen: str) -> list[Table]:
    """Beside tables by laboratory, the whole family in one."""
    return equivalence_tables(data, "matrix") if data.is_family and chosen == "by-lab" else []


def _by_lab(data: ReportData, subset: Subset, entry: Entry) -> Table:
    lines = [(at, doe) for at in subset.points for doe in at.doe if doe.entry == entry]
    groups, cells = _body(data, lines)
    rows = tuple(Row((*data.axis_cells(at, subset), *row)) for (at, _), row in zip(lines, cells, strict=True))
    caption = data.translator.say("Degrees of equivalence of {lab}", lab=data.name(entry))
    return Table(
        label=data.label("tab", "doe", *subset.key, *data.entry_key(entry)),
        caption=data.caption(caption, entry.comparison, subset.name),
        stub=data.axis_columns(subset),
        groups=groups,
        rows=rows,
        notes=(*_relative_notes(data), *marks.notes(data, rows)),
        lab=entry.lab,
    )


def _by_point(data: ReportData, at: PointEvaluation) -> Table:
    found = {doe.entry: doe for doe in at.doe}
    entries = data.entries(found)
    groups, cells = _body(data, [(at, found[entry]) for entry in entries])
    rows = tuple(
        Row((*marks.name_cells(data, entry, entries), *cells[index]), entry.lab, opens_side(entries, index))
        for index, entry in enumerate(entries)
    )
    return Table(
        label=data.label("tab", "doe", *(at.point if len(data.points) > 1 else ())),
        caption=data.caption(data.translator.say("Degrees of equivalence"), data.translator.point(at.point)),
        stub=marks.name_columns(data, entries),
        groups=groups,
        rows=rows,
        notes=(*_relative_notes(data), *marks.name_notes(data, rows, entries)),
    )


def _body(data: ReportData, lines: Sequence[Line]) -> tuple[tuple[Group, ...], list[list[Cell]]]:
    """x, u, U, d, U(d) and En, for the tables that give each result a row."""
    fill, values, scales = data.translator.fill, data.values("doe"), data.differences("doe")
    observed = [next((seen for seen in shown(data, at) if seen.entry == doe.entry), None) for at, doe in lines]
    intervals = any(doe.interval for _, doe in lines)
    headings: list[Text] = [fill("$d$"), fill("$U(d)$")]
    if intervals:
        headings += [data.translator.say("Lower end"), data.translator.say("Upper end")]
    groups = [Group(tuple(Column(scale.heading(heading)) for heading in headings)) for scale in scales]
    own = [next((seen.reference for seen in at.observations if seen.entry == doe.entry), None) for at, doe in lines]
    if any(own):
        symbols: tuple[Text, ...] = (data.reference_symbol, fill("$u$({x})", x=data.reference_symbol))
        groups.insert(0, Group(tuple(Column(values.heading(symbol)) for symbol in symbols)))
    if any(observed):
        symbols = (data.symbol, fill("$u$"), fill("$U$"))
        groups.insert(0, Group(tuple(Column(values.heading(symbol)) for symbol in symbols)))
    rows = []
    for (at, doe), seen, reference in zip(lines, observed, own, strict=True):
        row = [Cell()] * 3 if any(observed) else []
        if seen:
            x = seen.x
            value, U = values.measured(x.value, x.U, at.point)
            row = [Cell(value), Cell(values.uncertainty(x.u, at.point)), Cell(U, marks.factor_mark(seen))]
        if reference:
            value = values.measured(reference.value, reference.U, at.point)[0]
            row += [Cell(value), Cell(values.uncertainty(reference.u, at.point))]
        elif any(own):
            row += [Cell(), Cell()]
        for scale in scales:
            d, U = scale.measured(doe.d, doe.U, at.point)
            row += [Cell(d, marks.result_marks(at, doe) if scale is scales[0] else ""), Cell(U)]
            if intervals:
                ends = doe.interval or (doe.d - doe.U, doe.d + doe.U)
                row += [Cell(scale.measured(end, doe.U, at.point)[0]) for end in ends]
        is_reference = doe.entry == sole_contributor(at)
        rows.append([*row, Cell(marks.DASH) if is_reference else marks.en_cell(data, doe.En, doe.agrees)])
    return (*groups, Group((Column(fill("$E_n$")),))), rows


def _relative_notes(data: ReportData) -> tuple[Text, ...]:
    return tuple(note for scale in data.differences() for note in marks.relative_note(data, scale))


def _matrix(data: ReportData, subset: Subset, scale: Scale) -> Table:
    say = data.translator.say
    second = scale.relative and len(data.differences()) > 1
    return matrix(
        data,
        subset,
        data.label("tab", "doe-relative" if second else "doe", *subset.key),
        say("Relative degrees of equivalence") if scale.relative else say("Degrees of equivalence"),
        data.translator.fill("$d$"),
        scale,
        partial(_matrix_cells, scale),
        of="doe",
    )


def _matrix_cells(scale: Scale, at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
    cells = {}
    for doe in at.doe if scale.covers(at.point) else ():
        d, U = scale.measured(doe.d, doe.U, at.point)
        mark = ("" if doe.agrees else marks.FAILED) + marks.result_marks(at, doe)
        cells[doe.entry] = Cell(d, mark, not doe.agrees), marks.bracketed(U)
    return cells
