"""The median with the weights 1/u², and the bootstrap of the NIST Decision Tree."""

from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.arithmetic import mean
from kcreport.evaluation.estimator import Consensus, Estimator
from kcreport.evaluation.methods._own_intervals import POSSOLO_2021, ScaledResults
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method


def weighted_median(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    from kcreport.evaluation.consensus.robust import WeightedMedian

    scaled = ScaledResults(sample, members)
    median = WeightedMedian(scaled.results, members, method.trials, [method.seed])
    return replace(
        scaled.consensus(median.location),
        value=mean([sample.values[index] for index in median.middle]),
        own_doe=lambda lab, _: scaled.spread(median.difference(lab)),
    )


METHOD = Estimator(
    "weighted-median",
    weighted_median,
    correlations="neglected",
    options=("trials", "seed"),
    sources=(POSSOLO_2021,),
    is_random=lambda _: True,
)
