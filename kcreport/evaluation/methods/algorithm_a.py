"""The robust mean of ISO 13528. It does not use the stated uncertainties."""

from collections.abc import Sequence

from kcreport.evaluation.arithmetic import shifted, tidy
from kcreport.evaluation.estimator import Consensus, Estimator, Publication
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method

# The iteration ends a little short of its limit.
_DIGITS = 11


def algorithm_a(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    from kcreport.evaluation.consensus.robust import algorithm_a as iterated

    offset, x = sample.about(members)
    shift, scatter = iterated(x[list(members)])
    scatter, n = tidy(scatter, _DIGITS), len(members)
    value = shifted(offset, shift, scatter, _DIGITS)
    return Consensus(value, excess=(1.25 * scatter) ** 2 / n, excess_dof=n - 1, scatter=scatter)


METHOD = Estimator(
    "algorithm-a",
    algorithm_a,
    correlations="neglected",
    sources=(
        Publication(
            "iso13528",
            ("ISO 13528:2022",),
            details="Statistical methods for use in proficiency testing by interlaboratory comparison",
        ),
    ),
)
