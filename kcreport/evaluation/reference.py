"""The reference value of one point, and the degrees of equivalence with it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations

from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.consistency import consistent
from kcreport.evaluation.coverage import Coverage
from kcreport.evaluation.equivalence import STABILITY, Differences, StabilityShares, equivalences, pairs
from kcreport.evaluation.errors import Errors, Inapplicable, Input, is_diagonal
from kcreport.evaluation.estimator import Consensus, Spread, linear
from kcreport.evaluation.methods import estimator
from kcreport.evaluation.readings import who
from kcreport.evaluation.sample import Sample, block
from kcreport.model.evaluation import ChiSquared, Equivalence, Estimate, Pair
from kcreport.numbers import EXACT
from kcreport.settings.method import Method


@dataclass(frozen=True)
class Case:
    """All that a method is applied to. Results are known by their position in the sample."""

    sample: Sample
    candidates: tuple[int, ...]
    # Those that get a degree of equivalence.
    judged: tuple[int, ...]
    coverage: Coverage
    stability: StabilityShares

    def widened_by(self, method: Method) -> "Case":
        """By the factor that `expand` states, if it does."""
        if method.expand in (1, "birge"):
            return self
        return replace(self, sample=self.sample.widened(float(method.expand)))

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
    # The factor by which `expand` has widened the uncertainties of `case`.
    expansion: float | None = None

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
        if not self.method.leave_one_out or len(self.members) == 1:
            return self._doe(self.case.judged, self.members, with_tau=with_tau)
        others = [index for index in self.case.judged if index not in self.members]
        found = dict(zip(others, self._doe(others, self.members, with_tau=with_tau), strict=True))
        for index, without in self._without_each.items():
            (found[index],) = without._doe([index], self.members, with_tau=with_tau)
        return tuple(found[index] for index in self.case.judged)

    def doe_other_tau(self, doe: Sequence[Equivalence]) -> tuple[Equivalence, ...]:
        """Without τ if `doe` holds it, and else with it. A bootstrap draws some τ even where the estimate is zero."""
        if self.consensus.tau is None or not (self.tau or self.consensus.own_doe or self.method.leave_one_out):
            return ()
        other = self.doe(with_tau=not self.method.tau_in_doe)
        return other if self.tau or other != tuple(doe) else ()

    @property
    def tau_in_pairs(self) -> bool:
        consensus, method = self.consensus, self.method
        if consensus.tau is None or consensus.tau_reaches == "weights":
            return False
        if method.tau_in_pairs is not None:
            return method.tau_in_pairs
        return method.tau_in_doe and consensus.tau_reaches == "pairs"

    def pairs(self) -> tuple[Pair, ...]:
        return self.case.pairs(self.tau if self.tau_in_pairs else 0.0, self._own_pairs())

    @cached_property
    def _without_each(self) -> dict[int, "Outcome"]:
        """For each contributor that is judged, the outcome of the others."""
        consensus, sample = self.consensus, _as_the_method_takes_it(self.case, self.method)
        by_scatter = consensus.weights is None or consensus.tau is not None
        if len(self.members) == 2 and by_scatter:
            raise Inapplicable(
                f"leave_one_out leaves one result, and {self.method.method} needs at least two",
                "remove leave_one_out, or choose weighted-mean",
            )
        found = {}
        for index in (index for index in self.case.judged if index in self.members):
            others = [member for member in self.members if member != index]
            try:
                without = _consensus(replace(sample, left_out=index), others, self.method)
            except Inapplicable as error:
                message = f"without {who(sample.entries[index])}, as leave_one_out asks: {error}"
                raise Inapplicable(message, error.hint) from None
            if own_doe := without.own_doe:
                # Worked out at once, or the grids of all these fits would stay in memory.
                both = {with_tau: own_doe(index, with_tau) for with_tau in (True, False)}
                without = replace(without, own_doe=partial(_looked_up, both), own_pair=None)
            found[index] = replace(self, members=others, consensus=without)
        return found

    def _doe(self, judged: Sequence[int], contributors: Sequence[int], *, with_tau: bool) -> tuple[Equivalence, ...]:
        case, sample, own = self.case, self.case.sample, self.consensus.own
        results, reference = self._errors(with_tau=with_tau)
        values = [EXACT.subtract(value, self.consensus.value) for value in sample.values]
        differences = Differences(sample.entries, values, results - reference, sample.u)
        if self.consensus.own_doe:
            u, U = np.zeros((2, len(values)))
            for index in judged:
                u[index], U[index] = self.consensus.own_doe(index, with_tau)
            own = Spread(u**2, U)
        return equivalences(differences, judged, contributors, case.coverage, case.stability.in_doe, own)

    def _own_pairs(self) -> Spread:
        """The method takes the results as independent. Where two are not, their covariance scales its interval."""
        if not self.consensus.own_pair:
            return self.consensus.own
        errors = self.case.sample.errors
        u, U = np.zeros((2, len(errors), len(errors)))
        for i, j in combinations(self.case.judged, 2):
            u[i, j], U[i, j] = u[j, i], U[j, i] = self.consensus.own_pair(i, j, self.tau_in_pairs)
        is_shared = (errors.covariance != 0) & (u > 0)
        # Its u has ten digits, so less than this is left of a variance that cancels.
        beyond = np.where(u**2 - 2 * errors.covariance > 1e-8 * u**2, u**2 - 2 * errors.covariance, 0.0)
        variances = np.where(is_shared, np.maximum(beyond, errors.between()), u**2)
        return Spread(pair_variances=variances, pair_U=U * np.sqrt(variances) / np.where(u > 0, u, 1.0))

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


def _looked_up(known: dict[bool, tuple[float, float]], _: int, with_tau: bool) -> tuple[float, float]:
    return known[with_tau]


def outcome(case: Case, method: Method, *, tested: bool = True) -> Outcome:
    """Without `tested`, χ² is left out unless the method needs it.

    A stated factor widens the uncertainties before the test. The Birge ratio comes from the test, and so after it.
    """
    case = case.widened_by(method)
    sample = _as_the_method_takes_it(case, method)
    members, rounds = list(case.candidates), list[ChiSquared]()
    needs_test = tested or method.outliers != "keep" or method.expand == "birge"
    if len(members) > 1 and needs_test and sample.can_be_weighted(members):
        # Only the search for the largest subset needs the test to take the results as independent.
        members, rounds = consistent(
            case.sample if method.outliers == "keep" else sample, members, method, case.coverage
        )
    if method.expand == "birge":
        if len(members) > 1 and not rounds:
            raise Inapplicable("fully correlated results have no Birge ratio", "give `expand` a number")
        expansion: float | None = max(1.0, rounds[-1].birge) if rounds else 1.0
        case, sample = replace(case, sample=case.sample.widened(expansion or 1)), sample.widened(expansion or 1)
    else:
        expansion = None if method.expand == 1 else float(method.expand)
    consensus = _consensus(sample, members, method)
    neglected = sample.independent and consensus.weights is None and not is_diagonal(case.sample.covariance)
    return Outcome(case, method, members, tuple(rounds), consensus, neglected, expansion)


def _consensus(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    if len(members) == 1:
        return linear(sample, members, np.ones(1))
    return estimator(method.method).estimate(sample, members, method)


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


def larger_subset(case: Case, main: Outcome) -> Sequence[int]:
    """The largest consistent subset, if dropping outliers in turn has missed it."""
    if main.method.outliers != "drop-largest" or len(main.members) == len(case.candidates):
        return ()
    method = main.method.model_copy(update={"outliers": "largest-consistent-subset"})
    # The search takes the results as independent, but each subset that it finds is tested as they are.
    members, rounds = consistent(case.widened_by(method).sample, case.candidates, method, case.coverage)
    return members if rounds[-1].passed and len(members) > len(main.members) else ()
