"""A set of results, from its files to its slips: the main one, or one that the settings or a change name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pydantic import BaseModel

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, Place, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Key, Result
from kcreport.model.points import Axis, Point
from kcreport.read.account import Account
from kcreport.read.delimited import grid_of
from kcreport.read.files import Opener
from kcreport.read.headings import (
    COMPARISON,
    DIFFERENCES,
    OF_A_DIFFERENCE,
    OWN_REFERENCE,
    RESULT_COLUMNS,
    KnownHeaders,
    folded,
)
from kcreport.read.measurand_rows import filled_axes, own_rows, with_axes
from kcreport.read.names import doubtful_names, with_plain_names
from kcreport.read.notes import NoteScope
from kcreport.read.quantities import QuantityReader, is_unmeasured
from kcreport.read.questions import unacknowledged
from kcreport.read.results import Read, read_results, typed_axis
from kcreport.read.rows import source_rows
from kcreport.read.scope import MeasurandScope
from kcreport.read.slips import duplicates, unitless_uncertainties, unmarked
from kcreport.read.sources import (
    DEFAULT_FILE,
    Finder,
    Source,
    as_tuple,
    is_pattern,
    lab_of_file,
    result_files,
    unread_files,
)
from kcreport.read.table import InputTable, Row
from kcreport.read.unused import NoteFinder, unused_columns
from kcreport.read.words import UNCERTAINTY
from kcreport.settings.input import InputSettings
from kcreport.settings.root import Settings


class Reported(NamedTuple):
    results: tuple[Result, ...]
    axes: tuple[Axis, ...]
    points: tuple[Point, ...]
    # Whether the laboratory and point of every row could be read.
    complete: bool
    account: Account | None = None
    # The results whose numbers could be read. The others have stand-ins.
    sound: tuple[Result, ...] = ()


def result_vocabulary(
    settings: Settings,
    axes: Sequence[Axis],
    given: InputSettings,
    *,
    parent: bool = False,
    scope: MeasurandScope | None = None,
) -> KnownHeaders:
    measurand = settings.measurand
    names = [measurand.name, measurand.symbol, *(DIFFERENCES if settings.link else ())]
    differences = parent or bool(settings.link and settings.link.input == "degrees-of-equivalence")
    # Where the results themselves are called d, U(d) is their uncertainty.
    called_d = settings.link or any(folded(name) in DIFFERENCES for name in (*names, given.columns.get("value", "")))
    stated = not parent and any(reference.is_stated_anywhere for reference in settings.references)
    return KnownHeaders(
        (
            *RESULT_COLUMNS,
            UNCERTAINTY,
            *(OF_A_DIFFERENCE if differences else ()),
            *(OWN_REFERENCE if stated else ()),
            *([COMPARISON] if parent else []),
        ),
        axes,
        given.columns,
        ignored=(*given.ignore, *(OWN_REFERENCE if settings.reference.method == "given" else ())),
        value_names=names,
        unit=measurand.unit,
        symbol=measurand.symbol,
        holds="differences" if differences else "any" if called_d else "results",
        scope=scope,
    )


@dataclass(frozen=True)
class ResultReader:
    comparison: Comparison
    folder: Folder
    faults: Diagnostics
    scope: MeasurandScope | None = None

    def main(self, grid: Sequence[Sequence[str]] | None) -> Reported:
        given, place = self.comparison.settings.input, self.comparison.place
        finder = self._finder(given)
        sources, where = [], Place("results")
        with finder.faults.collecting():
            names = [] if grid is not None else result_files(self.folder, given.file, place("input", "file"))
            sources = [] if grid is None else [finder.source(grid_of(grid, "results"))]
            if names == [DEFAULT_FILE] and not given.file:
                finder.faults.extend(unread_files(self.folder, Place(DEFAULT_FILE)))
            own = len(names) > 1 or any(map(is_pattern, as_tuple(given.file)))
            for name in names:
                where, named_at = Place(name), place("input", "file") if given.file else None
                with finder.faults.collecting():
                    lab = lab_of_file(name) if own else None
                    sources += finder.sources(name, named_at, as_tuple(given.sheet), place("input", "sheet"), lab)
                if finder.opener.budget.is_overdrawn:
                    break
        self._check_input(sources if grid is None else ())
        # The numbers of a grid were not typed, so the pilot's decimal sign is not theirs.
        return self._reported(sources, finder, given, where, main=True, binding=grid is None)

    def other(self, name: str, key: Key, lab: str | None) -> Reported:
        given = self.comparison.settings.input
        if key[0] == "link":
            # Another comparison's table: what the settings say of our uncertainties does not hold for it.
            columns = {role: header for role, header in given.columns.items() if role not in ("u", "U", "k")}
            given = given.model_copy(update={"columns": columns, "k": None, "relative": None})
        finder, sources = self._finder(given, key), []
        with finder.faults.collecting():
            if key[0] == "link" and any(one.place and one.place.file == name for one in self.comparison.results):
                hint = f'if the parent\'s table is on another sheet, name it, as in "{name}#Parent"'
                raise fault(self.comparison.place(*key), f'"{name}" holds the results of this comparison', hint)
            sources = finder.sources(name, self.comparison.place(*key), lab=lab)
        return self._reported(sources, finder, given, Place(name), main=False, binding=False)

    def _finder(self, given: InputSettings, key: Key = ("input",)) -> Finder:
        settings = self.comparison.settings
        expected = self.folder.read_text("comparison.toml")
        opener = Opener(self.folder, limits.Budget.for_results(), given.encoding, expected)
        vocabulary = result_vocabulary(settings, self.comparison.axes, given, parent=key[0] == "link", scope=self.scope)
        elsewhere = [name for name in (given.participants, given.circulation) if name]
        return Finder(opener, vocabulary, Diagnostics(), main=key[0] == "input", elsewhere=elsewhere)

    def _reported(
        self,
        sources: Sequence[Source],
        finder: Finder,
        given: InputSettings,
        where: Place,
        *,
        main: bool,
        binding: bool,
    ) -> Reported:
        settings, faults, axes = self.comparison.settings, finder.faults, self.comparison.axes
        rows = [row for source in sources for row in source_rows(source, finder.vocabulary, faults)]
        rows = own_rows(rows, self.scope, faults)
        if self.scope and self.scope.open_axes:
            axes = filled_axes([row for row in rows if not is_unmeasured(row)], axes)
        if self.scope:
            rows = with_axes(rows, axes, faults)
        complete, known = not faults.errors, {result.entry for result in self.comparison.results}
        rows = with_plain_names(
            rows, [axis.column for axis in axes], names_in(settings) | self._changed(), known, faults
        )
        measured = [row for row in rows if not is_unmeasured(row)]
        # Any other file may be about the other measurands alone.
        is_needed = settings.reference.method != "given" if main else not self.scope
        if complete and not measured and is_needed:
            of = f' of "{self.scope.name}"' if self.scope else ""
            faults.error(where, f"there are no results{of}", "add a row for each laboratory and point")
        if main:
            axes = tuple(typed_axis(axis, (row[axis.column].text for row in measured)) for axis in axes)
        tables = [table for source in sources for table in source]
        for table in tables:
            finder.account.enter(table, finder.vocabulary, {row["lab"].text for row in measured})
        read: list[Read] = []
        points: tuple[Point, ...] = ()
        with faults.collecting():
            own = main or not finder.vocabulary.differences
            quantities = QuantityReader(settings.measurand.unit, axes, given, faults, own)
            read, points = read_results(rows, quantities, faults, binding=binding, dated=_uses_dates(settings))
            faults.extend(self._slips(read, tables, axes))
            faults.extend(self._passed_over([one for one in read if one.is_sound], tables, axes, finder))
        if any(table.layout != "long" for table in tables):
            read = _by_laboratory(read, rows)
        self.faults.extend(unacknowledged(faults, given.acknowledge))
        results, sound = tuple(one.result for one in read), tuple(one.result for one in read if one.is_sound)
        return Reported(results, axes, points, complete and len(read) == len(measured), finder.account, sound)

    def _changed(self) -> set[str]:
        return {change.lab for change in self.comparison.changes}

    def _slips(self, read: Sequence[Read], tables: Sequence[InputTable], axes: Sequence[Axis]) -> Iterator[Diagnostic]:
        settings = self.comparison.settings
        yield from duplicates(read, axes, [column for table in tables for column in table.others])
        taking_part = {settings.pilot, *(visit.lab for visit in settings.circulation)}
        yield from doubtful_names(read, axes, [lab.name for lab in settings.lab], taking_part)
        yield from unmarked(read)
        yield from unitless_uncertainties(read, settings.measurand.unit)

    def _passed_over(
        self, read: Sequence[Read], tables: Sequence[InputTable], axes: Sequence[Axis], finder: Finder
    ) -> Iterator[Diagnostic]:
        settings = self.comparison.settings
        yield from finder.account.unseen()
        for table in (table for table in tables if table.others):
            own = [one for one in read if one.row["value"].column.grid is table.grid]
            yield from unused_columns(table, own, finder.vocabulary)
        settled = self._changed() | names_in((settings.reference.exclude, settings.reference.override, settings.run))
        if contributors := names_in(settings.reference.contributors):
            settled |= {one.result.entry.lab for one in read} - contributors
        notes = NoteFinder(finder.account, NoteScope(read, settings.measurand.unit, axes, settled))
        yield from notes.doubts()
        # A row with an error of its own is outside the table too.
        yield from () if finder.faults.errors else notes.stray_numbers()

    def _check_input(self, sources: Sequence[Source]) -> None:
        """A setting that meets no column was meant for one."""
        given, tables = self.comparison.settings.input, [table for source in sources for table in source]
        columns = [column for table in tables for series in table.series for column in series.columns.values()]
        roles = {column.heading.role for column in columns}
        others = [column.heading.text for table in tables for column in table.others]
        for role, header in given.columns.items():
            if (
                role in ("run", "k", "dof", "in_reference", "date", "loop", "cycle", "actual")
                and tables
                and role not in roles
            ):
                place = self.comparison.place("input", "columns", role)
                self.faults.error(place, f'the results have no column "{header}"', did_you_mean(header, others))
        if given.k not in (None, 1) and "u" in roles and not roles & {"U", UNCERTAINTY}:
            message = "input.k is set, but the results have standard uncertainties (u)"
            hint = 'if they are expanded, head them U or set input.columns.U = "u"; if not, take k away'
            self.faults.error(self.comparison.place("input", "k"), message, hint)


def names_in(settings: object) -> set[str]:
    """Every text in these settings, but for those that only describe the files."""
    if isinstance(settings, BaseModel) and not isinstance(settings, InputSettings):
        settings = tuple(value for _, value in settings)
    if isinstance(settings, tuple):
        return {name for inner in settings for name in names_in(inner)}
    return {settings} if isinstance(settings, str) else set()


def _uses_dates(settings: Settings) -> bool:
    return bool(settings.drift or (settings.loops and settings.loops.interpolate))


def _by_laboratory(read: Sequence[Read], rows: Sequence[Row]) -> list[Read]:
    """As a long table would have them, whichever way the wide one lies."""
    order = {lab: position for position, lab in enumerate(dict.fromkeys(row["lab"].text for row in rows))}
    return sorted(read, key=lambda one: order[one.row["lab"].text])
