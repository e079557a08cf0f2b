"""The commented settings that a new folder starts with."""

import json
from collections.abc import Iterator

from kcreport.scaffold.survey import Survey

_INPUT = {
    "file": ('"labs/*.xlsx"', "another file, a list of files, or a pattern"),
    "sheet": ('"Results"', "a sheet of a workbook; or a list, with one for each laboratory or artefact"),
    "columns": ('{ value = "Deviation" }', "headers that differ from the usual ones"),
    "ignore": ('["Operator"]', "columns that are not read"),
    "acknowledge": ('["k = 2 unless stated"]', "notes that were checked, as their warnings give them"),
    "k": ("2", "the coverage factor of U, if the file has no column k"),
    "relative": ('"%"', "the uncertainties are relative to the values"),
    "decimal_sign": ('","', "settles numbers such as 1,234"),
    "date_order": ('"day-month-year"', "settles dates such as 03/04/2012"),
}

_REST = """
[reference]
# Or median, monte-carlo-median, dersimonian-laird, hierarchical-bayes and others; `kcreport check` gives advice.
method = "weighted-mean"
# outliers = "largest-consistent-subset"  # what to do when the chi-squared test fails
# exclude = ["Lab C"]                     # compared, but not in the reference value

# [stability]
# u = 0.005                               # the standard uncertainty from the transfer standard's instability

[report]
stage = "draft-a"                         # then "draft-b", then "final"
# locale = "de"                           # the language and the number format

# [[author]]
# name = ""
# affiliation = ""

# [[lab]]                                 # one for each participant
# name = "Lab A"                          # as in the results
# institute = ""
# country = ""
"""

CHANGES_TEXT = """\
# Withdrawals, corrections and exclusions, granted or refused. The results file stays as it was reported.

# [[change]]
# kind = "correction"                     # or "withdrawal", "exclusion"
# lab = "Lab C"
# at = { pressure = -600 }                # fewer axes select more points
# value = 0.79                            # a correction's new value, u, or U and k
# decision = "accepted"                   # or "rejected", "pending"
# reason = "Transcription error, confirmed from the raw data."
"""


def settings_text(name: str, survey: Survey) -> str:
    return "\n".join(_lines(name or "Comparison", survey)) + "\n" + _REST


def _lines(name: str, survey: Survey) -> Iterator[str]:
    yield "# What was compared, and how to evaluate it. `kcreport check` lists every fault."
    yield "format = 1"
    yield _line(f"id = {_toml(name)}", "the comparison's identifier")
    yield f"title = {_toml(survey.title or 'Interlaboratory comparison')}"
    yield _line('pilot = ""', "the pilot laboratory, as in the results")
    for measurand, unit in (survey.measurands or {survey.measurand: survey.unit}).items():
        yield "\n[[measurand]]" if survey.measurands else "\n[measurand]"
        yield f"name = {_toml(measurand)}"
        yield _line(f"unit = {_toml(unit)}", "of the values and uncertainties; none for a ratio")
    yield "\n# An axis for each column that identifies a point. A direction or an artefact is an axis too."
    for axis in survey.axes:
        yield f"[[axis]]\ncolumn = {_toml(axis.column)}"
        yield from [f"name = {_toml(axis.name)}"] if axis.name != axis.column else []
        yield _line(f"unit = {_toml(axis.unit)}", "an axis with a unit holds numbers") + "\n"
    if not survey.axes:
        yield '# [[axis]]\n# column = "pressure"\n# unit = "hPa"\n'
    yield "[input]"
    for key, (example, meaning) in _INPUT.items():
        yield _line(f"{key} = {_toml(survey.input[key])}" if key in survey.input else f"# {key} = {example}", meaning)


def _line(setting: str, comment: str) -> str:
    return f"{setting:<40}  # {comment}"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{key if key.isascii() else _toml(key)} = {_toml(inner)}" for key, inner in value.items())
        return f"{{ {', '.join(pairs)} }}"
    # JSON's strings, numbers and lists are TOML too. A name from the system may hold bytes that are no text.
    return json.dumps(value, ensure_ascii=False).encode(errors="replace").decode().replace("\x7f", "")
