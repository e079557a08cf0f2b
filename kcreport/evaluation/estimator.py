"""What a method is: its record, and what its estimator returns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from kcreport.evaluation.arrays import Floats
from kcreport.evaluation.sample import Sample
from kcreport.model.evaluation import Distribution
from kcreport.settings.method import Method

# "used": the estimator sees the whole covariance matrix.
# "propagated": it takes the results as independent. Covariances reach the uncertainties through its weights, but a
#     stated correlation between two contributors is refused.
# "neglected": it has no weights either, so any stated correlation of a contributor is refused.
Correlations = Literal["used", "propagated", "neglected"]


@dataclass(frozen=True)
class Spread:
    """Uncertainties that a method works out by itself, for every result of the sample, without the stability term.

    Whatever is left out is propagated.
    """

    # u²(d)
    variances: Floats | None = None
    # U(d), as the half-width of a 95 % interval.
    U: Floats | None = None
    # The two ends of an interval that judges, less d. These do hold `Sample.u_stab`.
    reaches: Floats | None = None
    # u²(D) and U(D) of the pairs, as matrices.
    pair_variances: Floats | None = None
    pair_U: Floats | None = None


@dataclass(frozen=True)
class Consensus:
    """A reference value. Its error is Σ w (error of the result + effect of the size τ), and an independent excess."""

    value: Decimal
    # One for every result of the sample; None if the value is not linear in them.
    weights: Floats | None = None
    # The variance of the reference value, less what the weights give for independent results.
    excess: float = 0.0
    excess_dof: float = math.inf
    # The standard deviation of the laboratories' effects.
    tau: float | None = None
    # Where the effects enter: with "doe" and "pairs", as `tau_in_doe` says; with "weights", nowhere.
    # `tau_in_pairs` overrules "doe" and "pairs".
    tau_reaches: Literal["weights", "doe", "pairs"] = "doe"
    cutoff: float | None = None
    # The half-width of a 95 % interval for the reference value, in place of k u.
    U: float | None = None
    own: Spread = Spread()
    # u and the 95 % half-width of a result's difference, or of a pair's, with or without τ. They are worked out only
    # when they are asked for, and take the results as independent.
    own_doe: Callable[[int, bool], tuple[float, float]] | None = None
    own_pair: Callable[[int, int, bool], tuple[float, float]] | None = None
    distribution: Distribution | None = None
    tau_mean: float | None = None
    scatter: float | None = None


class Publication(NamedTuple):
    """A source of a method. One that is no article has only `authors` and `details`."""

    # By which the method's template cites it.
    key: str
    authors: tuple[str, ...]
    title: str = ""
    journal: str = ""
    volume: str = ""
    details: str = ""


@dataclass(frozen=True)
class Estimator:
    """The record of a method. A file of methods/ holds one as `METHOD`."""

    # As `reference.method` spells it. The file and the template have the same name.
    name: str
    # From the sample, the positions of two or more contributors, and the options.
    estimate: Callable[[Sample, Sequence[int], Method], Consensus]
    correlations: Correlations | Callable[[Method], Correlations]
    # The keys of `[reference]` that it reads.
    options: tuple[str, ...] = ()
    sources: tuple[Publication, ...] = ()
    # Its place in the usual sensitivity table. With None it is there only if `sensitivity` lists it.
    sensitivity: int | None = None
    # Whether its numbers come from random trials, with these options.
    is_random: Callable[[Method], bool] = lambda _: False

    def correlations_with(self, method: Method) -> Correlations:
        return self.correlations(method) if callable(self.correlations) else self.correlations


def linear(sample: Sample, members: Sequence[int], weights: Floats) -> Consensus:
    """x_R = Σ w x, for weights of the members that sum to 1."""
    return Consensus(sample.weighted(members, weights), sample.spread(members, weights))
