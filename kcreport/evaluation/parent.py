"""The parent comparison of a link, point by point."""

from collections import defaultdict
from dataclasses import replace

from kcreport.evaluation.finished import Recovered, recovered
from kcreport.evaluation.readings import Measurement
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

    def at(self, point: Point) -> Recovered:
        return recovered(self._readings.get(point, []))
