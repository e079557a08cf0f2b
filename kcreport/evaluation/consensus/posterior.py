"""The joint posterior of μ and τ in the model x = μ + λ + ε, by quadrature.

Given μ and τ the laboratories are independent. So the effect λ is integrated in closed form, and the unknown standard
deviation σ of each ε is a sum of its own. What remains is a grid over μ and τ.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import erfcx

from kcreport.evaluation.consensus.mixtures import log_scale_grid
from kcreport.evaluation.consensus.panels import Panels
from kcreport.evaluation.consensus.results import Floats, IndependentResults
from kcreport.evaluation.errors import Inapplicable

# The finer grid must confirm μ, u(μ) and the mean of τ to this part of u(μ) and of τ.
AGREEMENT = 1e-4
# Nodes in a panel of the grid that is adapted, and of the finer one that checks it and gives the results.
_ORDER, _FINER_ORDER = 7, 10
_MOST_NODES = 400_000
# Of one laboratory: the limit that memory sets, and as many as the processor's cache holds.
_MOST_TERMS, _CACHED_TERMS = 20_000_000, 16_000
_HINT = "check the units and exponents of the results, or choose another method"
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class HierarchicalModel:
    results: IndependentResults
    laplace: bool
    # The medians of the half-Cauchy priors.
    tau_median: float
    sigma_median: float
    # The centre and scale of a Student prior of μ with three degrees of freedom; None for a flat prior.
    mu_prior: tuple[float, float] | None

    @cached_property
    def origin(self) -> float:
        """The grid of μ counts from the most precise result, where the posterior can be narrowest."""
        return float(self.results.x[self.results.u.argmin()])

    @cached_property
    def extent(self) -> float:
        return float(max(np.ptp(self.results.x), self.results.u.max(), self.tau_median, self.sigma_median))

    def sigma_grid(self, lab: int, fineness: float) -> tuple[Floats, Floats]:
        """The values of one laboratory's σ, and the logarithms of their weights."""
        u, dof = self.results.u[lab], self.results.dof[lab]
        if math.isinf(dof):
            return np.array([u]), np.zeros(1)
        # A large σ can explain an outlier, and so spare all the others a large τ.
        reach = math.log(self.extent / u)
        logs, likelihood = log_scale_grid(dof, 16 + (len(self.results) + 2) * reach, reach + 1 + 11 / dof, fineness)
        sigma = u * np.exp(logs)
        return sigma, likelihood + logs - np.log1p((sigma / self.sigma_median) ** 2)

    def log_terms(self, lab: int, mu: Floats, tau: Floats, fineness: float) -> Iterator[tuple[slice, Floats]]:
        """The logarithm of one laboratory's weighted likelihood by σ, μ and τ, for a few values of μ at a time."""
        sigma, log_weights = (part[:, None, None] for part in self.sigma_grid(lab, fineness))
        if len(sigma) * len(mu) * len(tau) > _MOST_TERMS:
            raise Inapplicable("the posterior distribution needs too large a grid", _HINT)
        variance, b = tau**2 + sigma**2, np.maximum(tau, 1e-9 * sigma) / math.sqrt(2)
        curvature, peak = -0.5 / variance, log_weights - np.log(variance) / 2
        step = max(1, _CACHED_TERMS // variance.size)
        for rows in (slice(start, start + step) for start in range(0, len(mu), step)):
            residual = np.abs(self.results.x[lab] - self.origin - mu[rows])[:, None]
            if self.laplace:
                yield rows, log_weights + _log_laplace_normal(residual, b, sigma)
            else:
                yield rows, residual**2 * curvature + peak

    def log_masses(self, mu: Panels, tau: Panels, fineness: float) -> Floats:
        """By μ and τ, and not normalised."""
        logs = mu.log_weights[:, None] + tau.log_weights - np.log1p((tau.nodes / self.tau_median) ** 2)
        if self.mu_prior:
            centre, scale = self.mu_prior
            logs -= 2 * np.log1p(((self.origin - centre + mu.nodes[:, None]) / scale) ** 2 / 3)
        for lab in range(len(self.results)):
            for rows, terms in self.log_terms(lab, mu.nodes, tau.nodes, fineness):
                largest = terms.max(axis=0)
                logs[rows] += largest
                if len(terms) > 1:
                    logs[rows] += np.log(relative(terms, largest).sum(axis=0))
        return np.asarray(logs)


def relative(logs: Floats, largest: Floats | float) -> Floats:
    """exp(logs − largest). The floor keeps clear of underflow, which is slow."""
    shifted = logs - largest
    return np.asarray(np.exp(np.maximum(shifted, -300, out=shifted), out=shifted))


def _log_laplace_normal(residual: Floats, b: Floats, sigma: Floats) -> Floats:
    """The density of the sum of a Laplace error of scale b and a normal one, in a form in which nothing overflows."""
    z, ratio = residual / sigma, sigma / b
    gap = (z - ratio) / math.sqrt(2)
    near, far = erfcx(np.abs(gap)), erfcx((z + ratio) / math.sqrt(2))
    in_tail = gap > 0
    factor = np.where(in_tail, 2 + np.exp(-np.minimum(gap**2, 300)) * (far - near), near + far)
    return np.asarray(np.where(in_tail, ratio * (ratio / 2 - z), -(z**2) / 2) + np.log(factor / b))


class Posterior:
    """The probability at each node of μ (less the model's origin) and τ."""

    def __init__(self, mu: Panels, tau: Panels, log_masses: Floats, fineness: float) -> None:
        self.mu, self.tau, self.log_masses, self.fineness = mu, tau, log_masses, fineness
        self.masses = relative(log_masses, log_masses.max())
        self.masses /= self.masses.sum()
        self.of_mu, self.of_tau = self.masses.sum(axis=1), self.masses.sum(axis=0)
        self.mean = float(self.of_mu @ mu.nodes)
        self.variance = float(self.of_mu @ (mu.nodes - self.mean) ** 2)
        self.tau_mean = float(self.of_tau @ tau.nodes)

    @cached_property
    def importance(self) -> Floats:
        """The masses, with more weight in the tails, on which the variances of μ and of a difference depend."""
        squares = (self.mu.nodes[:, None] - self.mean) ** 2, self.tau.nodes**2
        weighted = [self.masses * square for square in squares]
        return np.asarray(self.masses + sum(part / max(part.sum(), 1e-300) for part in weighted))

    def confirms(self, other: "Posterior") -> bool:
        u = math.sqrt(self.variance)
        return (
            abs(self.mean - other.mean) < AGREEMENT * u
            and abs(u - math.sqrt(other.variance)) < AGREEMENT * u
            and abs(self.tau_mean - other.tau_mean) < AGREEMENT * self.tau_mean
        )


def posterior_of(model: HierarchicalModel) -> Posterior:
    """Panels are halved until each is smooth. A finer grid in μ, τ and σ must then give the same results."""
    finest = float(model.results.u.min())
    mu = _first_panels(finest, model.extent, both_sides=True)
    tau = _first_panels(min(finest, model.tau_median), model.extent, both_sides=False)
    for roughness, fineness in ((4e-3, 0.8), (4e-4, 1.1), (4e-5, 1.5)):
        coarse = _adapted(model, Posterior(mu, tau, model.log_masses(mu, tau, fineness), fineness), roughness)
        if coarse is None:
            break
        mu, tau = coarse.mu, coarse.tau
        finer_mu, finer_tau = _finer(mu, coarse.importance), _finer(tau, coarse.importance.T)
        finer = Posterior(finer_mu, finer_tau, model.log_masses(finer_mu, finer_tau, 1.3 * fineness), 1.3 * fineness)
        if finer.confirms(coarse):
            return finer
    raise Inapplicable("the posterior distribution changes when its grid is refined", _HINT)


def _first_panels(scale: float, extent: float, *, both_sides: bool) -> Panels:
    """Even panels over the results, then wider ones: with three results, the variance of μ has a very long tail."""
    reach = math.asinh(2 * extent / scale)
    edges = np.concatenate([np.linspace(0, reach, math.ceil(reach / 1.5) + 1), reach + np.array([2, 5, 9, 15])])
    if both_sides:
        edges = np.concatenate([-edges[:0:-1], edges])
    return Panels(scale, np.column_stack([edges[:-1], edges[1:]]), _ORDER)


def _adapted(model: HierarchicalModel, grid: Posterior, roughness: float) -> Posterior | None:
    for _ in range(60):
        rough_mu = grid.mu.roughness(grid.importance) > roughness
        rough_tau = grid.tau.roughness(grid.importance.T) > roughness
        if not (rough_mu.any() or rough_tau.any()):
            return grid
        if grid.masses.size > _MOST_NODES:
            break
        mu, tau, logs = grid.mu, grid.tau, grid.log_masses
        if rough_mu.any():
            added = mu.only(rough_mu).halved()
            logs = np.vstack([logs[np.repeat(~rough_mu, _ORDER)], model.log_masses(added, tau, grid.fineness)])
            mu = mu.only(~rough_mu).joined(added)
        if rough_tau.any():
            added = tau.only(rough_tau).halved()
            logs = np.hstack([logs[:, np.repeat(~rough_tau, _ORDER)], model.log_masses(mu, added, grid.fineness)])
            tau = tau.only(~rough_tau).joined(added)
        grid = Posterior(mu, tau, logs, grid.fineness)
    return None


def _finer(panels: Panels, importance: Floats) -> Panels:
    return replace(panels.only(panels.totals(importance) > _NEGLIGIBLE), order=_FINER_ORDER)
