"""Which results look anomalous.

They are held against the median. A slip by a factor of ten drags a weighted mean away from everyone,
and every laboratory would then be asked to check its figures.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median

from kcreport.model.cyclic import nearest, side_by_side
from kcreport.model.evaluation import Evaluation, Observation, PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.numbers import EXACT, as_decimal

# The standard deviation of the median of normal values, over that of their mean: √(π/2).
_MEDIAN_EFFICIENCY = 1.253
# |En| against the others at which a result is queried although the report would let it pass.
_GROSS = 2


@dataclass(frozen=True, slots=True)
class ScreenedResult:
    """A result beside what the other laboratories suggest for it."""

    entry: Entry
    point: Point
    # Both as the laboratory would have reported them, before any correction for drift or loops.
    value: Decimal
    expected: Decimal
    u: float
    # Of `expected`, with the instability of the transfer standard.
    u_expected: float
    # The median of the other laboratories' uncertainties.
    u_others: float
    k: float
    anomalous: bool = False
    # The runs behind it, where the pilot enters with a mean or a median.
    sources: tuple[Entry, ...] = ()
    # Of a cyclic quantity.
    period: Decimal | None = None
    # What `expected` comes from.
    basis: str = "the others' median"

    def misfit(self, value: Decimal | None = None, u: float | None = None) -> float:
        """|En| against the others, for this value and uncertainty or for ones that may have been meant."""
        meant = nearest(self.value if value is None else value, self.expected, self.period)
        difference = EXACT.subtract(meant, self.expected)
        return abs(float(difference)) / (self.k * math.hypot(self.u if u is None else u, self.u_expected))


def readings(evaluation: Evaluation, k: float, period: Decimal | None = None) -> list[ScreenedResult]:
    points = (side_by_side(point, period) for point in evaluation.points)
    return [replace(reading, period=period) for point in points for reading in _at_point(point, k)]


def _at_point(point: PointEvaluation, k: float) -> Iterator[ScreenedResult]:
    # A result from a disturbed artefact has its explanation already.
    compared = [each for each in point.observations if each.role == "compared" and not each.disturbed]
    if point.method.method == "stated" or point.has_own_artefacts:
        yield from _against_stated(compared, point, k)
        return
    if len({each.entry.lab for each in compared}) < 2:
        return
    panel = _trusted(compared, point, k)
    found = [_reading(each, panel, point, k) for each in compared]
    agrees = {doe.entry: doe.agrees for doe in point.doe}
    # The report's own verdict counts too, but a gross slip may spoil it either way.
    odd = {one.entry for one in found if one.misfit() > (_GROSS if agrees.get(one.entry) else 1)}
    if not odd or "median" in point.method.method:
        odd |= {entry for entry, agreed in agrees.items() if not agreed}
    yield from (replace(reading, anomalous=reading.entry in odd) for reading in found)


def _against_stated(compared: list[Observation], point: PointEvaluation, k: float) -> Iterator[ScreenedResult]:
    """No slip can move a stated value, so the report's own verdict holds."""
    judged = {doe.entry: doe for doe in point.doe}
    for own in (each for each in compared if each.entry in judged):
        doe, typed = judged[own.entry], own.reported or own.x
        yield ScreenedResult(
            entry=own.entry,
            point=point.point,
            value=typed.value,
            expected=EXACT.subtract(typed.value, as_decimal(doe.d)),
            u=own.x.u,
            u_expected=math.sqrt(max(doe.u**2 - own.x.u**2, 0.0)),
            u_others=median([each.x.u for each in compared if each.entry.lab != own.entry.lab] or [own.x.u]),
            k=k,
            anomalous=not doe.agrees,
            basis="the stated value",
            sources=tuple(run for run in own.pilot_runs if run.lab == own.entry.lab),
        )


def _trusted(compared: list[Observation], point: PointEvaluation, k: float) -> list[Observation]:
    """Two slips on one side shift even a median, so the worst results leave the panel while most remain."""
    panel = list(compared)
    while len({each.entry.lab for each in panel}) > 3 and 2 * (len(panel) - 1) > len(compared):
        misfits = [_reading(each, panel, point, k).misfit() for each in panel]
        if max(misfits) <= 1:
            break
        del panel[misfits.index(max(misfits))]
    return panel


def _reading(own: Observation, panel: list[Observation], point: PointEvaluation, k: float) -> ScreenedResult:
    others = [each for each in panel if each.entry.lab != own.entry.lab]
    # The median of two others would follow a slip in either, so the laboratory's own result then takes part.
    voters = [own, *others] if len(others) == 2 else others
    offsets = [float(EXACT.subtract(each.x.value, own.x.value)) for each in voters]
    u_others = median(each.x.u for each in others)
    u_median = u_others * (_MEDIAN_EFFICIENCY if len(others) > 2 else 1) / math.sqrt(len(others))
    typed = own.reported or own.x
    return ScreenedResult(
        entry=own.entry,
        point=point.point,
        value=typed.value,
        expected=EXACT.add(typed.value, as_decimal(median(offsets))),
        u=own.x.u,
        u_expected=math.hypot(u_median, point.stability.u if point.stability else 0),
        u_others=u_others,
        k=k,
        sources=tuple(run for run in own.pilot_runs if run.lab == own.entry.lab),
    )
