"""The files of the NIST Consensus Builder: lines of `key=value`, with a list of entries for each quantity."""

from kcreport.diagnostics import Diagnostics, Place
from kcreport.read.grid import Grid, cleaned

# The key of the list that fills each column.
_LISTS = ("lablabels", "mean", "se", "df")


def is_consensus_builder(text: str, file: str) -> bool:
    return file.lower().endswith(".ncb") or text.lstrip(' \t\n"').startswith("NICOB")


def read_consensus_builder(text: str, file: str) -> Grid:
    """As a long table. Without labels, the laboratories are numbered."""
    whole, faults = _lines(text, file), Diagnostics()
    found: dict[str, int] = {}
    for row, cells in enumerate(whole.rows):
        if found.setdefault(cells[0].lower(), row) != row and cells[0].lower() in _LISTS:
            faults.error(whole.place(row), f'"{cells[0]}" stands twice')
    for key in ("mean", "se"):
        if key not in found:
            faults.error(Place(file), f'there is no line "{key}=..."', "save the file again from the Consensus Builder")
    faults.raise_errors()

    labels, values, uncertainties, freedoms = (
        list(whole.rows[found[key]][1:]) if key in found else [] for key in _LISTS
    )
    labels = labels or [str(number + 1) for number in range(len(values))]
    for key, items in (("mean", values), ("se", uncertainties), ("df", freedoms or labels)):
        if len(items) > len(labels) or (len(items) < len(labels) and key != "df"):
            message = f'"{key}" has {len(items)} entries for {len(labels)} laboratories'
            faults.error(whole.place(found[key]), message, "entries are parted by commas, and have decimal points")
    faults.raise_errors()

    unit = whole.text(found["units"], 1) if "units" in found else ""
    rows = [["lab", *(f"{name} ({unit})" if unit else name for name in ("value", "u")), "dof", "in_reference"]]
    for label, value, u, dof in zip(labels, values, uncertainties, freedoms + [""] * len(labels), strict=False):
        rows.append([label.removeprefix("-").strip(), value, u, dof, "no" if label.startswith("-") else "yes"])

    def source(row: int, column: int) -> tuple[int, int]:
        if unit and (row, column) == (0, 1):
            return found["units"], 1
        key = _LISTS[column] if column < len(_LISTS) else "lablabels"
        return (found[key], row) if key in found else (found["mean"], 0)

    return whole.rearranged(rows, source)


def _lines(text: str, file: str) -> Grid:
    """A row for each line: its key, and then its entries."""
    rows, lines = [], []
    for number, line in enumerate(text.split("\n"), 1):
        key, _, value = (cleaned(part).strip('"') for part in line.partition("="))
        if key:
            rows.append([key, *(item.strip() for item in value.rstrip(", ").split(",") if value.strip(", "))])
            lines.append(number)
    return Grid(file, rows, lines, ",")
