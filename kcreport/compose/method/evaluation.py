"""What the section on the evaluation is given."""

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal

from kcreport.compose.generated.naming import only_at
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.consistency import ChiSquaredFacts, grouped
from kcreport.compose.method.contributors import ContributorFacts, CorrelationFacts, without_equivalence
from kcreport.compose.method.estimators import (
    MethodFacts,
    MethodNames,
    MethodOptions,
    Points,
    as_title,
    stability_in_doe,
    stability_in_pairs,
    takes_covariance,
    template_of,
)
from kcreport.compose.method.least_squares import LeastSquaresFacts
from kcreport.compose.method.link import LinkMethodFacts
from kcreport.compose.method.symbol import is_renamed
from kcreport.compose.templating.facts import Facts
from kcreport.compose.templating.templates import Templates
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.text import Text
from kcreport.settings.method import Method

# The section itself tells of these options, so points that differ only in them share the method's text.
_TOLD_APART = ("outliers", "significance", "fewest", "value", "u", "dof")


@dataclass(frozen=True)
class MethodText(Facts):
    """A method that was used, with the parts of its template."""

    name: Text
    # Empty where it is used at every point.
    points: Text
    text: str
    equivalence: str
    verdict: str
    pairs: str
    options: MethodOptions
    # Whether `expand` widens the uncertainties, and whether each contributor is compared with the others.
    widened: bool
    left_out: bool


class EvaluationFacts(Facts):
    def __init__(self, data: ReportData, templates: Templates) -> None:
        settings = data.settings
        self._data, self._templates = data, templates
        self.given = settings.reference.method == "given"
        self.linked = settings.reference.method == "link"
        self.least_squares = settings.reference.method == "least-squares"
        self.by_laboratory = data.judged is not data
        self.several_solutions = bool(data.solutions and len(data.solutions.points) > 1)
        self.several_points = len(data.points) > 1
        self.several_measurands = bool(data.measurand)
        self.k = data.setting(settings.coverage_factor)
        self.student = settings.coverage == "student"
        self.student_level = data.translator.quantity(data.setting(Decimal("95.45")), "%")
        self.stability_twice = bool(settings.stability and settings.stability.times_in_pairs == 2)
        # The measurand's symbol, where the equations need that letter for something else.
        self.symbol = data.symbol if is_renamed(data) else ()
        # Of a cyclic quantity, with its unit.
        self.period = data.with_unit(settings.measurand.period) if settings.measurand.period else ""
        self.contributors = ContributorFacts(data)
        self.correlation = CorrelationFacts(data)
        self.methods = self._methods()
        tested = [at for at in data.points if at.rounds]
        self.test = ChiSquaredFacts(data, tested) if tested else None
        self.without_equivalence = without_equivalence(data)
        self.stability_in_reference = bool(settings.stability and settings.stability.in_reference)
        self.stability_in_doe = stability_in_doe(data)
        self.stability_in_pairs = stability_in_pairs(data)
        # Whether some verdicts rest on U(d). A method that judges in another way has a block `verdict`.
        self.by_en = not self.methods or not all(method.verdict for method in self.methods)
        # "reference" or "nominal", if the degrees of equivalence are relative.
        self.relative_to = settings.relative and ("reference" if settings.relative.of == "reference" else "nominal")
        self.has_pairs = any(at.pairs for at in data.judged.points)
        self.has_pairs &= not (data.pairs_add_nothing and data.reference_laboratory)
        self.usual_pairs = not self.methods or not all(method.pairs for method in self.methods)
        self.has_tau = any(
            at.tau is not None and not (at.tau_in_pairs or "pairs" in at.half_widths) for at in data.points
        )
        # Whether some method has 95 % intervals of its own in place of k u; and whether any U(d) or U(D) is still k u.
        self.half_widths = any(at.half_widths for at in data.points)
        self.doe_by_factor = any("doe" not in at.half_widths for at in data.judged.points if at.doe)
        self.pairs_by_factor = any("pairs" not in at.half_widths for at in data.judged.points if at.pairs)

    def _methods(self) -> list[MethodText]:
        data, reference = self._data, self._data.settings.reference
        if self.given:
            return [self._text("given", MethodFacts(data, reference))]
        if self.linked:
            return [self._text("link", LinkMethodFacts(data, reference, [at for at in data.points if at.link]))]
        referenced = [at for at in data.points if at.reference or at.has_own_artefacts]
        if self.least_squares:
            return [self._text("least-squares", LeastSquaresFacts(data, reference, referenced))]
        return [self._at(own, referenced) for _, own, _ in grouped(data, referenced, _same_text)]

    def _at(self, points: Points, referenced: Points) -> MethodText:
        data, first = self._data, points[0]
        facts = MethodFacts(data, first.method, points)
        # One form of the equations for all the methods.
        facts.correlated = takes_covariance(data, referenced)
        name = MethodNames(data, self._templates).of(_without_outliers(first.method), template_of(first), points)
        named = only_at(data, (at.point for at in points), (at.point for at in referenced))
        return self._text(template_of(first), facts, as_title(name), named)

    def _text(self, template: str, facts: MethodFacts, name: Text = (), points: Text = ()) -> MethodText:
        method = self._templates.method
        text, equivalence, verdict, pairs = (
            method(template, facts, block) for block in (None, "equivalence", "verdict", "pairs")
        )
        return MethodText(name, points, text, equivalence, verdict, pairs, facts.options, facts.widened, facts.left_out)


def _without_outliers(method: Method) -> Method:
    return method.model_copy(update={"outliers": "keep"})


def _same_text(at: PointEvaluation) -> Hashable:
    if template_of(at) != at.method.method:
        return template_of(at)
    return at.has_own_artefacts, *(getattr(at.method, name) for name in Method.model_fields if name not in _TOLD_APART)
