"""What the consensus methods take, and what they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class IndependentResults:
    """Values, standard uncertainties and degrees of freedom, which may be infinite."""

    x: Floats
    u: Floats
    dof: Floats

    def __len__(self) -> int:
        return len(self.x)

    def only(self, positions: Sequence[int]) -> "IndependentResults":
        chosen = list(positions)
        return IndependentResults(self.x[chosen], self.u[chosen], self.dof[chosen])


class Uncertainty95(NamedTuple):
    """A standard uncertainty, and the half-width of the 95 % interval that is centred on the value."""

    u: float
    U: float


class Location(NamedTuple):
    """A consensus value with its spread, and the 2.5 % and 97.5 % quantiles."""

    value: float
    u: float
    U: float
    low: float
    high: float


def median_deviation(x: Floats) -> float:
    """The median absolute deviation from the median, without a factor."""
    return float(np.median(np.abs(x - np.median(x))))


def sum_of_others(weights: Floats) -> Floats:
    """Σw − w along the first axis, without the cancellation that one dominant weight would cause."""
    others = np.zeros_like(weights)
    others[1:] = weights[:-1].cumsum(axis=0)
    others[:-1] += weights[:0:-1].cumsum(axis=0)[::-1]
    return others
