"""Checks what the settings name against each other and against the results."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from pydantic import BaseModel

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Place, Reminder, did_you_mean
from kcreport.model.comparison import Comparison, Key, dotted
from kcreport.model.points import Axis, Entry, Point, axis_text, selects
from kcreport.read.headings import OWN_REFERENCE, RESULT_COLUMNS, folded
from kcreport.read.units import conversion
from kcreport.settings.base import MEASURAND, At, Selector, items_of
from kcreport.settings.report import Tables
from kcreport.settings.root import Settings

# They head other columns of the results, or of the tables in data/.
RESERVED = ("lab", "run", "value", "u", "U", "k", "d", "En", "in_reference", "comparison")


class KnownResults(NamedTuple):
    entry: Entry
    point: Point


def settings_faults(comparison: Comparison) -> Iterator[Diagnostic]:
    """What can be told without the results."""
    settings = comparison.settings
    for table, key, names in (
        ("lab", "name", [lab.name for lab in settings.lab]),
        ("variant", "name", [variant.name for variant in settings.variant]),
        ("table", "name", [table.name for table in settings.table]),
    ):
        seen = set()
        for index, name in enumerate(names):
            if not name or name in seen:
                problem = f'"{name}" stands twice under [[{table}]]' if name else f"{table}.{key} is empty"
                yield Diagnostic(comparison.place(table, index, key), problem)
            seen.add(name)


def column_faults(comparison: Comparison, axes: Sequence[Axis]) -> Iterator[Diagnostic]:
    """With one of these, no table can be read. `axes` are all that the settings declare."""
    limits.AXES.check(len(axes), comparison.place("axis"))
    names = [folded(axis.column) for axis in axes]
    for index, axis in enumerate(axes):
        place = comparison.place("axis", index, "column")
        if not names[index] or names[index] in map(folded, RESERVED):
            hint = f'call it otherwise, and give its header in input.columns, as in nominal = "{axis.column}"'
            yield Diagnostic(place, f'an axis cannot be called "{axis.column}"', hint)
        elif names[index] in names[:index]:
            yield Diagnostic(place, f'"{axis.column}" stands twice under [[axis]]')
    roles = [*RESULT_COLUMNS, *OWN_REFERENCE, *([MEASURAND] if comparison.label else [])]
    roles += [axis.column for axis in axes]
    seen: dict[str, str] = {}
    for role, header in comparison.settings.input.columns.items():
        place = comparison.place("input", "columns", role)
        if role not in roles:
            swapped = f'write {header} = "{role}"' if header in roles else None
            yield _unknown(place, "column", role, "input.columns", roles, swapped)
        elif seen.setdefault(folded(header), role) != role:
            yield Diagnostic(place, f'the header "{header}" is given for both {seen[folded(header)]} and {role}')


def axis_faults(comparison: Comparison, declared: Sequence[Axis]) -> Iterator[Diagnostic]:
    settings, axes = comparison.settings, {axis.column: axis for axis in declared}
    named: list[tuple[Key, str | None, list[str]]] = [
        (("tables", "split_by"), settings.tables.split_by, []),
        (("relative", "of"), settings.relative.of if settings.relative else None, ["reference"]),
        (("input", "relative_to"), settings.input.relative_to, ["value"]),
    ]
    for key, name, words in named:
        if name is not None and name not in (*words, *axes):
            yield _unknown(comparison.place(*key), "axis", name, dotted(key), [*words, *axes])
    axis = axes.get(settings.input.relative_to or "")
    if axis and (not axis.unit or conversion(axis.unit, settings.measurand.unit) is None):
        message = f'the axis "{axis.column}" is not in the measurand\'s unit, nor in a decimal multiple of it'
        yield Diagnostic(comparison.place("input", "relative_to"), message, "give absolute uncertainties")


def reference_faults(comparison: Comparison, measured: Sequence[KnownResults]) -> Iterator[Diagnostic]:
    """`measured` holds everything that there is a result for, in any file of this comparison."""
    settings = comparison.settings
    known = _Known(comparison, measured)
    for key, model in _models(settings, ()):
        faults = list(known.at_faults(getattr(model, "at", {}), key))
        if isinstance(model, Selector):
            faults += known.selector_faults(model, key)
            faults = faults or list(known.idle(model, key))
        yield from faults
    yield from known.participant_faults()
    yield from known.table_point_faults()
    if settings.pilot_runs.run is not None and settings.pilot in known.runs:
        yield from known.run_faults(settings.pilot, settings.pilot_runs.run, ("pilot_runs",))
    if settings.relative and any(a.column == settings.relative.of and not a.numeric for a in comparison.axes):
        hint = 'give it a unit under [[axis]]; for a pure number, unit = "1"'
        yield Diagnostic(
            comparison.place("relative", "of"), f'the axis "{settings.relative.of}" holds no numbers', hint
        )


def _models(value: object, key: Key) -> Iterator[tuple[Key, BaseModel]]:
    if isinstance(value, BaseModel):
        yield key, value
        for name, inner in items_of(value):
            yield from _models(inner, (*key, name))
    elif isinstance(value, tuple):
        for index, inner in enumerate(value):
            yield from _models(inner, (*key, index))


class _Known:
    def __init__(self, comparison: Comparison, measured: Sequence[KnownResults]) -> None:
        self.comparison, self.settings = comparison, comparison.settings
        self.by_lab: dict[str, list[KnownResults]] = {}
        for one in measured:
            self.by_lab.setdefault(one.entry.lab, []).append(one)
        self.runs = {lab: list(dict.fromkeys(one.entry.run for one in own)) for lab, own in self.by_lab.items()}
        self.values: dict[str, tuple[Axis, dict[str, None]]] = {
            axis.column: (axis, dict.fromkeys(one.point[position] for one in measured if one.point[position]))
            for position, axis in enumerate(comparison.axes)
        }

    def at_faults(self, at: At, key: Key) -> Iterator[Diagnostic]:
        for column, wanted in at.items():
            place, where = self.comparison.place(*key, "at", column), dotted((*key, "at"))
            if column not in self.values:
                yield _unknown(place, "axis", column, where, self.values)
                continue
            if wanted == ():
                yield Diagnostic(place, f'the list of "{column}" in {where} is empty')
            axis, values = self.values[column]
            for value in wanted if isinstance(wanted, tuple) else (wanted,):
                if axis_text(axis, value) not in values:
                    hint = _choices(values) if axis.numeric else None
                    yield _unknown(place, column, str(value), where, values, hint)

    def selector_faults(self, selector: Selector, key: Key) -> Iterator[Diagnostic]:
        if selector.lab is not None and selector.lab not in self.runs:
            yield _unknown(self.comparison.place(*key, "lab"), "laboratory", selector.lab, dotted(key), self.runs)
        elif selector.run is not None and not self._is_combined(selector):
            yield from self.run_faults(selector.lab, selector.run, key)

    def run_faults(self, lab: str | None, run: str, key: Key) -> Iterator[Diagnostic]:
        runs = self.runs[lab] if lab else [run for own in self.runs.values() for run in own]
        if run not in runs:
            where = dotted(key) + (f", for {lab}" if lab else "")
            hint = _choices(dict.fromkeys(filter(None, runs))) or "these results have no run"
            yield _unknown(self.comparison.place(*key, "run"), "run", run, where, runs, hint)

    def idle(self, selector: Selector, key: Key) -> Iterator[Diagnostic]:
        """Each name is known, but together they select nothing."""
        labs = self.by_lab if selector.lab is None else [selector.lab]
        measured = (one for lab in labs for one in self.by_lab[lab])
        if not (self._is_combined(selector) or any(selects(selector, self.comparison.axes, *one) for one in measured)):
            yield Diagnostic(
                self.comparison.place(*key), f"this entry of {dotted(key)} selects no result", None, "warning"
            )

    def participant_faults(self) -> Iterator[Diagnostic]:
        """A participant may have sent no results, so only a near miss is suspect."""
        settings = self.settings
        named: list[tuple[Key, str]] = [(("pilot",), settings.pilot)] if settings.pilot else []
        named += [(("lab", index, "name"), lab.name) for index, lab in enumerate(settings.lab)]
        named += [(("circulation", index, "lab"), visit.lab) for index, visit in enumerate(settings.circulation)]
        withdrawn = {change.lab for change in self.comparison.changes if change.kind == "withdrawal"}
        for key, lab in named:
            rivals = _rivals(settings, key, self.runs) if lab not in (*self.runs, *withdrawn) else []
            has_runs = key == ("pilot",) and any(re.match(rf"{re.escape(lab)}[\W_]*\d", other) for other in rivals)
            if not has_runs and (near := [other for other in rivals if _is_near(lab, other)]):
                message = f'"{lab}" in {dotted(key)} has no results'
                yield Diagnostic(self.comparison.place(*key), message, did_you_mean(lab, near), "warning")
            elif key == ("pilot",) and rivals and not any(one.name == lab for one in settings.lab):
                yield self._pilot_without_results(lab)
        for index, visit in enumerate(settings.circulation):
            # A stop may carry a run's name although the results name no runs.
            if visit.run and any(self.runs.get(visit.lab, ())) and visit.lab not in withdrawn:
                yield from self.run_faults(visit.lab, visit.run, ("circulation", index))

    def _pilot_without_results(self, pilot: str) -> Diagnostic:
        hint = "if it did not measure, list it under [[lab]]"
        if alike := [f'"{lab}"' for lab in self.runs if lab.startswith(pilot)]:
            hint = f'if {" and ".join(alike)} are its runs, write them as "{pilot}, run 1", or add a column run; {hint}'
        # A pilot need not measure. But its runs must not count as laboratories.
        kind = Diagnostic if alike else Reminder
        return kind(self.comparison.place("pilot"), f'the pilot "{pilot}" has no results', hint, "warning")

    def table_point_faults(self) -> Iterator[Diagnostic]:
        numeric = [(axis, values) for axis, values in self.values.values() if axis.numeric]
        for key, model in _models(self.settings, ()):
            for index, value in enumerate(model.points if isinstance(model, Tables) else ()):
                if not any(axis_text(axis, value) in values for axis, values in numeric):
                    place = self.comparison.place(*key, "points", index)
                    yield Diagnostic(place, f"there is no result at {value}", "choose among the measured points")

    def _is_combined(self, selector: Selector) -> bool:
        return selector.lab in (None, self.settings.pilot) and selector.run in ("mean", "median")


def _rivals(settings: Settings, key: Key, with_results: Iterable[str]) -> list[str]:
    """The names that might have been meant. A name that [[lab]] lists in its own right was not misspelt there."""
    listed = [lab.name for lab in settings.lab]
    if key[0] == "lab":
        return [lab for lab in with_results if lab not in listed]
    own = settings.pilot if key[0] == "pilot" else settings.circulation[int(key[1])].lab
    return [] if own in listed else [*with_results, *listed]


def _is_near(name: str, other: str) -> bool:
    # Without accents, which a keyboard may lack.
    ours, theirs = (
        re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded(one).casefold())) for one in (name, other)
    )
    if ours != theirs and ours[:-1] == theirs[:-1] and (" " in name[-2:] or name[-1:].isdigit()):
        return False
    return SequenceMatcher(None, ours, theirs).ratio() >= 0.75 or sorted(ours) == sorted(theirs)


def _unknown(
    place: Place, kind: str, name: str, where: str, known: Iterable[str], hint: str | None = None
) -> Diagnostic:
    hint = hint or did_you_mean(name, known) or _choices(known)
    return Diagnostic(place, f'unknown {kind} "{name}" in {where}', hint)


def _choices(known: Iterable[str]) -> str | None:
    names = list(known)
    return f"there are {', '.join(names[:20])}{', ...' if names[20:] else ''}" if names else None
