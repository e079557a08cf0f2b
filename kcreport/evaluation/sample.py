"""The compared results of one point, as floats about an exact offset, with their covariance."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from kcreport.diagnostics import fault
from kcreport.evaluation.arithmetic import difference, root
from kcreport.evaluation.readings import Measurement, is_selected, where, who
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry, is_at

Floats = NDArray[np.float64]

# Beyond this ratio of a spread or an uncertainty to the least uncertainty, squares leave the range of a float.
_WIDEST = 1e40
_SINGULAR = 1e-10


@dataclass(frozen=True)
class Sample:
    entries: tuple[Entry, ...]
    values: tuple[Decimal, ...]
    # The variances in full, but only the covariances of stated correlations.
    stated: Floats
    # With the covariances of shared corrections too.
    covariance: Floats

    @property
    def u(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    def about(self, members: Sequence[int]) -> tuple[Decimal, Floats]:
        """An offset in the midst of the members, and all the values less that offset."""
        offset = sorted(self.values[index] for index in members)[(len(members) - 1) // 2]
        return offset, np.array([difference(value, offset) for value in self.values])

    def without_shared(self) -> "Sample":
        return Sample(self.entries, self.values, self.stated, self.stated)


def block(matrix: Floats, members: Sequence[int]) -> Floats:
    return matrix[np.ix_(members, members)]


def propagated(weights: Floats, covariance: Floats) -> float:
    """The standard uncertainty of a linear combination."""
    return root(float(weights @ covariance @ weights))


def is_diagonal(matrix: Floats) -> bool:
    return bool(np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()))


def correlations(covariance: Floats) -> Floats:
    u = np.sqrt(covariance.diagonal())
    return covariance / u / u[:, None]


def is_singular(covariance: Floats) -> bool:
    return not is_diagonal(covariance) and bool(np.linalg.eigvalsh(correlations(covariance))[0] < _SINGULAR)


def sample_of(comparison: Comparison, readings: Sequence[Measurement]) -> Sample:
    _check_range(comparison, readings)
    own = np.array([reading.own for reading in readings])
    stated = _stated_correlations(comparison, readings) * own * own[:, None]
    sources = sorted({source for reading in readings for source in reading.shared}, key=repr)
    loadings = np.array([[reading.shared.get(source, 0.0) for source in sources] for reading in readings])
    shared = loadings @ loadings.T
    return Sample(
        tuple(reading.entry for reading in readings),
        tuple(reading.value for reading in readings),
        stated + np.diag(shared.diagonal()),
        stated + shared,
    )


def _check_range(comparison: Comparison, readings: Sequence[Measurement]) -> None:
    finest = min(readings, key=lambda reading: reading.own)
    sizes = [max(abs(difference(reading.value, finest.value)), reading.u) for reading in readings]
    if not (finest.own > 1e-110 and max(sizes) < min(1e110, finest.own * _WIDEST)):
        raise fault(
            finest.place,
            f"the results{where(comparison.axes, finest.point)} and the uncertainty of {who(finest.entry)} "
            "are too many powers of ten apart",
            "check their units and exponents",
        )


def _stated_correlations(comparison: Comparison, readings: Sequence[Measurement]) -> Floats:
    point = readings[0].point
    stated: dict[tuple[int, int], float] = {}
    for index, correlation in enumerate(comparison.settings.correlation):
        if not is_at(correlation.at, comparison.axes, point):
            continue
        named = [i for i, reading in enumerate(readings) if is_selected(correlation.labs, comparison.axes, reading)]
        for i, j in combinations(named, 2):
            if stated.setdefault((i, j), correlation.r) != correlation.r:
                first, second = sorted((who(readings[i].entry), who(readings[j].entry)))
                message = f"{first} and {second} already have another correlation coefficient"
                raise fault(comparison.place("correlation", index, "r"), message)
    matrix = np.eye(len(readings))
    for (i, j), r in stated.items():
        matrix[i, j] = matrix[j, i] = r
    if stated and np.linalg.eigvalsh(matrix)[0] < -_SINGULAR:
        raise fault(
            comparison.place("correlation"),
            f"the correlations{where(comparison.axes, point)} cannot all hold at once",
            "laboratories that are traceable to the same one are also correlated with each other: state that too",
        )
    return matrix
