"""How the results are evaluated."""

from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias, get_args

from pydantic import (
    Field,
    ValidationError,
    WrapValidator,
    create_model,
    model_validator,
)

from kcreport.limits import TRIALS
from kcreport.resources import estimator_names
from kcreport.settings.base import At, AtPoints, Model, OneOrMore, Positive, Selector
from kcreport.settings.link import Link
from kcreport.settings.standard import Cycles, Drift, Loops, Nominal, PilotRuns, RunNote, Stability, Zero

if TYPE_CHECKING:
    MethodName: TypeAlias = str
    ComparedMethod: TypeAlias = str
else:
    MethodName = Literal[(*estimator_names(), "stated", "least-squares", "link", "given")]
    # The last two are the weighted mean with those `outliers`.
    ComparedMethod = Literal[(*estimator_names(), "drop-largest", "largest-consistent-subset")]
Outliers = Literal["keep", "drop-largest", "largest-consistent-subset"]

# Where the Monte Carlo median is only one of the other methods of the sensitivity table.
SENSITIVITY_TRIALS = 100_000
# Turns the median absolute deviation into the standard uncertainty of the median, with √(n − 1).
MULLER_FACTOR = 1.858


def _with_one_message(message: str) -> WrapValidator:
    """For a choice between kinds of value, where pydantic would tell only why the first kind does not fit."""

    def validated(given: Any, validate: Callable[[Any], Any]) -> Any:
        try:
            return validate(given)
        except ValidationError:
            raise ValueError(message) from None

    return WrapValidator(validated)


_Expansion = _with_one_message('expand is a factor from 1 to 1 000 000, or "birge"')
_Sensitivity = _with_one_message(f"sensitivity is true, false, or a list of: {', '.join(get_args(ComparedMethod))}")


class Method(Model):
    """An estimator of the reference value, with its options."""

    method: MethodName = Field(default="weighted-mean", description="The estimator.")
    outliers: Outliers = Field(default="keep", description="What the weighted mean does when χ² fails.")
    significance: float = Field(default=0.05, gt=0, lt=1, description="The level of the χ² test.")
    middle: Literal["mean", "upper", "lower"] = Field(
        default="mean", description="The median of an even number of values, in a Monte Carlo trial."
    )
    interval: Literal["symmetric", "shortest"] = Field(
        default="symmetric", description="`shortest` judges by the shortest 95 % interval of the Monte Carlo trials."
    )
    trials: int = Field(
        default=1_000_000, ge=1000, le=TRIALS.most, description="Monte Carlo or bootstrap trials at each point."
    )
    seed: int = Field(default=1, ge=0, description="The seed of the Monte Carlo trials.")
    mean_uncertainty: Literal["scatter", "propagated"] = Field(
        default="scatter", description="The uncertainty of the plain mean: s/√n, or √(Σu²)/n."
    )
    tau_in_doe: bool = Field(default=True, description="Whether a random-effects τ² enters u(d).")
    tau_in_pairs: bool | None = Field(
        default=None,
        description="Whether τ² enters the pairs. By default as `tau_in_doe`, but not under `mandel-paule` or the "
        "plain `dersimonian-laird`.",
    )
    bootstrap: bool = Field(
        default=False, description="Whether `dersimonian-laird` takes its uncertainties from a parametric bootstrap."
    )
    knapp_hartung: bool = Field(
        default=False, description="Whether `dersimonian-laird` takes the Knapp–Hartung interval for its value."
    )
    effects: Literal["normal", "laplace"] = Field(
        default="normal", description="The distribution of the laboratories' effects in `hierarchical-bayes`."
    )
    prior: Literal["flat", "decision-tree"] = Field(
        default="flat", description="The prior of the reference value in `hierarchical-bayes`."
    )
    leave_one_out: bool = Field(
        default=False, description="Whether each contributor is compared with the reference value of the others."
    )
    expand: Annotated[Annotated[Decimal, Field(ge=1, le=10**6)] | Literal["birge"], _Expansion] = Field(
        default=Decimal(1), description='A factor that widens every uncertainty, or `"birge"` for the Birge ratio.'
    )
    cutoff: Positive | None = Field(default=None, description="A stated cut-off, as a standard uncertainty.")
    fewest: int = Field(default=2, ge=1, description="The fewest results that make a reference value.")
    value: Decimal | None = Field(default=None, description='The reference value, with `method = "stated"`.')
    u: Decimal | None = Field(default=None, ge=0, description="The standard uncertainty of that value.")
    dof: Positive | None = Field(default=None, description="The degrees of freedom of `u`; infinite if left out.")


class _OverrideHead(AtPoints):
    at: At = Field(description="The points.")
    method: MethodName | None = Field(
        default=None, description="The estimator here; `least-squares`, `link` and `given` hold for all points or none."
    )
    outliers: Outliers | None = Field(default=None, description="As in `[reference]`.")
    trials: int | None = Field(default=None, ge=1000, le=TRIALS.most, description="As in `[reference]`.")
    value: Decimal | None = Field(default=None, description="The stated reference value at these points.")


if TYPE_CHECKING:
    _OverrideOptions = _OverrideHead
