"""The correlations between two comparisons, from the error that persists in each link laboratory."""

from collections.abc import Sequence
from itertools import combinations

from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import Inapplicable, is_possible

# The positions of a link laboratory's two results: the results here come first, and then the parent's.
Ends = Sequence[tuple[int, int]]


def joined(here: Floats, there: Floats, ends: Ends, r: float, u: Floats) -> tuple[Floats, bool]:
    """The correlation coefficients of all the results, and whether shared errors had to persist in proportion.

    What another laboratory shares with a link laboratory, as by traceability, is taken to be the error that persists,
    as far as that reaches. Where that cannot be, it persists in the same proportion as all the rest.
    """
    n = len(here)
    apart = np.zeros((len(u), len(u)))
    apart[:n, :n], apart[n:, n:] = here, there
    if not r:
        return apart, False
    for in_proportion in (False, True):
        matrix = apart + _ties(apart, n, ends, r, u, in_proportion=in_proportion)
        if is_possible(matrix):
            return matrix, in_proportion
    raise Inapplicable("link.r and the correlations within the two comparisons cannot all hold at once", "lower link.r")


def _ties(apart: Floats, n: int, ends: Ends, r: float, u: Floats, *, in_proportion: bool) -> Floats:
    persisting = np.zeros(apart.shape)
    for i, j in ends:
        for near, far, side in ((i, j, slice(n)), (j, i, slice(n, None))):
            if in_proportion:
                persisting[far, side] = r * apart[near, side]
                continue
            # The variance, within the near result, of the error that persists; and how much of that the others hold.
            lasting = min(max(abs(r) * u[near] * u[far], (r * u[near]) ** 2), u[near] ** 2)
            held = np.clip(apart[near, side] * u[near] * u[side] / lasting, -1, 1)
            persisting[far, side] = held * r * u[near] / u[side]
    # Two link laboratories are tied across the comparisons through either side, but only once.
    upper = np.triu(np.where(np.abs(persisting) >= np.abs(persisting.T), persisting, persisting.T))
    ties = upper + upper.T
    # What two of them share here, and both keep, they shared in the parent too.
    for (i, j), (k, m) in combinations(ends, 2):
        if in_proportion and not apart[j, m]:
            ties[j, m] = ties[m, j] = r**2 * apart[i, k]
        elif not apart[j, m]:
            in_both = min(ties[i, m] * u[i] * u[m], ties[k, j] * u[k] * u[j], key=abs)
            ties[j, m] = ties[m, j] = np.sign(r) * np.clip(in_both / (u[j] * u[m]), -abs(r), abs(r))
    return np.asarray(ties)
