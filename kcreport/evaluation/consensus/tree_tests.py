"""The tests of the NIST Decision Tree: of homogeneity, of a normal shape, and of symmetry.

A. Possolo, A. Koepke, D. Newton and M. R. Winchester, J. Res. NIST 126 (2021) 126007. Each gives its statistic and p.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import chdtrc, ndtr, ndtri

from kcreport.evaluation.consensus.draws import generator
from kcreport.evaluation.consensus.results import Floats

# Up to this many results every pattern of signs is tried; beyond it, as many random ones as there are here.
_ALL_SIGNS_UP_TO = 15


def homogeneity(x: Floats, u: Floats) -> tuple[float, float]:
    """Cochran's Q."""
    x = x - x[u.argmin()]
    q = float((((x - np.average(x, weights=u**-2)) / u) ** 2).sum())
    return q, float(chdtrc(len(x) - 1, q))


def normal_shape(x: Floats, u: Floats) -> tuple[float, float]:
    """Shapiro and Wilk's W of (x − median)/u, by P. Royston's approximations (Applied Statistics 44 (1995) 547).

    SciPy has this test, but importing `scipy.stats` would add about a second to every check.
    """
    z, n = np.sort((x - np.median(x)) / u), len(x)
    if not np.ptp(z):
        return 1.0, 1.0
    z = (z - z.mean()) / np.ptp(z)
    w = min(float((_shapiro_coefficients(n) @ z) ** 2 / (z @ z)), 1 - 1e-16)
    if n == 3:
        return w, min(1.0, max(0.0, 6 / math.pi * math.asin(math.sqrt(w)) - 2))
    y = math.log1p(-w)
    if n <= 11:
        y = -math.log(max(0.459 * n - 2.273 - y, 1e-300))
        mean = polyval(n, [0.544, -0.39978, 0.025054, -6.714e-4])
        log_deviation = polyval(n, [1.3822, -0.77857, 0.062767, -0.0020322])
    else:
        mean = polyval(math.log(n), [-1.5861, -0.31082, -0.083751, 0.0038915])
        log_deviation = polyval(math.log(n), [-0.4803, -0.082676, 0.0030302])
    return w, float(ndtr((mean - y) / math.exp(log_deviation)))


def _shapiro_coefficients(n: int) -> Floats:
    scores = np.asarray(ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25)))
    scores /= math.sqrt(scores @ scores)
    if n == 3:
        return scores
    corrections = [
        polyval(n**-0.5, [0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633]),
        polyval(n**-0.5, [0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056]),
    ]
    count = 2 if n > 5 else 1
    outer, inner = scores[-count:] + corrections[-count:], scores[count:-count]
    return np.concatenate([-outer[::-1], inner * math.sqrt((1 - 2 * outer @ outer) / (inner @ inner)), outer])


def symmetry(x: Floats) -> tuple[float, float]:
    """Miao, Gel and Gastwirth's T. Its p is the share of the signs of x − mean that give as large a |T|."""
    x, n = np.sort(x - np.median(x)), len(x)
    if not np.ptp(x):
        return 0.0, 1.0
    t = float(_skewness(x[None, :])[0])
    return t, float((np.abs(_skewness(_signs(n) * (x - x.mean()))) >= abs(t) - 1e-9).mean())


@lru_cache(maxsize=4)
def _signs(n: int) -> Floats:
    if n > _ALL_SIGNS_UP_TO:
        return np.where(generator([n]).integers(2, size=(2 ** (_ALL_SIGNS_UP_TO - 1), n)), -1.0, 1.0)
    # A pattern and its opposite give the same |T|, so the last sign stays.
    return np.where((np.arange(2 ** (n - 1))[:, None] >> np.arange(n)) & 1, -1.0, 1.0)


def _skewness(rows: Floats) -> Floats:
    n = rows.shape[1]
    ordered = np.sort(rows, axis=1)
    deviations = ordered - (ordered[:, [(n - 1) // 2]] + ordered[:, [n // 2]]) / 2
    spread = math.sqrt(math.pi / 2 * (math.pi / 2 - 1) / n) * np.abs(deviations).mean(axis=1)
    # Signs that make all the values equal leave only rounding noise, which has no skewness.
    return np.asarray(deviations.mean(axis=1) / np.where(spread > 1e-12 * np.abs(rows).max(), spread, np.inf))
