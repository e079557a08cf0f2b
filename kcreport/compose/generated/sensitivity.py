"""What another choice of method would have given."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.reference import reference_symbol
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.method import method_name
from kcreport.compose.translator import sentences
from kcreport.model.document import Block, Paragraph
from kcreport.model.evaluation import Alternative, Estimate, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.settings.method import Method


def sensitivity(data: ReportData) -> tuple[Block, ...]:
    translator = data.translator
    subsets = [subset for subset in data.subsets if any(at.alternatives for at in subset.points)]
    if not subsets:
        return ()
    letters = _letters(data)
    values = [_values_table(data, subset, letters) for subset in subsets]
    verdicts = [table for subset in subsets if (table := _verdicts_table(data, subset, letters))]
    what = translator.say(
        "To show how much rests on the choice of method, the same results were evaluated by the other methods too"
        " ({tables}).",
        tables=data.cite(values),
    )
    outcome = translator.say("None of them would change a verdict.")
    if verdicts:
        outcome = translator.count(
            "One or more of them would change {n} verdict ({tables}).",
            "One or more of them would change {n} verdicts ({tables}).",
            sum(len(table.rows) for table in verdicts),
            tables=data.cite(verdicts),
        )
    return (Paragraph(sentences(what, outcome)), *values, *verdicts)


def _name(data: ReportData, other: Alternative) -> str:
    name = method_name(Method.model_validate({"method": other.method, "outliers": other.outliers}), data.translator)
    return name[:1].upper() + name[1:]


def _letters(data: ReportData) -> dict[str, str]:
    """A letter for each method, as their names are too long to list beside every verdict."""
    names = dict.fromkeys(_name(data, other) for at in data.points for other in at.alternatives)
    return {name: chr(ord("a") + index) for index, name in enumerate(names)}


def _values_table(data: ReportData, subset: Subset, letters: dict[str, str]) -> Table:
    translator, scale = data.translator, data.values("sensitivity")
    points = [at for at in subset.points if at.alternatives]

    # Without a verdict that changes, the third column would be empty.
    width = 3 if any(other.flipped for at in points for other in at.alternatives) else 2

    def cells(at: PointEvaluation, reference: Estimate | None, flips: int) -> tuple[Cell, ...]:
        if reference is None:
            return (Cell(marks.DASH), Cell(), Cell())[:width]
        value, U = scale.measured(reference.value, reference.U, at.point)
        return (Cell(value), marks.bracketed(U), Cell(str(flips) if flips else ""))[:width]

    rows = [
        Row((Cell(translator.word("This report")), *(cell for at in points for cell in cells(at, at.reference, 0))))
    ]
    others = [{_name(data, other): other for other in at.alternatives} for at in points]
    for name, letter in letters.items():
        row = [Cell(f"({letter}) {name}")]
        for at, found in zip(points, others, strict=True):
            # Where methods differ by point, this one may be the report's own.
            other = found.get(name)
            row += cells(at, other.reference, len(other.flipped)) if other else cells(at, at.reference, 0)
        if any(name in found and found[name].reference for found in others):
            rows.append(Row(tuple(row), spaced=len(rows) == 1))
    columns = (Column(reference_symbol(data)), Column(translator.fill("($U$)")), Column(translator.fill("$m$")))[:width]
    return Table(
        label=data.label("tab", "sensitivity", *subset.key),
        caption=data.caption(translator.say("The reference value by other methods"), subset.name),
        stub=(Column(translator.say("Method"), "left"),),
        groups=tuple(Group(columns, (name,) if (name := data.point_name(at, subset)) else ()) for at in points),
        rows=tuple(rows),
        notes=(
            *marks.unit_note(data, scale, bracketed=True),
            *[translator.say("$m$ is the number of verdicts that would change, where any would.")] * (width == 3),
        ),
    )


def _verdicts_table(data: ReportData, subset: Subset, letters: dict[str, str]) -> Table | None:
    say = data.translator.say
    rows = []
    for at in subset.points:
        flips: dict[Entry, list[str]] = {}
        for other in at.alternatives:
            for doe in other.flipped:
                flips.setdefault(doe.entry, []).append(letters[_name(data, other)])
        for doe in at.doe:
            if doe.entry in flips:
                would: Text = say("would not agree") if doe.agrees else say("would agree")
                cells = (
                    *data.axis_cells(at, subset),
                    marks.lab_cell(data, doe.entry),
                    marks.en_cell(data, doe.En, doe.agrees),
                    Cell(would),
                    Cell(", ".join(sorted(flips[doe.entry]))),
                )
                rows.append(Row(cells, doe.entry.lab))
    if not rows:
        return None
    columns = (Column(say("$E_n$ in this report")), Column(say("Verdict"), "left"), Column(say("By method"), "left"))
    return Table(
        label=data.label("tab", "verdict-changes", *subset.key),
        caption=data.caption(say("Verdicts that another method would change"), subset.name),
        stub=(*data.axis_columns(subset), marks.lab_column(data)),
        groups=(Group(columns),),
        rows=tuple(rows),
        notes=marks.notes(data, rows),
    )
