"""The reference value of one point, and the degrees of equivalence with it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import get_args

from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.consistency import consistent
from kcreport.evaluation.coverage import Coverage
from kcreport.evaluation.equivalence import STABILITY, Differences, StabilityShares, equivalences, pairs
from kcreport.evaluation.errors import Errors, Inapplicable, Input, is_diagonal, is_singular
from kcreport.evaluation.estimator import Consensus, Spread, linear
from kcreport.evaluation.methods import estimator, estimators
from kcreport.evaluation.sample import Sample, block
from kcreport.model.evaluation import Alternative, ChiSquared, Equivalence, Estimate, Pair
from kcreport.numbers import EXACT
from kcreport.settings.method import SENSITIVITY_TRIALS, Method, Outliers


@dataclass(frozen=True)
class Case:
    """All that a method is applied to. Results are known by their position in the sample."""

    sample: Sample
    candidates: tuple[int, ...]
    # Those that get a degree of equivalence.
    judged: tuple[int, ...]
    coverage: Coverage
    stability: StabilityShares

    def pairs(self, tau: float = 0.0, own: Spread | None = None) -> tuple[Pair, ...]:
        sample = self.sample
        results = Differences(sample.entries, sample.values, sample.errors.plus_each("effect", tau), sample.u)
        chosen = list(combinations(self.judged, 2))
        return pairs(results, chosen, self.coverage, self.stability.in_pairs, own or Spread())


@dataclass(frozen=True)
class Outcome:
    """What a method makes of a case."""

    case: Case
    method: Method
    members: Sequence[int]
    rounds: tuple[ChiSquared, ...]
    consensus: Consensus
    covariance_neglected: bool

    @property
    def tau(self) -> float:
        """The size of the laboratories' effects, as far as they are errors of the results."""
        return 0.0 if self.consensus.tau_reaches == "weights" else self.consensus.tau or 0.0

    def reference(self) -> Estimate:
        consensus, case = self.consensus, self.case
        error = (self._errors(with_tau=False)[1] + case.sample.common).plus(STABILITY, case.stability.in_reference)
        found = case.coverage.estimate(consensus.value, error)
        if consensus.U is None:
            return found
        beyond = case.sample.common.variances[0] + case.stability.in_reference
        return replace(found, U=tidy(math.hypot(consensus.U, case.coverage.k * math.sqrt(beyond))), dof=None)

    def doe(self, *, with_tau: bool) -> tuple[Equivalence, ...]:
        case, sample = self.case, self.case.sample
        results, reference = self._errors(with_tau=with_tau)
        values = [EXACT.subtract(value, self.consensus.value) for value in sample.values]
        differences = Differences(sample.entries, values, results - reference, sample.u)
        own = self._own(with_tau=with_tau)
        return equivalences(differences, case.judged, self.members, case.coverage, case.stability.in_doe, own)

    def pairs(self) -> tuple[Pair, ...]:
        with_tau = self.method.tau_in_doe
        tau = self.tau if with_tau and self.consensus.tau_reaches == "pairs" else 0.0
        return self.case.pairs(tau, self._own(with_tau=with_tau))

    def _own(self, *, with_tau: bool) -> Spread:
        return self.consensus.own if with_tau else self.consensus.own_without_tau or self.consensus.own

    def _errors(self, *, with_tau: bool) -> tuple[Errors, Errors]:
        """Those of the results and of the reference value. The latter holds the effects in any case."""
        consensus, results = self.consensus, self.case.sample.errors
        weights = np.zeros(len(results)) if consensus.weights is None else consensus.weights
        if with_tau:
            results = results.plus_each("effect", self.tau)
        reference = results.combined(weights)
        if not with_tau:
            reference = reference.plus(Input("effect"), self.tau**2 * float(weights @ weights))
        return results, reference.plus(Input("excess", None, consensus.excess_dof), consensus.excess)


def outcome(case: Case, method: Method, *, tested: bool = True) -> Outcome:
    """Without `tested`, χ² is left out unless the method needs it."""
    sample = _as_the_method_takes_it(case, method)
    members, rounds = list(case.candidates), list[ChiSquared]()
    if len(members) > 1 and (tested or method.outliers != "keep") and not is_singular(sample.weighting(members)):
        # Only the search for the largest subset needs the test to take the results as independent.
        members, rounds = consistent(
            case.sample if method.outliers == "keep" else sample, members, method, case.coverage
        )
    if len(members) == 1:
        consensus = linear(sample, members, np.ones(1))
    else:
        consensus = estimator(method.method).estimate(sample, members, method)
    neglected = sample.independent and consensus.weights is None and not is_diagonal(case.sample.covariance)
    return Outcome(case, method, members, tuple(rounds), consensus, neglected)


def _as_the_method_takes_it(case: Case, method: Method) -> Sample:
    """A stated correlation is never dropped. That of a shared correction is, by a method that has no place for it."""
    sample, members = case.sample, case.candidates
    correlations = estimator(method.method).correlations_with(method)
    if len(members) == 1 or correlations == "used":
        return sample
    concerned = sample.stated[list(members)] if correlations == "neglected" else block(sample.stated, members)
    if np.count_nonzero(concerned) > len(members):
        raise Inapplicable(
            f"{method.method if method.outliers == 'keep' else method.outliers} cannot take correlated results",
            'use weighted-mean, monte-carlo-median, cutoff-weighted-mean, or mean with mean_uncertainty = "propagated"',
        )
    return replace(sample, independent=True)


def alternatives(case: Case, chosen: Method, doe: Sequence[Equivalence]) -> tuple[Alternative, ...]:
    """The same candidates under the other methods. One that cannot take them has no reference value."""
    found = []
    for method in _other_methods(chosen):
        try:
            other = outcome(case, method, tested=False)
            verdicts = other.doe(with_tau=method.tau_in_doe)
        except Inapplicable:
            found.append(Alternative(method.method, method.outliers, None, ()))
            continue
        flipped = tuple(new for old, new in zip(doe, verdicts, strict=True) if old.agrees != new.agrees)
        found.append(Alternative(method.method, method.outliers, other.reference(), flipped))
    return tuple(found)


def _other_methods(chosen: Method) -> Iterator[Method]:
    listed = [record for record in estimators().values() if record.sensitivity is not None]
    quick = {"trials": min(chosen.trials, SENSITIVITY_TRIALS), "interval": "symmetric"}
    for record in sorted(listed, key=lambda record: record.sensitivity or 0):
        for outliers in get_args(Outliers) if "outliers" in record.options else ("keep",):
            if (record.name, outliers) != (chosen.method, chosen.outliers):
                yield chosen.model_copy(update={"method": record.name, "outliers": outliers, **quick})


def larger_subset(case: Case, main: Outcome) -> Sequence[int]:
    """The largest consistent subset, if dropping outliers in turn has missed it."""
    if main.method.outliers != "drop-largest" or len(main.members) == len(case.candidates):
        return ()
    method = main.method.model_copy(update={"outliers": "largest-consistent-subset"})
    # The search takes the results as independent, but each subset that it finds is tested as they are.
    members, rounds = consistent(case.sample, case.candidates, method, case.coverage)
    return members if rounds[-1].passed and len(members) > len(main.members) else ()
