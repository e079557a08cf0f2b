"""What an audit finds."""

from dataclasses import dataclass
from decimal import Decimal

from kcreport.audit.cells import AuditedCell
from kcreport.audit.kinds import Kind
from kcreport.diagnostics import Diagnostic, Place
from kcreport.model.points import Axis, Entry, Point


@dataclass(frozen=True, slots=True)
class Departure:
    """A cell that lies further from the computed value than its allowance. `computed` is None where there is none."""

    cell: AuditedCell
    computed: Decimal | float | None
    allowance: float


@dataclass(frozen=True, slots=True)
class Stray:
    """A row that matches nothing in the evaluation, as it was typed."""

    place: Place
    kind: Kind
    entries: tuple[Entry, ...]
    point: Point
    printed: str
    reason: str
    hint: str | None = None


@dataclass(frozen=True, slots=True)
class TableAudit:
    file: str
    kind: Kind
    cells: int
    # In the order of the file.
    findings: tuple[Departure | Stray, ...]
    checked: tuple[str, ...]
    unchecked: tuple[str, ...]
    absent: int
    axes: tuple[Axis, ...]
    # One of several, whose rows of the file these are; else empty.
    measurand: str


@dataclass(frozen=True, slots=True)
class Audit:
    id: str
    tables: tuple[TableAudit, ...]
    warnings: tuple[Diagnostic, ...]

    @property
    def findings(self) -> tuple[Departure | Stray, ...]:
        return tuple(finding for table in self.tables for finding in table.findings)
