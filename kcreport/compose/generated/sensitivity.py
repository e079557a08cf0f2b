"""What another choice of method would have given."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.reference import reference_symbol
from kcreport.compose.generated.scene import Scene, Subset
from kcreport.compose.method import method_name
from kcreport.compose.voice import sentences
from kcreport.model.document import Block, Paragraph
from kcreport.model.evaluation import Alternative, Estimate, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.settings.method import Method


def sensitivity(scene: Scene) -> tuple[Block, ...]:
    voice = scene.voice
    subsets = [subset for subset in scene.subsets if any(at.alternatives for at in subset.points)]
    if not subsets:
        return ()
    letters = _letters(scene)
    values = [_values_table(scene, subset, letters) for subset in subsets]
    verdicts = [table for subset in subsets if (table := _verdicts_table(scene, subset, letters))]
    what = voice.say(
        "To show how much rests on the choice of method, the same results were evaluated by the other methods too"
        " ({tables}).",
        tables=scene.cite(values),
    )
    outcome = voice.say("None of them would change a verdict.")
    if verdicts:
        outcome = voice.count(
            "One or more of them would change {n} verdict ({tables}).",
            "One or more of them would change {n} verdicts ({tables}).",
            sum(len(table.rows) for table in verdicts),
            tables=scene.cite(verdicts),
        )
    return (Paragraph(sentences(what, outcome)), *values, *verdicts)


def _name(scene: Scene, other: Alternative) -> str:
    name = method_name(Method.model_validate({"method": other.method, "outliers": other.outliers}), scene.voice)
    return name[:1].upper() + name[1:]


def _letters(scene: Scene) -> dict[str, str]:
    """A letter for each method, as their names are too long to list beside every verdict."""
    names = dict.fromkeys(_name(scene, other) for at in scene.points for other in at.alternatives)
    return {name: chr(ord("a") + index) for index, name in enumerate(names)}


def _values_table(scene: Scene, subset: Subset, letters: dict[str, str]) -> Table:
    voice, scale = scene.voice, scene.values("sensitivity")
    points = [at for at in subset.points if at.alternatives]

    # Without a verdict that changes, the third column would be empty.
    width = 3 if any(other.flipped for at in points for other in at.alternatives) else 2

    def cells(at: PointEvaluation, reference: Estimate | None, flips: int) -> tuple[Cell, ...]:
        if reference is None:
            return (Cell(marks.DASH), Cell(), Cell())[:width]
        value, U = scale.measured(reference.value, reference.U, at.point)
        return (Cell(value), marks.bracketed(U), Cell(str(flips) if flips else ""))[:width]

    rows = [Row((Cell(voice.word("This report")), *(cell for at in points for cell in cells(at, at.reference, 0))))]
    others = [{_name(scene, other): other for other in at.alternatives} for at in points]
    for name, letter in letters.items():
        row = [Cell(f"({letter}) {name}")]
        for at, found in zip(points, others, strict=True):
            # Where methods differ by point, this one may be the report's own.
            other = found.get(name)
            row += cells(at, other.reference, len(other.flipped)) if other else cells(at, at.reference, 0)
        if any(name in found and found[name].reference for found in others):
            rows.append(Row(tuple(row), spaced=len(rows) == 1))
    columns = (Column(reference_symbol(scene)), Column(voice.fill("($U$)")), Column(voice.fill("$m$")))[:width]
    return Table(
        label=scene.label("tab", "sensitivity", *subset.key),
        caption=scene.caption(voice.say("The reference value by other methods"), subset.name),
        stub=(Column(voice.say("Method"), "left"),),
        groups=tuple(Group(columns, (name,) if (name := scene.point_name(at, subset)) else ()) for at in points),
        rows=tuple(rows),
        notes=(
            *marks.unit_note(scene, scale, bracketed=True),
            *[voice.say("$m$ is the number of verdicts that would change, where any would.")] * (width == 3),
        ),
    )


def _verdicts_table(scene: Scene, subset: Subset, letters: dict[str, str]) -> Table | None:
    say = scene.voice.say
    rows = []
    for at in subset.points:
        flips: dict[Entry, list[str]] = {}
        for other in at.alternatives:
            for doe in other.flipped:
                flips.setdefault(doe.entry, []).append(letters[_name(scene, other)])
        for doe in at.doe:
            if doe.entry in flips:
                would: Text = say("would not agree") if doe.agrees else say("would agree")
                cells = (
                    *scene.axis_cells(at, subset),
                    marks.lab_cell(scene, doe.entry),
                    marks.en_cell(scene, doe.En, doe.agrees),
                    Cell(would),
                    Cell(", ".join(sorted(flips[doe.entry]))),
                )
                rows.append(Row(cells, doe.entry.lab))
    if not rows:
        return None
    columns = (Column(say("$E_n$ in this report")), Column(say("Verdict"), "left"), Column(say("By method"), "left"))
    return Table(
        label=scene.label("tab", "verdict-changes", *subset.key),
        caption=scene.caption(say("Verdicts that another method would change"), subset.name),
        stub=(*scene.axis_columns(subset), marks.lab_column(scene)),
        groups=(Group(columns),),
        rows=tuple(rows),
        notes=marks.notes(scene, rows),
    )
