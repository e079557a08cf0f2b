"""What the methods with random effects share."""

import math
from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.arrays import Floats
from kcreport.evaluation.estimator import Consensus, linear
from kcreport.evaluation.sample import Sample, normalised


def values_and_variances(sample: Sample, members: Sequence[int]) -> tuple[Floats, Floats]:
    return sample.about(members)[1][list(members)], sample.errors.variances[list(members)]


def chi2(x: Floats, variances: Floats) -> float:
    return float(((x - normalised(1 / variances) @ x) ** 2 / variances).sum())


def random_effects_mean(sample: Sample, members: Sequence[int], tau2: float) -> Consensus:
    weights = normalised(1 / (sample.errors.variances[list(members)] + tau2))
    return replace(linear(sample, members, weights), tau=math.sqrt(tau2))
