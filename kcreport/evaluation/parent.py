"""The parent comparison of a link, point by point."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from kcreport.diagnostics import Place, fault
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.finished import Recovered, recovered
from kcreport.evaluation.given.tables import read_pairs
from kcreport.evaluation.readings import Measurement, where, who
from kcreport.model.comparison import Comparison
from kcreport.model.points import Point


class Parent:
    def __init__(self, comparison: Comparison) -> None:
        link = comparison.settings.link
        assert link
        self._readings: dict[Point, list[Measurement]] = defaultdict(list)
        for result in comparison.result_files[link.file]:
            entry = result.entry._replace(comparison=link.comparison)
            reading = Measurement.of(replace(result, entry=entry), comparison.settings.coverage_factor)
            self._readings[result.point].append(replace(reading, reported=reading.as_reported))
        self._comparison, self._pairs_file = comparison, link.pairs
        rows = read_pairs(comparison, comparison.side_tables[link.pairs]) if link.pairs else ()
        self._pairs = {(row.point, frozenset(entry[:2] for entry in row.entries)): float(row.u) for row in rows}
        if link.pairs and not all(result.u_x for result in comparison.result_files[link.file]):
            hint = "name the parent's own data/doe.csv in link.file"
            raise fault(comparison.place("link", "pairs"), f"link.pairs needs the column u_x in {link.file}", hint)

    def at(self, point: Point) -> Recovered:
        readings = self._readings.get(point, [])
        return recovered(readings, self._pair_u(readings, self._pairs_file) if self._pairs_file else None)

    def _pair_u(self, readings: list[Measurement], file: str) -> Floats:
        matrix = np.zeros((len(readings), len(readings)))
        for (i, first), (j, second) in combinations(enumerate(readings), 2):
            key = first.point, frozenset((first.entry[:2], second.entry[:2]))
            if key not in self._pairs:
                names = f"{who(first.entry)} and {who(second.entry)}{where(self._comparison.axes, first.point)}"
                raise fault(Place(file), f"no row gives the pair {names}", "use the parent's own data/pairwise.csv")
            matrix[i, j] = matrix[j, i] = self._pairs[key]
        return matrix
