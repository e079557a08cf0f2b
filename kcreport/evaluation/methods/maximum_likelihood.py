"""The mean with random effects, whose variance τ² makes the results most likely."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from kcreport.evaluation.estimator import Consensus, Estimator, Publication
from kcreport.evaluation.methods._own_intervals import ScaledResults
from kcreport.evaluation.methods._random_effects import random_effects_mean
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method


def likeliest_mean(sample: Sample, members: Sequence[int], _: Method, *, restricted: bool) -> Consensus:
    from kcreport.evaluation.consensus.likelihood import likeliest_tau

    scaled = ScaledResults(sample, members)
    own = scaled.results.only(members)
    tau = scaled.unit * likeliest_tau(own.x, own.u, restricted=restricted)
    return replace(random_effects_mean(sample, members, tau**2), tau_reaches="pairs")


METHOD = Estimator(
    "maximum-likelihood",
    partial(likeliest_mean, restricted=False),
    correlations="propagated",
    options=("tau_in_doe", "tau_in_pairs"),
    sources=(
        Publication(
            "hardy1996",
            ("R. J. Hardy", "S. G. Thompson"),
            "A likelihood approach to meta-analysis with random effects",
            "Statistics in Medicine",
            "15",
            "(1996) 619–629",
        ),
    ),
)
