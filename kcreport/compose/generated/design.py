"""Least squares over several artefacts: who measured what, the residuals and the test of the fit."""

from collections import Counter

from kcreport.compose.generated import marks
from kcreport.compose.generated.matrix import matrix
from kcreport.compose.generated.naming import lab_names
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.letter_case import capitalised
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.translator import sentences
from kcreport.model.chart import Category, DesignChart, Measured
from kcreport.model.document import Figure
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Table
from kcreport.model.text import plain


class DesignFacts(Facts):
    def __init__(self, data: ReportData, axis: int) -> None:
        measured = _measured(data, axis)
        artefacts = Counter(lab for (lab, _), one in measured.items() if one.contributes)
        self.count = len({artefact for _, artefact in measured})
        joining = [lab for lab, count in artefacts.items() if count > 1]
        # The laboratories that join the artefacts; empty if all of them do.
        self.labs = lab_names(data, joining) if len(joining) < len(artefacts) else ()
        self.graphs = placed([] if data.variant else [_diagram(data, axis, measured)])


def design_facts(data: ReportData) -> DesignFacts | None:
    is_solved = any(at.residuals for at in data.points)
    return DesignFacts(data, data.artefact_axis) if is_solved and data.artefact_axis is not None else None


def _measured(data: ReportData, axis: int) -> dict[tuple[str, str], Measured]:
    """By laboratory and artefact, over all the points of the other axes."""
    found: dict[tuple[str, str], Measured] = {}
    for at in data.points:
        # The pilot's combined result was not measured.
        runs = Counter(seen.entry.lab for seen in at.observations if seen.role != "left-out" and not seen.pilot_runs)
        contributing = {entry.lab for entry in at.contributors}
        for lab in dict.fromkeys(seen.entry.lab for seen in at.observations if seen.role == "compared"):
            before = found.get((lab, at.point[axis]), Measured(1, contributes=False))
            found[lab, at.point[axis]] = Measured(
                max(before.runs, runs[lab]), before.contributes or lab in contributing
            )
    return found


def _diagram(data: ReportData, axis: int, measured: dict[tuple[str, str], Measured]) -> Figure:
    translator = data.translator
    artefacts = list(dict.fromkeys(at.point[axis] for at in data.points))
    labs = list(dict.fromkeys(entry.lab for entry in data.entries(data.evaluation.entries)))
    names = [translator.point((artefact,), [data.axes[axis]]) for artefact in artefacts]
    chart = DesignChart(
        labs=tuple(Category(lab, lab) for lab in labs),
        artefacts=tuple(names),
        measured=tuple(tuple(measured.get((lab, artefact)) for lab in labs) for artefact in artefacts),
        y_label=(capitalised(data.axes[axis].name),),
    )
    caption = sentences(
        data.caption(translator.say("Who measured which artefact")),
        translator.say("An upright line joins the artefacts that one laboratory ties together."),
        translator.say("An open mark does not contribute.")
        if not all(one.contributes for one in measured.values())
        else (),
        translator.say("A number counts the runs.") if any(one.runs > 1 for one in measured.values()) else (),
    )
    lists = (
        f"{name}{translator.colon}{plain(translator.series(lab for lab in labs if (lab, artefact) in measured))}."
        for name, artefact in zip(names, artefacts, strict=True)
    )
    return Figure(data.label("fig", "design"), caption, chart, " ".join((plain(caption), *lists)))


def residual_tables(data: ReportData) -> list[Table]:
    scale = data.absolute("doe")

    def cells(at: PointEvaluation) -> dict[Entry, tuple[Cell, Cell]]:
        found = {}
        for residual in at.residuals:
            value, U = scale.measured(residual.d, residual.U, at.point)
            found[residual.entry] = Cell(value, marks.result_marks(at, residual)), marks.bracketed(U)
        return found

    caption, symbol = data.translator.say("Residuals of the least-squares fit"), data.translator.fill("$e$")
    return [
        matrix(data, subset, data.label("tab", "residuals", *subset.key), caption, symbol, scale, cells)
        for subset in data.subsets
        if any(at.residuals for at in subset.points)
    ]
