"""The power-moderated mean, which lies between the Mandel–Paule mean and the arithmetic one."""

import math
from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.estimator import Consensus, Estimator, Publication, linear
from kcreport.evaluation.methods._random_effects import values_and_variances
from kcreport.evaluation.methods.mandel_paule import mandel_paule_tau2
from kcreport.evaluation.sample import Sample, normalised
from kcreport.settings.method import Method


def power_moderated_mean(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    x, variances = values_and_variances(sample, members)
    n = len(x)
    tau2 = mandel_paule_tau2(x, variances)
    typical = max(float(x.var(ddof=1)), n / math.fsum(1 / (variances + tau2)))
    # g S², with α = 2 − 3/n.
    g = (typical / (variances + tau2)) ** (1 - 1.5 / n)
    weights = normalised(g)
    excess = typical / math.fsum(g) - math.fsum(weights**2 * variances)
    return replace(linear(sample, members, weights), excess=excess, tau=math.sqrt(tau2), tau_reaches="weights")


METHOD = Estimator(
    "power-moderated-mean",
    power_moderated_mean,
    correlations="propagated",
    sources=(
        Publication(
            "pomme2012",
            ("S. Pommé",),
            details="Determination of a reference value, associated standard uncertainty and degrees of equivalence "
            "for CCRI(II) key comparison data, Report EUR 25355 EN, European Commission (2012)",
        ),
    ),
    sensitivity=70,
)
