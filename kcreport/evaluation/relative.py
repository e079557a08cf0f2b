"""What a degree of equivalence is divided by to become a relative one."""

import re
from collections.abc import Iterator
from decimal import Decimal

from kcreport.diagnostics import Diagnostic, did_you_mean
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.measurands import measurand_at
from kcreport.numbers import EXACT

# SI Brochure, 9th edition, table 7. Micro has three spellings.
_PREFIXES = {"": 0, "da": 1, "h": 2, "d": -1, "c": -2, "µ": -6, "μ": -6, "u": -6, "m": -3}
_PREFIXES |= {prefix: 3 * step for step, prefix in enumerate("kMGTPEZYRQ", 1)}
_PREFIXES |= {prefix: -3 * step for step, prefix in enumerate("npfazyrq", 3)}
_SYMBOLS = (
    "m|g|s|A|K|mol|cd|rad|sr|Hz|N|Pa|J|W|C|V|F|Ω|\u2126|ohm|S|Wb|T|H|lm|lx|Bq|Gy|Sv|kat|L|l|t|eV|bar|Torr|VA|var|Wh"
)
_POWERS = {"": 1, "²": 2, "³": 3, "2": 2, "3": 3, "^2": 2, "^3": 3}
_UNIT = re.compile(rf"({'|'.join(_PREFIXES)})({_SYMBOLS})(|[²³]|\^?[23])(|[ /·⋅*].*)")


def divisor(comparison: Comparison, evaluated: PointEvaluation) -> Decimal | None:
    """d and U divided by this are in the unit of `[relative]`. It is positive, or None where there is none."""
    comparison, evaluated = measurand_at(comparison, evaluated)
    relative = comparison.settings.relative
    if relative is None:
        return None
    if relative.of == "reference":
        base = evaluated.reference.value if evaluated.reference else Decimal(0)
    else:
        index = [axis.column for axis in comparison.axes].index(relative.of)
        base = EXACT.multiply(Decimal(evaluated.point[index] or 0), _factor(comparison, index) or 0)
    return EXACT.multiply(base.copy_abs(), Decimal("1e-2" if relative.unit == "%" else relative.unit)) or None


def relative_faults(comparison: Comparison) -> Iterator[Diagnostic]:
    settings = comparison.settings
    if settings.relative is None:
        return
    of, place = settings.relative.of, comparison.place("relative", "of")
    numeric = {axis.column: index for index, axis in enumerate(comparison.axes) if axis.numeric}
    if of == "reference":
        if settings.reference.method == "link" or settings.loops:
            why = "with loops the reference value is only a difference" if settings.loops else "a link gives none"
            hint = "set relative.of to the column of the axis with the nominal value"
            yield Diagnostic(place, f"values cannot be relative to the reference value: {why}", hint)
        elif settings.measurand.period:
            message = "values cannot be relative to the reference value: the zero of a cyclic quantity is arbitrary"
            yield Diagnostic(place, message, "remove [relative], or measurand.period")
    elif of not in numeric:
        message = f'relative.of is "{of}", which is neither "reference" nor an axis that holds numbers'
        yield Diagnostic(place, message, did_you_mean(of, ["reference", *numeric]))
    elif _factor(comparison, numeric[of]) is None:
        units = f'"{comparison.axes[numeric[of]].unit}" and "{settings.measurand.unit}"'
        hint = "set relative.factor to the axis's unit in units of the measurand"
        yield Diagnostic(place, f"the units {units} differ by more than a prefix", hint)


def unit_ratio(unit: str, other: str) -> Decimal | None:
    """How many of `other` make one `unit`, if they differ only by the prefix of their first symbol."""
    if unit.strip() == other.strip():
        return Decimal(1)
    first, second = _UNIT.fullmatch(unit.strip()), _UNIT.fullmatch(other.strip())
    if not first or not second or first.groups()[1:] != second.groups()[1:]:
        return None
    return Decimal((0, (1,), (_PREFIXES[first[1]] - _PREFIXES[second[1]]) * _POWERS[first[3]]))


def _factor(comparison: Comparison, axis: int) -> Decimal | None:
    settings = comparison.settings
    stated = settings.relative.factor if settings.relative else None
    return stated or unit_ratio(comparison.axes[axis].unit, settings.measurand.unit)
