"""The faults of a change. Refused and pending ones are checked too, since the report tells them."""

from collections.abc import Iterable, Iterator, Sequence

from kcreport.changes.scope import (
    ResultKey,
    covers,
    describe,
    is_of,
    is_whole,
    key_of,
    known_keys,
    rows_of_file,
    wanted,
)
from kcreport.diagnostics import Diagnostic, did_you_mean
from kcreport.diagnostics import Reminder as Reminder
from kcreport.model.comparison import Comparison
from kcreport.model.family import published
from kcreport.settings.change import Change

_NUMBERS = ("value", "u", "U", "k")


class Checker:
    """Checks one change against the comparison as the changes before it have left it."""

    def __init__(self, comparison: Comparison, index: int, ever: Sequence[ResultKey]) -> None:
        """`ever` also holds the results that earlier changes took away."""
        self.comparison = comparison
        self.axes = comparison.axes
        self.index = index
        self.change: Change = comparison.changes[index]
        self.ever = ever

    def faults(self, *, in_force: bool) -> list[Diagnostic]:
        found = [*self._form(in_force=in_force), *self._axes()]
        return found or list(self._match(in_force=in_force))

    def _error(self, key: str, message: str, hint: str | None = None) -> Diagnostic:
        return Diagnostic(self.comparison.place("change", self.index, key), message, hint)

    def _warning(self, key: str, message: str, hint: str) -> Diagnostic:
        return Diagnostic(self.comparison.place("change", self.index, key), message, hint, "warning")

    def _form(self, *, in_force: bool) -> Iterator[Diagnostic]:
        change = self.change
        numbers = [key for key in _NUMBERS if getattr(change, key) is not None]
        if not change.reason.strip():
            yield self._error("reason", "the reason is empty", "the report tells each change with its reason")
        if change.file and change.kind not in ("correction", "addition"):
            yield self._error("file", f"this {change.kind} takes no file", "only a correction or an addition does")
        if change.already_applied and change.decision != "accepted":
            hint = "only an accepted change alters a number, so restore the results"
            yield self._error("already_applied", f"a {change.decision} change cannot be already applied", hint)
        if change.kind != "correction":
            if numbers:
                yield self._error(numbers[0], f"this {change.kind} takes no {numbers[0]}", "only a correction does")
            return
        if change.u and change.U:
            yield self._error("U", "the correction states both u and U", "give u, or else U and k")
        elif change.U and not change.k:
            yield self._error("U", "U needs its coverage factor", "add k = 2, or the factor that was used")
        elif change.k and not change.U:
            yield self._error("k", "k is given without U", "u is a standard uncertainty, and U an expanded one")
        if numbers and change.file:
            yield self._error("file", f"the correction states both {numbers[0]} and a file", "give one of them")
        if in_force and not (numbers or change.file or change.already_applied):
            hint = "give value, u, U and k, or file; if the results file holds it, add already_applied = true"
            yield self._error("kind", "the correction states nothing new", hint)

    def _axes(self) -> Iterator[Diagnostic]:
        columns = [axis.column for axis in self.axes]
        for column, values in self.change.at.items():
            if column not in columns:
                hint = did_you_mean(column, columns) or _choice("the axes are", columns) or "there are no axes"
                yield self._error("at", f'unknown axis "{column}"', hint)
            elif values == ():
                yield self._error("at", f'the list of "{column}" is empty')

    def _match(self, *, in_force: bool) -> Iterator[Diagnostic]:
        change = self.change
        if change.file:
            yield from self._file()
        elif not any(entry.lab == change.lab for entry, _, _ in self.ever):
            yield from self._without_results()
        elif not (change.already_applied and change.kind == "withdrawal"):
            yield from self._selection(in_force=in_force)

    def _without_results(self) -> Iterator[Diagnostic]:
        change, settings = self.change, self.comparison.settings
        listed = [settings.pilot, *(lab.name for lab in settings.lab), *(stop.lab for stop in settings.circulation)]
        if settings.link and change.kind == "correction":
            # A slip in copying the parent's results is recorded under the laboratory whose row it was.
            listed += [row.entry.lab for rows in published(self.comparison).values() for row in rows]
        near = did_you_mean(change.lab, [*listed, *(entry.lab for entry, _, _ in self.ever)])
        possible = (
            change.already_applied
            or (change.kind == "withdrawal" and is_whole(change))
            or (change.kind == "addition" and change.decision != "accepted")
        )
        remedy = "if it sent no results, or they are deleted, list it under [[lab]] in comparison.toml"
        if change.lab in listed:
            if not possible:
                yield self._error("lab", f'the {change.kind} matches nothing: "{change.lab}" has no results')
        elif not possible:
            yield self._error("lab", f'unknown laboratory "{change.lab}"', near)
        elif near:
            yield self._error("lab", f'unknown laboratory "{change.lab}"', f"{near} Or, {remedy}")
        else:
            yield self._warning("lab", f'"{change.lab}" has no results, so this {change.kind} changes nothing', remedy)

    def _selection(self, *, in_force: bool) -> Iterator[Diagnostic]:
        change = self.change
        missing = list(self._missing())
        yield from missing
        selected = [key for key in known_keys(self.comparison) if covers(change, self.axes, key)]
        measurands = list(dict.fromkeys(point[0] for _, point, _ in selected if self.comparison.measurands))
        if missing or change.already_applied:
            return
        if not any(covers(change, self.axes, key) for key in self.ever):
            yield self._error("at", f'the {change.kind} matches nothing: "{change.lab}" has no such result')
        elif in_force and not selected:
            hint = "changes apply in the order of the file"
            hint += "; an addition undoes such a change only as a whole" if change.kind == "addition" else ""
            yield self._error(
                "lab", f"the {change.kind} matches nothing: an earlier change took these results out", hint
            )
        elif len(measurands) > 1 and any(getattr(change, key) is not None for key in _NUMBERS):
            message = f"one number cannot correct the results of both {measurands[0]} and {measurands[1]}"
            yield self._error("kind", message, f'add measurand = "{measurands[0]}"')
        elif change.value is not None and change.decision != "rejected" and len(selected) > self._points_named():
            names = "; ".join(describe(key, self.axes) for key in selected[:3]) + ("; …" if selected[3:] else "")
            hint = "name the run and every axis; if several points are meant, give their values as a list"
            place = self.comparison.place("change", self.index, "value")
            yield Reminder(place, f"one value replaces {len(selected)} results: {names}", hint, "warning")

    def _points_named(self) -> int:
        count = 1
        for axis in self.axes:
            count *= len(wanted(self.change, axis)) if axis.column in self.change.at else 1
        return count

    def _missing(self) -> Iterator[Diagnostic]:
        """Each run, cycle or axis value that the laboratory does not have: one slip in a list must not pass."""
        change = self.change
        start = f'the {change.kind} matches nothing: "{change.lab}" has no'
        own = [key for key in self.ever if is_of(change, key[0])]
        if not own:
            runs = [entry.run for entry, _, _ in self.ever if entry.lab == change.lab]
            yield self._error("run", f'{start} run "{change.run}"', _choice("its runs are", runs) or "leave run out")
            return
        cycles = [cycle for _, _, cycle in own]
        if change.cycle is not None and change.cycle not in cycles:
            hint = _choice("its cycles are", cycles) or "the results have no cycles"
            yield self._error("cycle", f'{start} cycle "{change.cycle}"', hint)
        for position, axis in enumerate(self.axes):
            measured = [point[position] for _, point, _ in own]
            for value in wanted(change, axis) if axis.column in change.at else ():
                if value not in measured:
                    yield self._error("at", f"{start} result at {axis.column} = {value}", _choice("it has", measured))

    def _file(self) -> Iterator[Diagnostic]:
        change = self.change
        rows = rows_of_file(change, self.comparison)
        if not rows:
            labs = [row.entry.lab for row in self.comparison.result_files.get(change.file or "", ())]
            hint = None if change.lab in labs else did_you_mean(change.lab, labs)
            yield self._error("file", f'"{change.file}" has no result that this {change.kind} selects', hint)
        present = set(map(key_of, self.comparison.results))
        for row in rows if change.decision != "rejected" and not change.already_applied else ():
            what = describe(key_of(row), self.axes)
            if change.kind == "correction" and key_of(row) not in present:
                yield Diagnostic(row.place, f"there is no result of {what} to correct", 'use kind = "addition"')
            elif change.kind == "addition" and key_of(row) in present:
                yield Diagnostic(row.place, f"there is a result of {what} already", 'use kind = "correction"')


def _choice(start: str, values: Iterable[str]) -> str | None:
    known = [value for value in dict.fromkeys(values) if value]
    return f"{start} {', '.join(known[:12])}{', …' if known[12:] else ''}" if known else None
