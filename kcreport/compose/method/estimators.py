"""What a template of `templates/methods/` is given, and the methods' names."""

from collections.abc import Sequence
from decimal import Decimal

from kcreport.compose.findings import sole_contributor
from kcreport.compose.generated.report_data import ReportData, as_typed
from kcreport.compose.prose.values import Typed
from kcreport.compose.templating.facts import Facts
from kcreport.compose.templating.templates import Templates
from kcreport.evaluation.methods import estimator
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.text import Text
from kcreport.settings.method import Method

Points = Sequence[PointEvaluation]

# The template for a point at which one result is the reference value, whatever the method.
SINGLE_RESULT = "single-result"


class MethodOptions(Facts):
    """Each key of `[reference]` that a point can have a value of its own for."""

    def __init__(self, method: Method) -> None:
        for name in Method.model_fields:
            value = getattr(method, name)
            setattr(self, name, Typed(as_typed(value)) if isinstance(value, float | Decimal) else value)
        # It is a name rather than an amount, so its digits are not grouped.
        self.seed = str(method.seed)


class MethodFacts(Facts):
    """`points` are those at which the method was used with these options."""

    def __init__(self, data: ReportData, method: Method, points: Points = ()) -> None:
        self.options = MethodOptions(method)
        self.unit = data.settings.measurand.unit
        # Whether the covariances of the results enter.
        self.correlated = takes_covariance(data, points)
        # Of a stated value: whether each participant has its own artefact, and where the value comes from.
        self.own, self.source = any(at.has_own_artefacts for at in points), data.settings.reference.source
        self.uncertain_drift = any(at.drift and at.drift.u for at in points)
        compared = ([doe.entry.lab for doe in at.doe] for at in points)
        self.several_runs = any(len(set(labs)) < len(labs) for labs in compared)
        self.even = any(len(at.contributors) % 2 == 0 for at in points)
        self.zero_uncertainty = any(at.reference and not at.reference.u for at in points)
        self.has_tau = any(at.tau is not None for at in points)
        self.widened = any(at.expansion for at in points)
        self.left_out = method.leave_one_out and any(len(at.contributors) > 1 for at in points)
        self.tau_in_pairs = any(at.tau_in_pairs for at in points)
        self.has_dof = any(seen.x.dof for at in points for seen in at.observations if seen.role == "compared")
        # Whether the pairs hold a covariance, and how many times the term for instability.
        self.has_covariance = any(at.correlated for at in points)
        stability = data.settings.stability
        self.stability_in_pairs = stability.times_in_pairs if stability and stability_in_doe(data) else 0
        # Whether the term for instability enters u(d).
        self.stability = stability_in_doe(data)


def takes_covariance(data: ReportData, points: Points) -> bool:
    return any(at.correlated and (bool(data.settings.correlation) or not at.covariance_neglected) for at in points)


def stability_in_doe(data: ReportData) -> bool:
    return bool(data.settings.stability and not data.settings.stability.in_results)


def stability_in_pairs(data: ReportData) -> bool:
    return bool(stability_in_doe(data) and data.settings.stability and data.settings.stability.in_pairs)


def template_of(at: PointEvaluation) -> str:
    return SINGLE_RESULT if sole_contributor(at) and not at.residuals else at.method.method


class MethodNames:
    """As they stand within a sentence, from the block `name` of each method's template."""

    def __init__(self, data: ReportData, templates: Templates) -> None:
        self._data, self._templates = data, templates
        self._names: dict[tuple[str, Method], Text] = {}

    def of(self, method: Method, template: str = "", points: Points = ()) -> Text:
        key = (template or method.method, method)
        if key not in self._names:
            self._names[key] = self._templates.method_name(key[0], MethodFacts(self._data, method, points))
        return self._names[key]

    def of_alternative(self, method: Method) -> Text:
        """A folder's template may give one name with and without outliers. The package's then tells them apart."""
        chosen = method.model_copy(update={"outliers": self._data.settings.reference.outliers})
        if method != chosen and "outliers" in estimator(method.method).options and self.of(method) == self.of(chosen):
            return self._templates.method_name(method.method, MethodFacts(self._data, method), shipped=True)
        return self.of(method)

    def at(self, at: PointEvaluation) -> Text:
        return self.of(at.method, template_of(at), [at] if at.has_own_artefacts else ())


def as_title(name: Text) -> Text:
    """The first letter is a capital, unless the name starts with a symbol."""
    first, *rest = name
    return (first[:1].upper() + first[1:], *rest) if isinstance(first, str) else name
