"""The link to a parent comparison, whose reference value and degrees of equivalence stay as they are.

Either link is a linear combination of the results here and the parent's degrees of equivalence, so one covariance
matrix over both gives every uncertainty.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from kcreport.diagnostics import fault
from kcreport.evaluation.arithmetic import estimate, root, score, tidy
from kcreport.evaluation.consistency import best_weights, chi_squared, combination
from kcreport.evaluation.pairs import both_orders, pairs_within
from kcreport.evaluation.readings import where
from kcreport.evaluation.reference import Case, Inapplicable, StabilityShares
from kcreport.evaluation.sample import Floats, Sample, block, is_singular, propagated
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Equivalence, Estimate, LinkLab, LinkTerm, Pair
from kcreport.model.points import Entry, selects
from kcreport.numbers import EXACT
from kcreport.settings.method import Link


@dataclass(frozen=True, slots=True)
class Linked:
    term: LinkTerm | None
    doe: tuple[Equivalence, ...]
    # Those with a parent's entry in them.
    pairs: tuple[Pair, ...]


def linked(comparison: Comparison, case: Case, significance: float) -> Linked:
    """Where no link laboratory measured in both comparisons there is no link, and nothing that depends on it."""
    link = comparison.settings.link
    assert link
    both = _both(comparison, link, case)
    k, n = case.allowance.k, len(case.sample.entries)
    shown = range(n, len(both.sample.entries)) if link.show_parent else range(0)
    doe = [_equivalence(both, index, both.sample.values[index], both.sample.u[index], k) for index in shown]
    pairs = pairs_within(both.sample, shown, StabilityShares(k))
    if not both.here:
        return Linked(None, tuple(doe), tuple(pairs))
    term, coefficients = _term(link, both, case.allowance, significance)
    covariance = both.sample.covariance
    variances = covariance.diagonal()
    of_link = float(coefficients @ covariance @ coefficients)
    with_link = _covariances_with_link(link, both, coefficients)
    for i in case.judged:
        d = EXACT.add(both.sample.values[i], term.link.value)
        variance = variances[i] + of_link + 2 * with_link[i]
        doe.append(_equivalence(both, i, d, math.hypot(root(variance), case.allowance.in_doe), k))
        for j in shown:
            tied = with_link[j] + (covariance[i, j] if link.own_covariance else 0.0)
            total = variance + variances[j] - 2 * tied
            # A sole link laboratory's two entries are one and the same.
            u = root(total) if total > 1e-14 * (variances[i] + variances[j]) else 0.0
            entries, values = (both.sample.entries[i], both.sample.entries[j]), (d, both.sample.values[j])
            pairs += both_orders(entries, values, k * math.hypot(u, case.allowance.in_pairs))
    return Linked(term, tuple(doe), tuple(pairs))


@dataclass(frozen=True)
class _Both:
    """The results here, then the parent's; and the positions of the link laboratories on each side."""

    sample: Sample
    here: list[int]
    there: list[int]


def _both(comparison: Comparison, link: Link, case: Case) -> _Both:
    parent = [result for result in comparison.result_files[link.file] if result.point == case.point]
    n = len(case.sample.entries)
    entries = (*case.sample.entries, *(Entry(one.entry.lab, one.entry.run, link.comparison) for one in parent))
    covariance = np.diag([0.0] * n + [float(result.u) ** 2 for result in parent])
    covariance[:n, :n] = case.sample.covariance
    here: list[int] = []
    there: list[int] = []
    for i in case.candidates:
        if not any(selects(selector, comparison.axes, entries[i], case.point) for selector in link.labs):
            continue
        same_lab = [j for j in range(n, len(entries)) if entries[j].lab == entries[i].lab]
        found = [j for j in same_lab if entries[j].run == entries[i].run] or same_lab
        if len(found) > 1 or any(entries[other].lab == entries[i].lab for other in here):
            raise fault(
                comparison.place("link", "labs"),
                f"the link laboratory {entries[i].lab} has several runs{where(comparison.axes, case.point)}",
                "name one, as in { lab = ..., run = ... }; the parent's file needs just one row, or the same run",
            )
        for j in found:
            here.append(i)
            there.append(j)
            covariance[i, j] = covariance[j, i] = link.r * math.sqrt(covariance[i, i]) * math.sqrt(covariance[j, j])
    if here and is_singular(block(covariance, here + there)):
        raise Inapplicable(
            "a link cannot be formed with such strong correlations", "lower link.r, or that of the link laboratories"
        )
    values = (*case.sample.values, *(result.value for result in parent))
    return _Both(Sample(entries, values, covariance, covariance), here, there)


def _term(link: Link, both: _Both, allowance: StabilityShares, significance: float) -> tuple[LinkTerm, Floats]:
    """The link, and its coefficient for every result of both comparisons."""
    sample, k = both.sample, allowance.k
    differences = _differences(both)
    each = range(len(both.here))
    parent_mean = here_mean = None
    if link.method == "weighted-mean-of-differences":
        weights_here = weights_there = best_weights(differences.covariance)
        value = combination(differences, each, weights_here)
    else:
        weights_there, parent_mean = _weighted_mean(sample, both.there, k)
        weights_here, here_mean = _weighted_mean(sample, both.here, k)
        value = EXACT.subtract(parent_mean.value, here_mean.value)
    coefficients = np.zeros(len(sample.entries))
    coefficients[both.there], coefficients[both.here] = weights_there, -weights_here
    u = math.hypot(propagated(coefficients, sample.covariance), allowance.in_reference)
    labs = tuple(
        LinkLab(sample.entries[i], _single(sample, j, k), _single(sample, i, k), _single(differences, index, k))
        for index, i, j in zip(each, both.here, both.there, strict=True)
    )
    check = chi_squared(differences, each, significance, k) if len(each) > 1 else None
    return LinkTerm(estimate(value, u, k), labs, check, parent_mean, here_mean), coefficients


def _differences(both: _Both) -> Sample:
    sample = both.sample
    unit = np.eye(len(sample.entries))
    contrasts = unit[both.there] - unit[both.here]
    covariance = contrasts @ sample.covariance @ contrasts.T
    values = [EXACT.subtract(sample.values[j], sample.values[i]) for i, j in zip(both.here, both.there, strict=True)]
    return Sample(tuple(sample.entries[i] for i in both.here), tuple(values), covariance, covariance)


def _covariances_with_link(link: Link, both: _Both, coefficients: Floats) -> Floats:
    """Published links leave out a laboratory's covariance with the link through its own two results."""
    covariance = both.sample.covariance.copy()
    if not link.own_covariance:
        for own in zip(both.here, both.there, strict=True):
            covariance[np.ix_(own, own)] = 0
    return covariance @ coefficients


def _weighted_mean(sample: Sample, members: Sequence[int], k: float) -> tuple[Floats, Estimate]:
    covariance = block(sample.covariance, members)
    weights = best_weights(covariance)
    return weights, estimate(combination(sample, members, weights), propagated(weights, covariance), k)


def _single(sample: Sample, index: int, k: float) -> Estimate:
    return estimate(sample.values[index], sample.u[index], k)


def _equivalence(both: _Both, index: int, value: Decimal, u: float, k: float) -> Equivalence:
    """A link laboratory counts as contributing, on both sides."""
    d, U = float(value) + 0.0, tidy(k * u)
    if d and not U:
        raise Inapplicable("a link cannot be formed with such strong correlations", "set link.own_covariance = true")
    return Equivalence(both.sample.entries[index], d, tidy(u), U, *score(d, U), index in (*both.here, *both.there))
