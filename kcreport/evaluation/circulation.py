"""When, in which loop and in which order the runs were measured."""

import datetime
import re
from collections.abc import Sequence

from kcreport.evaluation.readings import Measurement
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry


class Circulation:
    """`[[circulation]]`, by the runs that it speaks of. The results' own columns come first."""

    def __init__(self, comparison: Comparison) -> None:
        self._visits = comparison.settings.circulation
        self._pilot = comparison.settings.pilot
        entries = dict.fromkeys(result.entry for result in comparison.results)
        self._pilot_has_runs = sum(entry.lab == self._pilot for entry in entries) > 1
        self._stops = {entry: self._stops_of(entry) for entry in entries}

    def _stops_of(self, entry: Entry) -> list[int]:
        """A visit that names no run speaks for all the runs of a laboratory, but not for those of the pilot."""
        own = [(index, visit) for index, visit in enumerate(self._visits) if visit.lab == entry.lab]
        named = [index for index, visit in own if visit.run == entry.run]
        if named or (entry.lab == self._pilot and self._pilot_has_runs):
            return named
        return [index for index, visit in own if not visit.run]

    def date(self, entry: Entry) -> datetime.date | None:
        dates = {self._visits[index].date for index in self._stops.get(entry, ())} - {None}
        return dates.pop() if len(dates) == 1 else None

    def loops(self, reading: Measurement) -> set[str]:
        """A run of the pilot may close one loop and open the next."""
        listed = {self._visits[index].loop for index in self._stops.get(reading.entry, ())}
        if reading.loop and reading.entry.lab != self._pilot:
            return {reading.loop}
        return (listed | {reading.loop}) - {""}

    def position(self, reading: Measurement, loop: str = "") -> int | None:
        """Its place in the list. Visits that are apart leave it open, unless the loop tells them apart."""
        stops = [
            index for index in self._stops.get(reading.entry, ()) if not loop or self._visits[index].loop in ("", loop)
        ]
        return stops[0] if stops and stops[-1] - stops[0] == len(stops) - 1 else None

    def times(self, readings: Sequence[Measurement], loop: str = "") -> list[tuple[int, int]] | None:
        """A key for each reading that sorts them in time; None if neither dates nor the list tell."""
        positions = [self.position(reading, loop) for reading in readings]
        listed = [position for position in positions if position is not None]
        days = [reading.date.toordinal() for reading in readings if reading.date]
        if len(days) < len(readings) and len(listed) < len(readings):
            return None
        nothing = [0] * len(readings)
        return list(zip(*(part if len(part) == len(readings) else nothing for part in (days, listed)), strict=True))

    def in_order(self, runs: Sequence[Measurement], loop: str = "") -> list[Measurement]:
        """By date, else as listed, else by the numbers in names such as "2014-04", else as in the file."""
        by_name = list(runs)
        if len({re.sub(r"[0-9]+", "0", run.entry.run) for run in runs}) == 1 and not _are_dates(runs):
            by_name.sort(key=lambda run: [int(digits[:18]) for digits in re.findall(r"[0-9]+", run.entry.run)])
        times = self.times(by_name, loop)
        if times is None:
            return by_name
        return [by_name[index] for index in sorted(range(len(by_name)), key=times.__getitem__)]


def _are_dates(runs: Sequence[Measurement]) -> bool:
    """In "03/2014" the first number is not the one that counts most."""
    return any(len(digits) == 4 for run in runs for digits in re.findall(r"[0-9]+", run.entry.run)[1:])
