"""The mean with random effects, whose variance τ² comes from the method of moments."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.estimator import Consensus, Estimator, Publication
from kcreport.evaluation.methods._own_intervals import KOEPKE_2017, ScaledResults, check_degrees_of_freedom
from kcreport.evaluation.methods._random_effects import chi2, random_effects_mean, values_and_variances
from kcreport.evaluation.sample import Sample, normalised
from kcreport.model.evaluation import Distribution
from kcreport.settings.method import Method

if TYPE_CHECKING:
    from kcreport.evaluation.consensus.bootstrap import DerSimonianLairdFit


def dersimonian_laird(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    x, variances = values_and_variances(sample, members)
    weights = normalised(1 / variances)
    # Σa − Σa²/Σa, without the cancellation that one dominant weight would cause.
    others = np.array([math.fsum(np.delete(weights, index)) for index in range(len(x))])
    tau2 = max(0.0, (chi2(x, variances) - len(x) + 1) / math.fsum(others / variances))
    plain = random_effects_mean(sample, members, tau2)
    if not (method.bootstrap or method.knapp_hartung):
        return plain
    from kcreport.evaluation.consensus.bootstrap import DerSimonianLairdFit

    scaled = ScaledResults(sample, members)
    fit = DerSimonianLairdFit(scaled.results, members)
    if method.bootstrap:
        found = _bootstrapped(sample, scaled, fit, method)
        return replace(found, value=plain.value, tau=plain.tau, tau_reaches="pairs")
    return replace(_knapp_hartung(sample, plain, scaled, fit), tau_reaches="pairs")


def _knapp_hartung(sample: Sample, plain: Consensus, scaled: ScaledResults, fit: "DerSimonianLairdFit") -> Consensus:
    """The variance beyond the plain one is an excess. Student's t also covers what a shared correction adds."""
    assert plain.weights is not None
    _, u, U, _, _ = fit.knapp_hartung
    excess = max(0.0, u**2 - 1 / float(fit.weights.sum())) * scaled.unit**2
    effects = (plain.tau or 0.0) ** 2 * float(plain.weights @ plain.weights)
    width = tidy(U / u * math.sqrt(sample.errors.combined(plain.weights).variances[0] + effects + excess))
    return replace(plain, excess=excess, excess_dof=len(fit.own) - 1, U=width, distribution=Distribution(-width, width))


def _bootstrapped(sample: Sample, scaled: ScaledResults, fit: "DerSimonianLairdFit", method: Method) -> Consensus:
    from kcreport.evaluation.consensus.bootstrap import Bootstrap

    check_degrees_of_freedom(sample)

    @cache
    def trials(with_tau: bool) -> Bootstrap:
        return Bootstrap(fit, method.trials, [method.seed], with_tau=with_tau)

    def difference(lab: int, with_tau: bool) -> tuple[float, float]:
        if sample.left_out is None:
            return scaled.spread(trials(with_tau).difference(lab))
        return scaled.spread(fit.left_out(lab, with_tau=with_tau))

    # A result that is left out is compared with the Knapp–Hartung uncertainty of the others, which needs no trials.
    location = fit.knapp_hartung if method.knapp_hartung or sample.left_out is not None else trials(True).location
    return replace(
        scaled.consensus(location),
        own_doe=difference,
        own_pair=lambda i, j, with_tau: scaled.spread(fit.pair(i, j, with_tau=with_tau)),
    )


METHOD = Estimator(
    "dersimonian-laird",
    dersimonian_laird,
    correlations=lambda method: "neglected" if method.bootstrap else "propagated",
    options=("tau_in_doe", "tau_in_pairs", "bootstrap", "knapp_hartung", "trials", "seed"),
    sources=(
        Publication(
            "dersimonian1986",
            ("R. DerSimonian", "N. Laird"),
            "Meta-analysis in clinical trials",
            "Controlled Clinical Trials",
            "7",
            "(1986) 177–188",
        ),
        Publication(
            "knapp2003",
            ("G. Knapp", "J. Hartung"),
            "Improved tests for a random effects meta-regression with a single covariate",
            "Statistics in Medicine",
            "22",
            "(2003) 2693–2710",
        ),
        KOEPKE_2017,
    ),
    sensitivity=50,
    is_random=lambda method: method.bootstrap,
)
