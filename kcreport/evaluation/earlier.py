"""The errors of a comparison that was linked to the parent earlier, as far as its table tells them.

Its degrees of equivalence are d = x + L, with L = Σ w dᴾ − Σ v x over its link laboratories. So each holds Σ w dᴾ, and
through that it is correlated with the parent and with every other comparison of the family.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import Components, Errors, Input, summed
from kcreport.evaluation.finished import Recovered, check_uncertainties, parted
from kcreport.evaluation.persistence import joined
from kcreport.evaluation.readings import Measurement
from kcreport.evaluation.sample import SharedErrors, errors_of, normalised
from kcreport.model.evaluation import EarlierLink

# Parts of an uncertainty: what arithmetic leaves, and what printing it with two digits does.
_NOISE, _ROUNDING = 1e-6, 0.05


class _End(NamedTuple):
    """A link laboratory: its position among the results that were known before, and among the comparison's own."""

    there: int
    here: int | None


class _Weights(NamedTuple):
    w: Floats
    v: Floats


def with_earlier(
    known: Recovered, readings: Sequence[Measurement], labs: Sequence[str], r: float
) -> tuple[Recovered, EarlierLink]:
    """For one point. `known` holds the parent and the comparisons before this one; `labs` formed its link."""
    earlier = _Earlier(known, readings, labs)
    added, link = earlier.from_results(r) if earlier.u_x is not None else earlier.from_equivalences()
    return known._replace(readings=[*known.readings, *added], correlation=earlier.correlation(r)), link


