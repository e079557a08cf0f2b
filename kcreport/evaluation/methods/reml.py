"""The mean with random effects, with τ² by restricted maximum likelihood."""

from functools import partial

from kcreport.evaluation.estimator import Estimator, Publication
from kcreport.evaluation.methods.maximum_likelihood import likeliest_mean

METHOD = Estimator(
    "reml",
    partial(likeliest_mean, restricted=True),
    correlations="propagated",
    options=("tau_in_doe", "tau_in_pairs"),
    sources=(
        Publication(
            "viechtbauer2005",
            ("W. Viechtbauer",),
            "Bias and efficiency of meta-analytic variance estimators in the random-effects model",
            "Journal of Educational and Behavioral Statistics",
            "30",
            "(2005) 261–293",
        ),
    ),
)
