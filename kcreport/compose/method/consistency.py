"""The consistency test, and what follows when it fails."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

from kcreport.compose.generated.naming import only_at
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.estimators import Points
from kcreport.compose.templating.facts import Facts
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.text import Text
from kcreport.numbers import EXACT, as_decimal

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class SignificanceLevel(Facts):
    level: str
    # Empty where it holds at every point.
    points: Text


@dataclass(frozen=True)
class OutlierRule(Facts):
    outliers: str
    fewest: int
    points: Text


class ChiSquaredFacts(Facts):
    """`points` are those with a test."""

    def __init__(self, data: ReportData, points: Points) -> None:
        self.about_reference = all(at.method.method == "weighted-mean" for at in points)
        # Only the search for the largest subset takes correlated results as independent.
        self.correlated = any(at.correlated and at.method.outliers != "largest-consistent-subset" for at in points)
        # The weights of a mean leave a drift out, so χ² is then not least at that mean.
        self.drift = any(at.drift and at.drift.u for at in points)
        self.fewer_dof = any(test.dof < len(test.terms) - 1 for at in points for test in at.rounds)
        self.levels = significance_levels(data, points)
        rules = grouped(data, points, lambda at: (at.method.outliers, max(2, at.method.fewest)))
        self.rules = [OutlierRule(outliers, fewest, named) for (outliers, fewest), _, named in rules]


def significance_levels(data: ReportData, points: Points) -> list[SignificanceLevel]:
    return [
        SignificanceLevel(data.translator.quantity(data.setting(as_decimal(level).scaleb(2, EXACT)), "%"), named)
        for level, _, named in grouped(data, points, lambda at: at.method.significance)
    ]


def grouped(
    data: ReportData, points: Points, key: Callable[[PointEvaluation], _Key]
) -> list[tuple[_Key, list[PointEvaluation], Text]]:
    """Each key with its points and their names. The names are empty if all the points have one key."""
    groups: dict[_Key, list[PointEvaluation]] = {}
    for at in points:
        groups.setdefault(key(at), []).append(at)
    among = [at.point for at in points]
    return [(one, own, only_at(data, (at.point for at in own), among)) for one, own in groups.items()]
