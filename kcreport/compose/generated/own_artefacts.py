"""The stated reference values of the participants' own artefacts."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.matrix import matrix
from kcreport.compose.generated.report_data import ReportData
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Table


def own_reference_tables(data: ReportData) -> list[Table]:
    """An anonymous draft has none."""
    scale = data.values("reference")

    def cells(at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
        own = {seen.entry: seen.reference for seen in at.observations if seen.reference}
        texts = {entry: scale.measured(x.value, x.U, at.point) for entry, x in own.items()}
        return {entry: (Cell(value), marks.bracketed(U)) for entry, (value, U) in texts.items()}

    caption, symbol = data.translator.say("Reference values of the participants' artefacts"), data.reference_symbol
    return [
        matrix(data, subset, data.label("tab", "own-reference", *subset.key), caption, symbol, scale, cells)
        for subset in data.subsets
        if any(map(cells, subset.points))
    ]
