"""Holds the circulation against the last version, where its dates, loops or order enter the numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from kcreport.changes.scope import ResultKey, describe
from kcreport.diagnostics import Diagnostic
from kcreport.evaluation.circulation import Circulation
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry
from kcreport.settings.report import Visit
from kcreport.settings.root import Settings
from kcreport.versions.snapshot import ResultRow

RECORD_IT = 'restore it, or record a change of kind = "correction" for that laboratory, with already_applied = true'


class ScheduleCheck:
    """`rows` are the results of both versions, as they were and are, that no change accounts for."""

    def __init__(
        self, old: Settings, reported: Comparison, rows: Sequence[tuple[ResultRow, ResultRow]], since: str
    ) -> None:
        self.old, self.new, self.reported, self.since = old, reported.settings, reported, since
        self.drift = self._both(lambda settings: settings.drift)
        self.loops = self._both(lambda settings: settings.loops)
        self.shift = self._both(lambda settings: any(one.method == "pilot-shift" for one in settings.stabilities))
        # The largest shift depends on the order of the pilot's runs alone.
        self.rows = [
            both for both in rows if self.drift or self.loops or (self.shift and both[1].lab == self.new.pilot)
        ]

    def _both(self, uses: Callable[[Settings], object]) -> bool:
        """A method that comes or goes is a change of the settings, which is announced."""
        return bool(uses(self.old) and uses(self.new))

    def faults(self) -> Iterator[Diagnostic]:
        if not self.rows:
            return
        before, after = Circulation(replace(self.reported, settings=self.old)), Circulation(self.reported)
        for old, new in self.rows:
            entry = new.key[0]
            # An edit of the results' own columns is found with the results.
            was, now = old.date or before.date(entry), new.date or after.date(entry)
            if not old.date and was not in (None, now):
                yield self._differs(entry, "date", str(was), str(now or "not given"))
            loops_were, loops_are = _loops(self.old, old), _loops(self.new, new)
            if self.loops and loops_were not in ("", loops_are) and old.loop in ("", new.loop):
                yield self._differs(entry, "loop", loops_were, loops_are or "not given")
        if (self.loops or self.shift) and not all(new.date or after.date(new.key[0]) for _, new in self.rows):
            yield from self._order()

    def filled_in(self) -> list[ResultKey]:
        """Results that have a date or a loop for the first time. That may or may not change their order."""
        if not self.rows:
            return []
        before, after = Circulation(replace(self.reported, settings=self.old)), Circulation(self.reported)
        return [
            new.key
            for old, new in self.rows
            if (not (old.date or before.date(new.key[0])) and (new.date or after.date(new.key[0])))
            or (self.loops and not _loops(self.old, old) and _loops(self.new, new))
        ]

    def _order(self) -> Iterator[Diagnostic]:
        was, now = (self._after_pilot(settings) for settings in (self.old, self.new))
        for entry in dict.fromkeys(new.key[0] for _, new in self.rows):
            stop = entry if entry in now else Entry(entry.lab)
            if stop in was and was[stop] != now.get(stop):
                message = f"{_who(entry)} has another place among the pilot's runs than in {self.since}"
                place = self.reported.place("circulation", self._index(entry))
                yield Diagnostic(place, f"{message}, and no change accounts for it", RECORD_IT)

    def _after_pilot(self, settings: Settings) -> dict[Entry, int]:
        """For each stop, which run of the pilot comes last before it."""
        runs = sorted({new.run for _, new in self.rows if new.lab == self.new.pilot})
        found: dict[Entry, int] = {}
        last = -1
        for visit in settings.circulation:
            found.setdefault(Entry(visit.lab, visit.run), last)
            if visit.lab == self.new.pilot and visit.run in runs:
                last = runs.index(visit.run)
        return found

    def _index(self, entry: Entry) -> int:
        visits = _visits(self.new, entry)
        return self.new.circulation.index(visits[0]) if visits else -1

    def _differs(self, entry: Entry, key: str, was: str, now: str) -> Diagnostic:
        message = f"{key} of {_who(entry)} was {was} in {self.since} and is {now}, and no change accounts for it"
        return Diagnostic(self.reported.place("circulation", self._index(entry), key), message, RECORD_IT)


def _who(entry: Entry) -> str:
    return describe((entry, (), ""), ())


def _visits(settings: Settings, entry: Entry) -> list[Visit]:
    own = [visit for visit in settings.circulation if visit.lab == entry.lab]
    return [visit for visit in own if visit.run == entry.run] or [visit for visit in own if not visit.run]


def _loops(settings: Settings, row: ResultRow) -> str:
    """A run of the pilot may close one loop and open the next."""
    if row.loop and row.lab != settings.pilot:
        return row.loop
    return ", ".join(sorted({row.loop, *(visit.loop for visit in _visits(settings, row.key[0]))} - {""}))
