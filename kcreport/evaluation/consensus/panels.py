"""One axis of a quadrature grid: panels with Gauss–Lobatto nodes, stretched by sinh to reach far tails.

The nodes include the ends of each panel, so a narrow peak cannot hide just beyond an end.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from kcreport.evaluation.consensus.mixtures import bisected
from kcreport.evaluation.consensus.results import Floats


class _LobattoRule(NamedTuple):
    nodes: Floats
    weights: Floats
    # From the masses at the nodes to the Legendre coefficients of the density, and to the powers of its integral.
    density: Floats
    integral: Floats


@cache
def _rule(order: int) -> _LobattoRule:
    highest = [0] * (order - 1) + [1]
    nodes = np.concatenate([[-1.0], legendre.legroots(legendre.legder(highest)), [1.0]])
    weights = 2 / (order * (order - 1) * legendre.legval(nodes, highest) ** 2)
    density = np.linalg.inv(legendre.legvander(nodes, order - 1)) / weights
    integral = np.column_stack([legendre.leg2poly(legendre.legint(column, lbnd=-1)) for column in density.T])
    return _LobattoRule(nodes, weights, density, np.asarray(integral, dtype=float))


@dataclass(frozen=True)
class Panels:
    """A position is `scale` · sinh(t). Each row of `ends` holds the two ends of a panel in t."""

    scale: float
    ends: Floats
    order: int

    @cached_property
    def nodes(self) -> Floats:
        return self.scale * np.sinh(self._t)

    @cached_property
    def log_weights(self) -> Floats:
        weights = np.outer(self._halves, _rule(self.order).weights).ravel()
        return np.asarray(np.log(weights * self.scale * np.cosh(self._t)))

    @cached_property
    def _halves(self) -> Floats:
        return (self.ends[:, 1] - self.ends[:, 0]) / 2

    @cached_property
    def _t(self) -> Floats:
        return np.asarray((self.ends[:, :1] + np.outer(self._halves, _rule(self.order).nodes + 1)).ravel())

    def only(self, chosen: NDArray[np.bool_]) -> "Panels":
        return replace(self, ends=self.ends[chosen])

    def halved(self) -> "Panels":
        middles = self.ends.mean(axis=1)
        ends = np.column_stack([self.ends[:, 0], middles, middles, self.ends[:, 1]])
        return replace(self, ends=ends.reshape(-1, 2))

    def joined(self, other: "Panels") -> "Panels":
        return replace(self, ends=np.concatenate([self.ends, other.ends]))

    def totals(self, masses: Floats) -> Floats:
        """The mass of each panel. The nodes run along the first axis of `masses`."""
        return np.asarray(masses.reshape(len(self.ends), -1).sum(axis=1))

    def roughness(self, masses: Floats) -> Floats:
        """For each panel, the mass in the two highest terms of its polynomials: what the nodes barely resolve."""
        terms = _rule(self.order).density[-2:] @ masses.reshape(len(self.ends), self.order, -1)
        return np.asarray(np.abs(terms).sum(axis=(1, 2)))

    def below(self, positions: Floats) -> Floats:
        """For each position a row, which turns the masses at the nodes into the mass below that position."""
        local = self._local(positions)
        shares = np.repeat((local >= 1)[:, :, None], self.order, axis=2).astype(float)
        inside = np.abs(local) < 1
        shares[inside] = np.vander(local[inside], self.order + 1, increasing=True) @ _rule(self.order).integral
        return shares.reshape(len(positions), -1)

    def quantile(self, masses: Floats, share: float) -> float:
        def is_past(t: float) -> bool:
            return bool(self.below(self.scale * np.sinh([t]))[0] @ masses > share)

        return self.scale * float(np.sinh(bisected(is_past, self.ends.min(), self.ends.max())))

    def width_at(self, position: float) -> float:
        """That of the panel which holds the position, or of the nearest."""
        nearest = np.abs(self._local(np.array([position]))[0]).argmin()
        return float(2 * self._halves[nearest] * np.hypot(self.scale, position))

    def _local(self, positions: Floats) -> Floats:
        """Each position in the coordinate of each panel, which runs from −1 to 1."""
        return np.asarray((np.arcsinh(positions / self.scale)[:, None] - self.ends[:, 0]) / self._halves - 1)
