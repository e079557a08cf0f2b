"""Tables that are put in the usual form before they are read: those that lie sideways, and those without a header."""

from kcreport.read.grid import Grid, filled, is_absent
from kcreport.read.headings import UNCERTAINTIES, KnownHeaders
from kcreport.read.notation import notation
from kcreport.read.numerals import numeral


def turned(grid: Grid, vocabulary: KnownHeaders) -> Grid | None:
    """The table with its rows as columns, if its headers run down its first column. Titles and notes are left out."""
    wide = [row for row, cells in enumerate(grid.rows[:200]) if len(filled(cells)) > 1]
    roles = {row: vocabulary.heading(grid.text(row, filled(grid.rows[row])[0])).role for row in wide}
    values = [row for row in wide if roles[row] == "value"]
    if not values:
        return None
    both = any((found := notation(text)) and found.second for text in grid.rows[values[0]])
    if not both and {*roles.values()}.isdisjoint(UNCERTAINTIES):
        return None
    left, known = filled(grid.rows[values[0]])[0], [row for row in wide if roles[row]]
    first, last = known[0], known[-1]
    # The row of names may have an empty corner.
    if first - 1 in wide and "lab" not in roles.values():
        first -= 1
    while last + 1 in wide and grid.lines[last + 1] == grid.lines[last] + 1:
        last += 1
    rows = [row for row in wide if first <= row <= last]
    width = max(len(grid.rows[row]) for row in rows)
    columns = [column for column in range(left, width) if any(grid.text(row, column) for row in rows)]
    return grid.rearranged(
        [[grid.text(row, column) for row in rows] for column in columns],
        lambda row, column: (rows[min(column, len(rows) - 1)], columns[row]),
    )


def with_builder_header(grid: Grid) -> Grid | None:
    """The rows that the NIST Consensus Builder takes: a label, a value, its u, its degrees of freedom.

    The first and the last are optional. A label that starts with a minus does not contribute.
    """
    width = max(filled(cells)[-1] + 1 for cells in grid.rows)
    labels = [cells[0] for cells in grid.rows]
    counted = width > 2 and labels == [str(number + 1) for number in range(len(labels))]
    start = int(counted or not all(map(numeral, labels)))
    if len(grid.rows) < 2 or width - start not in (2, 3):
        return None
    rows = [["lab", "value", "u", "dof", "in_reference"]]
    for row, label in enumerate(labels):
        value, u, dof = (grid.text(row, start + offset) for offset in range(3))
        if not (numeral(value) and numeral(u) and (numeral(dof) or is_absent(dof) or dof.lower() == "inf")):
            return None
        name = label if start else str(row + 1)
        rows.append([name.removeprefix("-").strip(), value, u, dof, "no" if name.startswith("-") else "yes"])
    # The made-up header and the last column have no cells of their own.
    positions = [0, start, start + 1, start + 2, 0]
    return grid.rearranged(rows, lambda row, column: (max(row - 1, 0), positions[min(column, 4)]))
