"""The scale of an axis, and its ticks."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from matplotlib.ticker import MaxNLocator

from kcreport.numbers import EXACT, NumberFormat, as_decimal

_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 1200, 12000, 120000)

Ticks = list[tuple[float, str]]


@dataclass(frozen=True, slots=True)
class AxisScale:
    """Maps `low` to the position `start` on the sheet, and `high` to `end`."""

    low: float
    high: float
    start: float
    end: float
    log: bool = False

    def __call__(self, value: float) -> float:
        if self.log:
            share = math.log(value / self.low) / math.log(self.high / self.low)
        else:
            share = (value - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)


def padded(low: float, high: float, margin: float) -> tuple[float, float]:
    room = (high - low) * margin or (0 if high > low else abs(low) * 0.05 or 1)
    # A few steps of the float, where the values differ by no more than that.
    room = max(room, 4 * math.ulp(max(abs(low), abs(high))))
    return low - room, high + room


def linear_ticks(low: float, high: float, most: int, numbers: NumberFormat) -> Ticks:
    """At least two round values. They are multiples of an exact step, however large they are beside it."""
    for count in range(max(most, 2), most + 12):
        power = math.floor(math.log10(high - low))
        unit = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(0, (high - low) / 10.0**power)
        step = Decimal(f"{unit[1] - unit[0]:.3g}").scaleb(power, EXACT)
        first, last = math.ceil(EXACT.divide(as_decimal(low), step)), math.floor(EXACT.divide(as_decimal(high), step))
        if last - first >= min(2, most - 1) and last > first:
            break
    return labelled([EXACT.multiply(step, index) for index in range(first, last + 1)], numbers)


def labelled(values: Sequence[Decimal], numbers: NumberFormat) -> Ticks:
    """A power of ten stands at every tick, where it cannot be misread, and only where it saves zeros."""
    largest = max(value.copy_abs() for value in values)
    last_digit = min((int(value.normalize(EXACT).as_tuple().exponent) for value in values if value), default=0)
    power = largest.adjusted() if largest and (largest.adjusted() < -3 or last_digit > 4) else 0
    scaled = [value.scaleb(-power, EXACT) for value in values]
    if largest.adjusted() - last_digit < 12:
        texts = numbers.ticks([float(value) for value in scaled])
    else:
        texts = [numbers.fixed(value, max(power - last_digit, 0)) for value in scaled]
    return [
        (float(value), text + numbers.times_ten(power) if value or not power else numbers.exact(0))
        for value, text in zip(values, texts, strict=True)
    ]


def log_ticks(low: float, high: float, most: int, numbers: NumberFormat) -> Ticks:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    choices = [((1, 2, 5), 1), ((1, 3), 1), *(((1,), stride) for stride in range(1, len(decades) + 1))]
    for digits, stride in choices:
        every = (Decimal(digit).scaleb(decade, EXACT) for decade in decades if decade % stride == 0 for digit in digits)
        values = [value for value in every if low <= value <= high]
        if len(values) <= most:
            break
    if len(values) < 2:
        return linear_ticks(low, high, most, numbers)
    if all(-4 <= value.adjusted() <= 5 for value in values):
        return [(float(value), numbers.ticks([float(value)])[0]) for value in values]
    texts = [numbers.scientific(value, 1) for value in values]
    if digits == (1,):
        texts = [text.rpartition("\u00a0")[2] for text in texts]
    return list(zip(map(float, values), texts, strict=True))


def date_ticks(low: float, high: float, most: int) -> Ticks:
    """Days by their ordinal, labelled as in ISO 8601, which reads the same in every language."""
    first, last = max(math.ceil(low), 1), min(math.floor(high), datetime.date.max.toordinal())
    for step in _DAY_STEPS:
        days = range(first + (1 - first) % step, last + 1, step)
        if len(days) <= most:
            return [(day, datetime.date.fromordinal(day).isoformat()) for day in days]
    start, end = datetime.date.fromordinal(first), datetime.date.fromordinal(last)
    months = range(start.year * 12 + start.month - (1 if start.day == 1 else 0), end.year * 12 + end.month)
    step = next((step for step in _MONTH_STEPS if len(months) <= step * most), _MONTH_STEPS[-1])
    dates = [datetime.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return [(date.toordinal(), date.isoformat()[: 7 if step < 12 else 4]) for date in dates]
