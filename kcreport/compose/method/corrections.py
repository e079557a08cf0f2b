"""The corrections of the reported values: nominal point, zero, cycles, drift and loops."""

import re
from dataclasses import dataclass

from kcreport.compose.generated.naming import only_at
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.consistency import grouped
from kcreport.compose.templating.facts import Facts
from kcreport.compose.translator import unit_text
from kcreport.evaluation.corrections import nominal_axis
from kcreport.evaluation.pilot import is_correlation_unstated
from kcreport.model.evaluation import DriftTerm
from kcreport.model.points import axis_text, is_at
from kcreport.model.text import Text
from kcreport.settings.standard import Nominal


@dataclass(frozen=True)
class NominalSlope(Facts):
    slope: str
    # Empty where the slope is exact.
    u: str
    # Empty where it holds at every point.
    points: Text


@dataclass(frozen=True)
class ZeroFacts(Facts):
    point: str
    add_uncertainty: bool


@dataclass(frozen=True)
class CycleFacts(Facts):
    correlated: bool
    scatter: bool


@dataclass(frozen=True)
class DriftRate(Facts):
    fitted: bool
    # "stated", "residuals" or "runs".
    u_from: str
    # Those of the residuals.
    dof: int
    points: Text


@dataclass(frozen=True)
class DriftFacts(Facts):
    points: Text
    rates: list[DriftRate]
    fitted: bool
    uncertain: bool
    runs_independent: bool
    correlation_unstated: bool
    student: bool


@dataclass(frozen=True)
class LoopFacts(Facts):
    interpolate: bool
    one_sided: bool


def slopes(data: ReportData) -> list[NominalSlope]:
    return [found for index, one in enumerate(data.settings.nominal) if (found := _slope(data, index, one))]


def _slope(data: ReportData, index: int, nominal: Nominal) -> NominalSlope | None:
    axes, later = data.axes, data.settings.nominal[index + 1 :]
    points = [
        at.point
        for at in data.points
        if is_at(nominal.at, axes, at.point) and not any(is_at(other.at, axes, at.point) for other in later)
    ]
    if not points:
        return None
    unit = _quotient(data.settings.measurand.unit, axes[nominal_axis(nominal, axes) or 0].unit)
    slope, u = (data.translator.quantity(data.setting(number), unit) for number in (nominal.slope, nominal.u))
    return NominalSlope(slope, u if nominal.u else "", only_at(data, points))


def _quotient(unit: str, other: str) -> str:
    unit, other = unit_text(unit), unit_text(other)
    if unit == other:
        return ""
    if not other:
        return unit
    top, bottom = (f"({one})" if re.search(r"[\s/·]", one) else one for one in (unit, other))
    if unit:
        return f"{top}/{bottom}"
    return f"{bottom}⁻¹" if bottom[-1].isalpha() else f"({other})⁻¹"


def zero(data: ReportData) -> ZeroFacts | None:
    settings = data.settings.zero
    if settings is None:
        return None
    axes = [axis for axis in data.axes if axis.column in settings.at]
    values = [settings.at[axis.column] for axis in axes]
    point = tuple(
        axis_text(axis, value[0] if isinstance(value, tuple) else value)
        for axis, value in zip(axes, values, strict=True)
    )
    return ZeroFacts(data.translator.point(point, axes), settings.add_uncertainty)


def cycles(data: ReportData) -> CycleFacts | None:
    if all(seen.cycles == 1 for at in data.points for seen in at.observations):
        return None
    return CycleFacts(data.settings.cycles.uncertainty == "correlated", data.settings.cycles.scatter)


def drift(data: ReportData) -> DriftFacts | None:
    points = [at for at in data.points if at.drift]
    if not points:
        return None
    kinds = grouped(data, points, lambda at: at.drift and (at.drift.fitted, at.drift.u_from, _residual_dof(at.drift)))
    rates = [DriftRate(*kind, named) for kind, _, named in kinds if kind]
    settings = data.settings
    combined = settings.pilot_runs.enter in ("mean", "median")
    independent = settings.pilot_runs.r == 0 if combined else not settings.correlation
    return DriftFacts(
        points=only_at(data, (at.point for at in points)),
        rates=rates,
        fitted=any(rate.fitted for rate in rates),
        uncertain=any(at.drift and at.drift.u for at in points),
        runs_independent=independent,
        correlation_unstated=is_correlation_unstated(settings),
        student=settings.coverage == "student",
    )


def _residual_dof(drift: DriftTerm) -> int:
    return int(drift.dof or 0) if drift.u_from == "residuals" else 0


def loops(data: ReportData) -> LoopFacts | None:
    settings = data.settings.loops
    return LoopFacts(settings.interpolate, settings.one_sided) if settings else None
