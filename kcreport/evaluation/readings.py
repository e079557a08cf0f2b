"""A result on its way through the corrections."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from kcreport.diagnostics import Place
from kcreport.evaluation.arithmetic import estimate
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Observation
from kcreport.model.points import Axis, Entry, Point, describe_point, selects
from kcreport.settings.base import Selector

# An error that several results have in common: the slope of a correction, the drift rate, a run of the pilot.
Source = tuple[str, int | Entry]


@dataclass(frozen=True, slots=True)
class Measurement:
    entry: Entry
    point: Point
    value: Decimal
    # The laboratory's own standard uncertainty: the part that a stated correlation applies to.
    own: float
    # Sensitivity times standard uncertainty, with its sign, for each source.
    shared: Mapping[Source, float] = field(default_factory=dict)
    in_reference: bool = True
    role: Literal["compared", "pilot-run", "left-out"] = "compared"
    disturbed: bool = False
    date: datetime.date | None = None
    loop: str = ""
    cycle: str = ""
    cycles: int = 1
    reported: tuple[Decimal, float] | None = None
    pilot_runs: tuple[Entry, ...] = ()
    place: Place | None = None

    @property
    def u(self) -> float:
        return math.hypot(self.own, *self.shared.values())

    @property
    def as_reported(self) -> tuple[Decimal, float]:
        return self.reported or (self.value, self.u)

    def observation(self, k: float) -> Observation:
        reported = estimate(*self.reported, k) if self.reported else None
        x = estimate(self.value, self.u, k)
        return Observation(
            self.entry, x, self.role, self.disturbed, self.date, reported, self.cycles, self.loop, self.pilot_runs
        )


def shared_sum(terms: Iterable[tuple[float, Mapping[Source, float]]]) -> dict[Source, float]:
    """The shared errors of a linear combination, from each term's coefficient and shared errors."""
    parts: dict[Source, list[float]] = {}
    for coefficient, shared in terms:
        for source, amount in shared.items():
            parts.setdefault(source, []).append(coefficient * amount)
    return {source: total for source, amounts in parts.items() if (total := math.fsum(amounts))}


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
