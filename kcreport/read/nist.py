"""The files of the NIST Consensus Builder: lines of `key=value`, with a list of entries for each quantity."""

from kcreport.diagnostics import Diagnostics, Place
from kcreport.read.grid import Grid, cleaned

_LISTS = ("lablabels", "mean", "se")


def is_consensus_builder(text: str, file: str) -> bool:
    return file.lower().endswith(".ncb") or text.lstrip(' \t\n"').startswith("NICOB")


def read_consensus_builder(text: str, file: str) -> Grid:
    """As a long table, whose rows all point at the line of the values."""
    found: dict[str, tuple[int, str]] = {}
    faults = Diagnostics()
    for number, line in enumerate(text.split("\n"), 1):
        key, _, value = (cleaned(part).strip('"') for part in line.partition("="))
        if key.lower() in _LISTS and key.lower() in found:
            faults.error(Place(file, number), f'"{key}" stands twice')
        found[key.lower()] = number, value
    for key in _LISTS:
        if key not in found:
            faults.error(Place(file), f'there is no line "{key}=..."', "save the file again from the Consensus Builder")
    faults.raise_errors()

    labels, values, uncertainties = ([item.strip() for item in found[key][1].rstrip(", ").split(",")] for key in _LISTS)
    stated = found.get("df", (0, ""))[1].strip(", ")
    freedoms = [item.strip() for item in found["df"][1].split(",")][: len(labels)] if stated else [""] * len(labels)
    for key, items in (("mean", values), ("se", uncertainties), ("df", freedoms)):
        if len(items) != len(labels):
            message = f'"{key}" has {len(items)} entries for {len(labels)} laboratories'
            faults.error(Place(file, found[key][0]), message, "entries are parted by commas, and have decimal points")
    faults.raise_errors()

    unit = f" ({found['units'][1]})" if found.get("units", (0, ""))[1] else ""
    rows = [["lab", f"value{unit}", f"u{unit}", "dof", "in_reference"]]
    for label, value, u, dof in zip(labels, values, uncertainties, freedoms, strict=True):
        rows.append([label.removeprefix("-").strip(), value, u, dof, "no" if label.startswith("-") else "yes"])
    return Grid(file, rows, [found.get("units", found["mean"])[0], *[found["mean"][0]] * len(labels)], ",")
