"""The link to a parent comparison, whose reference value and degrees of equivalence stay as they are.

Either link is a linear combination of the results here and the parent's degrees of equivalence.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations, product

from kcreport.diagnostics import fault
from kcreport.evaluation.arithmetic import score, tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.consistency import chi_squared
from kcreport.evaluation.coverage import Coverage
from kcreport.evaluation.equivalence import STABILITY, Differences, equivalences, pairs
from kcreport.evaluation.errors import Errors, Inapplicable, Input, is_singular
from kcreport.evaluation.finished import Recovered
from kcreport.evaluation.persistence import joined
from kcreport.evaluation.readings import Measurement, where
from kcreport.evaluation.reference import Case
from kcreport.evaluation.sample import Sample, SharedErrors, errors_of
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Equivalence, Estimate, Finished, LinkLab, LinkTerm, Pair
from kcreport.model.points import selects
from kcreport.numbers import EXACT


@dataclass(frozen=True, slots=True)
class Linked:
    term: LinkTerm | None
    doe: tuple[Equivalence, ...]
    # Those with a parent's entry in them.
    pairs: tuple[Pair, ...]


@dataclass(frozen=True)
class LinkedSide:
    """The results here, in the order of the case's sample."""

    readings: Sequence[Measurement]
    shared: SharedErrors
    # What is known of their errors, if they are finished degrees of equivalence.
    knowledge: Finished | None
    # For each laboratory, the comparison in which its result can form the link.
    sources: Mapping[str, str]


def linked(comparison: Comparison, case: Case, side: LinkedSide, parent: Recovered, significance: float) -> Linked:
    """Where no link laboratory measured in both comparisons there is no link, and nothing that depends on it."""
    link = _Link(comparison, case, side, parent)
    doe, within = link.of_parent()
    if not link.here:
        return Linked(None, doe, within)
    term, error = link.term(significance)
    differences = link.differences(term.link.value, error, own_covariance=term.own_covariance)
    if not term.own_covariance:
        exact = link.differences(term.link.value, error, own_covariance=True).errors
        term = replace(term, understated=bool((differences.errors.u < exact.u * (1 - 1e-9)).any()))
    doe += equivalences(differences, case.judged, link.here, case.coverage, case.stability.in_doe)
    chosen = link.distinct(product(case.judged, link.shown), differences.errors)
    across = pairs(differences, chosen, case.coverage, case.stability.in_pairs)
    return Linked(term, doe, within + across)


