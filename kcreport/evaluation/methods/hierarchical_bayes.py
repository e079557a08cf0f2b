"""The hierarchical Bayesian model with normal or Laplace effects, by quadrature."""

from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.estimator import Consensus, Estimator
from kcreport.evaluation.methods._own_intervals import (
    KOEPKE_2017,
    POSSOLO_2021,
    ScaledResults,
    check_degrees_of_freedom,
)
from kcreport.evaluation.sample import Sample
from kcreport.settings.method import Method


def hierarchical_bayes(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    from kcreport.evaluation.consensus.hierarchical import HierarchicalFit

    check_degrees_of_freedom(sample)
    scaled = ScaledResults(sample, members)
    fit = HierarchicalFit(
        scaled.results,
        members,
        laplace=method.effects == "laplace",
        student_prior=method.prior == "decision-tree",
        scaled_by=members if sample.left_out is None else [*members, sample.left_out],
    )
    difference = fit.difference if sample.left_out is None else fit.left_out
    return replace(
        scaled.consensus(fit.location, fit.density),
        tau=scaled.size(fit.tau),
        tau_mean=scaled.size(fit.posterior.tau_mean),
        tau_reaches="pairs",
        own_doe=lambda lab, with_tau: scaled.spread(difference(lab, with_tau=with_tau)),
        own_pair=lambda i, j, with_tau: scaled.spread(fit.pair(i, j, with_tau=with_tau)),
    )


METHOD = Estimator(
    "hierarchical-bayes",
    hierarchical_bayes,
    correlations="neglected",
    options=("effects", "prior", "tau_in_doe", "tau_in_pairs"),
    sources=(KOEPKE_2017, POSSOLO_2021),
)
