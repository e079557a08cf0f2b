"""The mean with random effects, whose variance τ² comes from the method of moments."""

import math
from collections.abc import Sequence

from kcreport.evaluation.arrays import np
from kcreport.evaluation.estimator import Consensus, Estimator, Publication
from kcreport.evaluation.methods._random_effects import chi2, random_effects_mean, values_and_variances
from kcreport.evaluation.sample import Sample, normalised
from kcreport.settings.method import Method


def dersimonian_laird(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    x, variances = values_and_variances(sample, members)
    weights = normalised(1 / variances)
    # Σa − Σa²/Σa, without the cancellation that one dominant weight would cause.
    others = np.array([math.fsum(np.delete(weights, index)) for index in range(len(x))])
    tau2 = max(0.0, (chi2(x, variances) - len(x) + 1) / math.fsum(others / variances))
    return random_effects_mean(sample, members, tau2)


METHOD = Estimator(
    "dersimonian-laird",
    dersimonian_laird,
    correlations="propagated",
    options=("tau_in_doe",),
    sources=(
        Publication(
            "dersimonian1986",
            ("R. DerSimonian", "N. Laird"),
            "Meta-analysis in clinical trials",
            "Controlled Clinical Trials",
            "7",
            "(1986) 177–188",
        ),
    ),
    sensitivity=50,
)
