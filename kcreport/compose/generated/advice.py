"""Advice on the method: the tests of the NIST Decision Tree, and the procedure that they lead to."""

from dataclasses import dataclass

from kcreport.compose.generated import marks
from kcreport.compose.generated.naming import only_at
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.method.estimators import MethodNames, as_title
from kcreport.compose.templating.facts import Facts, placed
from kcreport.model.advice import HOMOGENEITY_LEVEL, PROCEDURES, SHAPE_LEVEL, SYMMETRY_LEVEL, Procedure, TreeTest
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.settings.method import Method

# With n results, at least 2 of the 2ⁿ patterns of signs are as skew as the results are.
_FEWEST_FOR_SKEWNESS = 8


@dataclass(frozen=True)
class AdvisedProcedure(Facts):
    key: str
    # Empty if the tests lead to it wherever they are made.
    points: Text
    # Whether the report uses it at all those points.
    used: bool


class AdviceFacts(Facts):
    def __init__(self, data: ReportData, names: MethodNames) -> None:
        advised = [(at, at.advice) for at in data.points if at.advice]
        wanted = data.settings.tables.advice
        self.shown = (
            bool(advised)
            and not data.variant
            and (data.settings.report.stage == "draft-a" if wanted is None else wanted)
        )
        subsets = [subset for subset in data.subsets if any(at.advice for at in subset.points)]
        self.tables = placed(_table(data, subset, names) for subset in subsets)
        self.procedures = []
        for key in PROCEDURES:
            if own := [(at, advice) for at, advice in advised if advice.procedure == key]:
                points = only_at(data, (at.point for at, _ in own), (at.point for at, _ in advised))
                used = all(advice.is_followed_by(at.method) for at, advice in own)
                self.procedures.append(AdvisedProcedure(key, points, used))
        self.homogeneity, self.shape, self.symmetry = (
            data.numbers.fixed(level, 2) for level in (HOMOGENEITY_LEVEL, SHAPE_LEVEL, SYMMETRY_LEVEL)
        )
        self.incomplete = len(advised) < len(data.tabulated)
        self.few = any(advice.n < _FEWEST_FOR_SKEWNESS for _, advice in advised)
        self.correlated = any(at.correlated for at, _ in advised)
        self.widened = any(at.expansion for at, _ in advised)


def _procedure_name(data: ReportData, procedure: Procedure, names: MethodNames) -> Text:
    settings = PROCEDURES[procedure]
    if settings is None:
        return data.translator.say("Model with skew effects")
    return as_title(names.of(Method.model_validate(settings)))


def _table(data: ReportData, subset: Subset, names: MethodNames) -> Table:
    fill, say, fixed = data.translator.fill, data.translator.say, data.numbers.fixed

    def cells(test: TreeTest) -> tuple[Cell, Cell]:
        p = fixed(test.p, 3) if test.p >= 0.0005 else f"<{fixed(0.001, 3)}"
        return Cell(fixed(test.statistic, 2)), Cell(p, "" if test.passed else marks.FAILED, not test.passed)

    rows = tuple(
        Row(
            (
                *data.axis_cells(at, subset),
                Cell(str(advice.n)),
                *(cell for test in (advice.homogeneity, advice.shape, advice.symmetry) for cell in cells(test)),
                Cell(_procedure_name(data, advice.procedure, names)),
            )
        )
        for at in subset.points
        if (advice := at.advice)
    )
    tests = {"$Q$": say("Homogeneity"), "$W$": say("Normal shape"), "$T$": say("Symmetry")}
    return Table(
        label=data.label("tab", "advice", *subset.key),
        caption=data.caption(say("The tests of the NIST Decision Tree"), subset.name),
        stub=data.axis_columns(subset),
        groups=(
            Group((Column(fill("$n$")),)),
            *(Group((Column(fill(symbol)), Column(fill("$p$"))), name) for symbol, name in tests.items()),
            Group((Column(say("The rules lead to"), "left"),)),
        ),
        rows=rows,
        notes=marks.notes(data, rows, failure=say("The test fails: $p$ is below its level.")),
    )
