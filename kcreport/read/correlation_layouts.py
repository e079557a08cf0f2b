"""Finds the table in a file of correlation coefficients: a list of pairs, or a matrix."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from types import MappingProxyType

from kcreport.diagnostics import Diagnostics, fault
from kcreport.model.points import Entry
from kcreport.read.grid import Grid, filled
from kcreport.read.headings import ColumnHeader, KnownHeaders, folded
from kcreport.read.numerals import numeral
from kcreport.read.table import ColumnGroup, InputColumn, InputTable, body_rows, by_role, header_columns, leading_rows
from kcreport.read.words import SYNONYMS
from kcreport.settings.base import MEASURAND

SIDES = ("i", "j")
ROLES = ("lab", "run", *(f"{role}_{side}" for role in ("lab", "run") for side in SIDES), "r", "reason", "remark")

_COEFFICIENT = (
    "R, ρ, rho, r_ij, ρ_ij, rho_ij, corr, cor, correlation, coefficient, correlation coefficient, "
    "correlation coefficient r, correlation r, Korrelation, Korrelationskoeffizient, corrélation, "
    "coefficient de corrélation, correlación, coeficiente de correlación"
)
# "r(x_i, x_j)", in which the brackets hold no unit.
_WITH_ARGUMENTS = re.compile(r"(?:r|ρ|rho) ?\([^()]*[,;][^()]*\)", re.IGNORECASE)
_LAYOUTS = "a list has the columns lab_1, lab_2 and r; a matrix has the results' names above its columns"


def _sided(role: str, ends: str) -> str:
    return ", ".join(f"{word} {end}" for word in (role, *SYNONYMS.get(role, role).split(", ")) for end in ends)


class CorrelationHeaders(KnownHeaders):
    synonyms = MappingProxyType(
        {
            **SYNONYMS,
            **{f"{role}_i": _sided(role, "1iA") for role in ("lab", "run")},
            **{f"{role}_j": _sided(role, "2jB") for role in ("lab", "run")},
            "r": _COEFFICIENT,
            "reason": "cause, Grund, Begründung, raison, motif, razón, motivo",
            "remark": "remarks, note, notes, comment, comments, Bemerkung, remarque, nota",
        }
    )

    def heading(self, text: str) -> ColumnHeader:
        return ColumnHeader(text, "r", 2, text) if _WITH_ARGUMENTS.fullmatch(text) else super().heading(text)


class ResultNames:
    """What a cell may call a laboratory, or one of its runs: "Lab A (2)", "Lab A, run 2"."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self.runs: dict[str, list[str]] = {}
        self._spelled: dict[str, set[Entry]] = {}
        for entry in dict.fromkeys(entries):
            self.runs.setdefault(entry.lab, []).append(entry.run)
            for word in ("", "run") if entry.run else ():
                self._spelled.setdefault(_bare(entry.lab + word + entry.run), set()).add(entry)

    def entry(self, text: str) -> Entry | None:
        if text in self.runs:
            return Entry(str(text))
        found = self._spelled.get(_bare(text), set())
        return next(iter(found)) if len(found) == 1 else None


def _bare(text: str) -> str:
    return re.sub(r"[(),/]", "", folded(text)).casefold()


def correlation_table(grid: Grid, vocabulary: KnownHeaders, names: ResultNames, faults: Diagnostics) -> InputTable:
    """In either layout each row has the roles `lab_i`, `lab_j` and `r`."""
    for row in leading_rows(grid):
        columns = header_columns(grid, row, vocabulary)
        named = [column for column in columns if names.entry(column.heading.text)]
        if len(named) < 2 < len(columns) and any(column.heading.role == "r" for column in columns):
            return _list(grid, row, columns, names, faults)
        if named and (len(named) > 1 or named[0].position > 0):
            return _matrix(grid, row, vocabulary, names, faults)
    raise fault(grid.place(0 if grid.rows else None), "no table of correlations was found here", _LAYOUTS)


