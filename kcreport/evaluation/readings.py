"""A result on its way through the corrections."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from kcreport.diagnostics import Place
from kcreport.evaluation.coverage import dof_of
from kcreport.evaluation.errors import Components, Input, size, summed
from kcreport.model.comparison import Comparison, Result
from kcreport.model.points import Axis, Entry, Point, describe_point, selects
from kcreport.numbers import EXACT
from kcreport.settings.base import Selector


@dataclass(frozen=True, slots=True)
class Measurement:
    entry: Entry
    point: Point
    value: Decimal
    # The laboratory's own error: the part that a stated correlation applies to.
    own: Components
    # The errors that the corrections bring: of a slope, a drift rate, the pilot's runs.
    shared: Components = field(default_factory=dict)
    in_reference: bool = True
    role: Literal["compared", "pilot-run", "left-out"] = "compared"
    disturbed: bool = False
    date: datetime.date | None = None
    loop: str = ""
    cycle: str = ""
    cycles: int = 1
    # Before the corrections; None while there has been none.
    reported: tuple[Decimal, Components] | None = None
    pilot_runs: tuple[Entry, ...] = ()
    place: Place | None = None
    # The row that it comes from, if that is a single one.
    result: Result | None = None
    # The whole periods that were added to the value of a cyclic quantity, to bring it beside the others.
    turn: Decimal = Decimal(0)

    @classmethod
    def of(cls, result: Result, coverage_factor: Decimal) -> "Measurement":
        source = Input("result", (result.entry, result.point, result.cycle), dof_of(result, coverage_factor))
        return cls(
            result.entry,
            result.point,
            result.value,
            {source: float(result.u)},
            in_reference=result.in_reference,
            date=result.date,
            loop=result.loop,
            cycle=result.cycle,
            place=result.place,
            result=result,
        )

    @property
    def u_own(self) -> float:
        return size(self.own)

    @property
    def error(self) -> Components:
        return summed([(1, self.own), (1, self.shared)]) if self.shared else self.own

    @property
    def unturned(self) -> Decimal:
        return EXACT.subtract(self.value, self.turn) if self.turn else self.value

    @property
    def as_reported(self) -> tuple[Decimal, Components]:
        return self.reported or (self.unturned, self.own)


def pilot_runs(comparison: Comparison, readings: Iterable[Measurement]) -> list[Measurement]:
    """The pilot's runs that count."""
    pilot = comparison.settings.pilot
    return [reading for reading in readings if reading.entry.lab == pilot and reading.role != "left-out"]


def is_selected(selectors: Iterable[Selector], axes: Sequence[Axis], reading: Measurement) -> bool:
    return any(selects(selector, axes, reading.entry, reading.point) for selector in selectors)


def after_withdrawal(comparison: Comparison, lab: str) -> str:
    """The end of a message that misses a result which the pilot can still see in the file."""
    changes = (applied.change for applied in comparison.history if applied.in_force)
    withdrew = any((change.kind, change.lab) == ("withdrawal", lab) for change in changes)
    return ", after the withdrawal in changes.toml" if withdrew else ""


def who(entry: Entry) -> str:
    """For messages."""
    return f'{entry.lab} (run "{entry.run}")' if entry.run else entry.lab


def where(axes: Sequence[Axis], point: Point) -> str:
    """ " at -600 hPa, down" for messages; nothing for a single measurand."""
    return f" at {describe_point(point, axes)}" if point else ""
