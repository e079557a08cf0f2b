"""The measurand's symbol in the equations."""

import re

from kcreport.compose.generated.report_data import ReportData

# The equations need these letters with the same subscripts as the measurand's symbol has.
_TAKEN = {"d", "u", "w", "D", "U", "t", "q", "g", r"\delta"}
# The hierarchical model needs these.
_OF_THE_MODEL = {r"\mu", r"\lambda", r"\sigma", r"\varepsilon", r"\nu", r"\tau"}


def is_renamed(data: ReportData) -> bool:
    symbol = "" if data.measurand else data.settings.measurand.symbol.strip()
    return symbol in _TAKEN or (symbol in _OF_THE_MODEL and any(at.tau_mean for at in data.points))


def equation_symbol(data: ReportData) -> str:
    """TeX that can take a subscript. Several measurands share their equations, which then have a plain x."""
    if data.measurand or data.comparison.measurands:
        return "x"
    symbol = data.settings.measurand.symbol.strip()
    if is_renamed(data) or not symbol:
        return "x"
    return f"({symbol})" if re.search(r"[_^'+/-]", symbol) else symbol
