"""An audit's findings, for a reader and for a program."""

import json
from collections.abc import Iterator
from decimal import Decimal

from kcreport.audit.findings import Audit, Departure, Stray, TableAudit
from kcreport.diagnostics import Diagnostic
from kcreport.evaluation.given.cells import at_point, entry_name
from kcreport.model.points import Entry, Point
from kcreport.numbers import rounded
from kcreport.numbers.rounding import decimals_for

_Json = str | int | float | Decimal | None | dict[str, "_Json"]


def finding_line(finding: Departure | Stray) -> str:
    if isinstance(finding, Stray):
        message = f"{_about(finding.entries, finding.point)}{finding.reason}"
        return str(Diagnostic(finding.place, message, finding.hint))
    cell, computed = finding.cell, finding.computed
    about = f"{cell.place}: {_about(_entries(finding), cell.point)}"
    if computed is None:
        return f"{about}printed {cell.printed:f}, but the evaluation has no such value"
    if cell.is_verdict:
        return f"{about}printed {'yes' if cell.printed else 'no'}, computed {'yes' if computed else 'no'}"
    decimals = max(decimals_for(finding.allowance, 2), 0)
    shown, allowance = rounded(computed, decimals), rounded(finding.allowance, decimals)
    return f"{about}printed {cell.printed:f}, computed {shown:f}, allowance {allowance:f}"


def summary_lines(table: TableAudit) -> Iterator[str]:
    """What was checked and what was not, so that silence is not taken for approval."""
    differing = sum(isinstance(finding, Departure) for finding in table.findings)
    verdict = {0: "none differs", 1: "1 differs"}.get(differing, f"{differing} differ")
    cells = "1 cell" if table.cells == 1 else f"{table.cells} cells"
    of = f" of {table.measurand}" if table.measurand else ""
    yield f"{table.file}, read as {table.kind.title}{of}: of {cells} in {', '.join(table.checked)}, {verdict}"
    if strays := len(table.findings) - differing:
        yield f"  rows that match nothing: {strays}"
    if table.unchecked:
        yield f"  columns not checked: {', '.join(table.unchecked)}"
    if table.absent:
        yield f"  rows of the evaluation that the table does not have: {table.absent}"


def findings_json(audit: Audit) -> str:
    objects = [f"\n  {_dumped(_object(finding, table, audit))}" for table in audit.tables for finding in table.findings]
    return f"[{','.join(objects)}\n]" if objects else "[]"


def _entries(finding: Departure | Stray) -> tuple[Entry, ...]:
    if isinstance(finding, Stray):
        return finding.entries
    return finding.cell.subject if isinstance(finding.cell.subject, tuple) else ()


def _about(entries: tuple[Entry, ...], point: Point) -> str:
    about = (" against ".join(map(entry_name, entries)) + at_point(point)).strip()
    return f"{about}: " if about else ""


def _object(finding: Departure | Stray, table: TableAudit, audit: Audit) -> dict[str, _Json]:
    where = finding if isinstance(finding, Stray) else finding.cell
    fields: dict[str, _Json] = {"file": where.place.file, "line": where.place.line, "table": where.kind.name}
    entries = _entries(finding)
    for side, entry in zip(where.kind.sides, entries, strict=True):
        fields |= {f"lab{side}": entry.lab, f"run{side}": entry.run}
        if any(one.comparison for one in entries):
            fields[f"comparison{side}"] = entry.comparison or audit.id
    if table.measurand:
        fields["measurand"] = table.measurand
    fields["axes"] = {
        axis.column: _coordinate(text) if axis.numeric else text
        for axis, text in zip(table.axes, where.point, strict=True)
    }
    fields["column"] = where.place.column
    if isinstance(finding, Stray):
        return fields | {"printed": finding.printed, "computed": None, "allowance": None, "reason": finding.reason}
    printed = bool(finding.cell.printed) if finding.cell.is_verdict else finding.cell.printed
    return fields | {"printed": printed, "computed": finding.computed, "allowance": finding.allowance}


def _coordinate(text: str) -> Decimal | str:
    """A row that matches nothing may hold anything."""
    try:
        return number if (number := Decimal(text)).is_finite() else text
    except ArithmeticError:
        return text


def _dumped(value: _Json) -> str:
    """As `json.dumps`, but a Decimal is a number with all its digits."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {_dumped(item)}" for key, item in value.items()) + "}"
    return f"{value:f}" if isinstance(value, Decimal) else json.dumps(value)
