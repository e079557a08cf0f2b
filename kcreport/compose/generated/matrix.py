"""The laboratory-by-point layout, which results and degrees of equivalence share."""

from collections.abc import Callable, Sequence

from kcreport.compose.generated import marks
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

CellsAt = Callable[[PointEvaluation], dict[Entry, tuple[Cell, Cell]]]


def matrix(
    data: ReportData, subset: Subset, label: str, caption: Text, symbol: Text, scale: Scale, at: CellsAt, of: str = ""
) -> Table:
    """`at` gives each entry's value and bracketed uncertainty at a point. `of` is as in `marks.unit_note`."""
    filled = [(point, cells) for point in subset.points if (cells := at(point))]
    if symbol == data.symbol and not of:
        filled = [(point, _with_factor_marks(point, cells)) for point, cells in filled]
    entries = data.entries(entry for _, cells in filled for entry in cells)
    rows = tuple(
        Row(
            _cells(data, entry, entries, [cells.get(entry) for _, cells in filled]),
            entry.lab,
            opens_side(entries, index),
        )
        for index, entry in enumerate(entries)
    )
    columns = (Column(symbol), Column(data.translator.fill("($U$)")))
    return Table(
        label=label,
        caption=data.caption(caption, subset.name),
        stub=marks.name_columns(data, entries),
        groups=tuple(Group(columns, _heading(data.point_name(point, subset))) for point, _ in filled),
        rows=rows,
        notes=(*marks.unit_note(data, scale, bracketed=True, of=of), *marks.name_notes(data, rows, entries)),
    )


def _with_factor_marks(at: PointEvaluation, cells: dict[Entry, tuple[Cell, Cell]]) -> dict[Entry, tuple[Cell, Cell]]:
    """For a table of the results themselves, whose uncertainties look like those that were reported."""
    signs = {seen.entry: marks.factor_mark(seen) for seen in at.observations}
    return {entry: (value, U._replace(mark=signs.get(entry, ""))) for entry, (value, U) in cells.items()}


def _cells(
    data: ReportData, entry: Entry, entries: Sequence[Entry], found: Sequence[tuple[Cell, Cell] | None]
) -> tuple[Cell, ...]:
    """A sign that holds for the whole row stands once, at the name. A failure always stays at its number."""
    signs = (marks.OUTSIDE, marks.DISTURBED, marks.LEFT_OUT)
    shared = "".join(sign for sign in signs if all(sign in pair[0].mark for pair in found if pair))
    cells = list(marks.name_cells(data, entry, entries, shared))
    for value, U in (pair or (Cell(marks.DASH), Cell()) for pair in found):
        cells += [value._replace(mark="".join(sign for sign in value.mark if sign not in shared)), U]
    return tuple(cells)


def opens_side(entries: Sequence[Entry], index: int) -> bool:
    """Whether the entry is the first of a further comparison."""
    return index > 0 and entries[index].comparison != entries[index - 1].comparison


def _heading(name: str) -> Text:
    return (name,) if name else ()
