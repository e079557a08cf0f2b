"""What each sheet of the workbook holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kcreport.compose.generated.link import parent_id
from kcreport.compose.generated.marks import relative_note
from kcreport.compose.generated.scale import Scale
from kcreport.compose.generated.scene import Scene, capitalised
from kcreport.model.evaluation import Estimate, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.text import Text, plain
from kcreport.render.workbook.numbers import Figure, coordinates, measured, normalised_error

Cell = Figure | str | None


@dataclass(frozen=True, slots=True)
class Column:
    heading: Text
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    # For a graph of the second column by the first, with the third as its bars: the label of its axis.
    graph: str | None = None


def sheets(scene: Scene) -> list[Sheet]:
    """Those that have rows."""
    withheld = {lab.name for lab in scene.settings.lab if not lab.kcdb}
    found = (
        *(_equivalence(scene, at, withheld) for at in scene.points),
        _pairs(scene, withheld),
        _reference(scene),
        _link(scene),
    )
    return [sheet for sheet in found if sheet.rows]


def _equivalence(scene: Scene, at: PointEvaluation, withheld: set[str]) -> Sheet:
    voice = scene.voice
    scales = [scale for scale in scene.differences("doe") if scale.covers(at.point)]
    found = {doe.entry: doe for doe in at.doe if doe.entry.lab not in withheld}
    intervals = any(doe.interval for doe in found.values())
    ends = (voice.say("Lower end"), voice.say("Upper end")) * intervals
    columns = [Column(voice.say("Laboratory"))]
    for scale in scales:
        columns += _columns(scale, voice.fill("$D$"), voice.fill("$U$"), *ends)
    rows = []
    for entry in scene.entries(found):
        doe = found[entry]
        row: list[Cell] = [plain(scene.name(entry))]
        for scale in scales:
            row += measured(scale, doe.d, doe.U, at.point)
            interval = (doe.interval or (doe.d - doe.U, doe.d + doe.U)) * intervals
            row += [measured(scale, end, doe.U, at.point)[0] for end in interval]
        rows.append((*row, normalised_error(scene, doe.En, doe.agrees), *_sides(scene, entry)))
    columns += [Column(voice.fill("$E_n$")), *[Column(voice.say("Comparison"))] * _is_shared(scene)]
    title = voice.word("Degrees of equivalence")
    return Sheet(
        name=voice.point(at.point) or title,
        title=plain(scene.caption((title,), voice.point(at.point))).removesuffix("."),
        columns=tuple(columns),
        rows=tuple(rows),
        notes=tuple(_notes(scene, scales)),
        graph=plain(scales[0].heading(("D",))) if scales else None,
    )


def _pairs(scene: Scene, withheld: set[str]) -> Sheet:
    voice, scale = scene.voice, scene.differences("pairwise")[0]
    names = {entry: plain(scene.name(entry)) for entry in scene.evaluation.entries}
    rows: list[tuple[Cell, ...]] = []
    for at in scene.points:
        point = coordinates(scene, at.point)
        rows += [
            (
                *(names.get(entry) or plain(scene.name(entry)) for entry in (i, j)),
                *point,
                *measured(scale, D, U, at.point),
                normalised_error(scene, En, agrees),
                *_sides(scene, i, j),
            )
            for i, j, D, U, En, agrees in at.pairs
            if i.lab not in withheld and j.lab not in withheld
        ]
    columns = (
        *(Column(voice.say("Laboratory {index}", index=voice.fill(index))) for index in ("$i$", "$j$")),
        *_axes(scene),
        *_columns(scale, voice.fill("$D_{ij}$"), voice.fill("$U_{ij}$")),
        Column(voice.fill("$E_n$")),
        *(
            Column(voice.say("Comparison {index}", index=voice.fill(index)))
            for index in ("$i$", "$j$") * _is_shared(scene)
        ),
    )
    title = voice.word("Degrees of equivalence between pairs of laboratories")
    sign = voice.word("$D$ is the result of laboratory $i$ less that of laboratory $j$.")
    return Sheet(voice.word("Pairs"), title, columns, tuple(rows), (sign, *_notes(scene, [scale])))


def _reference(scene: Scene) -> Sheet:
    estimates = [(at, at.reference) for at in scene.points if at.reference]
    name = plain(scene.voice.count("Reference value", "Reference values", len(estimates)))
    return _estimates(scene, name, name, scene.values("reference"), estimates)


def _link(scene: Scene) -> Sheet:
    estimates = [(at, at.link.link) for at in scene.points if at.link]
    title = scene.voice.word("The link to {comparison}", comparison=parent_id(scene))
    return _estimates(scene, scene.voice.word("Link"), title, scene.absolute("link"), estimates)


def _estimates(
    scene: Scene, name: str, title: str, scale: Scale, estimates: Sequence[tuple[PointEvaluation, Estimate]]
) -> Sheet:
    voice = scene.voice
    rows = []
    for at, estimate in estimates:
        value, U = measured(scale, estimate.value, estimate.U, at.point)
        rows.append((*coordinates(scene, at.point), value, measured(scale, 0, estimate.u, at.point)[1], U))
    columns = (*_axes(scene), *_columns(scale, voice.say("Value"), voice.fill("$u$"), voice.fill("$U$")))
    return Sheet(name, title, columns, tuple(rows), tuple(_notes(scene, [scale])))


def _columns(scale: Scale, *headings: Text) -> list[Column]:
    return [Column(heading, plain(scale.unit)) for heading in headings]


def _axes(scene: Scene) -> list[Column]:
    return [Column((capitalised(axis.name),), axis.unit) for axis in scene.axes]


def _is_shared(scene: Scene) -> bool:
    return any(entry.comparison for entry in scene.evaluation.entries[:1])


def _sides(scene: Scene, *entries: Entry) -> list[str]:
    return [entry.comparison or scene.settings.id for entry in entries] if _is_shared(scene) else []


def _notes(scene: Scene, scales: Sequence[Scale]) -> Iterator[str]:
    if scene.settings.reference.method == "given":
        yield scene.voice.word("$U$ is an expanded uncertainty.")
    else:
        k = scene.numbers.exact(scene.settings.coverage_factor)
        yield scene.voice.word("$U$ is an expanded uncertainty, with $k$ = {k}.", k=k)
    yield from (plain(note) for scale in scales for note in relative_note(scene, scale))
