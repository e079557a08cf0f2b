"""Holds the results against the last version: every difference needs a change that accounts for it."""

from collections.abc import Iterator, Mapping, Sequence, Set
from decimal import Decimal

from kcreport.changes.scope import ResultKey, covers, describe, key_of, new_u, rows_of_file
from kcreport.diagnostics import Diagnostic, Place
from kcreport.model.comparison import COMPUTED_DOE, Comparison, Result
from kcreport.settings.change import Change
from kcreport.versions.capture import result_rows
from kcreport.versions.difference import changed_fields, paired_changes, same_u
from kcreport.versions.snapshot import ResultRow, Snapshot
from kcreport.versions.store import Version

_EDITED = "restore it and record the change in changes.toml, or record it with already_applied = true"
_VANISHED = 'restore it, or record a change of kind = "withdrawal"'
_NEW = 'record it with a change of kind = "addition"'
_REWRITTEN = "restore it; a decided change is undone or amended by a further change, or by its decision"


def unaccounted(issued: Sequence[Version], new: Snapshot, reported: Comparison) -> list[Diagnostic]:
    newest_first = sorted(issued, key=lambda version: version.manifest.sequence)[::-1]
    return list(_Account(newest_first, new, reported).faults()) if issued else []


class _Account:
    def __init__(self, newest_first: Sequence[Version], new: Snapshot, reported: Comparison) -> None:
        last, *self.earlier = newest_first
        self.old, self.new, self.reported, self.since = last.snapshot, new, reported, last.name
        before, self.dropped = paired_changes(self.old.changes, new.changes)
        # The changes that take effect, or cease to, with this version.
        self.fresh = [
            change
            for change, was in zip(reported.changes, before, strict=True)
            if (change.decision == "accepted") != (was is not None and was.decision == "accepted")
        ]
        self.accepted = [change for change in reported.changes if change.decision == "accepted"]
        self.file = Place(next((r.place.file for r in reported.results if r.place), "results.csv"))

    def faults(self) -> Iterator[Diagnostic]:
        for change in self.dropped:
            if change.decision != "pending":
                message = f"the {change.decision} {change.kind} for {change.lab} in {self.since} is gone or altered"
                yield Diagnostic(Place("changes.toml"), message, _REWRITTEN)
        yield from self._results()
        for name in sorted(self.old.variant_results.keys() & self.new.variant_results.keys()):
            yield from self._variant(name)
        yield from self._given()

    def _covering(self, changes: Sequence[Change], key: ResultKey, *kinds: str) -> list[Change]:
        return [change for change in changes if change.kind in kinds and covers(change, self.reported.axes, key)]

    def _told(self, key: ResultKey) -> bool:
        """Whether a new correction says that the file itself was edited here, and leaves open how."""
        corrections = self._covering(self.fresh, key, "correction")
        return any(change.already_applied and not self._stated(change, key) for change in corrections)

    def _stated(self, change: Change, key: ResultKey) -> dict[str, Decimal]:
        for row in rows_of_file(change, self.reported):
            if key_of(row) == key:
                return {"value": row.value, "u": row.u}
        return {name: number for name, number in (("value", change.value), ("u", new_u(change))) if number is not None}

    def _results(self) -> Iterator[Diagnostic]:
        was_typed, typed = _by_key(self.old.reported), _by_key(self.new.reported)
        was, now = _by_key(self.old.results), _by_key(self.new.results)
        places = _places(self.reported.results)
        returning = self._last_reported(now.keys() - was.keys())
        for key in was | now:
            if self._told(key):
                continue
            what, place = describe(key, self.reported.axes), places.get(key, self.file)
            if key not in now:
                if not self._covering(self.accepted, key, "withdrawal") + self._covering(self.fresh, key, "addition"):
                    yield Diagnostic(place, f"the result of {what} was in {self.since}, and is gone", _VANISHED)
                continue
            if key not in was and not self._arrives(key):
                yield Diagnostic(place, f"the result of {what} was not in {self.since}", _NEW)
            since, row = returning.get(key, (self.since, was_typed.get(key)))
            edited = changed_fields(row, typed[key]) if row and key in typed else []
            for field in edited:
                if row and not self._states(key, field, typed[key]):
                    yield self._differs(place, row, typed[key], field, since)
            for field in changed_fields(was[key], now[key]) if key in was else ():
                if field not in edited and not self._moves(key, field):
                    yield self._differs(place, was[key], now[key], field, self.since)

    def _last_reported(self, keys: Set[ResultKey]) -> dict[ResultKey, tuple[str, ResultRow]]:
        """A result that was out for a while has to come back as it was in the last version that showed it."""
        found: dict[ResultKey, tuple[str, ResultRow]] = {}
        for version in self.earlier if keys else ():
            shown = keys & _by_key(version.snapshot.results).keys()
            found = {row.key: (version.name, row) for row in version.snapshot.reported if row.key in shown} | found
        return found

    def _arrives(self, key: ResultKey) -> bool:
        """By an addition, or because a withdrawal is no longer accepted."""
        fresh = self._covering(self.fresh, key, "addition", "withdrawal")
        return any((change.kind == "addition") == (change.decision == "accepted") for change in fresh)

    def _states(self, key: ResultKey, field: str, row: ResultRow) -> bool:
        """Whether an accepted change states exactly what the file now holds."""
        if field == "in_reference":
            return not row.in_reference and bool(self._covering(self.accepted, key, "exclusion"))
        stated = [self._stated(change, key) for change in self._covering(self.accepted, key, "correction")]
        numbers = [each[field] for each in stated if field in each]
        return any(same_u(number, row.u) if field == "u" else number == row.value for number in numbers)

    def _moves(self, key: ResultKey, field: str) -> bool:
        # A late result may take the place of a withdrawn one.
        if any(self._stated(change, key) for change in self._covering(self.fresh, key, "addition")):
            return True
        if field == "in_reference":
            return bool(self._covering(self.fresh, key, "exclusion"))
        corrections = self._covering(self.fresh, key, "correction")
        return any(change.file or field in self._stated(change, key) for change in corrections)

    def _differs(self, place: Place, old: ResultRow, new: ResultRow, field: str, since: str) -> Diagnostic:
        what = describe(new.key, self.reported.axes)
        was, now = (str(getattr(row, field)).lower() for row in (old, new))
        message = f"{field} of {what} was {was} in {since} and is {now}, and no change accounts for it"
        return Diagnostic(place, message, _EDITED)

    def _variant(self, name: str) -> Iterator[Diagnostic]:
        """A variant's results are worked out from the main ones, so any new change of a result accounts for them."""
        rows = self.reported.result_files[name]
        was, now, places = _by_key(self.old.variant_results[name]), _by_key(result_rows(rows)), _places(rows)
        for key in was | now:
            if key in was and key in now and not changed_fields(was[key], now[key]):
                continue
            excused = self._covering(self.fresh, key, "correction", "addition", "exclusion")
            if not excused + self._covering(self.accepted, key, "withdrawal"):
                message = f"the result of {describe(key, self.reported.axes)} differs from {self.since}"
                yield Diagnostic(places.get(key, Place(name)), f"{message}, and no change accounts for it", _EDITED)

    def _given(self) -> Iterator[Diagnostic]:
        """One change moves every computed degree of equivalence, but only its own laboratory comes or goes."""
        was, now = (
            {
                (doe.entry, point.at, ""): (doe.d, doe.U)
                for point in snapshot.points
                if point.method == "given"
                for doe in point.doe
                if not doe.entry.comparison
            }
            for snapshot in (self.old, self.new)
        )
        for key in was | now if was and now else ():
            if key in was and key in now:
                excused = was[key] == now[key] or bool(self.fresh)
            else:
                excused = bool(self._covering(self.fresh, key, "addition", "withdrawal", "correction"))
            if not excused:
                message = f"the degree of equivalence of {describe(key, self.reported.axes)} differs from {self.since}"
                yield Diagnostic(Place(COMPUTED_DOE), f"{message}, and no change accounts for it", _EDITED)


def _by_key(rows: Sequence[ResultRow]) -> dict[ResultKey, ResultRow]:
    return {row.key: row for row in rows}


def _places(results: Sequence[Result]) -> Mapping[ResultKey, Place]:
    return {key_of(result): result.place for result in results if result.place}
