"""95 % intervals of mixtures of normal distributions. Student's t is such a mixture, over its scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from kcreport.evaluation.consensus.results import Floats

# A trifle more than 5 %: where one of twenty results lies far out, the interval then ends before the gap.
OUTSIDE = 0.05 + 1e-9
Z_95 = 1.959963984540054
# Components that together hold far less than the accuracy of any result.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True)
class Scales:
    """Standard deviations with their probabilities: a mixture of normal distributions about zero."""

    sigma: Floats
    weights: Floats

    @staticmethod
    def single(sigma: float) -> "Scales":
        return Scales(np.array([sigma]), np.ones(1))

    def plus(self, other: "Scales") -> "Scales":
        """The distribution of the sum of two independent errors."""
        weights = np.outer(self.weights, other.weights)
        kept = weights > _NEGLIGIBLE
        return Scales(np.hypot(self.sigma[:, None], other.sigma)[kept], weights[kept])

    @property
    def variance(self) -> float:
        return float(self.weights @ self.sigma**2)

    def half_width(self) -> float:
        return mixture_half_width(0.0, self.sigma, self.weights)


def log_scale_grid(dof: float, drop: float, top: float, fineness: float = 1.0) -> tuple[Floats, Floats]:
    """Even steps of ln(σ/u) up to `top`, and the log-likelihood of each, given that ν u²/σ² is χ² with ν = `dof`.

    The grid ends where the likelihood, even with a factor σ³, has dropped by `drop`. Sums over it converge
    exponentially as the step shrinks, and are good to about 10⁻⁶ with this one.
    """
    step = 1 / math.sqrt(1.6 * dof + 7.5) / fineness
    reach = math.sqrt(drop / dof)
    if dof > 6:
        top = min(top, 2 * (drop / dof + reach))
    logs = step * np.arange(-math.ceil(reach / step), math.ceil(top / step) + 1)
    likelihood = -dof * (logs + np.expm1(-2 * logs) / 2)
    kept = likelihood + 3 * np.maximum(logs, 0) > np.where(logs < 0, -18, -drop)
    return logs[kept], likelihood[kept]


def student(u: float, dof: float) -> Scales:
    """Student's t, scaled to the standard deviation u, as in the NIST Consensus Builder.

    Up to two degrees of freedom there is no standard deviation, and the Builder has a divisor of its own. That
    divisor is also the limit just above two, where √(ν/(ν − 2)) would shrink the distribution to a point.
    """
    if math.isinf(dof):
        return Scales.single(u)
    divisor = 1.5 * (1 - 0.75 * (0.4668994 + 4 / 3 * 0.3998882 * (dof**-0.75 - 1))) ** (-4 / 3)
    if dof > 2:
        divisor = min(divisor, math.sqrt(dof / (dof - 2)))
    logs, likelihood = log_scale_grid(dof, 16, 1 + 16 / dof)
    weights = np.exp(likelihood)
    return Scales(u / divisor * np.exp(logs), weights / weights.sum())


def mixture_half_width(means: Floats | float, sigma: Floats, weights: Floats) -> float:
    """Of the interval about zero."""

    def outside(width: float) -> float:
        if isinstance(means, float) and not means:
            return 2 * float(weights @ ndtr(-width / sigma))
        return float(weights @ (ndtr((means - width) / sigma) + ndtr((-means - width) / sigma)))

    return half_width(outside, Z_95 * math.exp(weights @ np.log(np.hypot(means, sigma))))


def half_width(outside: Callable[[float], float], guess: float) -> float:
    """The width at which `outside` is 5 %.

    By secants, on axes on which a normal distribution is a straight line; by bisection where they stray or stall.
    """
    target = math.log(-ndtri(OUTSIDE / 2))
    low, high = -math.inf, math.inf
    at, slope = math.log(guess), 1.0
    before: tuple[float, float] | None = None
    for count in range(200):
        excess = math.log(-ndtri(min(max(outside(math.exp(at)), 1e-300), 1 - 1e-12) / 2)) - target
        low, high = (at, high) if excess < 0 else (low, at)
        if before:
            slope = (excess - before[1]) / (at - before[0])
        step = -excess / slope if slope > 0 else math.copysign(math.inf, -excess)
        if high - low < 1e-10:
            break
        if abs(step) < 1e-7 and abs(excess) < 1e-6:
            return math.exp(at + step)
        before = (at, excess)
        at += min(max(step, -3.0), 3.0)
        if math.isfinite(high - low) and (count > 10 or not low < at < high):
            at = (low + high) / 2
    return math.exp(at)


def bisected(is_past: Callable[[float], bool], low: float, high: float) -> float:
    """Where `is_past` turns true, to the last bit."""
    for _ in range(200):
        middle = (low + high) / 2
        if not low < middle < high:
            break
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return (low + high) / 2
