"""Estimators that an outlier hardly moves: the weighted median, and Algorithm A."""

import math
from collections.abc import Sequence

import numpy as np

from kcreport.evaluation.consensus.draws import chunk_sizes, generator, in_drawing_order
from kcreport.evaluation.consensus.mixtures import mixture_half_width
from kcreport.evaluation.consensus.results import (
    Floats,
    IndependentResults,
    Location,
    Uncertainty95,
    median_deviation,
)
from kcreport.evaluation.errors import Inapplicable

# From this many distinct values on, the Decision Tree resamples the results.
_RESAMPLED_FROM = 15
_CLIP = 1.5
_INSIDE = math.erf(_CLIP / math.sqrt(2))
# Restores the standard deviation of a clipped normal sample: 1.133 393, which ISO 13528 prints as 1.134.
_GAMMA = (_INSIDE + (1 - _INSIDE) * _CLIP**2 - 2 * _CLIP * math.exp(-(_CLIP**2) / 2) / math.sqrt(2 * math.pi)) ** -0.5


def middle_positions(weights: Floats) -> tuple[Floats, Floats]:
    """Where the weights of sorted values, along the last axis, reach and pass half of their sum."""
    below = weights.cumsum(axis=-1)
    half = below[..., -1:] / 2
    return (below < half * (1 - 1e-12)).sum(axis=-1), (below <= half * (1 + 1e-12)).sum(axis=-1)


def _weighted_medians(ordered: Floats, weights: Floats) -> Floats:
    """One for each row. Where the weights divide evenly, it is the mean of the two neighbours."""
    rows = np.arange(len(ordered))
    lower, upper = (np.asarray(position, dtype=int) for position in middle_positions(weights))
    return np.asarray((ordered[rows, lower] + ordered[rows, upper]) / 2)


class WeightedMedian:
    """With the weights 1/u² and the bootstrap of A. Possolo et al., J. Res. NIST 126 (2021) 126007."""

    def __init__(self, results: IndependentResults, members: Sequence[int], trials: int, seed: Sequence[int]) -> None:
        self.results = results
        order = in_drawing_order(results, members)
        self.own = own = results.only(order)
        # The results whose mean is the median: the same one twice, unless the weights divide evenly.
        self.middle = [order[int(position)] for position in middle_positions(own.u**-2)]
        value = float(results.x[self.middle].mean())
        self.resampled = len(set(own.x)) >= _RESAMPLED_FROM
        errors = self._trials(trials, seed) - value
        if self.resampled and not np.quantile(np.abs(errors), 0.6827):
            # Equal results hold most of the weight, and resampling would leave the median without uncertainty.
            self.resampled = False
            errors = self._trials(trials, seed) - value
        errors.sort()
        u, width = np.quantile(np.abs(errors), [0.6827, 0.95]).tolist()
        low, high = (value + np.quantile(errors, [0.025, 0.975])).tolist()
        self.location = Location(value, u, width, low, high)
        # The trials, thinned to evenly spaced quantiles.
        self.errors = errors[((np.arange(4000) + 0.5) * trials / 4000).astype(int)]

    def _trials(self, trials: int, seed: Sequence[int]) -> Floats:
        random, draw = generator(seed), self._resampled if self.resampled else self._drawn
        return np.concatenate([draw(random, size) for size in chunk_sizes(trials)])

    def _resampled(self, random: np.random.Generator, size: int) -> Floats:
        picks = np.sort(random.integers(len(self.own), size=(size, len(self.own)), dtype=np.int32), axis=1)
        return _weighted_medians(self.own.x[picks], (self.own.u**-2)[picks])

    def _drawn(self, random: np.random.Generator, size: int) -> Floats:
        """Each value from a Laplace distribution about itself. The scale u/√2 gives it the standard deviation u."""
        own = self.own
        scales = np.tile(own.u / math.sqrt(2), (size, 1))
        for lab in np.flatnonzero(np.isfinite(own.dof)):
            dof = 2 * own.dof[lab] + 2
            scales[:, lab] *= dof / random.chisquare(dof, size)
        x = own.x + scales * random.laplace(size=scales.shape)
        order = x.argsort(axis=1)
        return _weighted_medians(np.take_along_axis(x, order, 1), np.take_along_axis(scales, order, 1) ** -2)

    def difference(self, lab: int) -> Uncertainty95:
        """Of the trials plus an independent normal error of the result."""
        u, count = float(self.results.u[lab]), len(self.errors)
        width = mixture_half_width(self.errors, np.full(count, u), np.full(count, 1 / count))
        return Uncertainty95(math.hypot(u, self.location.u), width)


def algorithm_a(x: Floats) -> tuple[float, float]:
    """The robust mean and standard deviation of ISO 13528, iterated until they no longer change."""
    origin, deviation = float(np.median(x)), 1.483 * median_deviation(x)
    if not deviation:
        raise Inapplicable(
            "more than half of the values are equal, so Algorithm A has no scatter to start from",
            "choose a method that uses the uncertainties, such as weighted-median",
        )
    x, mean = np.sort(x) - origin, 0.0
    for _ in range(100_000):
        clipped = np.clip(x, mean - _CLIP * deviation, mean + _CLIP * deviation)
        before = mean, deviation
        mean, deviation = float(clipped.mean()), _GAMMA * float(clipped.std(ddof=1))
        if math.dist(before, (mean, deviation)) < 1e-14 * deviation:
            return origin + mean, deviation
    raise Inapplicable("Algorithm A does not converge", "choose another method, such as median")
