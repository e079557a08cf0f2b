"""The DerSimonian–Laird mean with the uncertainties of the NIST Consensus Builder: Knapp–Hartung, and a bootstrap.

A. Koepke, T. Lafarge, A. Possolo and B. Toman, Metrologia 54 (2017) S34. Only what depends on a refitted mean is drawn;
pairs and results that are left out are sums over the distribution of τ.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammainccinv, stdtrit

from kcreport.evaluation.consensus.draws import chunk_sizes, generator, in_drawing_order
from kcreport.evaluation.consensus.mixtures import Z_95, Scales, student
from kcreport.evaluation.consensus.results import Floats, IndependentResults, Location, Uncertainty95, sum_of_others


def _moments(x: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Cochran's Q, and the slope c of its expectation n − 1 + c τ². Laboratories run along the first axis."""
    weights = 1 / variances
    total = weights.sum(axis=0)
    q = (weights * (x - (weights * x).sum(axis=0) / total) ** 2).sum(axis=0)
    return q, 2 * (weights[1:] * weights[:-1].cumsum(axis=0)).sum(axis=0) / total


def _refitted(x: Floats, variances: Floats) -> Floats:
    q, slope = _moments(x, variances)
    weights = 1 / (variances + np.maximum(q - len(x) + 1, 0) / slope)
    return np.asarray((weights * x).sum(axis=0) / weights.sum(axis=0))


class DerSimonianLairdFit:
    def __init__(self, results: IndependentResults, members: Sequence[int]) -> None:
        self.results, self.members = results, in_drawing_order(results, members)
        self.own = own = results.only(self.members)
        self.q, self.slope = map(float, _moments(own.x - own.x[own.u.argmin()], own.u**2))
        self.tau2 = max(0.0, self.q - len(own) + 1) / self.slope
        self.weights = 1 / (own.u**2 + self.tau2)
        self.value = float(self.weights @ own.x / self.weights.sum())

    @cached_property
    def knapp_hartung(self) -> Location:
        """In the modified form, which is never narrower than the plain uncertainty."""
        dof = len(self.own) - 1
        x = self.own.x - self.own.x[self.weights.argmax()]
        ratio = self.weights @ (x - self.weights @ x / self.weights.sum()) ** 2 / dof
        u = math.sqrt(max(1.0, ratio) / self.weights.sum())
        width = float(stdtrit(dof, 0.975)) * u
        return Location(self.value, u, width, self.value - width, self.value + width)

    @cached_property
    def gamma(self) -> tuple[float, float]:
        """The shape and scale of the gamma distribution that has the mean and variance of Q."""
        dof = len(self.own) - 1
        if self.q < 1e-12:
            return 1.0, 0.0
        # The variance is 2Q²/(n − 1), plus a term for unequal weights that rounding must not make negative.
        weights = 1 / self.own.u**2
        shares = weights / weights.sum()
        diagonal = shares * sum_of_others(weights) / self.slope
        crossed = (np.outer(shares, weights / self.slope) ** 2)[~np.eye(len(weights), dtype=bool)].sum()
        variance = 2 * self.q**2 / dof + 2 * (self.q - dof) ** 2 * max(0.0, diagonal @ diagonal + crossed - 1 / dof)
        return self.q**2 / variance, variance / self.q

    def tau2_from(self, q: Floats) -> Floats:
        return np.maximum(q - len(self.own) + 1, 0) / self.slope

    @cached_property
    def tau_scales(self) -> Scales:
        """The distribution of τ: a mass at zero, and a tanh-sinh rule over the probability of the rest."""
        shape, scale = self.gamma
        positive = 1 - float(gammainc(shape, (len(self.own) - 1) / scale)) if scale else 0.0
        if positive < 1e-12:
            return Scales.single(0.0)
        t = np.linspace(-2.75, 2.75, 67)
        tail = 1 / (1 + np.exp(math.pi * np.sinh(t)))
        weights = tail * (1 - tail) * np.cosh(t)
        tau = np.sqrt(self.tau2_from(scale * gammainccinv(shape, positive * tail)))
        return Scales(np.append(tau, 0.0), np.append(positive * weights / weights.sum(), 1 - positive))

    def pair(self, first: int, second: int, *, with_tau: bool) -> Uncertainty95:
        """The refitted mean cancels, and 2τ² remains."""
        errors = Scales.single(math.hypot(self.results.u[first], self.results.u[second]))
        if with_tau:
            errors = errors.plus(Scales(math.sqrt(2) * self.tau_scales.sigma, self.tau_scales.weights))
        return Uncertainty95(math.sqrt(errors.variance), errors.half_width())

    def left_out(self, lab: int, *, with_tau: bool) -> Uncertainty95:
        """Of √(u² + τ²) e(ν) − u_KH e(n − 1), where each e is Student's t with unit standard deviation."""
        own = Scales.single(self.results.u[lab])
        if with_tau:
            own = own.plus(self.tau_scales)
        unit, u_mean = student(1.0, self.results.dof[lab]), self.knapp_hartung.u
        error = Scales(np.outer(own.sigma, unit.sigma).ravel(), np.outer(own.weights, unit.weights).ravel())
        width = error.plus(student(u_mean, len(self.own) - 1)).half_width()
        return Uncertainty95(math.sqrt(own.variance + u_mean**2), width)


