"""Whether the values of a numeric axis are separate artefacts. A line between those would claim values in between."""

import re

from kcreport.compose.generated.report_data import ReportData

_NAME = re.compile(r"art[ei]fact|block|piece|resistor|sample|cylinder|serial|sphere", re.IGNORECASE)
# Of the quantities that come as sets of material measures: mass, length, volume, resistance, capacitance, inductance.
_UNIT = re.compile("[µμumk]?g|[cm]?m|in|[µμum]?[lL]|[µμumkMGT]?(Ω|[Oo]hm)|[pnµμu]F|[µμum]?H")
# More values than this are a scan of one artefact, such as a line scale.
_MOST_ARTEFACTS = 30


def holds_artefacts(data: ReportData, index: int) -> bool:
    """As the pilot says in `[[axis]] artefacts`, or else judged by the name and unit of the axis with this index."""
    axis = data.axes[index]
    stated = next((one.artefacts for one in data.settings.axis if one.column == axis.column), None)
    if stated is not None:
        return stated
    if index == data.artefact_axis:
        return True
    if len({at.point[index] for at in data.points}) > _MOST_ARTEFACTS:
        return False
    return not axis.unit or bool(_UNIT.fullmatch(axis.unit) or _NAME.search(f"{axis.column} {axis.name}"))