def _list(grid: Grid, row: int, columns: Sequence[InputColumn], names: ResultNames, faults: Diagnostics) -> InputTable:
    body = body_rows(grid, range(row, row + 1), columns, faults)
    if not {"lab_i", "lab_j"} <= {column.heading.role for column in columns}:
        # Under any other headers, the names show which two columns they are.
        free = [column for column in columns if column.heading.role in (None, "lab", "lab_i", "lab_j")]
        labs = [column for column in free if any(names.entry(column.at(line).text) for line in body)]
        if len(labs) != 2:
            raise fault(grid.place(row), "a list of correlations needs two columns of laboratories", _LAYOUTS)
        columns = _with_sides(columns, labs, "lab")
    if runs := [column for column in columns if column.heading.role == "run"]:
        if len(runs) != 2:
            raise fault(runs[0].place, "this column does not say whose run it holds", "head it run_1 or run_2")
        columns = _with_sides(columns, runs, "run")
    chosen, others = by_role([column for column in columns if column.heading.role != "remark"], faults)
    return InputTable(grid, "long", range(row, row + 1), body, [ColumnGroup(chosen)], others)


def _with_sides(columns: Sequence[InputColumn], two: Sequence[InputColumn], role: str) -> list[InputColumn]:
    roles = {column.position: f"{role}_{side}" for column, side in zip(two, SIDES, strict=True)}
    return [_as(column, roles[column.position]) if column.position in roles else column for column in columns]


def _as(column: InputColumn, role: str | None) -> InputColumn:
    return column._replace(heading=ColumnHeader(column.heading.text, role, 1))


def _matrix(grid: Grid, row: int, vocabulary: KnownHeaders, names: ResultNames, faults: Diagnostics) -> InputTable:
    if not any(vocabulary.heading(text).role == "lab" and not names.entry(text) for text in grid.rows[row]):
        grid = _with_corner(grid, row, names)
    columns, keys = header_columns(grid, row, vocabulary), ("run", MEASURAND, *vocabulary.axes)
    beside = [column for column in columns if column.heading.role in keys and not names.entry(column.heading.text)]
    taken = {column.position for column in beside}
    # The names of the rows stand under a header that says so, or else in the first further column that is filled.
    used = {position for cells in grid.rows[row + 1 :] for position in filled(cells)}
    headed = [one.position for one in columns if one.heading.role == "lab" and not names.entry(one.heading.text)]
    first = min(headed or used - taken, default=0)
    labs = InputColumn(grid, first, ColumnHeader(grid.text(row, first), "lab_i", 1), row)
    others = [one for one in columns if one.position not in (first, *taken)]
    others = [one for one in others if names.entry(one.heading.text) or one.heading.role != "remark"]
    # The rows of a triangle differ in length.
    ragged = replace(grid, delimiter=None) if grid.delimiter == " " else grid
    body = body_rows(ragged, range(row, row + 1), [labs, *(_as(column, None) for column in columns)], faults)
    for line in body:
        if stray := sorted({*filled(grid.rows[line])} - {first, *(column.position for column in columns)}):
            faults.error(grid.place(line, stray[0]), "no laboratory stands above this cell")
    shared = {"lab_i": labs}
    for role, column in by_role(beside, faults)[0].items():
        shared["run_i" if role == "run" else role] = column if role == "run" else _carried_down(column, body)
    series = [ColumnGroup(shared | {"r": _as(one, "r")}, {"lab_j": one.at(row)}) for one in others]
    return InputTable(grid, "matrix", range(row, row + 1), body, series)


def _carried_down(column: InputColumn, body: Sequence[int]) -> InputColumn:
    """The point of a block may stand on its first row alone."""
    above, last = {}, None
    for row in body:
        last = row if column.at(row).text else last
        above[row] = row if last is None else last
    return column._replace(above=above)


def _with_corner(grid: Grid, header: int, names: ResultNames) -> Grid:
    """R leaves out the cell above the rows' names. A square of bare numbers takes its names from the header."""
    heads, below = [text for text in grid.rows[header] if text], grid.rows[header + 1 :]
    if not (names.entry(grid.text(header, 0)) and below):
        return grid
    widest = max(filled(cells)[-1] + 1 for cells in below)
    is_bare = widest == len(heads) == len(below) and all(numeral(cells[0]) or not cells[0] for cells in below)
    rows = [*grid.rows[:header], ["", *grid.rows[header]]]
    rows += [[name, *cells] for name, cells in zip(heads, below, strict=True)] if is_bare else below

    def origin(row: int, at: int) -> tuple[int, int]:
        is_shifted = row == header or (is_bare and row > header)
        return row, max(at - 1, 0) if is_shifted else at

    return grid.rearranged(rows, origin)
