"""The Monte Carlo median: M. G. Cox, Metrologia 39 (2002) 589, procedure B.

Each point has its own random stream, and the draws are dealt out in the order of the sample. So the outcome depends on
neither threads nor other points; and on neither names nor the order of rows, as the sample is sorted by value.
"""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from kcreport.evaluation.arithmetic import shifted
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import correlations, is_diagonal
from kcreport.evaluation.estimator import Consensus, Estimator, Spread
from kcreport.evaluation.medians import Medians
from kcreport.evaluation.methods.weighted_mean import COX_2002
from kcreport.evaluation.sample import Sample, block
from kcreport.model.points import Point
from kcreport.settings.method import Method

# Small enough for the processor's cache. It is part of the method: another size gives other draws.
_CHUNK = 4000
# The medians of so many chunks are found together, which changes no digit. Threads then wait less for each other.
_BATCH = 4
_OUTSIDE_INTERVAL = 0.05
# Far more than the trials determine, and few enough for the order of a sum not to show.
_DIGITS = 10


def monte_carlo_median(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    """The stability term enters only the shortest intervals, to which it cannot be added afterwards."""
    offset, x = sample.about(members)
    model = _ErrorDraws(sample, members, every=method.interval == "shortest")
    trials = _Trials(model, x, method, sample.point)
    tails = _Tails(len(model.rows), method.trials, float(sample.u.max())) if method.interval == "shortest" else None
    for errors in trials.run(sample.u_stab if tails else 0):
        if tails:
            tails.add(errors)
    shift, u = trials.median()
    variances = sample.u**2 + u**2
    variances[model.rows] = trials.variances()
    reaches = None
    if tails:
        reaches = np.empty((len(x), 2))
        reaches[model.rows] = tails.shortest() + trials.rest_of_mean
    for twins in _twins(sample, members):
        variances[twins] = variances[twins].mean()
        if reaches is not None:
            reaches[twins] = reaches[twins].mean(axis=0)
    return Consensus(shifted(offset, shift, u, _DIGITS), excess=u**2, own=Spread(variances, reaches=reaches))


METHOD = Estimator(
    "monte-carlo-median",
    monte_carlo_median,
    correlations="used",
    options=("middle", "interval", "trials", "seed"),
    sources=(COX_2002,),
    sensitivity=20,
    is_random=lambda _: True,
)


class _ErrorDraws:
    """Turns standard normal draws into the errors of the members, and of the other results that need trials."""

    def __init__(self, sample: Sample, members: Sequence[int], *, every: bool) -> None:
        tied = [bool(row.any()) for row in sample.covariance[:, list(members)]]
        others = [index for index in range(len(tied)) if index not in members and (every or tied[index])]
        self.n = len(members)
        self.rows = [*members, *others]
        self.u = sample.u[self.rows]
        r = correlations(block(sample.covariance, self.rows))
        self.loadings: Floats | None = None
        self.rest = self.u[self.n :]
        if not is_diagonal(r[: self.n]):
            # The symmetric root exists for a singular matrix too, and does not depend on the eigenvectors' signs.
            values, vectors = np.linalg.eigh(r[: self.n, : self.n])
            kept = values > 1e-12
            loadings = r[:, : self.n] @ (vectors[:, kept] / np.sqrt(values[kept])) @ vectors[:, kept].T
            self.rest = self.rest * np.sqrt(np.clip(1 - (loadings[self.n :] ** 2).sum(axis=1), 0, 1))
            self.loadings = loadings * self.u[:, None]

    def errors(self, z: Floats, aside: "np.random.Generator") -> Floats:
        """The others share one further draw: only their relation to the members matters."""
        # Centred, and with this scale still standard normal. Else a result that is always the median would differ
        # from the reference value by noise, with no uncertainty to cover that.
        z -= z.mean(axis=1, keepdims=True)
        scale = math.sqrt(z.shape[1] / (z.shape[1] - 1))
        if self.loadings is not None:
            errors = (scale * self.loadings) @ z
        else:
            z *= scale * self.u[: self.n, None]
            errors = np.concatenate([z, np.zeros((len(self.rest), z.shape[1]))]) if len(self.rest) else z
        if len(self.rest):
            errors[self.n :] += self.rest[:, None] * aside.standard_normal(z.shape[1])
        return errors


class _Trials:
    def __init__(self, model: _ErrorDraws, x: Floats, method: Method, point: Point) -> None:
        key = int.from_bytes(hashlib.sha256(json.dumps(point).encode()).digest()[:16], "big")
        streams = np.random.SeedSequence([key, method.seed]).spawn(2)
        # What the members do not need comes from a second stream, so that nothing else moves the reference value.
        self.main, self.aside = (np.random.Generator(np.random.SFC64(stream)) for stream in streams)
        self.model = model
        self.x = x[model.rows[: model.n]]
        self.method = method
        # Used again for every batch, since fresh memory is slow.
        width = min(method.trials, _BATCH * _CHUNK)
        self.draws, self.medians = np.empty(model.n * width), Medians(model.n, width, method.middle)
        self.centre: float | None = None
        self.sum = self.squares = 0.0
        self.error_squares = np.zeros(len(model.rows))

    def run(self, u_stab: float) -> Iterator[Floats]:
        """Yields, chunk by chunk, the trials of x_i − median less their expected value, nearly.

        `u_stab` widens what is yielded, and not the variances.
        """
        chunks = math.ceil(self.method.trials / _CHUNK)
        sizes = [(self.method.trials + chunk) // chunks for chunk in range(chunks)]
        for first in range(0, chunks, _BATCH):
            spans = list(pairwise(accumulate(sizes[first : first + _BATCH], initial=0)))
            drawn = [self._drawn(start, end, u_stab) for start, end in spans]
            medians = self.medians.found()
            for (start, end), (errors, instability) in zip(spans, drawn, strict=True):
                self._count(errors, medians[start:end])
                yield errors if instability is None else errors + instability

    def _drawn(self, start: int, end: int, u_stab: float) -> "tuple[Floats, Floats | None]":
        n = self.model.n
        z = self.main.standard_normal(out=self.draws[n * start : n * end].reshape(n, end - start))
        errors = self.model.errors(z, self.aside)
        np.add(errors[:n], self.x[:, None], out=self.medians.values[:, start:end])
        return errors, u_stab * self.aside.standard_normal(end - start) if u_stab else None

    def _count(self, errors: Floats, medians: Floats) -> None:
        if self.centre is None:
            self.centre = float(medians.mean())
        medians -= self.centre
        errors -= medians
        self.sum += float(medians.sum())
        self.squares += float(np.einsum("i,i", medians, medians))
        self.error_squares += np.einsum("ij,ij->i", errors, errors)

    @property
    def rest_of_mean(self) -> float:
        """How far the mean of all the medians lies from that of the first chunk."""
        return self.sum / self.method.trials

    def median(self) -> tuple[float, float]:
        variance = (self.squares - self.sum * self.rest_of_mean) / (self.method.trials - 1)
        return (self.centre or 0.0) + self.rest_of_mean, math.sqrt(variance)

    def variances(self) -> Floats:
        return (self.error_squares - self.sum * self.rest_of_mean) / (self.method.trials - 1)


class _Tails:
    """Only the lowest and highest 5 % of the trials can be ends of a 95 % interval, so only they are kept."""

    def __init__(self, rows: int, trials: int, scale: float) -> None:
        self.size = round(_OUTSIDE_INTERVAL * trials) + 1
        self.scale = scale
        self.kept = np.empty((rows, 3 * self.size + _CHUNK), dtype=np.float32)
        self.filled = 0

    def add(self, errors: Floats) -> None:
        if self.filled + errors.shape[1] > self.kept.shape[1]:
            self._trim()
        self.kept[:, self.filled : self.filled + errors.shape[1]] = errors / self.scale
        self.filled += errors.shape[1]

    def _trim(self) -> None:
        for row in self.kept:
            row[: self.filled].sort()
            row[self.size : 2 * self.size] = row[self.filled - self.size : self.filled]
        self.filled = 2 * self.size

    def shortest(self) -> Floats:
        self._trim()
        ends = []
        for row in self.kept:
            low, high = row[: self.size].astype(float), row[self.size : self.filled].astype(float)
            best = int((high - low).argmin())
            ends.append((low[best], high[best]))
        return np.asarray(np.array(ends) * self.scale)


def _twins(sample: Sample, members: Sequence[int]) -> list[list[int]]:
    """Members that nothing tells apart. They share their outcome, or the order of the rows would show in its noise."""
    groups: dict[object, list[int]] = {}
    for index in members:
        ties = sorted((sample.values[other], float(sample.covariance[index, other])) for other in members)
        groups.setdefault((sample.values[index], float(sample.u[index]), tuple(ties)), []).append(index)
    return [group for group in groups.values() if len(group) > 1]
