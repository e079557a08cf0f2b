"""The median, with an uncertainty from the median absolute deviation."""

import statistics
from collections.abc import Sequence

from kcreport.evaluation import arithmetic
from kcreport.evaluation.estimator import Consensus, Estimator, Publication
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import MULLER_FACTOR, Method


def median(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    values, dof = [sample.values[index] for index in members], len(members) - 1
    value = arithmetic.median(values)
    mad = statistics.median(abs(arithmetic.difference(x, value)) for x in values)
    return Consensus(value, excess=(MULLER_FACTOR * mad) ** 2 / dof, excess_dof=dof)


METHOD = Estimator(
    "median",
    median,
    correlations="neglected",
    sources=(
        Publication(
            "muller1995", ("J. W. Müller",), details="Rapport BIPM-95/2, Bureau International des Poids et Mesures"
        ),
    ),
    sensitivity=30,
)
