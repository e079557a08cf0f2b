"""What each sheet of the workbook holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from kcreport.compose.generated.link import parent_id
from kcreport.compose.generated.marks import relative_note
from kcreport.compose.generated.pairwise import is_of_equivalences
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.scale import Scale
from kcreport.compose.letter_case import capitalised
from kcreport.model.evaluation import Estimate, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.text import Text, plain
from kcreport.render.workbook.numbers import ExportNumber, coordinates, measured, normalised_error

Cell = ExportNumber | str | None


@dataclass(frozen=True, slots=True)
class ExportColumn:
    heading: Text
    unit: str = ""


@dataclass(frozen=True, slots=True)
class ExportSheet:
    name: str
    title: str
    columns: tuple[ExportColumn, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    # For a graph of the second column by the first, with the third as its bars: the label of its axis.
    graph: str | None = None


def sheets(data: ReportData) -> list[ExportSheet]:
    """Those that have rows."""
    withheld = {lab.name for lab in data.settings.lab if not lab.kcdb}
    if data.comparison.measurands:
        return [_named(sheet, own.measurand) for own in data.measurands for sheet in sheets(own)]
    found = (
        *(_equivalence(data.judged, at, withheld) for at in data.judged.tabulated),
        *([_every_point(data.judged, withheld)] if data.judged.spectrum else []),
        _pairs(data.judged, withheld),
        _reference(data),
        _own_references(data, withheld),
        _link(data),
    )
    return [sheet for sheet in found if sheet.rows]


def _named(sheet: ExportSheet, measurand: str) -> ExportSheet:
    title = sheet.title if measurand in sheet.title else f"{sheet.title}: {measurand}"
    # A sheet's name is cut at 31 characters, and its end tells it from the measurand's others.
    return replace(sheet, name=f"{measurand[:14].strip()}, {sheet.name}", title=title)


def _equivalence(data: ReportData, at: PointEvaluation, withheld: set[str]) -> ExportSheet:
    translator = data.translator
    scales = [scale for scale in data.differences("doe") if scale.covers(at.point)]
    found = {doe.entry: doe for doe in at.doe if doe.entry.lab not in withheld}
    intervals = any(doe.interval for doe in found.values())
    ends = (translator.say("Lower end"), translator.say("Upper end")) * intervals
    columns = [ExportColumn(translator.say("Laboratory"))]
    for scale in scales:
        columns += _columns(scale, translator.fill("$D$"), translator.fill("$U$"), *ends)
    rows = []
    for entry in data.entries(found):
        doe = found[entry]
        row: list[Cell] = [plain(data.name(entry))]
        for scale in scales:
            row += measured(scale, doe.d, doe.U, at.point)
            interval = (doe.interval or (doe.d - doe.U, doe.d + doe.U)) if intervals else ()
            row += [measured(scale, end, doe.U, at.point)[0] for end in interval]
        rows.append((*row, normalised_error(data, doe.En, doe.agrees), *_sides(data, entry)))
    columns += [
        ExportColumn(translator.fill("$E_n$")),
        *([ExportColumn(translator.say("Comparison"))] if _is_shared(data) else []),
    ]
    title = translator.word("Degrees of equivalence")
    return ExportSheet(
        name=translator.point(at.point) or title,
        title=plain(data.caption((title,), translator.point(at.point))).removesuffix("."),
        columns=tuple(columns),
        rows=tuple(rows),
        notes=tuple(_notes(data, scales)),
        graph=plain(scales[0].heading(("D",))) if scales else None,
    )


def _every_point(data: ReportData, withheld: set[str]) -> ExportSheet:
    """Along a spectrum only the points of the report's tables have a sheet of their own."""
    translator, scale = data.translator, data.differences("doe")[0]
    rows = tuple(
        (
            plain(data.name(doe.entry)),
            *coordinates(data, at.point),
            *measured(scale, doe.d, doe.U, at.point),
            normalised_error(data, doe.En, doe.agrees),
            *_sides(data, doe.entry),
        )
        for at in data.points
        for doe in at.doe
        if doe.entry.lab not in withheld
    )
    columns = (
        ExportColumn(translator.say("Laboratory")),
        *_axes(data),
        *_columns(scale, translator.fill("$D$"), translator.fill("$U$")),
        ExportColumn(translator.fill("$E_n$")),
        *([ExportColumn(translator.say("Comparison"))] if _is_shared(data) else []),
    )
    title = translator.word("Degrees of equivalence")
    return ExportSheet(translator.word("All points"), title, columns, rows, tuple(_notes(data, [scale])))


