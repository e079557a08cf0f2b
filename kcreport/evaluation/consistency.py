"""The weighted mean, its χ² test, and the two ways to a consistent set of results.

M. G. Cox, Metrologia 39 (2002) 589, procedure A; and Metrologia 44 (2007) 187.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
from scipy.special import chdtrc, chdtri

from kcreport.evaluation.arithmetic import difference, estimate, shifted, tidy
from kcreport.evaluation.sample import Floats, Sample, block, correlations, is_diagonal, propagated
from kcreport.model.evaluation import ChiSquared
from kcreport.settings.method import Method

# Statistics that agree to this many digits are tied.
_TIE_DIGITS = 11
_CENTRES_AT_ONCE = 4096


def best_weights(covariance: Floats) -> Floats:
    """Those of generalised least squares: w ∝ 1/u² for independent results."""
    u = np.sqrt(covariance.diagonal())
    inverse = u.min() / u
    weights = inverse * (inverse if is_diagonal(covariance) else np.linalg.solve(correlations(covariance), inverse))
    return np.asarray(weights / math.fsum(weights))


def combination(sample: Sample, members: Sequence[int], weights: Floats) -> Decimal:
    """Σ w x over the members, for weights that sum to 1."""
    offset, x = sample.about(members)
    terms = weights * x[list(members)]
    return shifted(offset, math.fsum(terms), float(np.abs(terms).sum()))


def chi_squared(sample: Sample, members: Sequence[int], significance: float, k: float) -> ChiSquared:
    covariance = block(sample.covariance, members)
    weights = best_weights(covariance)
    mean = combination(sample, members, weights)
    z = np.array([difference(sample.values[index], mean) for index in members]) / np.sqrt(covariance.diagonal())
    chi2 = max(float(z @ (z if is_diagonal(covariance) else np.linalg.solve(correlations(covariance), z))), 0.0)
    dof = len(members) - 1
    critical = float(chdtri(dof, significance))
    return ChiSquared(
        mean=estimate(mean, propagated(weights, covariance), k),
        terms=tuple((sample.entries[index], tidy(term)) for index, term in zip(members, z * z, strict=True)),
        chi2=tidy(chi2),
        dof=dof,
        critical=tidy(critical),
        p=tidy(chdtrc(dof, chi2), _TIE_DIGITS),
        birge=tidy(math.sqrt(chi2 / dof)),
        passed=chi2 <= critical,
    )


def consistent(
    sample: Sample, candidates: Sequence[int], method: Method, k: float
) -> tuple[list[int], list[ChiSquared]]:
    """The candidates that remain under `method.outliers`, and each round of the test."""
    members = list(candidates)
    rounds = [chi_squared(sample, members, method.significance, k)]
    fewest = max(2, method.fewest)
    while method.outliers != "keep" and not rounds[-1].passed and len(members) > fewest:
        if method.outliers == "drop-largest":
            worst = _largest_term(sample, members, rounds[-1])
            kept = [index for index in members if index != worst]
        else:
            kept = _largest_subset(sample, members, method.significance, fewest)
        if not kept:
            break
        dropped = tuple(sample.entries[index] for index in members if index not in kept)
        rounds[-1] = replace(rounds[-1], dropped=dropped)
        members = kept
        rounds.append(chi_squared(sample, members, method.significance, k))
    return members, rounds


def _largest_term(sample: Sample, members: Sequence[int], test: ChiSquared) -> int:
    """Of tied terms the less precise result goes, then the higher: neither names nor the order of rows decide."""
    u = sample.u
    terms = {index: tidy(term, _TIE_DIGITS) for index, (_, term) in zip(members, test.terms, strict=True)}
    return max(members, key=lambda index: (terms[index], u[index], sample.values[index]))


def _largest_subset(sample: Sample, members: Sequence[int], significance: float, fewest: int) -> list[int]:
    """The largest subset that passes, with the least χ² of its size; empty if none passes.

    The best subset of each size holds the results nearest to some centre, in units of their uncertainty. That ranking
    changes only where two results are equally near, so one centre between each two such places covers them all.
    """
    ordered = sorted(members, key=lambda index: (sample.values[index], sample.u[index]))
    u = sample.u[ordered]
    x = sample.about(members)[1][ordered] / u.min()
    u = u / u.min()
    centres = _centres(x, u)
    parts = np.array_split(centres, math.ceil(len(centres) / _CENTRES_AT_ONCE))
    chi2 = np.concatenate([_growing_chi2(x, u, _ranking(x, u, part)) for part in parts], axis=1)
    for size in range(len(members) - 1, fewest - 1, -1):
        least = chi2[size - 1].min()
        if least <= chdtri(size - 1, significance):
            best = np.flatnonzero(chi2[size - 1] <= least + 10.0**-_TIE_DIGITS * max(least, 1))[:1]
            chosen = {ordered[index] for index in _ranking(x, u, centres[best])[0, :size]}
            return [index for index in members if index in chosen]
    return []


def _centres(x: Floats, u: Floats) -> Floats:
    i, j = np.triu_indices(len(x), 1)
    inner = x[i] + (x[j] - x[i]) * u[i] / (u[i] + u[j])
    i, j = i[u[i] != u[j]], j[u[i] != u[j]]
    outer = x[i] + (x[j] - x[i]) * u[i] / (u[i] - u[j])
    places = np.unique(np.clip(np.concatenate([x, inner, outer]), x.min(), x.max()))
    return np.asarray((places[:-1] + places[1:]) / 2)


def _ranking(x: Floats, u: Floats, centres: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
    return np.argsort(np.abs(x - centres[:, None]) / u, axis=1, kind="stable")


def _growing_chi2(x: Floats, u: Floats, ranking: np.ndarray[tuple[int, ...], np.dtype[np.intp]]) -> Floats:
    """Row m − 1 holds χ² of the first m results of each ranking. A running mean keeps far outliers from cancelling."""
    chi2 = np.zeros(ranking.shape[::-1])
    mean, total = x[ranking[:, 0]], u[ranking[:, 0]] ** -2
    for size in range(1, len(x)):
        step, weight = x[ranking[:, size]] - mean, u[ranking[:, size]] ** -2
        share = weight / (total + weight)
        chi2[size] = chi2[size - 1] + total * share * step**2
        mean, total = mean + share * step, total + weight
    return chi2
