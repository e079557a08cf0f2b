"""A comparison along a dense numeric axis, whose tables cannot show every point."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from kcreport.model.points import Axis, Point, axis_text
from kcreport.settings.report import Tables

# An axis with more values than this is a spectrum, unless the pilot says otherwise.
DENSE = 50
_MOST_STEPS = 12


@dataclass(frozen=True, slots=True)
class Spectrum:
    # The position of the dense axis in a point.
    axis: int
    # The values on that axis that the tables show.
    tabulated: frozenset[str]

    def in_tables(self, point: Point) -> bool:
        return point[self.axis] in self.tabulated


def spectrum_of(tables: Tables, axes: Sequence[Axis], points: Sequence[Point]) -> Spectrum | None:
    """None where the report shows every point."""
    numeric = [index for index, axis in enumerate(axes) if axis.numeric and axis.column != tables.split_by]
    values = {index: {point[index] for point in points} for index in numeric}
    along = max(values, key=lambda index: len(values[index]), default=None)
    if along is None or tables.spectral is False or len(values[along]) < 2:
        return None
    chosen = values[along] & {axis_text(axes[along], value) for value in tables.points}
    if not (tables.spectral or chosen or len(values[along]) > DENSE):
        return None
    if not chosen:
        # Each series, as of one artefact, may have been measured at values of its own.
        series: dict[Point, list[str]] = {}
        for point in points:
            series.setdefault(point[:along] + point[along + 1 :], []).append(point[along])
        chosen = {text for own in series.values() for text in _spread(sorted(own, key=Decimal))}
    return Spectrum(along, frozenset(chosen))


def _spread(texts: Sequence[str]) -> set[str]:
    """About ten of the values: round ones if the axis has them, and else at even steps through the list."""
    if len(texts) <= _MOST_STEPS:
        return set(texts)
    values = {Decimal(text): text for text in texts}
    span = max(values) - min(values)
    steps = (Decimal(factor).scaleb(span.adjusted() + power) for power in (-2, -1, 0) for factor in (1, 2, 5))
    step = next(step for step in steps if span <= _MOST_STEPS * step)
    round_ones = {text for value, text in values.items() if not value % step}
    if len(round_ones) >= span // step and _is_even(list(values)):
        return {texts[0], *round_ones, texts[-1]}
    return {texts[round(index * (len(texts) - 1) / 10)] for index in range(11)}


def _is_even(values: Sequence[Decimal]) -> bool:
    """On a logarithmic grid, equal steps would pass over the lower decades."""
    return 4 * (values[len(values) // 2] - values[0]) >= values[-1] - values[0]
