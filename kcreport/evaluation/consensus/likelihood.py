"""τ by maximum likelihood, or by restricted maximum likelihood."""

import math

import numpy as np

from kcreport.evaluation.consensus.mixtures import bisected
from kcreport.evaluation.consensus.results import Floats, sum_of_others


def likeliest_tau(x: Floats, u: Floats, *, restricted: bool) -> float:
    """The global optimum. The likelihood can have several, so each that a scan brackets is refined and compared."""
    x = x - x[u.argmin()]

    def deviance(tau: Floats) -> tuple[Floats, Floats]:
        """−2 ln L, and its derivative by τ²."""
        weights = 1 / (u[:, None] ** 2 + tau**2)
        total = weights.sum(axis=0)
        terms = weights * (x[:, None] - x @ weights / total) ** 2
        value = (terms - np.log(weights)).sum(axis=0)
        if restricted:
            return value + np.log(total), (weights * (sum_of_others(weights) / total - terms)).sum(axis=0)
        return value, (weights * (1 - terms)).sum(axis=0)

    def rises(tau: float) -> bool:
        return bool(deviance(np.array([tau]))[1][0] >= 0)

    scan = u.min() * np.sinh(np.arange(0, math.asinh(2 * np.ptp(x) / u.min()) + 0.04, 0.02))
    falls = deviance(scan)[1] < 0
    optima = [0.0, *(bisected(rises, scan[i], scan[i + 1]) for i in np.flatnonzero(falls[:-1] & ~falls[1:]))]
    return float(optima[deviance(np.array(optima))[0].argmin()])
