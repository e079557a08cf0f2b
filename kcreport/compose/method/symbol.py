"""The measurand's symbol in the equations."""

import re

from kcreport.compose.generated.report_data import ReportData

# The equations need these letters with the same subscripts as the measurand's symbol has.
_TAKEN = {"d", "u", "w", "D", "U", "t", "q", "g", r"\delta"}


def is_renamed(data: ReportData) -> bool:
    return not data.measurand and data.settings.measurand.symbol.strip() in _TAKEN


def equation_symbol(data: ReportData) -> str:
    """TeX that can take a subscript. Several measurands share their equations, which then have a plain x."""
    if data.measurand or data.comparison.measurands:
        return "x"
    symbol = data.settings.measurand.symbol.strip()
    if is_renamed(data) or not symbol:
        return "x"
    return f"({symbol})" if re.search(r"[_^'+/-]", symbol) else symbol
