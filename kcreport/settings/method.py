"""How the results are evaluated."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from kcreport.settings.base import At, Model, Name, Positive, Selector

MethodName = Literal[
    "weighted-mean",
    "monte-carlo-median",
    "median",
    "mean",
    "dersimonian-laird",
    "mandel-paule",
    "power-moderated-mean",
    "cutoff-weighted-mean",
    "link",
    "given",
]


class Method(Model):
    """An estimator of the reference value, with its options."""

    method: MethodName = Field(default="weighted-mean", description="The estimator.")
    outliers: Literal["keep", "drop-largest", "largest-consistent-subset"] = Field(
        default="keep", description="What the weighted mean does when χ² fails."
    )
    significance: float = Field(default=0.05, gt=0, lt=1, description="The level of the χ² test.")
    middle: Literal["mean", "upper", "lower"] = Field(
        default="mean", description="The median of an even number of values, in a Monte Carlo trial."
    )
    interval: Literal["symmetric", "shortest"] = Field(
        default="symmetric", description="`shortest` judges by the shortest 95 % interval of the Monte Carlo trials."
    )
    trials: int = Field(default=1_000_000, ge=1000, description="Monte Carlo trials at each point.")
    seed: int = Field(default=1, ge=0, description="The seed of the Monte Carlo trials.")
    mean_uncertainty: Literal["scatter", "propagated"] = Field(
        default="scatter", description="The uncertainty of the plain mean: s/√n, or √(Σu²)/n."
    )
    tau_in_doe: bool = Field(default=True, description="Whether a random-effects τ² enters u(d).")
    cutoff: Positive | None = Field(default=None, description="A stated cut-off, as a standard uncertainty.")


class Choice(Method):
    contributors: tuple[Selector, ...] | None = Field(
        default=None, description="The results that enter the reference value; all of them if left out."
    )
    exclude: tuple[Selector, ...] = Field(default=(), description="Results that do not enter it, yet are compared.")


class Override(Choice):
    """Other choices at some points. Keys that are left out keep their value."""

    at: At = Field(description="The points.")


class Reference(Choice):
    """The reference value."""

    sensitivity: bool | None = Field(
        default=None,
        description="Whether to evaluate by every other method too. The default is on, where it applies.",
    )
    override: tuple[Override, ...] = ()


class Correlation(Model):
    """A stated correlation, as between laboratories that are traceable to each other."""

    labs: tuple[Selector, ...] = Field(min_length=2, description="Every two of these are correlated.")
    r: float = Field(ge=-1, le=1, description="The correlation coefficient.")
    at: At = Field(default={}, description="The points; all of them if left out.")
    reason: str = Field(default="", description="Why, for the report.")


class PilotRuns(Model):
    """How several runs of the pilot enter the comparison."""

    enter: Literal["each", "run", "mean", "median"] = Field(default="each", description="Each by itself, or as one.")
    run: Name | None = Field(default=None, description='The run that is chosen with `enter = "run"`.')


class RunNote(Selector):
    """Results that are left out, or that were measured on a disturbed artefact."""

    status: Literal["left-out", "disturbed"] = Field(description="What befell them.")
    reason: str = Field(description="Why, for the report.")


class Component(Model):
    """A line of the stability budget."""

    name: str = Field(description="Its name in the report.")
    columns: tuple[str, ...] = Field(description="Columns of the file; the largest magnitude counts.")
    divisor: str | Positive = Field(default=Decimal(1), description='A number, or text such as `"2√3"`.')


class Stability(Model):
    """The standard uncertainty from the instability of the transfer standard."""

    method: Literal["stated", "pilot-range", "pilot-shift", "budget"] = Field(
        default="stated", description="Where it comes from."
    )
    u: Decimal | None = Field(default=None, ge=0, description="One stated value for all points.")
    file: str | None = Field(default=None, description="A table of the axes and `u_stab`, or of the budget's columns.")
    divisor: str | Positive = Field(default="2√3", description="Divides the pilot's range or shift.")
    component: tuple[Component, ...] = ()
    in_reference: bool = Field(
        default=False, description="Whether the stated uncertainty of the reference value holds it."
    )
    in_pairs: bool = Field(default=True, description="Whether it enters the uncertainty of a pair.")
    in_results: bool = Field(
        default=False, description="The results' uncertainties hold it already, so it is only shown."
    )


class Link(Model):
    """The link to a parent comparison, for `method = "link"`."""

    comparison: str = Field(description="The id of the parent comparison.")
    file: str = Field(description="The parent's degrees of equivalence: `lab`, the axes, `d`, and `u` or `U`, `k`.")
    labs: tuple[Selector, ...] = Field(min_length=1, description="The link laboratories.")
    method: Literal["difference-of-weighted-means", "weighted-mean-of-differences"] = Field(
        description="How the link is formed."
    )
    input: Literal["results", "degrees-of-equivalence"] = Field(
        default="results", description="What this comparison's results file holds."
    )
    show_parent: bool = Field(
        default=True, description="Whether the parent's laboratories are in the tables and graphs."
    )


class Fit(Model):
    """Values computed from each laboratory's fitted parameters, with the uncertainties of its results."""

    file: str = Field(description="A table of `lab`, optional `run`, and the parameters.")
    formula: str = Field(description="Arithmetic on the parameters and the numeric axes.")


class Variant(Model):
    """A further evaluation, reported in an appendix."""

    name: str = Field(pattern=r"^[a-z0-9][a-z0-9-]*$", description="Its subfolder of `data/`, and its label.")
    title: str = Field(description="The title of the appendix.")
    file: str | None = Field(default=None, description="Other results, laid out like the main ones.")
    fit: Fit | None = None
    reference: Reference | None = None


class Evaluating(Model):
    """All the settings that the numbers depend on."""

    coverage_factor: Positive = Field(default=Decimal(2), description="k of every expanded uncertainty in the report.")
    reference: Reference = Reference()
    correlation: tuple[Correlation, ...] = ()
    pilot_runs: PilotRuns = PilotRuns()
    run: tuple[RunNote, ...] = ()
    stability: Stability | None = None
    link: Link | None = None
    variant: tuple[Variant, ...] = ()
