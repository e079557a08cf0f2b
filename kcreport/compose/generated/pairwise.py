"""The degrees of equivalence between pairs of laboratories."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.matrix import opens_side
from kcreport.compose.generated.scale import Scale
from kcreport.compose.generated.scene import Scene, Subset
from kcreport.model.evaluation import Pair, PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

_Pairs = dict[Point, dict[Entry, Pair]]


def layout(scene: Scene) -> str:
    chosen = scene.settings.tables.pairwise
    if chosen != "auto":
        return chosen
    return "matrix" if all(len(subset.points) == 1 for subset in scene.subsets) else "by-lab"


def pairwise_tables(scene: Scene) -> list[Table]:
    if layout(scene) == "none":
        return []
    if layout(scene) == "matrix":
        return [_matrix(scene, at) for at in scene.points if at.pairs]
    tables = []
    for subset in scene.subsets:
        of: dict[Entry, _Pairs] = {}
        for at in subset.points:
            for pair in at.pairs:
                of.setdefault(pair.i, {}).setdefault(at.point, {})[pair.j] = pair
        tables += [_by_lab(scene, subset, entry, of[entry]) for entry in scene.entries(of)]
    return tables


def _by_lab(scene: Scene, subset: Subset, entry: Entry, pairs: _Pairs) -> Table:
    scale = scene.differences("pairwise")[0]
    others = scene.entries(other for found in pairs.values() for other in found)
    rows = tuple(
        Row(
            (
                *scene.axis_cells(at, subset),
                *(cell for other in others for cell in _cells(scene, scale, at.point, pairs[at.point].get(other))),
            )
        )
        for at in subset.points
        if at.point in pairs
    )
    caption = scene.voice.say("Degrees of equivalence between {lab} and each other laboratory", lab=scene.name(entry))
    sign = scene.voice.say("$D$ is the result of {lab} less that of the other.", lab=scene.name(entry))
    return Table(
        label=scene.label("tab", "pairwise", *subset.key, *scene.entry_key(entry)),
        caption=scene.caption(caption, entry.comparison, subset.name),
        stub=scene.axis_columns(subset),
        groups=_groups(scene, others),
        rows=rows,
        notes=_notes(scene, scale, sign, rows, others),
        lab=entry.lab,
    )


def _matrix(scene: Scene, at: PointEvaluation) -> Table:
    voice, scale = scene.voice, scene.differences("pairwise")[0]
    pairs = {(pair.i, pair.j): pair for pair in at.pairs}
    firsts, seconds = scene.entries(i for i, _ in pairs), scene.entries(j for _, j in pairs)
    blank = (Cell(),) * len(_columns(scene))
    rows = []
    for index, i in enumerate(firsts):
        cells = [marks.lab_cell(scene, i)._replace(mark=marks.DISTURBED * marks.is_disturbed(at, i))]
        for j in seconds:
            cells += blank if i == j else _cells(scene, scale, at.point, pairs.get((i, j)))
        rows.append(Row(tuple(cells), i.lab, opens_side(firsts, index)))
    sign = voice.say("$D$ is the result of the row less that of the column.")
    return Table(
        label=scene.label("tab", "pairwise", *(at.point if len(scene.points) > 1 else ())),
        caption=scene.caption(voice.say("Degrees of equivalence between pairs of laboratories"), voice.point(at.point)),
        stub=(marks.lab_column(scene),),
        groups=_groups(scene, seconds),
        rows=tuple(rows),
        notes=_notes(scene, scale, sign, tuple(rows), firsts),
        may_turn=True,
    )


def _columns(scene: Scene) -> tuple[Column, ...]:
    symbols = ("$D$", "$U(D)$", "$E_n$") if scene.settings.tables.pairwise_en else ("$D$", "$U(D)$")
    return tuple(Column(scene.voice.fill(symbol)) for symbol in symbols)


def _groups(scene: Scene, entries: list[Entry]) -> tuple[Group, ...]:
    columns = _columns(scene)
    return tuple(Group(columns, marks.lab_heading(scene, entry), entry.lab) for entry in entries)


def _cells(scene: Scene, scale: Scale, point: Point, pair: Pair | None) -> tuple[Cell, ...]:
    with_en = scene.settings.tables.pairwise_en
    if pair is None:
        return (Cell(marks.DASH), Cell(), Cell())[: 2 + with_en]
    D, U = scale.measured(pair.d, pair.U, point)
    if with_en:
        return (Cell(D), Cell(U), marks.en_cell(scene, pair.En, pair.agrees))
    return (Cell(D, "" if pair.agrees else marks.FAILED, not pair.agrees), Cell(U))


def _notes(scene: Scene, scale: Scale, sign: Text, rows: tuple[Row, ...], entries: list[Entry]) -> tuple[Text, ...]:
    general = (*sign, *(part for note in marks.unit_note(scene, scale) for part in (" ", *note)))
    return (general, *marks.notes(scene, rows, entries, scene.voice.say("The two results do not agree.")))