class Bootstrap:
    """Each trial draws τ, the values and their uncertainties, and fits the mean again.

    Without τ the values are drawn with none, yet each trial still estimates one.
    """

    def __init__(self, fit: DerSimonianLairdFit, trials: int, seed: Sequence[int], *, with_tau: bool) -> None:
        self.fit, self.with_tau = fit, with_tau
        random = generator(seed)
        squares, widths = np.zeros(len(fit.own) + 1), np.zeros(len(fit.own) + 1)
        for size in chunk_sizes(trials):
            # All these errors are symmetric about zero. The mean of the chunks' quantiles is as good as that of all.
            errors = np.abs(self._errors(random, size))
            squares += np.einsum("ij,ij->i", errors, errors) / trials
            rank = round(0.95 * (size + 1)) - 1
            errors.partition(rank, axis=1)
            widths += errors[:, rank] * size / trials
        self.variances, self.widths = squares[:-1], widths[:-1]
        width = float(widths[-1])
        self.location = Location(fit.value, math.sqrt(squares[-1]), width, fit.value - width, fit.value + width)

    def _errors(self, random: np.random.Generator, size: int) -> Floats:
        """A row of x − mean for each contributor, and a last row of the mean."""
        own = self.fit.own
        variances = own.u[:, None] ** 2
        # Drawn in either case, so that the same seed gives the same errors with and without tau.
        drawn = self.fit.tau2_from(random.gamma(*self.fit.gamma, size))
        tau2 = drawn if self.with_tau else np.zeros_like(drawn)
        x = random.standard_normal((len(own), size)) * np.sqrt(variances + tau2)
        if np.isfinite(own.dof).any():
            variances = np.repeat(variances, size, axis=1)
            for lab in np.flatnonzero(np.isfinite(own.dof)):
                variances[lab] *= own.dof[lab] / random.chisquare(own.dof[lab], size)
        mean = _refitted(x, variances)
        return np.vstack([x - mean, mean])

    def difference(self, lab: int) -> Uncertainty95:
        fit, own = self.fit, self.fit.own
        u, dof = fit.results.u[lab], fit.results.dof[lab]
        if lab not in fit.members:
            u = math.sqrt(u**2 + (fit.tau2 if self.with_tau else 0) + self.location.u**2)
            return Uncertainty95(u, Z_95 * u)
        # The value does not enter the draws, so results of the same uncertainty share their trials.
        alike = (own.u == u) & (own.dof == dof)
        return Uncertainty95(math.sqrt(self.variances[alike].mean()), float(self.widths[alike].mean()))
