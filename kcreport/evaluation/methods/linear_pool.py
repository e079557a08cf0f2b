"""The linear pool: a mixture of the distributions that the laboratories state."""

from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.arithmetic import mean
from kcreport.evaluation.estimator import Consensus, Estimator
from kcreport.evaluation.methods._own_intervals import KOEPKE_2017, ScaledResults, check_degrees_of_freedom
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method


def linear_pool(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    from kcreport.evaluation.consensus.pool import LinearPool

    check_degrees_of_freedom(sample)
    scaled = ScaledResults(sample, members)
    pool = LinearPool(scaled.results, members)
    return replace(
        scaled.consensus(pool.location, pool.density),
        value=mean([sample.values[index] for index in members]),
        own_doe=lambda lab, _: scaled.spread(pool.difference(lab)),
    )


METHOD = Estimator("linear-pool", linear_pool, correlations="neglected", sources=(KOEPKE_2017,))
