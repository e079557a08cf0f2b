"""The one place where numbers become text: for prose, cells and axis ticks alike."""

from kcreport.numbers.format import MINUS, THIN_SPACE, NumberFormat
from kcreport.numbers.rounding import EXACT, Number, as_decimal, rounded

__all__ = ["EXACT", "MINUS", "THIN_SPACE", "Number", "NumberFormat", "as_decimal", "rounded"]
