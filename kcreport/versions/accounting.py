"""Holds all that was measured against the last version: every difference needs a change that accounts for it."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence, Set
from decimal import Decimal

from kcreport.changes.scope import ResultKey, covers, describe, key_of, may_cover, new_u, rows_of_file
from kcreport.diagnostics import Diagnostic, Place
from kcreport.model.comparison import COMPUTED_DOE, Comparison, Result
from kcreport.model.points import describe_point
from kcreport.settings.change import Change
from kcreport.settings.method import Evaluating
from kcreport.versions.capture import result_rows
from kcreport.versions.difference import changed_fields, compare, paired_changes, same_u
from kcreport.versions.errata import UNITS, later_than
from kcreport.versions.frozen import frozen_comparison, frozen_settings
from kcreport.versions.schedule import RECORD_IT, ScheduleCheck
from kcreport.versions.snapshot import ResultRow, Snapshot
from kcreport.versions.store import Version
from kcreport.versions.supporting import PARENT, TableEdit, supporting_files, table_edits
from kcreport.versions.telling import moved_values

_STATED_KEY = re.compile(r"reference\.(override\[\d+\]\.)?(value|u|dof|file|at\..*)$")
_EDITED = "restore it and record the change in changes.toml, or record it with already_applied = true"
_RECORD_FOR_PILOT = RECORD_IT.replace("that laboratory", "the pilot")
_VANISHED = 'restore it, or record a change of kind = "withdrawal"'
_NEW = 'record it with a change of kind = "addition"'
_REWRITTEN = "restore it; a decided change is undone or amended by a further change, or by its decision"


def unaccounted(issued: Sequence[Version], new: Snapshot, reported: Comparison) -> list[Diagnostic]:
    newest_first = sorted(issued, key=lambda version: version.manifest.sequence)[::-1]
    return list(_Account(newest_first, new, reported).faults()) if issued else []


class _Account:
    def __init__(self, newest_first: Sequence[Version], new: Snapshot, reported: Comparison) -> None:
        last, *self.earlier = newest_first
        self.last = last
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
        for variant in self.reported.settings.variant:
            # By the variant, since its file may have another name now.
            was = json.loads(self.old.settings.get(f"variant[{variant.name}].file", "null")) or variant.file
            if variant.file and was in self.old.variant_results and not self._is_only_reread(variant.file):
                yield from self._variant(was, variant.file)
        yield from self._given()
        yield from self._further_columns()
        yield from self._stated_values()
        yield from self._schedule()
        # A row that serves several measurands is told once.
        yield from dict.fromkeys(self._tables())

    def _is_only_reread(self, name: str) -> bool:
        """The file is the same, and a correction of kcreport gives it other numbers."""
        file = name.partition("#")[0]
        is_same = file in self.old.files and self.old.files[file] == self.new.files.get(file)
        return is_same and name in self.reported.converted and UNITS in later_than(self.old)

    def _covering(self, changes: Sequence[Change], key: ResultKey, *kinds: str) -> list[Change]:
        return [change for change in changes if change.kind in kinds and covers(change, self.reported.axes, key)]

    def _told(self, key: ResultKey) -> bool:
        """Whether a new correction says that the file itself was edited here, and leaves open how."""
        corrections = self._covering(self.fresh, key, "correction")
        return any(change.already_applied and not self._stated(change, key) for change in corrections)

    def _stated(self, change: Change, key: ResultKey) -> dict[str, Decimal]:
        for row in rows_of_file(change, self.reported):
            if key_of(row) == key:
                numbers = {name: getattr(row, name) for name in ("value", "u", "reference", "u_reference")}
                return {name: number for name, number in numbers.items() if number is not None}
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
        # The degrees of freedom come with an uncertainty.
        field = "u" if field == "dof" else field
        stated = [self._stated(change, key) for change in self._covering(self.accepted, key, "correction")]
        numbers = [each[field] for each in stated if field in each]
        return any(same_u(number, row.u) if field == "u" else number == getattr(row, field) for number in numbers)

    def _moves(self, key: ResultKey, field: str) -> bool:
        # A late result may take the place of a withdrawn one.
        if any(self._stated(change, key) for change in self._covering(self.fresh, key, "addition")):
            return True
        if field == "in_reference":
            return bool(self._covering(self.fresh, key, "exclusion"))
        corrections = self._covering(self.fresh, key, "correction")
        return any(change.file or field.replace("dof", "u") in self._stated(change, key) for change in corrections)

    def _differs(self, place: Place, old: ResultRow, new: ResultRow, field: str, since: str) -> Diagnostic:
        what = describe(new.key, self.reported.axes)
        was, now = (str(getattr(row, field)).lower() for row in (old, new))
        message = f"{field} of {what} was {was} in {since} and is {now}, and no change accounts for it"
        return Diagnostic(place, message, _EDITED)

    def _variant(self, old_name: str, name: str) -> Iterator[Diagnostic]:
        """A variant's results are worked out from the main ones, so any new change of a result accounts for them."""
        rows = self.reported.result_files[name]
        was, now, places = _by_key(self.old.variant_results[old_name]), _by_key(result_rows(rows)), _places(rows)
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
                excused = was[key] == now[key] or bool(self.fresh) or self._is_only_reread(COMPUTED_DOE)
            else:
                excused = bool(self._covering(self.fresh, key, "addition", "withdrawal", "correction"))
            if not excused:
                message = f"the degree of equivalence of {describe(key, self.reported.axes)} differs from {self.since}"
                yield Diagnostic(Place(COMPUTED_DOE), f"{message}, and no change accounts for it", _EDITED)

    def _further_columns(self) -> Iterator[Diagnostic]:
        """Those that only some methods use, and that a snapshot does not hold."""
        parts = [part.settings for part in self.reported.measurands or (self.reported,)]
        columns = ["u_x", "u_pair", "correlated"] if any(settings.link for settings in parts) else []
        columns += ["k"] if any(settings.coverage == "student" for settings in parts) else []
        frozen = frozen_comparison(self.last) if columns else None
        before = {key_of(result): result for result in frozen.results} if frozen else {}
        for result in self.reported.results:
            key = key_of(result)
            if key not in before or self._covering(self.fresh, key, "correction", "addition"):
                continue
            for column in columns:
                was, now = getattr(before[key], column), getattr(result, column)
                if was != now:
                    message = f"{column} of {describe(key, self.reported.axes)} was {was} in {self.since} and is {now}"
                    yield Diagnostic(result.place, f"{message}, and no change accounts for it", _EDITED)

    def _stated_values(self) -> Iterator[Diagnostic]:
        """A value in the settings is an input like a row of a table, and no choice of method."""
        difference = compare(self.old, self.new)
        stated = [{(p.variant, p.at) for p in one.points if p.method == "stated"} for one in (self.old, self.new)]
        edited = [key for key in difference.settings if _STATED_KEY.search(key)]
        for point in difference.points if edited else ():
            if point.reference and all((point.variant, point.at) in points for points in stated):
                at = describe_point(point.at, self.reported.axes)
                if not self._excuses(TableEdit("", None, {}, self.file, "")):
                    message = f"the stated reference value{f' at {at}' if at else ''} differs from {self.since}"
                    message += f", {moved_values(point.reference)}, and no change accounts for it"
                    yield Diagnostic(self.reported.place("reference", "value"), message, _RECORD_FOR_PILOT)

    def _schedule(self) -> Iterator[Diagnostic]:
        settings = self.reported.settings
        if not (settings.drift or settings.loops or settings.stabilities):
            return
        was = _by_key(self.old.results)
        rows = [
            (was[row.key], row)
            for row in self.new.results
            if row.key in was and not self._told(row.key) and not self._covering(self.fresh, row.key, "addition")
        ]
        old = frozen_settings(self.last)
        check = ScheduleCheck(old, self.reported, rows, self.since)
        yield from dict.fromkeys(check.faults())
        same_method = all(getattr(old, name) == getattr(settings, name) for name in Evaluating.model_fields)
        filled = check.filled_in() if same_method and not self.fresh else []
        if filled and any(point.moved for point in compare(self.old, self.new).points):
            labs = ", ".join(dict.fromkeys(entry.lab for entry, _, _ in filled))
            message = f"the dates or loops that are new for {labs} move the numbers of {self.since}"
            yield Diagnostic(self.reported.place("circulation"), f"{message}, and no change accounts for it", RECORD_IT)

    def _tables(self) -> Iterator[Diagnostic]:
        files = supporting_files(self.reported)
        stored = {role: file.partition("#")[0] for role, file in files.items()}
        edited = {role: file for role, file in stored.items() if self.old.files.get(file) != self.new.files.get(file)}
        renamed = any(key.endswith(".file") for key in compare(self.old, self.new).settings) if files else False
        if not (edited or renamed):
            return
        if old := frozen_comparison(self.last):
            edits = list(table_edits(old, self.reported, self.since))
        else:
            # Without the old numbers, the checksum has to do.
            how = f"differs from {self.since}"
            edits = [TableEdit(role, None, {}, Place(f), how) for role, f in edited.items() if f in self.old.files]
        for edit in edits:
            if not self._excuses(edit):
                names = " and ".join(describe((entry, (), ""), ()) for entry in (edit.entry, edit.second) if entry)
                whose = f" for {names}" if names else ""
                message = f"{edit.role}{whose} {edit.how}, and no change accounts for it"
                yield Diagnostic(edit.place, message, RECORD_IT if edit.entry else _RECORD_FOR_PILOT)

    def _excuses(self, edit: TableEdit) -> bool:
        settings, axes = self.reported.settings, self.reported.axes
        told = {change.lab for change in self.fresh if change.kind == "correction" and change.already_applied}
        if edit.is_gone or edit.is_new:
            # A row for a point that came or went with the results, which are accounted for by themselves.
            points = {row.at for row in self.old.results} & {row.at for row in self.new.results}
            wanted = [edit.at.get(axis.column) for axis in axes]
            if points and not any(all(one in (None, at) for one, at in zip(wanted, p, strict=False)) for p in points):
                return True
        if edit.role.startswith(PARENT) or (edit.entry and edit.entry.comparison):
            # It is published, so only a slip in copying it can change it.
            linking = [selector.lab for selector in settings.link.labs] if settings.link else []
            return not told.isdisjoint((settings.pilot, *linking, edit.entry.lab if edit.entry else ""))
        if edit.role.startswith("computed/"):
            return bool(self.fresh)
        if edit.entry is None:
            return bool(told) or any(change.lab == settings.pilot for change in self.fresh)
        changes = [change for change in self.fresh if change.kind != "exclusion"]
        changes += [change for change in self.accepted if change.kind == "withdrawal" and edit.is_gone]
        entries = [entry for entry in (edit.entry, edit.second) if entry]
        return any(may_cover(change, axes, entry, edit.at) for change in changes for entry in entries)


def _by_key(rows: Sequence[ResultRow]) -> dict[ResultKey, ResultRow]:
    return {row.key: row for row in rows}


def _places(results: Sequence[Result]) -> Mapping[ResultKey, Place]:
    return {key_of(result): result.place for result in results if result.place}
