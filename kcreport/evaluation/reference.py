"""The reference value of one point, and the degrees of equivalence with it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from kcreport.evaluation.arithmetic import difference, estimate, root, score, tidy
from kcreport.evaluation.consistency import consistent
from kcreport.evaluation.estimators import ESTIMATORS, Consensus, linear
from kcreport.evaluation.montecarlo import monte_carlo_median
from kcreport.evaluation.sample import Sample, block, is_diagonal, is_singular
from kcreport.model.evaluation import Alternative, ChiSquared, Equivalence, Estimate
from kcreport.model.points import Entry, Point
from kcreport.settings.method import SENSITIVITY_TRIALS, Method, MethodName, Outliers

# A standard uncertainty of d below this part of the result's own is the noise of a zero.
_NOTHING = 1e-9
_SINGLE_PRECISION = 1e-6
_ALL_METHODS: tuple[tuple[MethodName, Outliers], ...] = tuple(
    (name, outliers)
    for name in get_args(MethodName)
    if name not in ("link", "given")
    for outliers in (get_args(Outliers) if name == "weighted-mean" else ("keep",))
)


class Inapplicable(Exception):
    """The method cannot take the correlations of this point."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message)
        self.hint = hint


@dataclass(frozen=True, slots=True)
class StabilityShares:
    """The coverage factor, and the stability term in each place that it may enter."""

    k: float
    in_doe: float = 0.0
    in_reference: float = 0.0
    in_pairs: float = 0.0


@dataclass(frozen=True)
class Case:
    """All that a method is applied to. Results are known by their position in the sample."""

    point: Point
    sample: Sample
    candidates: tuple[int, ...]
    # Those that get a degree of equivalence.
    judged: tuple[int, ...]
    allowance: StabilityShares


@dataclass(frozen=True, slots=True)
class Outcome:
    reference: Estimate
    doe: tuple[Equivalence, ...]
    contributors: tuple[Entry, ...]
    rounds: tuple[ChiSquared, ...]
    tau: float | None
    cutoff: float | None
    covariance_neglected: bool


def outcome(case: Case, method: Method, *, tested: bool = True) -> Outcome:
    """Without `tested`, χ² is left out unless the method needs it."""
    sample = _as_the_method_takes_it(case, method)
    allowance = case.allowance
    members, rounds = list(case.candidates), list[ChiSquared]()
    if (
        len(members) > 1
        and (tested or method.outliers != "keep")
        and not is_singular(block(sample.covariance, members))
    ):
        members, rounds = consistent(sample, members, method, allowance.k)
    if len(members) == 1:
        consensus = linear(sample, members, np.ones(1))
    elif method.method == "monte-carlo-median":
        consensus = monte_carlo_median(sample, members, method, case.point, allowance.in_doe)
    else:
        consensus = ESTIMATORS[method.method](sample, members, method)
    return Outcome(
        reference=estimate(consensus.value, math.hypot(consensus.u, allowance.in_reference), allowance.k),
        doe=tuple(_equivalence(sample, consensus, index, index in members, allowance) for index in case.judged),
        contributors=tuple(sample.entries[index] for index in members),
        rounds=tuple(rounds),
        tau=consensus.tau,
        cutoff=consensus.cutoff,
        covariance_neglected=not np.array_equal(sample.covariance, case.sample.covariance),
    )


def alternatives(case: Case, chosen: Method, main: Outcome) -> tuple[Alternative, ...]:
    """The same candidates under every other method."""
    found = []
    for name, outliers in _ALL_METHODS:
        if (name, outliers) == (chosen.method, chosen.outliers):
            continue
        trials = min(chosen.trials, SENSITIVITY_TRIALS)
        changes = {"method": name, "outliers": outliers, "trials": trials, "interval": "symmetric"}
        try:
            other = outcome(case, chosen.model_copy(update=changes), tested=False)
        except Inapplicable:
            found.append(Alternative(name, outliers, None, ()))
            continue
        flipped = tuple(new for old, new in zip(main.doe, other.doe, strict=True) if old.agrees != new.agrees)
        found.append(Alternative(name, outliers, other.reference, flipped))
    return tuple(found)


def _as_the_method_takes_it(case: Case, method: Method) -> Sample:
    """A stated correlation is never dropped. That of a shared correction is, by a method that has no place for it."""
    sample, members = case.sample, case.candidates
    by_scatter = method.method == "median" or (method.method, method.mean_uncertainty) == ("mean", "scatter")
    independent = method.outliers == "largest-consistent-subset" or method.method in (
        "dersimonian-laird",
        "mandel-paule",
        "power-moderated-mean",
    )
    if len(members) > 1 and (by_scatter or independent):
        concerned = np.count_nonzero(sample.stated[list(members)] if by_scatter else block(sample.stated, members))
        if concerned > len(members):
            raise Inapplicable(
                f"{method.method if method.outliers == 'keep' else method.outliers} cannot take correlated results",
                "use weighted-mean, monte-carlo-median, cutoff-weighted-mean, or mean with "
                'mean_uncertainty = "propagated"',
            )
        return sample if is_diagonal(sample.covariance) else sample.without_shared()
    if method.method == "weighted-mean" and is_singular(block(sample.covariance, members)):
        raise Inapplicable(
            "weighted-mean cannot take results that are fully correlated", "let only one of them contribute"
        )
    return sample


def _equivalence(
    sample: Sample, consensus: Consensus, index: int, contributes: bool, allowance: StabilityShares
) -> Equivalence:
    entry, own = sample.entries[index], math.sqrt(sample.covariance[index, index])
    d, u = difference(sample.values[index], consensus.value), root(consensus.variances[index])
    if u < _NOTHING * own:
        # The result is the reference value.
        d, u = (0.0, 0.0) if abs(d) < 100 * _NOTHING * own else (d, u)
    u = math.hypot(u, allowance.in_doe)
    if d and not u:
        raise Inapplicable(
            f"{entry.lab} is fully correlated with the reference value, so its difference has no uncertainty",
            "state a correlation coefficient below 1",
        )
    U = tidy(allowance.k * u)
    En, agrees = score(d, U)
    if consensus.reaches is None or not u:
        return Equivalence(entry, d, tidy(u), U, En, agrees, contributes)
    # A result is the median itself in many trials, so zero is often an end of its interval, and must stay zero.
    low, high = (
        tidy(d + reach, 7) if abs(d + reach) > _SINGLE_PRECISION * (abs(d) + u) else 0.0
        for reach in consensus.reaches[index]
    )
    interval = (low, high)
    En, agrees = _score_by_interval(d, interval, U)
    return Equivalence(entry, d, tidy(u), U, En, agrees, contributes, interval)


def _score_by_interval(d: float, interval: Sequence[float], U: float) -> tuple[float, bool]:
    """d over its distance to the end that faces zero, so that |En| ≤ 1 still means that the interval holds zero."""
    low, high = interval
    reach = d - low if d > 0 else high - d
    return score(d, reach if reach > 0 else U)[0], low <= 0 <= high
