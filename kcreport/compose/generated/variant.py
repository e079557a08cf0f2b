"""What the appendix of a further evaluation is given."""

from kcreport.compose.generated.link import LinkFacts
from kcreport.compose.generated.reference import ReferenceFacts
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.results import ResultFacts
from kcreport.compose.generated.sensitivity import SensitivityFacts
from kcreport.compose.generated.verdicts import EquivalenceFacts, PairFindings
from kcreport.compose.method.contributors import ContributorFacts
from kcreport.compose.method.estimators import MethodNames
from kcreport.compose.method.evaluation import EvaluationFacts
from kcreport.compose.method.formula import fit_equation
from kcreport.compose.prose.markup import Content
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.templating.templates import Templates
from kcreport.model.document import Heading
from kcreport.settings.method import Variant


class VariantFacts(Facts):
    """`data` is the variant's own."""

    def __init__(self, data: ReportData, variant: Variant, templates: Templates) -> None:
        def without_headings(section: str, facts: Facts) -> Content:
            return placed(block for block in templates.text(section, facts) if not isinstance(block, Heading))

        comparison, names = data.comparison, MethodNames(data, templates)
        changes = [applied.change for applied in comparison.history if applied.in_force]
        self.formula = placed([fit_equation(data, variant.fit)] if variant.fit else ())
        self.results_changed = any(
            change.kind in ("correction", "withdrawal") and change.lab in comparison.labs for change in changes
        )
        self.other_results = bool(variant.file)
        self.same_method = not variant.reference
        self.contributors = ContributorFacts(data) if self.same_method and not data.linked else None
        self.count = len(data.points)
        self.pairs = PairFindings(data)
        # The sections of the main evaluation, as their templates give them for this one.
        self.evaluation = (
            placed(()) if self.same_method else without_headings("evaluation", EvaluationFacts(data, templates))
        )
        self.results = without_headings("results", ResultFacts(data))
        self.link = without_headings("link", LinkFacts(data))
        reference = ReferenceFacts(data, names, SensitivityFacts(data, names))
        self.reference_values = without_headings("reference-values", reference)
        self.equivalence = without_headings("degrees-of-equivalence", EquivalenceFacts(data))
