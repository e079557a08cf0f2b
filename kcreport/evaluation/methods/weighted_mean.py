"""The weighted mean, by generalised least squares: procedure A of Cox (2002)."""

from collections.abc import Sequence

from kcreport.evaluation.errors import Inapplicable
from kcreport.evaluation.estimator import Consensus, Estimator, Publication, linear
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method

COX_2002 = Publication(
    "cox2002", ("M. G. Cox",), "The evaluation of key comparison data", "Metrologia", "39", "(2002) 589–595"
)
_COX_2007 = Publication(
    "cox2007",
    ("M. G. Cox",),
    "The evaluation of key comparison data: determining the largest consistent subset",
    "Metrologia",
    "44",
    "(2007) 187–200",
)


def weighted_mean(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    if not sample.can_be_weighted(members):
        raise Inapplicable(
            "weighted-mean cannot take results that are fully correlated", "let only one of them contribute"
        )
    return linear(sample, members, sample.best_weights(members))


METHOD = Estimator(
    "weighted-mean",
    weighted_mean,
    correlations=lambda method: "propagated" if method.outliers == "largest-consistent-subset" else "used",
    options=("outliers",),
    sources=(COX_2002, _COX_2007),
    sensitivity=10,
)
