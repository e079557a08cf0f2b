"""The hierarchical Bayesian model, with its predictive intervals for degrees of equivalence.

A. Koepke, T. Lafarge, A. Possolo and B. Toman, Metrologia 54 (2017) S34; the other prior of μ and the Laplace effects
are those of A. Possolo, A. Koepke, D. Newton and M. R. Winchester, J. Res. NIST 126 (2021) 126007.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from kcreport.evaluation.consensus.mixtures import Z_95, Scales, half_width, student
from kcreport.evaluation.consensus.posterior import HierarchicalModel, posterior_of, relative
from kcreport.evaluation.consensus.results import (
    Floats,
    IndependentResults,
    Location,
    Uncertainty95,
    median_deviation,
)
from kcreport.evaluation.errors import Inapplicable

# Turns the median absolute deviation of a normal sample into its standard deviation.
_MAD_FACTOR = 1.4826
_BIN_STEP = 0.1
_HERMITE_NODES, _HERMITE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_NEGLIGIBLE = 1e-9


class HierarchicalFit:
    """`members` contribute. The priors of τ and σ are scaled by the results `scaled_by`, by default the same."""

    def __init__(
        self,
        results: IndependentResults,
        members: Sequence[int],
        *,
        laplace: bool = False,
        student_prior: bool = False,
        scaled_by: Sequence[int] | None = None,
    ) -> None:
        self.results, self.members = results, list(members)
        own, scaling = results.only(members), results.only(scaled_by or members)
        sigma_median = float(np.median(scaling.u))
        # Where most values are equal their scatter gives no scale, and the uncertainties must.
        tau_median = _MAD_FACTOR * median_deviation(scaling.x) or sigma_median
        self.model = HierarchicalModel(own, laplace, tau_median, sigma_median, _prior_of_mu(own.x, student_prior))
        self.posterior = posterior_of(self.model)
        self.value = self.model.origin + self.posterior.mean
        self._known: dict[int, tuple[Floats, Floats]] = {}

    @cached_property
    def location(self) -> Location:
        grid = self.posterior
        low, high = (self.model.origin + grid.mu.quantile(grid.of_mu, share) for share in (0.025, 0.975))
        u = math.sqrt(grid.variance)
        return Location(self.value, u, self._half_width(grid.of_mu[:, None], np.zeros(1), u), low, high)

    @cached_property
    def tau(self) -> float:
        """The posterior median."""
        return self.posterior.tau.quantile(self.posterior.of_tau, 0.5)

    def density(self, edges: Floats) -> Floats:
        """The mean density of μ between each two of the edges."""
        below = self.posterior.mu.below(edges - self.model.origin) @ self.posterior.of_mu
        return np.asarray(np.maximum(np.diff(below), 0) / np.diff(edges))

    def difference(self, lab: int, *, with_tau: bool) -> Uncertainty95:
        """Of x − μ + √(τ² + σ²) z over the posterior. So the variance of μ is added, for a contributor too."""
        sigma, given = self._sigma_given_mu_and_tau(lab)
        return self._predicted(sigma, given * self.posterior.masses, with_tau)

    def left_out(self, lab: int, *, with_tau: bool) -> Uncertainty95:
        """The same for a result that was left out, whose error has Student's distribution."""
        u = float(self.results.u[lab])
        error = student(u, self.results.dof[lab])
        grid = self.posterior
        width = self._predicted(error.sigma, error.weights[:, None, None] * grid.masses, with_tau).U
        tau2 = grid.of_tau @ grid.tau.nodes**2 if with_tau else 0
        return Uncertainty95(math.sqrt(u**2 + grid.variance + tau2), width)

    def pair(self, first: int, second: int, *, with_tau: bool) -> Uncertainty95:
        """μ cancels, and 2τ² remains."""
        sigma_1, given_1 = self._sigma_given_mu_and_tau(first)
        sigma_2, given_2 = self._sigma_given_mu_and_tau(second)
        joint = (given_1 * self.posterior.masses).transpose(2, 0, 1) @ given_2.transpose(2, 1, 0)
        variances = sigma_1[:, None] ** 2 + sigma_2**2
        if with_tau:
            variances = variances + 2 * self.posterior.tau.nodes[:, None, None] ** 2
        else:
            joint = joint.sum(axis=0)
        kept = joint > _NEGLIGIBLE
        masses, scales = _binned(joint[kept][None, :], np.sqrt(variances[kept]))
        return Uncertainty95(math.sqrt((joint * variances).sum()), Scales(scales, masses[0]).half_width())

    def _sigma_given_mu_and_tau(self, lab: int) -> tuple[Floats, Floats]:
        """The values of σ, and their probabilities by σ, μ and τ. A result that does not contribute has σ = u."""
        grid = self.posterior
        if lab not in self.members or math.isinf(self.results.dof[lab]):
            return self.results.u[[lab]], np.ones((1, *grid.masses.shape))
        if lab not in self._known:
            member = self.members.index(lab)
            sigma, _ = self.model.sigma_grid(member, grid.fineness)
            given = np.empty((len(sigma), *grid.masses.shape))
            for rows, terms in self.model.log_terms(member, grid.mu.nodes, grid.tau.nodes, grid.fineness):
                likelihood = relative(terms, terms.max(axis=0))
                given[:, rows] = likelihood / likelihood.sum(axis=0)
            shares = np.einsum("smt,mt->s", given, grid.masses)
            kept = shares * (1 + sigma**2 / (shares @ sigma**2)) > 100 * _NEGLIGIBLE
            self._known[lab] = sigma[kept], given[kept]
        return self._known[lab]

    def _predicted(self, sigma: Floats, joint: Floats, with_tau: bool) -> Uncertainty95:
        """`joint` holds the probabilities by σ, μ and τ."""
        grid = self.posterior
        if with_tau:
            scales = np.hypot(sigma[:, None], grid.tau.nodes).ravel()
            masses = joint.transpose(1, 0, 2).reshape(len(grid.of_mu), -1)
        else:
            scales, masses = sigma, joint.sum(axis=2).T
        shares = masses.sum(axis=0)
        u = math.sqrt(grid.variance + shares @ scales**2)
        kept = shares > _NEGLIGIBLE
        return Uncertainty95(u, self._half_width(*_binned(masses.compress(kept, axis=1), scales[kept]), u))

    def _half_width(self, masses: Floats, scales: Floats, u: float) -> float:
        """Of μ plus a normal error, about the mean of μ. `masses` runs over μ and the error's scale."""
        mu, mean, total = self.posterior.mu, self.posterior.mean, masses.sum()

        def below(end: float) -> float:
            # An error that is narrow beside the panels would fall between their nodes. Then the sum runs over it.
            narrow = scales < 0.2 * mu.width_at(end)
            share = (masses[:, ~narrow] * ndtr((end - mu.nodes[:, None]) / scales[~narrow])).sum()
            if narrow.any():
                rows = mu.below((end - np.outer(_HERMITE_NODES, scales[narrow])).ravel())
                smoothed = _HERMITE_WEIGHTS @ rows.reshape(len(_HERMITE_NODES), -1) / _HERMITE_WEIGHTS.sum()
                share += smoothed @ masses[:, narrow].T.ravel()
            return float(share)

        return half_width(lambda width: below(mean - width) + total - below(mean + width), Z_95 * u)


