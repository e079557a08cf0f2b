"""What the abstract and the conclusions are given."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from kcreport.compose.findings import sole_contributor
from kcreport.compose.generated.link import LinkFindings
from kcreport.compose.generated.naming import entry_names, point_names
from kcreport.compose.generated.participants import MeasurandFacts, ParticipantFacts
from kcreport.compose.generated.reference import ConsistencyFindings
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.verdicts import AgreementFindings, PairFindings
from kcreport.compose.method.estimators import MethodNames, stability_in_doe
from kcreport.compose.templating.facts import Facts
from kcreport.model.text import Text


@dataclass(frozen=True)
class MeasuringPeriod(Facts):
    """The months of the first and the last measurement."""

    first: str
    last: str


class BasisFacts(Facts):
    """What the degrees of equivalence refer to."""

    def __init__(self, data: ReportData, names: MethodNames) -> None:
        computed = [at for at in data.points if at.reference and at.method.method != "given"]
        methods = list(dict.fromkeys(names.at(at) for at in computed))
        sole = dict.fromkeys(sole_contributor(at) for at in computed)
        # The laboratory whose result is the reference value at every point.
        self.lab = entry_names(data, filter(None, sole)) if len(sole) == 1 else ()
        self.method: Text = methods[0] if len(methods) == 1 else ()
        self.methods = data.translator.apart(methods) if len(methods) > 1 else ()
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


class SummaryFacts(Facts):
    def __init__(self, measurands: Sequence[tuple[ReportData, MethodNames]]) -> None:
        every = [data for data, _ in measurands]
        self.participants = ParticipantFacts(*every)
        self.period = _period(every)
        self.outcomes = [OutcomeFacts(data, names) for data, names in measurands]


def _period(measurands: Sequence[ReportData]) -> MeasuringPeriod | None:
    """Only where every stop or every result has a date, since one without may lie outside the others."""
    stops = [visit.date for visit in measurands[0].settings.circulation]
    results = [result.date for data in measurands for result in data.comparison.results]
    for found in (stops, results):
        dates: list[datetime.date] = [date for date in found if date]
        if dates and len(dates) == len(found):
            month = measurands[0].translator.month
            return MeasuringPeriod(month(min(dates)), month(max(dates)))
    return None
