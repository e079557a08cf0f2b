"""The outcome of an evaluation, unrounded and in the measurand's unit.

Values that may be huge beside their uncertainty are Decimal; differences and uncertainties are floats.
`u` is a standard uncertainty and `U` an expanded one. Everything here survives a round trip through JSON.
"""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from kcreport.diagnostics import Diagnostic
from kcreport.model.advice import Advice
from kcreport.model.comparison import Result
from kcreport.model.points import Axis, Entry, Point
from kcreport.numbers import EXACT
from kcreport.settings.method import Method, MethodName

# What a table of finished degrees of equivalence tells of the errors behind them.
#   "known": enough for every covariance.
#   "correlated": nearly so; its results were correlated, but it does not tell how.
#   "independent": only d and u(d), which are then taken as independent.
#   "contradictory": its u(d) cannot follow from its u(x), so they are taken as independent too.
Finished = Literal["known", "correlated", "independent", "contradictory"]


@dataclass(frozen=True, slots=True)
class Estimate:
    value: Decimal
    u: float
    U: float
    # Here and below, the effective degrees of freedom; None if they are infinite.
    dof: float | None = None


@dataclass(frozen=True, slots=True)
class AsReported:
    """An expanded uncertainty as the laboratory gave it, and the degrees of freedom of its result."""

    # Both are None if it gave a standard uncertainty.
    U: float | None
    k: Decimal | None
    dof: float | None
    # Whether `dof` was inferred from `k`.
    inferred: bool = False

    @classmethod
    def of(cls, result: Result, dof: float | None) -> "AsReported | None":
        if result.k is None and dof is None:
            return None
        U = None if result.k is None else float(f"{EXACT.multiply(result.k, result.u):.14e}")
        return cls(U, result.k, dof, dof is not None and result.dof is None)


@dataclass(frozen=True, slots=True)
class Observation:
    """A result, after any corrections."""

    entry: Entry
    x: Estimate
    # "pilot-run": it only feeds the stability, or the pilot's combined result.
    role: Literal["compared", "pilot-run", "left-out"] = "compared"
    disturbed: bool = False
    date: datetime.date | None = None
    # Before the corrections, the drift and the loops, as the mean of its cycles; None where nothing changed it.
    reported: Estimate | None = None
    cycles: int = 1
    loop: str = ""
    # The pilot's runs that it is the mean or median of, or in a loop the difference from.
    pilot_runs: tuple[Entry, ...] = ()
    # An anonymous draft must not show `x`, as the date or the loop would follow. Its uncertainties are then NaN.
    withheld: bool = False
    # None for a standard uncertainty without degrees of freedom, and for a mean of several rows.
    as_reported: AsReported | None = None
    # The stated value of its own artefact, where each participant has one.
    reference: Estimate | None = None


@dataclass(frozen=True, slots=True)
class ChiSquared:
    """One round of the consistency test, about the weighted mean of `terms`' entries."""

    # None for the test of a least-squares fit.
    mean: Estimate | None
    terms: tuple[tuple[Entry, float], ...]
    chi2: float
    dof: int
    critical: float
    p: float
    birge: float
    passed: bool
    dropped: tuple[Entry, ...] = ()


@dataclass(frozen=True, slots=True)
class Equivalence:
    """A degree of equivalence. `interval` holds the ends of the shortest interval for d, where that judges.

    `U` is 0, and with it `d` and `En`, for a result that is the reference value by itself.
    """

    entry: Entry
    d: float
    u: float
    U: float
    En: float
    agrees: bool
    in_reference: bool
    interval: tuple[float, float] | None = None
    dof: float | None = None


class Pair(NamedTuple):
    """D = x_i − x_j. Both orders of each pair are held."""

    i: Entry
    j: Entry
    d: float
    U: float
    En: float
    agrees: bool
    # Held only where U is not `coverage_factor` times it.
    u: float | None = None
    dof: float | None = None


@dataclass(frozen=True, slots=True)
class StabilityTerm:
    u: float
    # The pilot's range or largest shift, before the divisor.
    change: float | None = None
    # The budget: each component's name and standard uncertainty.
    components: tuple[tuple[str, float], ...] = ()
    # The pilot's runs that `change` comes from, in the order in which they were measured.
    runs: tuple[Entry, ...] = ()


@dataclass(frozen=True, slots=True)
class DriftTerm:
    """The results were corrected to `date` by `rate`, which is per day and has the standard uncertainty `u`."""

    rate: float
    u: float
    date: datetime.date
    fitted: bool
    # Where `u` comes from: the settings, the residuals of the fit, or the uncertainties of just two runs.
    u_from: Literal["stated", "residuals", "runs"]
    dof: float | None = None
    # The time that the report gives the rate for.
    per: Literal["day", "year"] = "day"


@dataclass(frozen=True, slots=True)
class LinkLab:
    """A link laboratory's value in the parent and here, and the first minus the second."""

    entry: Entry
    parent: Estimate
    here: Estimate
    difference: Estimate
    # The earlier comparison that `parent` is from, if it is not the parent itself.
    through: str = ""


