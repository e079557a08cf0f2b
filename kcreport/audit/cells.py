"""The printed cells of a table, each with the quantity of the evaluation that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from kcreport.audit.kinds import VERDICTS, AuditedColumn, Kind, Quantities, Subject
from kcreport.diagnostics import Place
from kcreport.model.comparison import Comparison
from kcreport.model.cyclic import nearest
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Point
from kcreport.numbers import EXACT, as_decimal
from kcreport.render.data import relative_base


@dataclass(frozen=True, slots=True)
class AuditedCell:
    kind: Kind
    subject: Subject
    point: Point
    column: AuditedColumn
    # A verdict is 1 or 0.
    printed: Decimal
    # How far below and above the printed number the unrounded one can lie.
    rounding: tuple[float, float]
    place: Place

    @property
    def is_verdict(self) -> bool:
        return self.column.quantity in VERDICTS


class Lookup:
    """The quantities of one evaluation, worked out only for the kinds and points that are asked for."""

    def __init__(self, comparison: Comparison, evaluation: Evaluation) -> None:
        self.comparison = comparison
        self.points = {point.point: point for point in evaluation.points}
        self._subjects: dict[tuple[str, Point], Mapping[Subject, Quantities]] = {}
        self._divisors: dict[Point, float] = {}

    def subjects(self, kind: Kind, point: Point) -> Mapping[Subject, Quantities]:
        if (kind.name, point) not in self._subjects:
            self._subjects[kind.name, point] = kind.quantities(self.points[point]) if point in self.points else {}
        return self._subjects[kind.name, point]

    def value(self, kind: Kind, subject: Subject, point: Point, column: AuditedColumn) -> Decimal | float | None:
        value = self.subjects(kind, point).get(subject, {}).get(column.quantity)
        if value is None:
            return None
        if column.scale is not None:
            if not (whole := self._divisor(point)):
                return None
            value = float(value) * column.scale / whole
        if column.magnitude:
            return value.copy_abs() if isinstance(value, Decimal) else abs(value)
        return value

    def computed(self, cell: AuditedCell) -> Decimal | float | None:
        """A cyclic quantity may be printed in either convention."""
        value = self.value(cell.kind, cell.subject, cell.point, cell.column)
        # Only values are held as Decimal. Differences are floats.
        if isinstance(value, Decimal):
            return nearest(value, cell.printed, self.comparison.settings.measurand.period)
        return value

    def _divisor(self, point: Point) -> float:
        """Without a [relative] table, a relative column is taken to be relative to the reference value."""
        if point not in self._divisors:
            at = self.points[point]
            if self.comparison.settings.relative:
                self._divisors[point] = relative_base(self.comparison, at) or 0.0
            else:
                self._divisors[point] = abs(float(at.reference.value)) if at.reference else 0.0
        return self._divisors[point]


def difference(first: Decimal | float, second: Decimal | float) -> float:
    """Without the loss of digits that floats would bring to two huge values."""
    if isinstance(first, Decimal) or isinstance(second, Decimal):
        return float(EXACT.subtract(_exact(first), _exact(second)))
    return first - second


def _exact(number: Decimal | float) -> Decimal:
    return Decimal(number) if isinstance(number, bool) else as_decimal(number)
