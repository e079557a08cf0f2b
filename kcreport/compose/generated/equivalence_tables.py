"""The tables of the degrees of equivalence with the reference value."""

from collections.abc import Sequence
from functools import partial

from kcreport.compose.generated import marks
from kcreport.compose.generated.matrix import matrix, opens_side
from kcreport.compose.generated.scale import Scale
from kcreport.compose.generated.scene import Scene, Subset
from kcreport.model.evaluation import Equivalence, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

Line = tuple[PointEvaluation, Equivalence]


def layout(scene: Scene) -> str:
    chosen = scene.settings.tables.doe
    if chosen != "auto":
        return chosen
    return "by-point" if all(len(subset.points) == 1 for subset in scene.subsets) else "by-lab"


def equivalence_tables(scene: Scene, chosen: str) -> list[Table]:
    subsets = [subset for subset in scene.subsets if any(at.doe for at in subset.points)]
    if chosen == "by-point":
        return [_by_point(scene, at) for at in scene.points if at.doe]
    if chosen == "matrix":
        return [_matrix(scene, subset, scale) for scale in scene.differences("doe") for subset in subsets]
    return [
        _by_lab(scene, subset, entry)
        for subset in subsets
        for entry in scene.entries(doe.entry for at in subset.points for doe in at.doe)
    ]


def _by_lab(scene: Scene, subset: Subset, entry: Entry) -> Table:
    lines = [(at, doe) for at in subset.points for doe in at.doe if doe.entry == entry]
    groups, cells = _body(scene, lines)
    rows = tuple(Row((*scene.axis_cells(at, subset), *row)) for (at, _), row in zip(lines, cells, strict=True))
    caption = scene.voice.say("Degrees of equivalence of {lab}", lab=scene.name(entry))
    return Table(
        label=scene.label("tab", "doe", *subset.key, *scene.entry_key(entry)),
        caption=scene.caption(caption, entry.comparison, subset.name),
        stub=scene.axis_columns(subset),
        groups=groups,
        rows=rows,
        notes=(*_relative_notes(scene), *marks.notes(scene, rows)),
        lab=entry.lab,
    )


def _by_point(scene: Scene, at: PointEvaluation) -> Table:
    found = {doe.entry: doe for doe in at.doe}
    entries = scene.entries(found)
    groups, cells = _body(scene, [(at, found[entry]) for entry in entries])
    rows = tuple(
        Row((marks.lab_cell(scene, entry), *cells[index]), entry.lab, opens_side(entries, index))
        for index, entry in enumerate(entries)
    )
    return Table(
        label=scene.label("tab", "doe", *(at.point if len(scene.points) > 1 else ())),
        caption=scene.caption(scene.voice.say("Degrees of equivalence"), scene.voice.point(at.point)),
        stub=(marks.lab_column(scene),),
        groups=groups,
        rows=rows,
        notes=(*_relative_notes(scene), *marks.notes(scene, rows, entries)),
    )


def _body(scene: Scene, lines: Sequence[Line]) -> tuple[tuple[Group, ...], list[list[Cell]]]:
    """x, u, U, d, U(d) and En, for the tables that give each result a row."""
    fill, values, scales = scene.voice.fill, scene.values("doe"), scene.differences("doe")
    observed = [
        next((seen.x for seen in at.observations if seen.entry == doe.entry and not doe.entry.comparison), None)
        for at, doe in lines
    ]
    intervals = any(doe.interval for _, doe in lines)
    headings: list[Text] = [fill("$d$"), fill("$U(d)$")]
    if intervals:
        headings += [scene.voice.say("Lower end"), scene.voice.say("Upper end")]
    groups = [Group(tuple(Column(scale.heading(heading)) for heading in headings)) for scale in scales]
    if any(observed):
        symbols = (scene.symbol, fill("$u$"), fill("$U$"))
        groups.insert(0, Group(tuple(Column(values.heading(symbol)) for symbol in symbols)))
    rows = []
    for (at, doe), x in zip(lines, observed, strict=True):
        row = [Cell()] * 3 if any(observed) else []
        if x:
            value, U = values.measured(x.value, x.U, at.point)
            row = [Cell(value), Cell(values.uncertainty(x.u, at.point)), Cell(U)]
        for scale in scales:
            d, U = scale.measured(doe.d, doe.U, at.point)
            row += [Cell(d, marks.result_marks(at, doe) if scale is scales[0] else ""), Cell(U)]
            if intervals:
                ends = doe.interval or (doe.d - doe.U, doe.d + doe.U)
                row += [Cell(scale.measured(end, doe.U, at.point)[0]) for end in ends]
        rows.append([*row, marks.en_cell(scene, doe.En, doe.agrees)])
    return (*groups, Group((Column(fill("$E_n$")),))), rows


def _relative_notes(scene: Scene) -> tuple[Text, ...]:
    return tuple(note for scale in scene.differences() for note in marks.relative_note(scene, scale))


def _matrix(scene: Scene, subset: Subset, scale: Scale) -> Table:
    say = scene.voice.say
    second = scale.relative and len(scene.differences()) > 1
    return matrix(
        scene,
        subset,
        scene.label("tab", "doe-relative" if second else "doe", *subset.key),
        say("Relative degrees of equivalence") if scale.relative else say("Degrees of equivalence"),
        scene.voice.fill("$d$"),
        scale,
        partial(_matrix_cells, scale),
    )


def _matrix_cells(scale: Scale, at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
    cells = {}
    for doe in at.doe if scale.covers(at.point) else ():
        d, U = scale.measured(doe.d, doe.U, at.point)
        mark = marks.FAILED * (not doe.agrees) + marks.result_marks(at, doe)
        cells[doe.entry] = Cell(d, mark, not doe.agrees), marks.bracketed(U)
    return cells
