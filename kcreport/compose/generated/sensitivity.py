"""What another choice of method would have given."""

from kcreport.compose.findings import findings
from kcreport.compose.generated import marks
from kcreport.compose.generated.naming import only_at
from kcreport.compose.generated.reference_graphs import method_graphs
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.method.estimators import MethodNames, as_title
from kcreport.compose.prose.outline import SENSITIVITY
from kcreport.compose.templating.facts import Facts, placed
from kcreport.evaluation.methods import is_random
from kcreport.model.evaluation import Alternative, Estimate, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import CrossReference, Text
from kcreport.settings.method import SENSITIVITY_TRIALS, Method


class SensitivityFacts(Facts):
    def __init__(self, data: ReportData, names: MethodNames) -> None:
        subsets = [subset for subset in data.subsets if any(at.alternatives for at in subset.points)]
        methods = _OtherMethods(data, names)
        verdicts = [table for subset in subsets if (table := _verdicts_table(data, subset, methods))]
        self.total, self.changed = findings(data.tabulated).results, sum(len(table.rows) for table in verdicts)
        self.tables = placed(_values_table(data, subset, methods) for subset in subsets)
        self.verdict_tables = placed(verdicts)
        skipped = [
            (at.point, methods.name(other)) for at in data.points for other in at.alternatives if not other.reference
        ]
        # The methods that cannot take the results, and where, unless that is everywhere.
        self.skipped = list(dict.fromkeys(name for _, name in skipped))
        among = (at.point for at in data.points if at.alternatives)
        self.skipped_points = only_at(data, dict.fromkeys(point for point, _ in skipped), among) if skipped else ()
        # The prose can place the graphs that the report does not show.
        self.graphs = placed(method_graphs(data, methods.name))
        self.shows_graphs = data.shows("methods")
        # A reference to the appendix, if the tables stand there.
        self.appendix: Text = (CrossReference(f"sec:{SENSITIVITY}"),) if subsets and _in_appendix(data) else ()


def _in_appendix(data: ReportData) -> bool:
    """The participants choose the method with Draft A. A variant is an appendix already."""
    place = data.settings.tables.sensitivity
    return not data.variant and (place == "appendix" or (place == "auto" and data.settings.report.stage != "draft-a"))


class _OtherMethods:
    """A letter for each, as their names are too long to list beside every verdict."""

    def __init__(self, data: ReportData, names: MethodNames) -> None:
        self._names, self._options = names, {key: getattr(data.settings.reference, key) for key in Method.model_fields}
        found = dict.fromkeys(self.name(other) for at in data.points for other in at.alternatives if other.reference)
        self.letters = {name: chr(ord("a") + index) for index, name in enumerate(found)}

    def name(self, other: Alternative) -> Text:
        changes = {"method": other.method, "outliers": other.outliers}
        return as_title(self._names.of_alternative(Method.model_validate(self._options | changes)))


def _values_table(data: ReportData, subset: Subset, methods: _OtherMethods) -> Table:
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
    others = [{methods.name(other): other for other in at.alternatives} for at in points]
    for name, letter in methods.letters.items():
        row = [Cell((f"({letter}) ", *name))]
        for at, found in zip(points, others, strict=True):
            # Where methods differ by point, this one may be the report's own.
            other = found.get(name)
            row += cells(at, other.reference, len(other.flipped)) if other else cells(at, at.reference, 0)
        if any(name in found and found[name].reference for found in others):
            rows.append(Row(tuple(row), spaced=len(rows) == 1))
    columns = (Column(data.reference_symbol), Column(translator.fill("($U$)")), Column(translator.fill("$m$")))[:width]
    notes = []
    if width == 3:
        notes.append(translator.say("$m$ is the number of verdicts that would change, where any would."))
    if drawn := [at for at in points if any(is_random(at.method, other.method) for other in at.alternatives)]:
        notes.append(
            translator.say(
                "Where a method with random trials is shown only as an alternative, it rests on {trials} trials.",
                trials=min(SENSITIVITY_TRIALS, *(at.method.trials for at in drawn)),
            )
        )
    return Table(
        label=data.label("tab", "sensitivity", *subset.key),
        caption=data.caption(translator.say("The reference value by other methods"), subset.name),
        stub=(Column(translator.say("Method"), "left"),),
        groups=tuple(Group(columns, (point,) if (point := data.point_name(at, subset)) else ()) for at in points),
        rows=tuple(rows),
        notes=(*marks.unit_note(data, scale, bracketed=True, of="methods"), *notes),
    )


def _verdicts_table(data: ReportData, subset: Subset, methods: _OtherMethods) -> Table | None:
    say = data.translator.say
    rows = []
    for at in subset.points:
        flips: dict[Entry, list[str]] = {}
        for other in at.alternatives:
            for doe in other.flipped:
                flips.setdefault(doe.entry, []).append(methods.letters[methods.name(other)])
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
