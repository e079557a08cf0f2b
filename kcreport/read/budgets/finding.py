"""Which files hold budgets. Their reader is loaded only for a folder that has some."""

import posixpath

from kcreport import limits
from kcreport.diagnostics import Diagnostics, Place
from kcreport.folder import Folder
from kcreport.model.budget import UncertaintyBudget
from kcreport.model.comparison import Comparison
from kcreport.read.questions import unacknowledged
from kcreport.read.reported import names_in
from kcreport.read.workbook import is_workbook

BUDGETS = "budgets"


def budget_files(folder: Folder) -> list[str]:
    """Without those that are set aside, and what editors and systems leave behind."""
    names = (name for name in folder.names(f"{BUDGETS}/**/*") if "/_" not in name)
    return [name for name in names if not name.lower().endswith(("~", "thumbs.db", "desktop.ini"))]


def read_budgets(comparison: Comparison, folder: Folder, faults: Diagnostics) -> tuple[UncertaintyBudget, ...]:
    """`comparison` has its results and its tables. A file that serves as one of those tables is no budget."""
    with_results = dict.fromkeys(result.place.file for result in comparison.results if result.place)
    workbooks = [name for name in with_results if folder.exists(name) and is_workbook(folder.read_bytes(name))]
    named = {*with_results, *names_in(comparison.settings), *comparison.result_files} - {*workbooks}
    named |= {comparison.settings.input.participants or "", comparison.settings.input.circulation or ""}
    used = {posixpath.normpath(name.replace("\\", "/")).partition("#")[0].casefold() for name in named}
    files = [name for name in budget_files(folder) if name.casefold() not in used]
    if not files and not workbooks:
        return ()
    from kcreport.read.budgets.files import BudgetFileReader

    reader = BudgetFileReader(comparison, folder)
    with reader.faults.collecting():
        limits.BUDGET_FILES.check(len(files), Place(BUDGETS))
        for name in (*files, *(name for name in workbooks if name not in files)):
            with reader.faults.collecting():
                reader.read_file(name) if name in files else reader.read_form(name)
            if reader.opener.budget.is_overdrawn:
                break
    faults.extend(unacknowledged(reader.faults, comparison.settings.input.acknowledge))
    # Beside an error, a budget or a result may be incomplete, and a mismatch would only follow from that.
    return () if faults.errors else tuple(reader.budgets.values())