else:
    # Every further option of a method can be overridden too, without being listed again.
    _OverrideOptions = create_model(
        "_OverrideOptions",
        __base__=_OverrideHead,
        **{
            name: (field.rebuild_annotation() | None, Field(default=None, description="As in `[reference]`."))
            for name, field in Method.model_fields.items()
            if name not in _OverrideHead.model_fields
        },
    )


class Override(_OverrideOptions):
    """Other choices at some points. Keys that are left out keep their value, and a later override wins."""

    contributors: tuple[Selector, ...] | None = Field(
        default=None, description="The results that enter the reference value at these points."
    )
    exclude: tuple[Selector, ...] = Field(default=(), description="Further results that do not enter it there.")


class Reference(Method):
    """The reference value."""

    file: str | None = Field(
        default=None, description="Stated values by point: a table of the axes, `value`, and `u` or `U`, `k`."
    )
    source: str = Field(default="", description="A sentence for the report on where the stated value comes from.")
    contributors: tuple[Selector, ...] | None = Field(
        default=None,
        description="The results that enter the reference value; all of them if left out. "
        'With `method = "stated"`, the reference laboratory.',
    )
    exclude: tuple[Selector, ...] = Field(default=(), description="Results that do not enter it, yet are compared.")
    no_doe: tuple[Selector, ...] = Field(
        default=(), description="Results that get no degree of equivalence, whether they contribute or not."
    )
    several_runs: tuple[Selector, ...] = Field(
        default=(), description="Laboratories that are meant to contribute more than one run at a point."
    )
    sensitivity: Annotated[bool | tuple[ComparedMethod, ...] | None, _Sensitivity] = Field(
        default=None,
        description="Whether to evaluate by the usual other methods too, or a list of the methods. The default is on, "
        "except in a variant.",
    )
    override: tuple[Override, ...] = Field(default=(), description="Other choices at some points.")

    @property
    def is_stated_anywhere(self) -> bool:
        return "stated" in (self.method, *(override.method for override in self.override))


class Correlation(AtPoints):
    """A stated correlation, as between laboratories that are traceable to each other."""

    labs: tuple[Selector, ...] = Field(
        default=(),
        min_length=1,
        description="Every two of these results are correlated, the runs of one laboratory too.",
    )
    r: float | None = Field(default=None, ge=-1, le=1, description="The correlation coefficient.")
    file: str | None = Field(
        default=None,
        min_length=1,
        description="In place of `labs` and `r`: a list with the columns `lab_1`, `lab_2` and `r`, or a matrix.",
    )
    at: At = Field(default={}, description="The points; all of them if left out.")
    reason: str = Field(default="", description="Why, for the report.")

    @model_validator(mode="after")
    def _stated_once(self) -> "Correlation":
        if [bool(self.labs), self.r is not None] != [self.file is None] * 2:
            raise ValueError("a correlation needs both `labs` and `r`, or else `file` alone")
        return self


class LeastSquares(Model):
    """Several artefacts that are solved together, for `method = "least-squares"`."""

    artefact: str | None = Field(
        default=None, description="The column of the axis that names the artefacts, if there are several axes."
    )
    model: Literal["laboratories", "artefacts"] = Field(
        default="laboratories", description="Whether each laboratory gets one degree of equivalence, or each result."
    )
    r: float = Field(
        default=0, ge=0, lt=1, description="The correlation between one laboratory's results on different artefacts."
    )


class Fit(Model):
    """Values computed from each laboratory's fitted parameters, with the uncertainties of its results."""

    file: str = Field(description="A table of `lab`, optional `run`, and the parameters.")
    formula: str = Field(
        max_length=500,
        description="Arithmetic on the parameters and the numeric axes: `+ - * / ^`, `sqrt`, `exp`, `ln`.",
    )


class Variant(Model):
    """A further evaluation, reported in an appendix."""

    name: str = Field(pattern=r"^[a-z0-9][a-z0-9-]*$", description="Its subfolder of `data/`, and its label.")
    title: str = Field(description="The title of the appendix.")
    file: str | None = Field(default=None, description="Other results, laid out like the main ones.")
    fit: Fit | None = Field(default=None, description="Values from fitted parameters.")
    reference: Reference | None = Field(
        default=None, description="Another method. Unless it chooses contributors, they are those of the main one."
    )


class Evaluating(Model):
    """All the settings that the numbers depend on."""

    coverage_factor: Positive = Field(default=Decimal(2), description="k of every expanded uncertainty in the report.")
    coverage: Literal["factor", "student"] = Field(
        default="factor",
        description="`student` takes each k from Student's t at 95.45 %, with the effective degrees of freedom.",
    )
    reference: Reference = Reference()
    correlation: Annotated[tuple[Correlation, ...], OneOrMore] = ()
    pilot_runs: PilotRuns = PilotRuns()
    run: tuple[RunNote, ...] = ()
    cycles: Cycles = Cycles()
    zero: Zero | None = None
    nominal: Annotated[tuple[Nominal, ...], OneOrMore] = ()
    loops: Loops | None = None
    drift: Annotated[tuple[Drift, ...], OneOrMore] = ()
    stability: Stability | None = None
    least_squares: LeastSquares | None = None
    link: Link | None = None
    variant: tuple[Variant, ...] = ()

    @property
    def references(self) -> list[Reference]:
        """That of the main evaluation, and those that variants have of their own."""
        return [self.reference, *(variant.reference for variant in self.variant if variant.reference)]
