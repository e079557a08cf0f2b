"""The linear pool: the mixture, with equal weights, of the distributions that the results state.

A. Koepke, T. Lafarge, A. Possolo and B. Toman, Metrologia 54 (2017) S34. Nothing is drawn: the moments have a closed
form, and the intervals are roots of sums of normal distribution functions.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from kcreport.evaluation.consensus.mixtures import OUTSIDE, bisected, mixture_half_width, student
from kcreport.evaluation.consensus.results import Floats, IndependentResults, Location, Uncertainty95


class LinearPool:
    def __init__(self, results: IndependentResults, members: Sequence[int]) -> None:
        self.results = results
        own = results.only(members)
        self.value = float(own.x.mean())
        self.u = math.sqrt(np.mean(own.u**2 + (own.x - self.value) ** 2))
        parts = [student(u, dof) for u, dof in zip(own.u, own.dof, strict=True)]
        self.means = np.repeat(own.x - self.value, [len(part.sigma) for part in parts])
        self.sigma = np.concatenate([part.sigma for part in parts])
        self.weights = np.concatenate([part.weights for part in parts]) / len(own)

    @cached_property
    def location(self) -> Location:
        # No distribution has 2.5 % beyond 40 standard deviations, nor has Student's with one degree of freedom.
        reach = 40 * self.u
        low = bisected(lambda end: self._below(np.array([end]))[0] > OUTSIDE / 2, -reach, reach)
        high = bisected(lambda end: self._below(np.array([end]))[0] > 1 - OUTSIDE / 2, -reach, reach)
        width = mixture_half_width(self.means, self.sigma, self.weights)
        return Location(self.value, self.u, width, self.value + low, self.value + high)

    def density(self, edges: Floats) -> Floats:
        """The mean density between each two of the edges."""
        return np.diff(self._below(edges - self.value)) / np.diff(edges)

    def difference(self, lab: int) -> Uncertainty95:
        """Of a draw from the result less an independent draw from the pool."""
        u = float(self.results.u[lab])
        error = student(u, self.results.dof[lab])
        weights = np.outer(self.weights, error.weights)
        kept = weights > 1e-12
        means = np.broadcast_to(self.means[:, None], kept.shape)[kept]
        sigma = np.hypot(self.sigma[:, None], error.sigma)[kept]
        return Uncertainty95(math.hypot(u, self.u), mixture_half_width(means, sigma, weights[kept]))

    def _below(self, ends: Floats) -> Floats:
        return np.asarray(ndtr((ends[:, None] - self.means) / self.sigma) @ self.weights)