@dataclass(frozen=True, slots=True)
class EarlierLink:
    """What is known of a comparison that was linked to the parent before this one."""

    comparison: str
    # The results that its link started from. Without them it is taken as independent of all the others.
    labs: tuple[Entry, ...]
    # Whether its table tells their weights, and the uncertainties of the pairs within it.
    weights_known: bool
    own_pairs_known: bool
    # Whether its uncertainties are less than its link must have brought in.
    too_small: bool = False
    # Whether its link laboratories all lie to one side of their results in the parent, as if it were not linked.
    offset: bool = False


@dataclass(frozen=True, slots=True)
class LinkTerm:
    """What is added to a result here to give its degree of equivalence in the parent comparison."""

    link: Estimate
    labs: tuple[LinkLab, ...]
    # Whether the link laboratories' differences agree; None with a single one.
    check: ChiSquared | None
    parent_mean: Estimate | None = None
    here_mean: Estimate | None = None
    # Whether a link laboratory's covariance with the link, through its own results, is included.
    own_covariance: bool = False
    # Whether leaving that out makes an uncertainty too small. Otherwise it makes them too large.
    understated: bool = False
    # Whether what others share with a link laboratory persists only in the proportion r, as all of it cannot.
    persists_in_proportion: bool = False
    parent_errors: Finished = "independent"
    # None unless the results here are finished degrees of equivalence.
    here_errors: Finished | None = None
    earlier: tuple[EarlierLink, ...] = ()


@dataclass(frozen=True, slots=True)
class Distribution:
    """What a method with an interval of its own knows of the reference value. Positions count from that value."""

    # The 2.5 % and 97.5 % quantiles.
    low: float
    high: float
    # Positions with their probability density, where the method has one.
    density: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class Alternative:
    """The reference value by another method, and the degrees of equivalence whose verdict would then differ."""

    method: MethodName
    outliers: str
    reference: Estimate | None
    flipped: tuple[Equivalence, ...]
    # Whether U is the half-width of the method's own 95 % interval.
    half_width: bool = False


@dataclass(frozen=True, slots=True)
class PointEvaluation:
    point: Point
    method: Method
    observations: tuple[Observation, ...]
    # None with too few results, through a link, where each result has its own, and where given results leave it out.
    reference: Estimate | None
    doe: tuple[Equivalence, ...]
    pairs: tuple[Pair, ...]
    # The test of the weighted mean, which is made whatever the method; more than one round after exclusions.
    rounds: tuple[ChiSquared, ...] = ()
    stability: StabilityTerm | None = None
    link: LinkTerm | None = None
    tau: float | None = None
    cutoff: float | None = None
    alternatives: tuple[Alternative, ...] = ()
    # The results that form the reference value or the link, with or without a degree of equivalence of their own.
    contributors: tuple[Entry, ...] = ()
    drift: DriftTerm | None = None
    # Whether some results here are correlated, by a stated correlation or through a correction that they share.
    correlated: bool = False
    # Whether the uncertainties had to take such a shared correction as independent.
    covariance_neglected: bool = False
    # With τ > 0: the degrees of equivalence without τ if `doe` holds it, and else with it.
    doe_other_tau: tuple[Equivalence, ...] = ()
    # The largest consistent subset, where dropping outliers in turn has kept fewer results.
    larger_subset: tuple[Entry, ...] = ()
    # The factor by which `expand` widened the results' uncertainties. `observations` hold them as they were.
    expansion: float | None = None
    tau_in_pairs: bool = False
    # Where U is the half-width of the method's own 95 % interval, and not k u.
    half_widths: tuple[Literal["reference", "doe", "pairs"], ...] = ()
    distribution: Distribution | None = None
    # The posterior mean of τ, where `tau` is its median.
    tau_mean: float | None = None
    # The robust standard deviation of Algorithm A.
    scatter: float | None = None
    advice: Advice | None = None
    # Of a least-squares fit, for each result that is compared.
    residuals: tuple[Equivalence, ...] = ()
    # Whether this point stands for all the artefacts together; see model/design.py.
    joint: bool = False

    @property
    def has_own_artefacts(self) -> bool:
        """Whether each result is compared with the stated value of its own artefact."""
        is_stated = self.method.method == "stated" and bool(self.doe) and not self.reference
        return is_stated or any(seen.reference for seen in self.observations)


@dataclass(frozen=True, slots=True)
class Evaluation:
    axes: tuple[Axis, ...]
    # Those that are compared, in the order of the file; a parent's come first.
    entries: tuple[Entry, ...]
    points: tuple[PointEvaluation, ...]
    warnings: tuple[Diagnostic, ...] = ()
    variants: tuple[tuple[str, "Evaluation"], ...] = ()
    # Those of `Comparison.measurands`. The fields above then hold them all together.
    measurands: tuple["Evaluation", ...] = ()
