"""Degrees of equivalence between two results."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations

from kcreport.evaluation.arithmetic import difference, score, tidy
from kcreport.evaluation.readings import who
from kcreport.evaluation.reference import Inapplicable, StabilityShares
from kcreport.evaluation.sample import Sample
from kcreport.model.evaluation import Pair
from kcreport.model.points import Entry

# A variance below this part of the two results' own is the noise of a zero.
_NOTHING = 1e-14


def pairs_within(sample: Sample, judged: Sequence[int], allowance: StabilityShares) -> list[Pair]:
    covariance = sample.covariance.tolist()
    pairs: list[Pair] = []
    for i, j in combinations(judged, 2):
        own = covariance[i][i] + covariance[j][j]
        variance = own - 2 * covariance[i][j]
        variance = (variance if variance > _NOTHING * own else 0.0) + allowance.in_pairs**2
        entries, values = (sample.entries[i], sample.entries[j]), (sample.values[i], sample.values[j])
        pairs += both_orders(entries, values, allowance.k * math.sqrt(variance))
    return pairs


def both_orders(entries: tuple[Entry, Entry], values: tuple[Decimal, Decimal], U: float) -> tuple[Pair, Pair]:
    i, j = entries
    d, U = difference(*values), tidy(U)
    if d and not U:
        first, second = sorted((who(i), who(j)))
        raise Inapplicable(
            f"{first} and {second} are fully correlated, so their difference has no uncertainty",
            "state a correlation coefficient below 1",
        )
    En, agrees = score(d, U)
    return Pair(i, j, d, U, En, agrees), Pair(j, i, 0.0 - d, U, 0.0 - En, agrees)