def _pairs(data: ReportData, withheld: set[str]) -> ExportSheet:
    translator, scale = data.translator, data.differences("pairwise")[0]
    names = {entry: plain(data.name(entry)) for entry in data.evaluation.entries}
    rows: list[tuple[Cell, ...]] = []
    for at in data.points:
        point = coordinates(data, at.point)
        rows += [
            (
                *(names.get(entry) or plain(data.name(entry)) for entry in (i, j)),
                *point,
                *measured(scale, D, U, at.point),
                normalised_error(data, En, agrees),
                *_sides(data, i, j),
            )
            for i, j, D, U, En, agrees, *_ in at.pairs
            if i.lab not in withheld and j.lab not in withheld
        ]
    columns = (
        *(ExportColumn(translator.say("Laboratory {index}", index=translator.fill(index))) for index in ("$i$", "$j$")),
        *_axes(data),
        *_columns(scale, translator.fill("$D_{ij}$"), translator.fill("$U_{ij}$")),
        ExportColumn(translator.fill("$E_n$")),
        *(
            ExportColumn(translator.say("Comparison {index}", index=translator.fill(index)))
            for index in ("$i$", "$j$")
            if _is_shared(data)
        ),
    )
    title = translator.word("Degrees of equivalence between pairs of laboratories")
    sign = translator.word("$D$ is the result of laboratory $i$ less that of laboratory $j$.")
    if is_of_equivalences(data):
        sign = translator.word("$D$ is $d$ of laboratory $i$ less that of laboratory $j$.")
    return ExportSheet(translator.word("Pairs"), title, columns, tuple(rows), (sign, *_notes(data, [scale])))


def _reference(data: ReportData) -> ExportSheet:
    estimates = [(at, at.reference) for at in data.points if at.reference]
    name = plain(data.translator.count("Reference value", "Reference values", len(estimates)))
    return _estimates(data, name, name, data.values("reference"), estimates)


def _own_references(data: ReportData, withheld: set[str]) -> ExportSheet:
    own = [(at, seen.entry, seen.reference) for at in data.points for seen in at.observations if seen.reference]
    own = [one for one in own if one[1].lab not in withheld]
    title = data.translator.word("Reference values of the participants' artefacts")
    name = data.translator.word("Artefacts")
    sheet = _estimates(data, name, title, data.values("reference"), [(at, x) for at, _, x in own])
    rows = tuple((plain(data.name(entry)), *row) for (_, entry, _), row in zip(own, sheet.rows, strict=True))
    return replace(sheet, columns=(ExportColumn(data.translator.say("Laboratory")), *sheet.columns), rows=rows)


def _link(data: ReportData) -> ExportSheet:
    estimates = [(at, at.link.link) for at in data.points if at.link]
    title = data.translator.word("The link to {comparison}", comparison=parent_id(data))
    return _estimates(data, data.translator.word("Link"), title, data.absolute("link"), estimates)


def _estimates(
    data: ReportData, name: str, title: str, scale: Scale, estimates: Sequence[tuple[PointEvaluation, Estimate]]
) -> ExportSheet:
    translator = data.translator
    rows = []
    for at, estimate in estimates:
        value, U = measured(scale, estimate.value, estimate.U, at.point)
        rows.append((*coordinates(data, at.point), value, measured(scale, 0, estimate.u, at.point)[1], U))
    columns = (*_axes(data), *_columns(scale, translator.say("Value"), translator.fill("$u$"), translator.fill("$U$")))
    return ExportSheet(name, title, columns, tuple(rows), tuple(_notes(data, [scale])))


def _columns(scale: Scale, *headings: Text) -> list[ExportColumn]:
    return [ExportColumn(heading, plain(scale.unit)) for heading in headings]


def _axes(data: ReportData) -> list[ExportColumn]:
    return [ExportColumn((capitalised(axis.name),), axis.unit) for axis in data.axes]


def _is_shared(data: ReportData) -> bool:
    return any(entry.comparison for entry in data.evaluation.entries[:1])


def _sides(data: ReportData, *entries: Entry) -> list[str]:
    return [entry.comparison or data.settings.id for entry in entries] if _is_shared(data) else []


def _notes(data: ReportData, scales: Sequence[Scale]) -> Iterator[str]:
    if (
        data.settings.coverage == "student"
        or data.settings.reference.method == "given"
        or any(at.half_widths for at in data.points)
    ):
        yield data.translator.word("$U$ is an expanded uncertainty.")
    else:
        k = data.numbers.exact(data.settings.coverage_factor)
        yield data.translator.word("$U$ is an expanded uncertainty, with $k$ = {k}.", k=k)
    yield from (plain(note) for scale in scales for note in relative_note(data, scale))
