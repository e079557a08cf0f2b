"""Likely slips behind anomalous results. They are guesses for the pilot, and change nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from statistics import median

from kcreport.model.points import Axis, Entry, Point
from kcreport.numbers import EXACT
from kcreport.sheets.anomalies import ScreenedResult

# Tens and hundreds from a misplaced decimal sign; thousands and millions from a wrong prefix.
_POWERS = (1, -1, 2, -2, 3, -3, 6, -6)
# A slip explains a result only if that was well off, since a near miss fits many stories.
_WELL_OFF = 1.5
# An uncertainty that is this many times too large or too small is taken to be off by a factor of ten.
_FAR = 5


@dataclass(frozen=True, slots=True)
class Suspicion:
    entry: Entry
    points: tuple[Point, ...]
    slip: str
    evidence: str


def screen(readings: Sequence[ScreenedResult], axes: Sequence[Axis]) -> list[Suspicion]:
    by_entry: dict[Entry, list[ScreenedResult]] = {}
    for reading in readings:
        by_entry.setdefault(reading.entry, []).append(reading)
    return [suspicion for own in by_entry.values() for suspicion in _of_entry(own, axes)]


def _of_entry(own: Sequence[ScreenedResult], axes: Sequence[Axis]) -> Iterator[Suspicion]:
    left = [reading for reading in own if reading.anomalous]
    for explain in (_exchanged_series, _mistyped, _exchanged_points, _halved_uncertainty):
        for suspicion in list(explain(left, own, axes)) if left else ():
            yield suspicion
            left = [reading for reading in left if reading.point not in suspicion.points]
    if left:
        worst = max(reading.misfit() for reading in left)
        evidence = f"|En| against {left[0].basis} reaches {worst:.1f}"
        yield Suspicion(own[0].entry, tuple(one.point for one in left), "anomalous, with no likely slip", evidence)
    yield from _odd_uncertainties(own)


def _exchanged_series(
    left: Sequence[ScreenedResult], own: Sequence[ScreenedResult], axes: Sequence[Axis]
) -> Iterator[Suspicion]:
    for index, axis in enumerate(axes):
        series = dict.fromkeys(reading.point[index] for reading in own)
        for first, second in combinations(series, 2) if not axis.numeric else ():
            pairs = _twins(own, index, first, second)
            if any(one in left or other in left for one, other in pairs) and _fit_exchanged(pairs):
                points = tuple(reading.point for pair in pairs for reading in pair)
                evidence = f'the results fit the others once "{first}" and "{second}" change places'
                yield Suspicion(own[0].entry, points, f"{first} and {second} series exchanged", evidence)


def _twins(
    own: Sequence[ScreenedResult], index: int, first: str, second: str
) -> list[tuple[ScreenedResult, ScreenedResult]]:
    """The pairs of results whose points differ only on one axis."""
    at = {reading.point: reading for reading in own}
    twins = ((one, (*one.point[:index], second, *one.point[index + 1 :])) for one in own if one.point[index] == first)
    return [(one, at[point]) for one, point in twins if point in at]


def _fit_exchanged(pairs: Sequence[tuple[ScreenedResult, ScreenedResult]]) -> bool:
    as_given = [reading.misfit() for pair in pairs for reading in pair]
    exchanged = [a.misfit(b.value, b.u) for one, other in pairs for a, b in ((one, other), (other, one))]
    return median(exchanged) <= 1 and 3 * sum(x * x for x in exchanged) < sum(x * x for x in as_given)


def _mistyped(
    left: Sequence[ScreenedResult], own: Sequence[ScreenedResult], axes: Sequence[Axis]
) -> Iterator[Suspicion]:
    for reading in (reading for reading in left if reading.misfit() > _WELL_OFF):
        for slip, value, u in _meant(reading, alone=len(left) <= max(1, len(own) // 4)):
            if reading.misfit(value, u) <= 1:
                yield Suspicion(reading.entry, (reading.point,), slip, f"{reading.value} would fit as {value:f}")
                break


def _meant(reading: ScreenedResult, *, alone: bool) -> Iterator[tuple[str, Decimal, float]]:
    """What may have been meant, the likeliest first. Among many anomalies some transposition fits by chance."""
    value, u = reading.value, reading.u
    yield "wrong sign", value.copy_negate(), u
    # Near zero any value fits once it is made small enough.
    if abs(float(reading.expected)) > reading.k * reading.u_expected:
        for power in _POWERS:
            name = "factor of ten" if abs(power) == 1 else f"factor of {10 ** abs(power)}"
            # A wrong unit inflates the uncertainty with the value.
            yield name, value.scaleb(power, EXACT), min(u, max(u * 10.0**power, reading.u_others))
    sign, digits, exponent = value.as_tuple()
    for index in range(len(digits) - 1) if alone else ():
        turned = (*digits[:index], digits[index + 1], digits[index], *digits[index + 2 :])
        yield "two digits transposed", Decimal((sign, turned, int(exponent))), u


def _exchanged_points(
    left: Sequence[ScreenedResult], own: Sequence[ScreenedResult], axes: Sequence[Axis]
) -> Iterator[Suspicion]:
    for one, other in combinations(left, 2):
        if max(one.misfit(other.value), other.misfit(one.value)) <= 1 and _fit_exchanged([(one, other)]):
            evidence = f"{one.value} and {other.value} fit once they change places"
            yield Suspicion(one.entry, (one.point, other.point), "two results exchanged", evidence)


def _halved_uncertainty(
    left: Sequence[ScreenedResult], own: Sequence[ScreenedResult], axes: Sequence[Axis]
) -> Iterator[Suspicion]:
    """A standard uncertainty typed where the expanded one belongs is halved once more."""
    share = median(reading.u / reading.u_others for reading in own)
    cured = tuple(reading.point for reading in left if reading.misfit(u=2 * reading.u) <= 1)
    if share < 0.7 and 2 * len(cured) >= len(left):
        evidence = f"its uncertainties are {share:.2f} of the others' median, and twice as large they would fit"
        yield Suspicion(own[0].entry, cured, "u taken for U", evidence)


def _odd_uncertainties(own: Sequence[ScreenedResult]) -> Iterator[Suspicion]:
    """These need no anomaly: an uncertainty that is far too large hides one."""
    shares = [reading.u / reading.u_others for reading in own]
    usual = median(shares)
    for reading, share in zip(own, shares, strict=True) if len(own) > 2 else ():
        if not 1 / _FAR < share / usual < _FAR:
            evidence = (
                f"beside the others' it is {share / usual:.2g} times what it is at this laboratory's other points"
            )
            yield Suspicion(reading.entry, (reading.point,), "uncertainty off by a factor of ten", evidence)