def _binned(masses: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """Thousands of scales become some dozens, evenly spaced in their logarithm, by cubic interpolation."""
    if len(scales) < 100:
        return masses, scales
    position = np.log(scales / scales.min()) / _BIN_STEP
    first = position.astype(int)
    t = position - first
    lagrange = (
        -t * (t - 1) * (t - 2) / 6,
        (t + 1) * (t - 1) * (t - 2) / 2,
        -(t + 1) * t * (t - 2) / 2,
        (t + 1) * t * (t - 1) / 6,
    )
    count = int(first.max()) + 4
    bins = (count * np.arange(len(masses))[:, None] + first).ravel()
    binned = np.zeros((len(masses), count))
    for offset, share in enumerate(lagrange):
        sums = np.bincount(bins, (masses * share).ravel(), binned.size).reshape(binned.shape)
        binned[:, offset : count - 3 + offset] += sums[:, :-3]
    return binned, scales.min() * np.exp(_BIN_STEP * (np.arange(count) - 1))


def _prior_of_mu(x: Floats, student_prior: bool) -> tuple[float, float] | None:
    if not student_prior:
        if len(x) < 3:
            raise Inapplicable(
                "with a flat prior and fewer than three results, the reference value has no finite uncertainty",
                "choose another method, such as dersimonian-laird",
            )
        return None
    if not np.ptp(x):
        raise Inapplicable(
            "the values are all equal, so the prior of the Decision Tree, which their scatter scales, has no width",
            'choose prior = "flat", or another method',
        )
    return float(x.mean()), float(x.std(ddof=1)) / math.sqrt(3)
