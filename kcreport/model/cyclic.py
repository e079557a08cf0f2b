"""Values of a cyclic quantity, which stay the same when whole periods are added. Without a period nothing moves."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.model.evaluation import Observation, PointEvaluation
from kcreport.numbers import EXACT


def nearest(value: Decimal, to: Decimal, period: Decimal | None) -> Decimal:
    """The same value, at most half a period from `to`."""
    turns = EXACT.divide(EXACT.subtract(to, value), period).to_integral_value() if period else 0
    return EXACT.fma(turns, period, value) if period and turns else value


def on_one_arc(values: Sequence[Decimal], period: Decimal | None) -> list[Decimal]:
    """The same values on the shortest arc that holds them all. As many as possible stay as they are."""
    if not period or not values or EXACT.subtract(max(values), min(values)) * 2 <= period:
        return list(values)
    circle = sorted(nearest(value, Decimal(0), period) for value in values)
    ends = zip(circle, [EXACT.subtract(circle[-1], period), *circle[:-1]], strict=True)
    start, before = max(ends, key=lambda gap: EXACT.subtract(*gap))
    middle = EXACT.divide(EXACT.add(EXACT.add(start, before), period), 2)
    arc = [nearest(value, middle, period) for value in values]
    shifts = [EXACT.subtract(value, moved) for value, moved in zip(values, arc, strict=True)]
    usual = max(sorted(set(shifts), key=abs), key=shifts.count)
    return [
        value if shift == usual else EXACT.add(moved, usual)
        for value, moved, shift in zip(values, arc, shifts, strict=True)
    ]


def side_by_side(at: PointEvaluation, period: Decimal | None) -> PointEvaluation:
    """With every result beside the reference value, or else beside the others, as a graph or a median needs them."""
    if not period:
        return at
    values = [seen.x.value for seen in at.observations]
    values = [nearest(x, at.reference.value, period) for x in values] if at.reference else on_one_arc(values, period)

    def moved(seen: Observation, value: Decimal) -> Observation:
        return replace(seen, x=replace(seen.x, value=value), reported=seen.reported or seen.x)

    return replace(at, observations=tuple(map(moved, at.observations, values)))