class _Earlier:
    def __init__(self, known: Recovered, readings: Sequence[Measurement], labs: Sequence[str]) -> None:
        self.known, self.readings, self.id = known, readings, readings[0].entry.comparison
        self.rows = [reading.result for reading in readings if reading.result]
        self.u = np.array([reading.u_own for reading in readings])
        self.u_x = np.array([float(row.u_x or 0) for row in self.rows]) if all(row.u_x for row in self.rows) else None
        self.ends = [end for lab in labs if (end := self._end(lab))]
        self.there = [end.there for end in self.ends]
        self.here = [end.here for end in self.ends if end.here is not None]

    def _end(self, lab: str) -> _End | None:
        own = [index for index, one in enumerate(self.readings) if one.entry.lab == lab]
        here = next((index for index in own if self.readings[index].in_reference), next(iter(own), None))
        entries = [one.entry for one in self.known.readings]
        found = [index for index, entry in enumerate(entries) if entry.lab == lab]
        if not found:
            return None
        found = [index for index in found if entries[index].comparison == entries[found[0]].comparison]
        same_run = [
            index for index in found if here is not None and entries[index].run == self.readings[here].entry.run
        ]
        return _End((same_run or found)[0], here)

    def correlation(self, r: float) -> Floats:
        """Between the laboratories' own errors: those that were known before, and then this comparison's."""
        count = len(self.known.readings)
        ends = [(end.there, count + end.here) for end in self.ends if end.here is not None]
        u = np.array([*(one.u_own for one in self.known.readings), *(self.u if self.u_x is None else self.u_x)])
        return joined(self.known.correlation, np.eye(len(self.readings)), ends, r, u)[0]

    def from_results(self, r: float) -> tuple[list[Measurement], EarlierLink]:
        """With u(x) the link can be formed again. What u(d) holds beyond that is common to all, as a stability term."""
        assert self.u_x is not None
        visits = np.array([float(row.u_pair or 0) for row in self.rows]) ** 2 - self.u_x**2
        own = list(map(parted, self.readings, self.u_x.tolist(), np.maximum(visits, 0.0).tolist()))
        weights, is_known = self._weights(r)
        of_link = summed(
            [(1, self._inherited(weights.w)), *((-v, own[at].own) for v, at in zip(weights.v, self.here, strict=False))]
        )
        added = [_sharing(reading, of_link) for reading in own]
        total = self._totals([*self.known.readings, *added], self.correlation(r)).variances[-len(added) :]
        # A link laboratory's u(d) may follow a convention, so the others tell the rest.
        others = [index for index in range(len(added)) if index not in self.here] or list(range(len(added)))
        rest = float(np.median((self.u**2 - total)[others]))
        if rest > (_NOISE * self.u.min()) ** 2:
            added = [_sharing(reading, {Input("link", self.id): math.sqrt(rest)}) for reading in added]
        independent = not any(row.correlated for row in self.rows)
        too_small = bool(self.ends) and independent and rest < -2 * _ROUNDING * float(np.median(self.u[others])) ** 2
        return added, self._record(is_known, own_pairs_known=independent, too_small=too_small)

    def from_equivalences(self) -> tuple[list[Measurement], EarlierLink]:
        """Without u(x), all that u(d) holds beyond the part from the parent is taken as independent."""
        check_uncertainties(self.readings)
        weights, is_known = self._weights(0)
        inherited = self._inherited(weights.w)
        u_inherited = 0.0
        if self.ends:
            u_inherited = float(
                self._totals(self.known.readings, self.known.correlation)[self.there].combined(weights.w).u[0]
            )
        if any(u <= u_inherited for index, u in enumerate(self.u) if index not in self.here):
            added, link = _Earlier(self.known, self.readings, ()).from_equivalences()
            return added, replace(link, too_small=True)
        added = []
        for reading, u in zip(self.readings, self.u.tolist(), strict=True):
            # A link laboratory's u(d) may have been rounded below that part.
            part = min(u / u_inherited, 1.0) if u_inherited else 1.0
            (source,) = reading.own
            alone = math.sqrt(max(u**2 - (part * u_inherited) ** 2, (_NOISE * u) ** 2))
            shared = summed([(part, inherited), (part - 1, self.known.common)])
            added.append(replace(reading, own={source: alone}, shared=shared))
        return added, self._record(is_known, own_pairs_known=False, too_small=False)

    def _inherited(self, w: Floats) -> Components:
        """The error of Σ w dᴾ. Like every error here, it leaves out that of the parent's reference value."""
        if not self.ends:
            return summed([(-1, self.known.common)])
        return summed(zip(w.tolist(), (self.known.readings[index].error for index in self.there), strict=True))

    def _totals(self, readings: Sequence[Measurement], correlation: Floats) -> Errors:
        errors = errors_of(readings, correlation, SharedErrors(self.known.common))
        return errors[range(len(readings))] + errors[[len(readings)]]

    def _weights(self, r: float) -> tuple[_Weights, bool]:
        """The right ones turn the link laboratories' d here into their d in the parent. The flag says if some do."""
        if len(self.ends) < 2:
            return _Weights(np.ones(len(self.ends)), np.ones(len(self.here))), True
        candidates = list(self._candidates(r))
        if self.u_x is None or len(self.here) < len(self.ends):
            return candidates[0], False
        best = min(candidates, key=lambda weights: abs(self._gap(weights)))
        return best, abs(self._gap(best)) < _NOISE * self.u.min()

    def _candidates(self, r: float) -> Iterator[_Weights]:
        """Both methods of a link, each with the parent's covariances restored and as published."""
        ends = [self.known.readings[index] for index in self.there]
        restored = errors_of(ends, self.known.correlation[np.ix_(self.there, self.there)], SharedErrors({}))
        as_published = Errors.of([reading.as_reported[1] for reading in ends])
        for there, u_there in ((restored, [one.u_own for one in ends]), (as_published, as_published.u)):
            covariance = there[range(len(ends))].covariance
            if self.u_x is None or len(self.here) < len(ends):
                yield _Weights(_best(covariance), np.zeros(0))
                continue
            u_here = self.u_x[self.here]
            of_differences = _best(covariance + np.diag(u_here**2 - 2 * r * u_here * u_there))
            yield _Weights(of_differences, of_differences)
            yield _Weights(_best(covariance), normalised(u_here**-2))

    def _gap(self, weights: _Weights) -> float:
        there = np.array([float(self.known.readings[index].value) for index in self.there])
        return float(weights.w @ there - weights.v @ np.array([float(self.readings[at].value) for at in self.here]))

    def _record(self, is_known: bool, *, own_pairs_known: bool, too_small: bool) -> EarlierLink:
        ends = [(self.known.readings[end.there], self.readings[end.here]) for end in self.ends if end.here is not None]
        gaps = np.array([float(there.value - here.value) for there, here in ends])
        limit = min((here.u_own for _, here in ends), default=0)
        # Through a link the differences of the link laboratories lie on both sides of zero.
        is_offset = 0 < len(ends) == len(self.ends) and bool(gaps.min() > limit or gaps.max() < -limit)
        return EarlierLink(
            self.id,
            tuple(self.known.readings[index].entry for index in self.there),
            weights_known=is_known,
            own_pairs_known=own_pairs_known,
            too_small=too_small,
            offset=is_offset and not (is_known and len(self.ends) > 1),
        )


def _best(covariance: Floats) -> Floats:
    return normalised(np.linalg.pinv(covariance, hermitian=True).sum(axis=1))


def _sharing(reading: Measurement, error: Components) -> Measurement:
    return replace(reading, shared=summed([(1, reading.shared), (1, error)]))
