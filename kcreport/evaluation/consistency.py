"""The χ² test about the weighted mean, and the two ways to a consistent set of results.

M. G. Cox, Metrologia 39 (2002) 589, procedure A; and Metrologia 44 (2007) 187.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.arithmetic import difference, tidy
from kcreport.evaluation.arrays import Floats, Positions, np, special
from kcreport.evaluation.coverage import Coverage
from kcreport.evaluation.errors import SINGULAR, Errors, is_diagonal
from kcreport.evaluation.sample import Sample, block
from kcreport.model.evaluation import ChiSquared
from kcreport.model.points import Entry
from kcreport.settings.method import Method

# Statistics that agree to this many digits are tied.
_TIE_DIGITS = 11
_CENTRES_AT_ONCE = 4096


def chi_squared(sample: Sample, members: Sequence[int], significance: float, coverage: Coverage) -> ChiSquared | None:
    """None where the results leave nothing to test."""
    weights = sample.best_weights(members)
    mean, of_mean = sample.weighted(members, weights), sample.errors[members].combined(weights)
    u = sample.u[list(members)]
    z = np.array([difference(sample.values[index], mean) for index in members]) / u
    # The weights leave a drift out, so with one their mean is not quite where χ² is least.
    least = z - (z / u).sum() / (u**-2).sum() / u
    chi2, dof = float(least @ least), len(members) - 1
    if not is_diagonal(block(sample.covariance, members)):
        chi2, dof = generalised_chi2(z, sample.errors[members] - of_mean, u)
    if not dof:
        return None
    terms = tuple((sample.entries[index], tidy(term)) for index, term in zip(members, z * z, strict=True))
    return replace(judged_chi2(chi2, dof, significance, terms), mean=coverage.estimate(mean, of_mean + sample.common))


def generalised_chi2(z: Floats, residuals: Errors, u: Floats) -> tuple[float, int]:
    """χ² and its degrees of freedom, from the residuals in units of `u` and from their errors."""
    # Results that a fit has forced to be equal have a difference without variance, which tests nothing.
    variances, axes = np.linalg.eigh(residuals.covariance / u / u[:, None])
    free = variances > SINGULAR
    return float(((z @ axes[:, free]) ** 2 / variances[free]).sum()), int(free.sum())


def judged_chi2(chi2: float, dof: int, significance: float, terms: tuple[tuple[Entry, float], ...]) -> ChiSquared:
    critical = float(special.chdtri(dof, significance))
    return ChiSquared(
        mean=None,
        terms=terms,
        chi2=tidy(chi2),
        dof=dof,
        critical=tidy(critical),
        p=tidy(special.chdtrc(dof, chi2), _TIE_DIGITS),
        birge=tidy(math.sqrt(chi2 / dof)),
        passed=chi2 <= critical,
    )


def consistent(
    sample: Sample, candidates: Sequence[int], method: Method, coverage: Coverage
) -> tuple[list[int], list[ChiSquared]]:
    """The candidates that remain under `method.outliers`, and each round of the test."""
    members = list(candidates)
    first = chi_squared(sample, members, method.significance, coverage)
    if first is None:
        return members, []
    rounds = [first]
    fewest = max(2, method.fewest)
    while method.outliers != "keep" and not rounds[-1].passed and len(members) > fewest:
        if method.outliers == "drop-largest":
            worst = _largest_term(sample, members, rounds[-1])
            kept = [index for index in members if index != worst]
        else:
            kept = _largest_subset(sample, members, method.significance, fewest)
        test = chi_squared(sample, kept, method.significance, coverage) if kept else None
        if test is None:
            break
        dropped = tuple(sample.entries[index] for index in members if index not in kept)
        rounds[-1] = replace(rounds[-1], dropped=dropped)
        members = kept
        rounds.append(test)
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
        if least <= special.chdtri(size - 1, significance):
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


def _ranking(x: Floats, u: Floats, centres: Floats) -> Positions:
    return np.argsort(np.abs(x - centres[:, None]) / u, axis=1, kind="stable")


def _growing_chi2(x: Floats, u: Floats, ranking: Positions) -> Floats:
    """Row m − 1 holds χ² of the first m results of each ranking. A running mean keeps far outliers from cancelling."""
    chi2 = np.zeros(ranking.shape[::-1])
    mean, total = x[ranking[:, 0]], u[ranking[:, 0]] ** -2
    for size in range(1, len(x)):
        step, weight = x[ranking[:, size]] - mean, u[ranking[:, size]] ** -2
        share = weight / (total + weight)
        chi2[size] = chi2[size - 1] + total * share * step**2
        mean, total = mean + share * step, total + weight
    return chi2
