"""The arithmetic mean, with an uncertainty from the scatter or from those of the results."""

import math
from collections.abc import Sequence

from kcreport.evaluation import arithmetic
from kcreport.evaluation.arrays import np
from kcreport.evaluation.estimator import Consensus, Estimator
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method


def mean(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    values, n = [sample.values[index] for index in members], len(members)
    value = arithmetic.mean(values)
    if method.mean_uncertainty == "propagated":
        return Consensus(value, sample.spread(members, np.full(n, 1 / n)))
    squares = math.fsum(arithmetic.difference(x, value) ** 2 for x in values)
    return Consensus(value, excess=squares / (n * (n - 1)), excess_dof=n - 1)


METHOD = Estimator(
    "mean",
    mean,
    correlations=lambda method: "used" if method.mean_uncertainty == "propagated" else "neglected",
    options=("mean_uncertainty",),
    sensitivity=40,
)
