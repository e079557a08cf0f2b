"""What the methods of NIST's tools share: their sources, and the way to and from the numerics of `consensus/`.

Those load NumPy, so a method imports them only when it runs.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from kcreport.evaluation.arithmetic import difference, shifted, tidy
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import Inapplicable
from kcreport.evaluation.estimator import Consensus, Publication
from kcreport.evaluation.sample import Sample
from kcreport.model.evaluation import Distribution

if TYPE_CHECKING:
    from kcreport.evaluation.consensus.results import Location

KOEPKE_2017 = Publication(
    "koepke2017",
    ("A. Koepke", "T. Lafarge", "A. Possolo", "B. Toman"),
    "Consensus building for interlaboratory studies, key comparisons, and meta-analysis",
    "Metrologia",
    "54",
    "(2017) S34–S62",
)
POSSOLO_2021 = Publication(
    "possolo2021",
    ("A. Possolo", "A. Koepke", "D. Newton", "M. R. Winchester"),
    "Decision tree for key comparisons",
    "Journal of Research of the National Institute of Standards and Technology",
    "126",
    "(2021) 126007",
)

# More than quadrature or trials determine, and few enough for the order of a sum not to show.
_DIGITS = 10
_DENSITY_STEPS = 200


class ScaledResults:
    """All the results of a sample, less the most precise contributor, and in units of the median uncertainty."""

    def __init__(self, sample: Sample, members: Sequence[int]) -> None:
        from kcreport.evaluation.consensus.results import IndependentResults

        u, dof = sample.u, sample.dof
        self.origin = sample.values[min(members, key=lambda index: (u[index], sample.values[index]))]
        self.unit = float(np.median(u[list(members)]))
        x = np.array([difference(value, self.origin) for value in sample.values])
        self.results = IndependentResults(x / self.unit, u / self.unit, np.where(dof < 1e9, dof, math.inf))

    def value(self, x: float, u: float) -> Decimal:
        return shifted(self.origin, x * self.unit, u * self.unit, _DIGITS)

    def size(self, amount: float) -> float:
        return tidy(amount * self.unit, _DIGITS)

    def spread(self, spread: tuple[float, float]) -> tuple[float, float]:
        return self.size(spread[0]), self.size(spread[1])

    def consensus(self, location: "Location", density: Callable[[Floats], Floats] | None = None) -> Consensus:
        """With the method's own uncertainty and interval. `density` gives the mean densities between edges."""
        value, u, U, low, high = location
        if not u > 1e-11 * abs(value):
            raise Inapplicable(
                "the results and their uncertainties are too many powers of ten apart for this method",
                "check their units and exponents",
            )
        found = Distribution(self.size(low - value), self.size(high - value))
        if density:
            margin = 0.45 * (high - low)
            edges = np.linspace(low - margin, high + margin, _DENSITY_STEPS + 1)
            places = map(self.size, (edges[:-1] + edges[1:]) / 2 - value)
            heights = (tidy(height / self.unit, 6) for height in density(edges))
            found = Distribution(found.low, found.high, tuple(zip(places, heights, strict=True)))
        return Consensus(self.value(value, u), excess=self.size(u) ** 2, U=self.size(U), distribution=found)


def check_degrees_of_freedom(sample: Sample) -> None:
    for entry, dof in zip(sample.entries, sample.dof, strict=True):
        if dof < 1 - 1e-9:
            raise Inapplicable(
                f"{entry.lab} has less than one degree of freedom, which this method cannot take",
                "check the column dof",
            )
