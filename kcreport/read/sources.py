"""Which files and sheets hold the results, and whose each of them is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.read.account import Account
from kcreport.read.budgets.form import is_form_sheet
from kcreport.read.files import ALL_SHEETS, Opener, sheet_hint, sheet_list
from kcreport.read.grid import Grid, cleaned, filled, quoted
from kcreport.read.headings import ColumnHeader, KnownHeaders
from kcreport.read.layouts import find_table, has_results, results_table, separate_matrices
from kcreport.read.notation import notation
from kcreport.read.numerals import numeral
from kcreport.read.questions import setting, undecided
from kcreport.read.table import Field, InputColumn, InputTable
from kcreport.settings.base import MEASURAND

DEFAULT_FILE = "results.csv"
ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".ncb")


# One table of results, or the matrices that make one together.
Source = Sequence[InputTable]


def as_tuple(given: str | tuple[str, ...] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else given or ()


def is_pattern(name: str) -> bool:
    return bool(re.search(r"[*?]", name))


def default_files(folder: Folder) -> list[str]:
    found = [name for ending in ENDINGS if folder.exists(name := f"results{ending}")]
    return [DEFAULT_FILE] if DEFAULT_FILE in found else found


def unread_files(folder: Folder, named_at: Place) -> Iterator[Diagnostic]:
    """The pilot may be editing the workbook, while an old export is read."""
    if others := [name for ending in ENDINGS[1:] if folder.exists(name := f"results{ending}")]:
        message = f"{DEFAULT_FILE} is read, and not {' or '.join(others)}"
        yield Diagnostic(
            named_at, message, f'say which one holds the results, as in input.file = "{others[0]}"', "warning"
        )


def result_files(folder: Folder, given: str | tuple[str, ...] | None, named_at: Place) -> list[str]:
    if given is None:
        found = default_files(folder)
        if len(found) > 1:
            raise fault(named_at, f"the results may be in {' or '.join(found)}", f'set input.file = "{found[0]}"')
        if not found:
            raise fault(Place(DEFAULT_FILE), "there is no such file", "put the results there, or set input.file")
        return found
    names: list[str] = []
    for name in as_tuple(given) or ("",):
        matches = folder.names(name) if is_pattern(name) else [name] if name else []
        if not matches:
            raise fault(named_at, f"no file matches {quoted(name)}")
        names += matches
        limits.RESULT_FILES.check(len(names), named_at)
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Finder:
    opener: Opener
    vocabulary: KnownHeaders
    faults: Diagnostics
    # Whether these are the files of [input], for which input.sheet holds.
    main: bool = True
    account: Account = field(default_factory=Account)
    # Sheets that hold something else, as "results.xlsx#Participants".
    elsewhere: Sequence[str] = ()

    def sources(
        self,
        name: str,
        named_at: Place | None,
        sheets: Sequence[str] = (),
        sheets_at: Place | None = None,
        lab: str | None = None,
    ) -> list[Source]:
        """`lab` is whose file it is, should it not say so itself."""
        grids = self.opener.grids(name, named_at, sheets, sheets_at)
        others = [one.casefold() for one in self.elsewhere]
        own = [one for one in grids if f"{one.file}#{one.sheet}".casefold() not in others and not is_form_sheet(one)]
        grids = own or grids
        self.account.open(grids)
        if matrices := separate_matrices(grids, self.vocabulary, self.faults):
            return [matrices]
        scope = self.vocabulary.scope
        if scope and (not sheets or ALL_SHEETS in sheets) and any(scope.named(grid.sheet or "") for grid in grids):
            # A sheet for each measurand needs no setting. Those of the others are read in their turn.
            sheets = [ALL_SHEETS]
        if scope:
            grids = [grid for grid in grids if scope.named(grid.sheet or "") in (None, scope.name)]
            grids = grids if scope.named(lab or "") in (None, scope.name) else []
        by_sheet = ALL_SHEETS in sheets or len(sheets) > 1
        if ALL_SHEETS in sheets:
            # A sheet of instructions has no rows of numbers. One with a misspelt header must not be passed over.
            grids = [grid for grid in grids if has_results(grid, self.vocabulary) or has_numbers(grid)]
        elif not sheets and len(grids) > 1:
            grids = [self._only_table(grids)]
        sources = []
        for grid in grids:
            with self.faults.collecting():
                sources.append(self.source(grid, (grid.sheet if by_sheet else None) or lab))
        return sources

    def source(self, grid: Grid, name: str | None = None) -> Source:
        """The `name` of the file or sheet stands for the laboratory, or else for the one axis without a column."""
        self.account.open([grid])
        scope = self.vocabulary.scope
        measurand = scope.named(grid.sheet or "") or scope.named(name or "") if scope else None
        name = None if scope and scope.named(name or "") else name
        owned = bool(name or lab_in_titles(find_table(grid, self.vocabulary, Diagnostics()), self.vocabulary))
        table = results_table(grid, self.vocabulary, self.faults, owned=owned)
        outside = InputColumn(table.grid, -1, ColumnHeader(""), table.header_row)
        titled, series = lab_in_titles(table, self.vocabulary), []
        for group in table.series:
            fixed = group.fixed if "lab" in group.columns or not titled else {"lab": titled} | group.fixed
            missing = [role for role in ("lab", *self.vocabulary.axes) if role not in (*fixed, *group.columns)]
            if name and (missing[:1] == ["lab"] or len(missing) == 1):
                fixed = fixed | {missing[0]: Field(name, outside, table.header_row)}
            if measurand and MEASURAND not in (*fixed, *group.columns):
                fixed = fixed | {MEASURAND: Field(measurand, outside, table.header_row)}
            series.append(replace(group, fixed=fixed))
        return [replace(table, series=series)]

    def _only_table(self, grids: list[Grid]) -> Grid:
        likely = [grid for grid in grids if has_results(grid, self.vocabulary)]
        if len(likely) != 1:
            first = (likely or grids)[0]
            hint = f'under [input], set sheet = "{first.sheet}", or sheet = "*" to read them all'
            hint = hint if self.main else sheet_hint(first)
            message = f"the results may be on the sheets {sheet_list(likely or grids)}"
            answers = [setting(quoted(grid.sheet or ""), "sheet", grid.sheet or "") for grid in likely or grids]
            answers.append(setting("all of them", "sheet", ALL_SHEETS))
            raise undecided(Place(first.file), message, hint, answers if self.main else [])
        if passed := [grid for grid in grids if grid is not likely[0] and has_numbers(grid)]:
            message = f"only the sheet {sheet_list(likely)} is read, and not {sheet_list(passed)}"
            hint = f'under [input], set sheet = "{likely[0].sheet}"' if self.main else sheet_hint(likely[0])
            self.faults.warning(Place(grids[0].file), message, hint)
        return likely[0]


def lab_in_titles(table: InputTable, vocabulary: KnownHeaders) -> Field | None:
    """From "Laboratory: PTB" above the header, in one cell or two."""
    grid = table.grid
    for row in range(table.header_row):
        positions = filled(grid.rows[row])
        label, _, name = grid.text(row, positions[0]).partition(":")
        if vocabulary.heading(label).role == "lab" and len(positions) == (1 if name else 2):
            cell = InputColumn(grid, positions[-1], ColumnHeader(""), row).at(row)
            return cell._replace(text=name.strip()) if name else cell
    return None


def lab_of_file(name: str) -> str:
    return cleaned(PurePosixPath(name.replace("\\", "/")).stem)


def has_numbers(grid: Grid) -> bool:
    return any(sum(map(_numbers_in, row)) > 1 for row in grid.rows[:200])


def _numbers_in(text: str) -> int:
    return 1 if numeral(text) else 2 if (found := notation(text)) and found.second else 0
