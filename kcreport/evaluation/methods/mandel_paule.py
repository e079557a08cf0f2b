"""The mean with random effects, whose variance τ² makes χ² equal to its degrees of freedom."""

from collections.abc import Sequence

from kcreport.evaluation.arrays import Floats
from kcreport.evaluation.estimator import Consensus, Estimator, Publication
from kcreport.evaluation.methods._random_effects import chi2, random_effects_mean, values_and_variances
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method


def mandel_paule(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    return random_effects_mean(sample, members, mandel_paule_tau2(*values_and_variances(sample, members)))


def mandel_paule_tau2(x: Floats, variances: Floats) -> float:
    """By bisection: χ² falls as τ² grows, and is below n − 1 once τ² is the variance of the values."""
    low, high = 0.0, float(x.var(ddof=1))
    if chi2(x, variances) <= len(x) - 1:
        return 0.0
    while high - low > 2e-16 * (high + variances.min()) and low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if chi2(x, variances + middle) > len(x) - 1 else (low, middle)
    return (low + high) / 2


METHOD = Estimator(
    "mandel-paule",
    mandel_paule,
    correlations="propagated",
    options=("tau_in_doe", "tau_in_pairs"),
    sources=(
        Publication(
            "paule1982",
            ("R. C. Paule", "J. Mandel"),
            "Consensus values and weighting factors",
            "Journal of Research of the National Bureau of Standards",
            "87",
            "(1982) 377–385",
        ),
    ),
    sensitivity=60,
)
