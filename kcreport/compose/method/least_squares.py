"""What the template of the least-squares fit is given."""

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.estimators import MethodFacts, Points
from kcreport.settings.method import Method


class LeastSquaresFacts(MethodFacts):
    def __init__(self, data: ReportData, method: Method, points: Points) -> None:
        super().__init__(data, method, points)
        table = data.settings.least_squares
        assert table
        self.by_laboratory = table.model == "laboratories"
        self.r = data.setting(table.r) if table.r else ""
        self.has_stated_correlations = bool(data.settings.correlation)
        self.has_drift = any(at.drift and at.drift.u for at in points)
        self.has_outsiders = any(not doe.in_reference for at in data.judged.points for doe in at.doe)
