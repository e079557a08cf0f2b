"""Which results form the reference value, and which are correlated."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from kcreport.compose.generated.correlations import (
    CorrelatedPair,
    coefficient,
    correlated_pairs,
    correlation_tables,
    evaluated_together,
)
from kcreport.compose.generated.naming import by_entry, entry_names, lab_names, labs_at, only_at, results_at
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.templating.facts import Facts, placed
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry, is_at, selects
from kcreport.model.text import Text
from kcreport.settings.method import Correlation

_MOST_LISTED = 5


class ContributorFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        points = [at for at in data.points if at.reference and at.method.method != "stated"]
        # Whether there is no consensus anywhere, so that no result contributes.
        self.stated = not points and data.settings.reference.is_stated_anywhere
        self.reference_laboratory = entry_names(data, filter(None, [data.reference_laboratory]))
        outside = by_entry(data, points, lambda at: _compared(at) - _candidates(at))
        inside = by_entry(data, points, _candidates)
        self.everywhere = len(points) == len(data.points)
        self.tested = any(at.method.outliers != "keep" for at in points)
        # The results that do not contribute.
        self.outside = results_at(data, outside, [at.point for at in points])
        # Those that do, where that is the shorter list.
        is_shorter = len(inside) <= len(outside) and not inside.keys() & outside.keys()
        self.labs = entry_names(data, inside) if is_shorter else ()
        counts = [Counter(entry.lab for entry in at.contributors) for at in points]
        self.several_runs = lab_names(data, dict.fromkeys(lab for count in counts for lab in count if count[lab] > 1))
        # How many a reference value needs, if some point has too few; else 0.
        self.fewest = min(
            {at.method.fewest for at in data.points if at.point in data.findings.unreferenced} - {1}, default=0
        )


@dataclass(frozen=True)
class StatedCorrelation(Facts):
    labs: Text
    r: str
    reason: str


class CorrelationFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        settings = data.settings
        pairs = correlated_pairs(data)
        stated = [found for one in settings.correlation if (found := _stated(data, one))]
        stated += islice((one for pair in pairs if pair.from_file for one in _filed(data, pair)), _MOST_LISTED + 1)
        # A list in the text if they are few, and else tables.
        self.stated = stated if len(stated) <= _MOST_LISTED or not pairs else []
        self.tables = placed(() if self.stated else correlation_tables(data, pairs))
        self.present = any(at.correlated for at in data.points)
        self.by_correction = bool(
            any(at.drift and at.drift.u for at in data.points)
            or any(nominal.u for nominal in settings.nominal)
            or (settings.loops and settings.pilot_runs.r < 1)
        )
        self.neglected = any(at.covariance_neglected for at in data.points if at.reference)


def without_equivalence(data: ReportData) -> list[Text]:
    if data.judged is not data:
        judged = {doe.entry.lab for at in data.judged.points for doe in at.doe}
        return [
            lab_names(data, [lab]) for lab in dict.fromkeys(e.lab for e in data.evaluation.entries) if lab not in judged
        ]
    points = [at for at in data.points if at.reference or at.link or at.has_own_artefacts]
    found = by_entry(data, points, lambda at: _compared(at) - {doe.entry for doe in at.doe})
    return results_at(data, found, [at.point for at in points])


def _stated(data: ReportData, correlation: Correlation) -> StatedCorrelation | None:
    axes, together = data.axes, evaluated_together(data)

    def named(at: PointEvaluation) -> set[Entry]:
        labs = correlation.labs
        found = {one for one in together[at.point] if any(selects(lab, axes, one, at.point) for lab in labs)}
        return found if len(found) > 1 and is_at(correlation.at, axes, at.point) else set()

    found = by_entry(data, data.points, named)
    if not found:
        return None
    points = only_at(data, (point for own in found.values() for point in own))
    labs = labs_at(data, entry_names(data, found), points)
    return StatedCorrelation(labs, data.setting(correlation.r or 0), correlation.reason)


def _filed(data: ReportData, pair: CorrelatedPair) -> Iterator[StatedCorrelation]:
    for r in dict.fromkeys(filter(None, pair.r.values())):
        points = only_at(data, (point for point in pair.r if pair.r[point] == r), pair.r)
        labs = labs_at(data, entry_names(data, (pair.first, pair.second)), points)
        yield StatedCorrelation(labs, coefficient(data, r), pair.reason)


def _compared(at: PointEvaluation) -> set[Entry]:
    return {seen.entry for seen in at.observations if seen.role == "compared"}


def _candidates(at: PointEvaluation) -> set[Entry]:
    return {*at.contributors, *(entry for test in at.rounds for entry in test.dropped)}
