"""The parent comparison of a link, and those that were linked to it earlier, point by point."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from kcreport.diagnostics import Place, fault
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.earlier import with_earlier
from kcreport.evaluation.finished import Recovered, recovered
from kcreport.evaluation.given.tables import read_pairs
from kcreport.evaluation.readings import Measurement, where, who
from kcreport.model.comparison import Comparison
from kcreport.model.family import comparisons_of, published
from kcreport.model.points import Point


class Parent:
    def __init__(self, comparison: Comparison) -> None:
        link = comparison.settings.link
        assert link
        family = published(comparison)
        self._id, *self._earlier_ids = family
        self._earlier = {earlier.comparison: earlier for earlier in link.earlier}
        self._readings: dict[tuple[str, Point], list[Measurement]] = defaultdict(list)
        for result in (result for results in family.values() for result in results):
            reading = Measurement.of(result, comparison.settings.coverage_factor)
            self._readings[result.entry.comparison, result.point].append(replace(reading, reported=reading.as_reported))
        # For each laboratory here, the comparison in which its result can form the link.
        self.sources = {
            lab: link.through.get(lab, name) for lab in comparison.labs for name in comparisons_of(lab, family)
        }
        self._comparison, self._pairs_file = comparison, link.pairs
        rows = read_pairs(comparison, comparison.side_tables[link.pairs]) if link.pairs else ()
        self._pairs = {(row.point, frozenset(entry[:2] for entry in row.entries)): float(row.u) for row in rows}
        if link.pairs and not all(result.u_x for result in family[self._id]):
            hint = "name the parent's own data/doe.csv in link.file"
            raise fault(comparison.place("link", "pairs"), f"link.pairs needs the column u_x in {link.file}", hint)

    def at(self, point: Point) -> Recovered:
        readings = self._readings.get((self._id, point), [])
        known = recovered(readings, self._pair_u(readings, self._pairs_file) if self._pairs_file else None)
        for name in self._earlier_ids:
            if own := self._readings.get((name, point)):
                stated = self._earlier.get(name)
                labs = _marked_as_links(own) if stated is None or stated.labs is None else stated.labs
                known, link = with_earlier(known, own, labs, stated.r if stated else 0)
                known = known._replace(earlier=(*known.earlier, link))
        return known

    def _pair_u(self, readings: list[Measurement], file: str) -> Floats:
        matrix = np.zeros((len(readings), len(readings)))
        for (i, first), (j, second) in combinations(enumerate(readings), 2):
            key = first.point, frozenset((first.entry[:2], second.entry[:2]))
            if key not in self._pairs:
                names = f"{who(first.entry)} and {who(second.entry)}{where(self._comparison.axes, first.point)}"
                raise fault(Place(file), f"no row gives the pair {names}", "use the parent's own data/pairwise.csv")
            matrix[i, j] = matrix[j, i] = self._pairs[key]
        return matrix


def _marked_as_links(readings: list[Measurement]) -> list[str]:
    """The data/doe.csv of a linked comparison has `in_reference` for its link laboratories alone."""
    is_marked = all(one.result and one.result.u_x for one in readings) and not all(one.in_reference for one in readings)
    return list(dict.fromkeys(one.entry.lab for one in readings if one.in_reference and is_marked))
