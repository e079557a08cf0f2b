"""What the abstract and the conclusions are given."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from kcreport.compose.findings import Findings, sole_contributor
from kcreport.compose.generated.link import LinkFindings
from kcreport.compose.generated.naming import entry_names, point_names
from kcreport.compose.generated.participants import MeasurandFacts, ParticipantFacts, by_points
from kcreport.compose.generated.reference import ConsistencyFindings
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.verdicts import AgreementFindings, PairFindings
from kcreport.compose.letter_case import capitalised
from kcreport.compose.method.estimators import MethodNames, stability_in_doe
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.translator import with_units_bound
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text


@dataclass(frozen=True)
class MeasuringPeriod(Facts):
    """The months or years of the first and the last measurement."""

    first: str
    last: str


@dataclass(frozen=True)
class TitleFacts(Facts):
    id: str
    title: str


class BasisFacts(Facts):
    """What the degrees of equivalence refer to."""

    def __init__(self, data: ReportData, names: MethodNames) -> None:
        computed = [at for at in data.points if (at.reference or at.has_own_artefacts) and at.method.method != "given"]
        methods = list(dict.fromkeys(names.at(at) for at in computed))
        sole = dict.fromkeys(sole_contributor(at) for at in computed)
        # The laboratory whose result is the reference value at every point.
        self.lab = entry_names(data, filter(None, sole)) if len(sole) == 1 else ()
        self.method: Text = methods[0] if len(methods) == 1 else ()
        self.methods = data.translator.apart(methods) if len(methods) > 1 else ()
        # With a single point, the reference value and its expanded uncertainty.
        self.value: Text = ()
        self.U: Text = ()
        if len(data.points) == 1 and not data.linked and (x := data.points[0].reference):
            scale = data.values("reference")
            texts = scale.measured(x.value, x.U, data.points[0].point)
            self.value, self.U = (data.quantity(scale, text) for text in texts)
        # Whether each laboratory has one degree of equivalence for all its artefacts.
        self.by_laboratory = data.judged is not data
        self.with_stability = stability_in_doe(data) and any(at.stability for at in data.points)
        self.unreferenced = bool(data.findings.unreferenced)
        self.points = point_names(data, data.findings.unreferenced) if data.axes else ()


class OutcomeFacts(Facts):
    """Of one measurand."""

    def __init__(self, data: ReportData, names: MethodNames) -> None:
        self.measurand = MeasurandFacts(data)
        self.basis = BasisFacts(data, names)
        self.link = LinkFindings(data)
        self.consistency = ConsistencyFindings(data)
        self.agreement = AgreementFindings(data)
        self.pairs = PairFindings(data)


class WholeFacts(Facts):
    """Of several measurands together."""

    def __init__(self, data: ReportData, outcomes: Sequence[OutcomeFacts]) -> None:
        self.count = len(outcomes)
        self.names = data.translator.series(outcome.measurand.name for outcome in outcomes)
        # Empty unless one method serves them all.
        methods = {() if one.link.comparison or one.basis.lab else one.basis.method for one in outcomes}
        self.method: Text = methods.pop() if len(methods) == 1 else ()
        # What they have in common is said once.
        self.same_points = len(by_points(data.measurands)) == 1
        bases = [(one.link.comparison, vars(one.basis)) for one in outcomes]
        self.same_basis = all(basis == bases[0] for basis in bases)
        self.agreement = AgreementFindings(data)
        self.tables = placed([_findings_table(data)])


class SummaryFacts(Facts):
    def __init__(self, data: ReportData, measurands: Sequence[tuple[ReportData, MethodNames]]) -> None:
        self.subject = TitleFacts(data.settings.id, with_units_bound(data.settings.title))
        self.participants = ParticipantFacts(data)
        self.period = _period(data)
        self.outcomes = [OutcomeFacts(one, names) for one, names in measurands]
        self.whole = WholeFacts(data, self.outcomes) if len(measurands) > 1 else None


def _period(data: ReportData) -> MeasuringPeriod | None:
    """Unless it is stated, every stop or every result needs a date, since one without may lie outside the others."""
    if stated := data.settings.report.period:
        ends = (str(end) if isinstance(end, int) else data.translator.month(end) for end in sorted(stated, key=str))
        return MeasuringPeriod(*ends)
    stops = [visit.date for visit in data.settings.circulation]
    for found in (stops, [result.date for result in data.comparison.results]):
        dates: list[datetime.date] = [date for date in found if date]
        if dates and len(dates) == len(found):
            return MeasuringPeriod(data.translator.month(min(dates)), data.translator.month(max(dates)))
    return None


def _findings_table(whole: ReportData) -> Table:
    translator = whole.translator

    def row(name: str, found: Findings) -> Row:
        counts = (found.results, found.agreeing, found.pairs, found.agreeing_pairs)
        cells = (Cell(translator.numbers.exact(count)) for count in counts[: 4 if whole.findings.pairs else 2])
        return Row((Cell(name), *cells), spaced=found is whole.findings)

    columns = (Column(translator.say("Number")), Column(translator.say("In agreement")))
    groups = [Group(columns, translator.say("Results"))]
    if whole.findings.pairs:
        groups.append(Group(columns, translator.say("Pairs")))
    rows = [row(capitalised(data.measurand), data.findings) for data in whole.measurands]
    return Table(
        label=whole.label("tab", "findings"),
        caption=whole.caption(translator.say("Agreement for each measurand")),
        stub=(Column(translator.say("Measurand"), "left"),),
        groups=tuple(groups),
        rows=(*rows, row(translator.word("All measurands"), whole.findings)),
    )
