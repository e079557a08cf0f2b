"""A weighted mean in whose weights no uncertainty counts as less than a cut-off."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.estimator import Consensus, Estimator, Publication, linear
from kcreport.evaluation.sample import Sample, normalised
from kcreport.settings.method import Method


def cutoff_weighted_mean(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    u = [tidy(one) for one in np.sqrt(sample.weighting(members).diagonal())]
    middle = statistics.median(u)
    cutoff = float(method.cutoff) if method.cutoff else tidy(statistics.fmean(one for one in u if one <= middle))
    adjusted = np.maximum(u, cutoff)
    return replace(linear(sample, members, normalised((adjusted.min() / adjusted) ** 2)), cutoff=cutoff)


METHOD = Estimator(
    "cutoff-weighted-mean",
    cutoff_weighted_mean,
    correlations="used",
    options=("cutoff",),
    sources=(Publication("ccpr-k3b", ("BIPM",), details="key comparison database, CCPR-K3.b: luminous responsivity"),),
    sensitivity=80,
)
