"""Opens a file of any known kind as grids."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from kcreport import limits
from kcreport.diagnostics import Place, did_you_mean, fault
from kcreport.encoding import decode
from kcreport.folder import Folder
from kcreport.read.delimited import read_delimited
from kcreport.read.grid import Grid, cleaned, quoted
from kcreport.read.nist import is_consensus_builder, read_consensus_builder
from kcreport.read.workbook import is_workbook, read_workbook

ALL_SHEETS = "*"
_WITH_SHEET = re.compile(r"(.+?\.(?:xls[xm]?|ods))#(.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Opener:
    folder: Folder
    budget: limits.Budget
    encoding: str | None = None
    # Names from the settings, which tell one code page from another.
    expected: str = ""

    def grids(
        self, name: str, named_at: Place | None = None, sheets: Sequence[str] = (), sheets_at: Place | None = None
    ) -> list[Grid]:
        """The sheets that are named, or else all that are visible and not empty. A text file is one grid."""
        given = name
        if (found := _WITH_SHEET.fullmatch(name)) and not self.folder.exists(name):
            name, sheets, sheets_at = found[1], [found[2]], named_at
        content = self.folder.read_bytes(name, named_at)
        if not is_workbook(content):
            return [self._text(content, name)]
        named = [sheet for sheet in sheets if sheet != ALL_SHEETS]
        grids = read_workbook(content, name, lambda found: _chosen(found, named, name, sheets_at), self.budget)
        grids = [grid for grid in grids if grid.rows or named]
        if not grids:
            raise fault(Place(name), "the workbook has no visible sheet with anything in it")
        if any(look.suffix or look.doubt for grid in grids for look in grid.looks.values()):
            self.folder.converted.add(given)
        return grids

    def _text(self, content: bytes, name: str) -> Grid:
        self.budget.spend(self.budget.bytes, len(content), Place(name))
        text, warning = decode(content, name, encoding=self.encoding, expected=self.expected)
        if warning and warning not in self.folder.warnings:
            self.folder.warnings.append(warning)
        if is_consensus_builder(text, name):
            self.budget.spend(self.budget.cells, text.count(",") + text.count("\n"), Place(name))
            return read_consensus_builder(text, name)
        return read_delimited(text, name, self.budget)


def sheet_list(grids: Sequence[Grid]) -> str:
    return ", ".join(quoted(grid.sheet or "") for grid in grids)


def sheet_hint(grid: Grid) -> str:
    return f'name the sheet after the file, as in "{grid.file}#{grid.sheet}"'


def _chosen(visible: dict[str, bool], named: Sequence[str], file: str, named_at: Place | None) -> list[str]:
    limits.RESULT_FILES.check(len(visible), Place(file))
    known = {name.casefold(): name for name in visible}
    for name in named:
        if cleaned(name).casefold() not in known:
            hint = did_you_mean(name, visible) or f"its sheets are {', '.join(map(quoted, visible))}"
            raise fault(named_at or Place(file), f'"{file}" has no sheet {quoted(name)}', hint)
    return [known[cleaned(name).casefold()] for name in named] or [name for name in visible if visible[name]]
