"""Reads the files of `budgets/`, and the budgets in forms that hold results. No file is passed over in silence."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, Place, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model.budget import UncertaintyBudget
from kcreport.model.comparison import Comparison
from kcreport.read.account import Account
from kcreport.read.budgets.components import ComponentReader
from kcreport.read.budgets.finding import BUDGETS
from kcreport.read.budgets.form import FORM_SHEET, is_form_sheet
from kcreport.read.budgets.headers import BudgetHeaders, HeaderFinder
from kcreport.read.budgets.lines import SheetLines
from kcreport.read.budgets.locating import Where
from kcreport.read.budgets.totals import BudgetBuilder, by_point, without_amounts
from kcreport.read.files import Opener
from kcreport.read.grid import Grid, quoted
from kcreport.read.layouts import has_results
from kcreport.read.quantities import QuantityReader
from kcreport.read.questions import doubt
from kcreport.read.reported import result_vocabulary
from kcreport.read.sources import ENDINGS, has_numbers
from kcreport.read.workbook import read_workbook
from kcreport.settings.base import MEASURAND
from kcreport.settings.input import InputSettings

_SET_ASIDE = 'or start its name with "_" to set it aside'
_HEADER_HINT = 'a budget needs a column "component", and a column "u" or what gives it'


class BudgetFileReader:
    def __init__(self, comparison: Comparison, folder: Folder) -> None:
        self.comparison, self.folder, self.faults = comparison, folder, Diagnostics()
        self.vocabulary = BudgetHeaders(comparison)
        self.locator = self.vocabulary.locator
        given, expected = comparison.settings.input, folder.read_text("comparison.toml")
        self.opener = Opener(folder, limits.Budget.for_budgets(), given.encoding, expected)
        self.budgets: dict[object, UncertaintyBudget] = {}

    def read_file(self, name: str) -> None:
        path = PurePosixPath(name)
        if path.suffix.lower() not in ENDINGS:
            way = "a budget is read from .csv, .xlsx, .xls or .ods, and a PDF or Word file goes in text/participants/"
            self.faults.warning(Place(name), "this file is not used", f"{way}; {_SET_ASIDE}")
            return
        where: Where = {}
        for part in (*path.parts[1:-1], path.stem):
            where |= self.locator.named(part, where) or self._lab_in(part, where)
        grids = self.opener.grids(name)
        unread = [grid for grid in grids if not self._read_sheet(grid, where)]
        if len(unread) == len(grids):
            self.faults.warning(Place(name), "this file is not used: it has no budget", f"{_HEADER_HINT}; {_SET_ASIDE}")
            return
        for grid in (grid for grid in unread if has_numbers(grid) and not self._holds_results(grid)):
            message = "this sheet is not used: it has no budget"
            self.faults.extend([doubt(grid.place(), message, _HEADER_HINT, f"{name}: {grid.sheet}")])

    def read_form(self, name: str) -> None:
        """A filled form is the budget of the laboratory whose results it holds."""

        def choose(visible: dict[str, bool]) -> list[str]:
            return [sheet for sheet in visible if visible[sheet] and FORM_SHEET.casefold() in sheet.casefold()]

        labs = {one.entry.lab for one in self.comparison.results if one.place and one.place.file == name}
        for grid in filter(is_form_sheet, read_workbook(self.folder.read_bytes(name), name, choose, limits.Budget())):
            self._read_sheet(grid, {"lab": next(iter(labs))} if len(labs) == 1 else {})

    def _lab_in(self, text: str, known: Where) -> Where:
        """From a name that says more, such as "PTB final"."""
        where, rest = self.locator.split(text, known, measured=True)
        is_clear = "lab" in where and len(where["lab"]) > 1 and "lab" not in self.locator.split(rest)[0]
        return where if is_clear else {}

    def _holds_results(self, grid: Grid) -> bool:
        part = (self.comparison.measurands or [self.comparison])[0]
        return has_results(grid, result_vocabulary(part.settings, part.axes, part.settings.input))

    def _read_sheet(self, grid: Grid, of_file: Where) -> bool:
        """Whether it has the header of a budget."""
        limits.BUDGET_ROWS.check(len(grid.rows), grid.place())
        where = of_file | self.locator.in_title(grid.sheet or "", of_file)
        headers = HeaderFinder(grid, self.vocabulary, where).headers()
        if not headers or (headers[0].is_turned and self._holds_results(grid)):
            return False
        sheet = SheetLines(
            grid, self.vocabulary, self.comparison.settings.input, self.faults, where, is_form_sheet(grid)
        )
        sheet.read(headers)
        before = len(self.budgets), len(list(self.faults))
        for at, lines in by_point(sheet.lines):
            with self.faults.collecting():
                if self._has_owner(at, lines[0].place):
                    at = self._with_measurand(at, lines[0].place)
                    reader = ComponentReader(self._quantities(at), self.faults)
                    self._keep(BudgetBuilder(reader, self.vocabulary).budget(at, lines, sheet.notes))
        is_blank_form = sheet.is_form and not grid.file.casefold().startswith(f"{BUDGETS}/")
        if before == (len(self.budgets), len(list(self.faults))) and not is_blank_form:
            message = "this budget is not used: no component has an uncertainty"
            self.faults.extend([doubt(grid.place(), message, "fill it in", f"{grid.file}: {grid.sheet or 'empty'}")])
        if len(self.budgets) > before[0]:
            self.faults.extend(without_amounts(sheet.lines))
        self.faults.extend(_unseen(sheet))
        return True

    def _has_owner(self, where: Where, place: Place) -> bool:
        if where.get("lab") in self.locator.labs:
            return True
        typed = where.get("lab", PurePosixPath(place.file).stem)
        hint = did_you_mean(typed, self.locator.labs) or f"name the file after the laboratory, {_SET_ASIDE}"
        self.faults.warning(Place(place.file), f"this budget is not used: unknown laboratory {quoted(typed)}", hint)
        return False

    def _with_measurand(self, where: Where, place: Place) -> Where:
        names = [part.settings.measurand.name for part in self.comparison.measurands]
        if not names or where.get(MEASURAND) in names:
            return where
        if MEASURAND in where:
            raise fault(place, f"unknown measurand {quoted(where[MEASURAND])}", did_you_mean(where[MEASURAND], names))
        own = {result.point[0] for result in self.comparison.results if result.entry.lab == where["lab"]}
        if len(own) > 1:
            hint = f'add a column "{MEASURAND}", or name the sheet after it'
            raise fault(place, "this budget does not say which measurand it is for", hint)
        return where | {MEASURAND: next(iter(own), names[0])}

    def _quantities(self, where: Where) -> QuantityReader:
        """What [input] says of the results' uncertainties does not hold for a budget."""
        parts = self.comparison.measurands
        part = next((one for one in parts if one.settings.measurand.name == where[MEASURAND]), self.comparison)
        return QuantityReader(part.settings.measurand.unit, part.axes, InputSettings(), self.faults)

    def _keep(self, budget: UncertaintyBudget | None) -> None:
        if budget is None:
            return
        first = self.budgets.setdefault((budget.entry, frozenset(budget.at.items())), budget)
        if first is not budget:
            message = f"{budget.entry.lab} has a budget for the same results in {first.place}"
            raise fault(
                budget.place, message, "name the point of each in a column, a title or the sheet's name; or keep one"
            )


def _unseen(sheet: SheetLines) -> Iterator[Diagnostic]:
    """Hidden and struck-through rows are read like the others, and the pilot is told."""
    account = Account()
    cells = (cell for line in sheet.lines for cell in line.cells.values())
    account.uses[sheet.grid].update(((cell.row, cell.column.position), ("detail", "")) for cell in cells)
    return account.unseen()
