"""A cyclic quantity: its results are brought together before any arithmetic, and put back for the report."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from kcreport.diagnostics import fault
from kcreport.evaluation.arithmetic import median, score
from kcreport.evaluation.readings import Measurement, pilot_runs, where, who
from kcreport.model.comparison import Comparison
from kcreport.model.cyclic import nearest, on_one_arc
from kcreport.model.evaluation import Equivalence, Estimate, Observation, Pair, PointEvaluation
from kcreport.numbers import EXACT, as_decimal

Judged = TypeVar("Judged", Equivalence, Pair)


def together(comparison: Comparison, readings: Sequence[Measurement]) -> list[Measurement]:
    """On the shortest arc."""
    values = on_one_arc([reading.value for reading in readings], comparison.settings.measurand.period)
    return list(map(turned, readings, values))


def turned(reading: Measurement, value: Decimal) -> Measurement:
    """`value` is whole periods from that of the reading."""
    if value == reading.value:
        return reading
    return replace(reading, value=value, turn=EXACT.add(reading.turn, EXACT.subtract(value, reading.value)))


def with_runs_followed(comparison: Comparison, readings: list[Measurement]) -> list[Measurement]:
    """Each run of the pilot beside the one before it, since a drift may take them far round the circle."""
    period = comparison.settings.measurand.period
    if not (period and comparison.settings.drift):
        return readings
    dated = sorted((run.date, run.value, run.entry) for run in pilot_runs(comparison, readings) if run.date)
    values, last = {}, None
    for _, value, entry in dated:
        values[entry] = last = value if last is None else nearest(value, last, period)
    return [turned(reading, values.get(reading.entry, reading.value)) for reading in readings]


def around(comparison: Comparison, readings: Sequence[Measurement], members: Sequence[int]) -> list[Measurement]:
    """The members on one half of the circle, and the other readings as near to them as can be."""
    period = comparison.settings.measurand.period
    if not period or not members:
        return list(readings)
    values = on_one_arc([readings[index].value for index in members], period)
    if EXACT.subtract(max(values), min(values)) * 2 >= period:
        farthest = readings[members[_farthest(values, period)]]
        raise fault(
            farthest.place or comparison.place("measurand", "period"),
            f"the results{where(comparison.axes, farthest.point)} lie all round the circle: no half of the period "
            f"{period} holds them all, so they have no mean. {who(farthest.entry)} is the farthest from the others",
            "check its sign and unit, and measurand.period; reference.exclude keeps a result out of the mean",
        )
    centre = median(values)
    return [turned(reading, nearest(reading.value, centre, period)) for reading in readings]


def _farthest(values: Sequence[Decimal], period: Decimal) -> int:
    distances = [sum(abs(nearest(other, value, period) - value) for other in values) for value in values]
    return distances.index(max(distances))


def in_convention(comparison: Comparison, points: Sequence[PointEvaluation]) -> list[PointEvaluation]:
    """Computed values in the range that the laboratories use, and differences within half a period of zero."""
    period = comparison.settings.measurand.period
    if not period:
        return list(points)
    usual = _leaning([result.value for result in comparison.results], period)
    return [_Convention(comparison, at, period, usual).point() for at in points]


def _leaning(values: Sequence[Decimal], period: Decimal) -> int:
    """Above zero if more of them speak for 0 to 360 than for −180 to 180."""
    return sum(2 * value > period for value in values) - sum(value < 0 for value in values)


class _Convention:
    def __init__(self, comparison: Comparison, at: PointEvaluation, period: Decimal, usual: int) -> None:
        settings, self._at, self._period = comparison.settings, at, period
        reported = [(seen.reported or seen.x).value for seen in at.observations if seen.entry.lab != settings.pilot]
        reported = reported or [(seen.reported or seen.x).value for seen in at.observations]
        # The middle of the range.
        self._middle = period / 2 if (_leaning(reported, period) or usual) > 0 else Decimal(0)
        if not all(-period <= 2 * value <= 2 * period for value in reported):
            # The laboratories count the turns, as in an unwrapped phase.
            self._middle = median(on_one_arc(reported, period))
        self._of_differences = Decimal(0) if settings.loops or settings.zero else self._middle

    def point(self) -> PointEvaluation:
        at = self._at
        is_stated = at.method.method == "stated"
        reference = at.reference if is_stated else at.reference and self._beside(at.reference, self._of_differences)
        centre = reference.value if reference else self._of_differences
        return replace(
            at,
            observations=tuple(map(self._observation, at.observations)),
            reference=reference,
            doe=tuple(map(self._shortest, at.doe)),
            doe_other_tau=tuple(map(self._shortest, at.doe_other_tau)),
            residuals=tuple(map(self._shortest, at.residuals)),
            pairs=tuple(map(self._shortest, at.pairs)),
            rounds=tuple(replace(test, mean=test.mean and self._beside(test.mean, centre)) for test in at.rounds),
            alternatives=tuple(
                replace(other, reference=other.reference and self._beside(other.reference, centre))
                for other in at.alternatives
            ),
        )

    def _beside(self, x: Estimate, to: Decimal) -> Estimate:
        value, half = nearest(x.value, to, self._period), self._period / 2
        # The ranges hold 180 and 0, but not −180 and 360.
        if (to, value) in ((0, -half), (half, self._period)):
            value = EXACT.add(value, self._period if value < 0 else -self._period)
        return replace(x, value=value)

    def _observation(self, seen: Observation) -> Observation:
        is_computed = seen.reported or seen.pilot_runs or seen.cycles > 1
        middle = self._of_differences if seen.role == "compared" else self._middle
        return replace(seen, x=self._beside(seen.x, middle)) if is_computed else seen

    def _shortest(self, one: Judged) -> Judged:
        if 2 * abs(one.d) <= self._period:
            return one
        d = float(nearest(as_decimal(one.d), Decimal(0), self._period))
        En, agrees = score(d, one.U)
        if isinstance(one, Pair):
            return one._replace(d=d, En=En, agrees=agrees)
        interval = one.interval and (one.interval[0] + d - one.d, one.interval[1] + d - one.d)
        return replace(one, d=d, En=En, agrees=agrees, interval=interval)