class _Link:
    """Positions count the results here, then the parent's, and then those of the earlier comparisons."""

    def __init__(self, comparison: Comparison, case: Case, side: LinkedSide, parent: Recovered) -> None:
        assert comparison.settings.link
        self.settings, self.case, self.side, self.parent = comparison.settings.link, case, side, parent
        self.readings = [*side.readings, *parent.readings]
        self.n, count = len(side.readings), len(self.readings)
        self.shown = range(self.n, count) if self.settings.show_parent else range(0)
        ends = self._link_laboratories(comparison)
        forming = [(i, j) for i, j in ends if i in case.candidates]
        self.here, self.there = [i for i, _ in forming], [j for _, j in forming]
        u = np.array([reading.u_own for reading in self.readings])
        stated, self.in_proportion = joined(case.sample.stated, parent.correlation, ends, self.settings.r, u)
        own = [self.readings[index].own for index in self.here + self.there]
        errors = errors_of(self.readings, stated, side.shared, [parent.common, *own])
        self.common_there, self.own = errors[[count + 1]], errors[range(count + 2, len(errors))]
        entries, values = tuple(one.entry for one in self.readings), tuple(one.value for one in self.readings)
        self.sample = Sample(case.sample.point, entries, values, errors[range(count)], errors[[count]], stated)
        if self.here and is_singular(self.sample.weighting(self.here + self.there)):
            message = "a link cannot be formed with such strong correlations"
            raise Inapplicable(message, "lower link.r, or that of the link laboratories")

    def _link_laboratories(self, comparison: Comparison) -> list[tuple[int, int]]:
        """The two results of each. One that is excluded forms no link, but its errors persist all the same."""
        entries, point = [reading.entry for reading in self.readings], self.case.sample.point
        ends: dict[str, tuple[int, int]] = {}
        for i in dict.fromkeys((*self.case.candidates, *range(self.n))):
            if not any(selects(selector, comparison.axes, entries[i], point) for selector in self.settings.labs):
                continue
            lab = entries[i].lab
            there = (j for j in range(self.n, len(entries)) if entries[j].comparison == self.side.sources.get(lab))
            same_lab = [j for j in there if entries[j].lab == lab]
            found = [j for j in same_lab if entries[j].run == entries[i].run] or same_lab
            if len(found) == 1 and lab not in ends:
                ends[lab] = i, found[0]
            elif found and i in self.case.candidates:
                raise fault(
                    comparison.place("link", "labs"),
                    f"the link laboratory {lab} has several runs{where(comparison.axes, point)}",
                    "name one, as in { lab = ..., run = ... }; the parent's file needs just one row, or the same run",
                )
        return list(ends.values())

    def of_parent(self) -> tuple[tuple[Equivalence, ...], tuple[Pair, ...]]:
        """Nothing of this comparison reaches them."""
        if not self.shown:
            return (), ()
        readings, coverage = self.parent.readings, self.case.coverage
        doe = []
        for index, reading in enumerate(readings, self.n):
            given, d = _as_given(reading, coverage), float(reading.value) + 0.0
            verdict = score(d, given.U)
            doe.append(Equivalence(reading.entry, d, given.u, given.U, *verdict, index in self.there, dof=given.dof))
        errors = errors_of(readings, self.parent.correlation, SharedErrors({}))[range(len(readings))]
        of = Differences(self.sample.entries[self.n :], self.sample.values[self.n :], errors, errors.u)
        distinct = self.distinct(combinations(self.shown, 2), self.sample.errors + self.common_there)
        return tuple(doe), pairs(of, [(i - self.n, j - self.n) for i, j in distinct], coverage, 0.0)

    def distinct(self, chosen: Iterable[tuple[int, int]], errors: Errors) -> list[tuple[int, int]]:
        """The sole link laboratory of an earlier comparison has its d of the parent there. That makes no pair."""
        entries = self.sample.entries

        def is_same(i: int, j: int) -> bool:
            if entries[i].lab != entries[j].lab or not self._earlier(j):
                return False
            return bool(errors.covariance[i, j] >= (1 - 1e-9) * errors.u[i] * errors.u[j])

        return [(i, j) for i, j in chosen if not is_same(i, j)]

    def _earlier(self, index: int) -> str:
        """The id of a result's comparison, unless that is the parent."""
        name = self.sample.entries[index].comparison
        return "" if name == self.settings.comparison else name

    def term(self, significance: float) -> tuple[LinkTerm, Errors]:
        """With the link comes its error, less the common error here, which cancels when a result is added."""
        sample, coverage, each = self.sample, self.case.coverage, range(len(self.here))
        ends = list(zip(self.here, self.there, strict=True))
        gaps = replace(
            sample,
            entries=tuple(sample.entries[i] for i in self.here),
            values=tuple(EXACT.subtract(sample.values[j], sample.values[i]) for i, j in ends),
            errors=sample.errors[self.there] - sample.errors[self.here],
            common=self.common_there - sample.common,
        )
        parent_mean = here_mean = None
        if self.settings.method == "weighted-mean-of-differences":
            weights = gaps.best_weights(each)
            value, error = gaps.weighted(each, weights), gaps.errors.combined(weights)
        else:
            parent_mean, of_parent = self._weighted_mean(self.there, self.common_there)
            here_mean, of_here = self._weighted_mean(self.here, sample.common)
            value, error = EXACT.subtract(parent_mean.value, here_mean.value), of_parent - of_here
        labs = map(
            LinkLab,
            gaps.entries,
            [_as_given(self.readings[j], coverage) for j in self.there],
            coverage.estimates([sample.values[i] for i in self.here], sample.errors[self.here] + sample.common),
            coverage.estimates(list(gaps.values), gaps.errors + gaps.common),
            map(self._earlier, self.there),
        )
        own_covariance = self.settings.own_covariance
        if own_covariance is None:
            own_covariance = bool({self.parent.knowledge, self.side.knowledge} & {"known", "correlated"})
        term = LinkTerm(
            coverage.estimate(value, (error + gaps.common).plus(STABILITY, self.case.stability.in_reference)),
            tuple(labs),
            chi_squared(gaps.centred(each, gaps.best_weights(each)), each, significance, coverage),
            parent_mean,
            here_mean,
            own_covariance=own_covariance,
            persists_in_proportion=self.in_proportion,
            parent_errors=self.parent.knowledge,
            here_errors=self.side.knowledge,
            earlier=self.parent.earlier,
        )
        return term, error + self.common_there

    def _weighted_mean(self, members: Sequence[int], common: Errors) -> tuple[Estimate, Errors]:
        weights = self.sample.best_weights(members)
        error = self.sample.errors[members].combined(weights)
        return self.case.coverage.estimate(self.sample.weighted(members, weights), error + common), error

    def differences(self, link: Decimal, error: Errors, *, own_covariance: bool) -> Differences:
        """The degrees of equivalence of all the results with the parent's reference value."""
        sample, n = self.sample, self.n
        errors = sample.errors if own_covariance else self._apart_from_the_link()
        both = (errors[range(n)] + error).followed_by(errors[range(n, len(errors))] + self.common_there)
        values = [*(EXACT.add(value, link) for value in sample.values[:n]), *sample.values[n:]]
        return Differences(sample.entries, values, both, sample.u)

    def _apart_from_the_link(self) -> Errors:
        """Published links leave out a laboratory's covariance with the link through its own two results.

        So each of those results gets a new input in place of its own error, which keeps only its other correlations.
        """
        rows, own, count = self.here + self.there, self.own, len(self.here)
        same_lab = np.tile(np.eye(count), (2, 2))
        across = own.with_inputs / own.u[:, None] * (same_lab @ np.abs(own.components) == 0)
        among = own.covariance / own.u / own.u[:, None] * (1 - same_lab) + np.eye(2 * count)
        placed = np.eye(len(self.readings))[:, rows]
        sources = [Input("apart", row, tidy(dof)) for row, dof in zip(rows, own.dof.tolist(), strict=True)]
        return (self.sample.errors - own.combined(placed)).extended(sources, placed * own.u, across=across, among=among)


def _as_given(reading: Measurement, coverage: Coverage) -> Estimate:
    assert reading.reported
    return coverage.estimate(reading.value, Errors.of([reading.reported[1]]))
