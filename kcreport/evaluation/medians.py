"""The median of each of many trials."""

from collections.abc import Iterator
from typing import Literal

from kcreport.evaluation.arrays import Floats, np

# With more results, sorting each trial is quicker than a network.
_MOST_FOR_A_NETWORK = 24


class Medians:
    """Write the trials into the columns of `values`, which has a row for each result. `found` spoils them."""

    def __init__(self, results: int, trials: int, middle: Literal["mean", "lower", "upper"]) -> None:
        lower = results // 2 if middle == "upper" else (results - 1) // 2
        upper = (results - 1) // 2 if middle == "lower" else results // 2
        self._is_sorted = results > _MOST_FOR_A_NETWORK
        self.values = np.empty((trials, results)).T if self._is_sorted else np.empty((results, trials))
        self.values.fill(0)
        rows, spare = list(self.values), np.empty(trials)
        self._steps: list[tuple[np.ufunc, Floats, Floats, Floats]] = []
        for i, j, keeps_low, keeps_high in () if self._is_sorted else _selecting(results, {lower, upper}):
            one, other = rows[i], rows[j]
            if keeps_low:
                self._steps.append((np.minimum, one, other, spare))
                rows[i], spare = spare, one
            if keeps_high:
                self._steps.append((np.maximum, one, other, other))
        self._lower, self._upper = rows[lower], rows[upper]

    def found(self) -> Floats:
        if self._is_sorted:
            self.values.T.sort(axis=1)
        for choose, one, other, chosen in self._steps:
            choose(one, other, out=chosen)
        return (self._lower + self._upper) / 2


def _selecting(count: int, ranks: set[int]) -> list[tuple[int, int, bool, bool]]:
    """The comparisons of a sorting network on which these ranks depend, and which of their two outcomes are used."""
    kept, needed = [], set(ranks)
    for i, j in reversed(list(_sorting_network(count))):
        if i in needed or j in needed:
            kept.append((i, j, i in needed, j in needed))
            needed |= {i, j}
    return kept[::-1]


def _sorting_network(count: int) -> Iterator[tuple[int, int]]:
    """Batcher's odd-even merge sort. Putting each of these pairs in order, in turn, sorts any values."""
    for power in range((count - 1).bit_length()):
        run = 1 << power
        for distance in (run >> halvings for halvings in range(power + 1)):
            for start in range(distance % run, count - distance, 2 * distance):
                for i in range(start, min(start + distance, count - distance)):
                    if i // (2 * run) == (i + distance) // (2 * run):
                        yield i, i + distance
