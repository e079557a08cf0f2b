"""The one place where numbers become text: for prose, cells and axis ticks alike."""

from kcreport.numbers.format import MINUS, RAISED, THIN_SPACE, NumberFormat
from kcreport.numbers.rounding import EXACT, Number, as_decimal, half_unit, rounded

__all__ = ["EXACT", "MINUS", "RAISED", "THIN_SPACE", "Number", "NumberFormat", "as_decimal", "half_unit", "rounded"]
