"""Who measured, and where."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from kcreport.settings.base import At, AxisValue, Selector

# One text for each axis; () for a single measurand. A number is spelled by `canonical`.
Point = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Axis:
    column: str
    name: str
    unit: str = ""
    symbol: str = ""
    numeric: bool = False


class Entry(NamedTuple):
    """A laboratory's run. `comparison` is empty in this comparison, and holds the id in any other of its family."""

    lab: str
    run: str = ""
    comparison: str = ""


def canonical(number: Decimal) -> str:
    """The one spelling of a number in a point: -200, -200.0 and -2e2 are all "-200"."""
    text = f"{number:f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def axis_text(axis: Axis, value: AxisValue) -> str:
    """A value from the settings, spelled as it is in a point."""
    if not axis.numeric:
        return str(value)
    try:
        number = Decimal(str(value).replace("−", "-"))
    except InvalidOperation:
        return str(value)
    # No point lies at 1e99999999, and spelled out it would fill the memory.
    return canonical(number) if number.is_finite() and abs(number.adjusted()) < 400 else str(value)


def describe_point(point: Point, axes: Sequence[Axis]) -> str:
    """ "-600 hPa, down", for messages. A point of a version with other axes goes without units."""
    units = [axis.unit for axis in axes] if len(axes) == len(point) else [""] * len(point)
    return ", ".join(f"{text} {unit}".strip() for text, unit in zip(point, units, strict=True) if text)


def is_at(at: At, axes: Sequence[Axis], point: Point) -> bool:
    """Whether `at` selects the point. An axis that does not exist selects nothing."""
    known = {axis.column: (axis, text) for axis, text in zip(axes, point, strict=True)}
    for column, wanted in at.items():
        if column not in known:
            return False
        axis, text = known[column]
        if text not in [axis_text(axis, one) for one in (wanted if isinstance(wanted, tuple) else (wanted,))]:
            return False
    return True


def selects(selector: Selector, axes: Sequence[Axis], entry: Entry, point: Point) -> bool:
    return selector.lab in (None, entry.lab) and selector.run in (None, entry.run) and is_at(selector.at, axes, point)
