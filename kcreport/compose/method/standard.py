"""What the section on the transfer standard is given: the runs that count, and the term for its instability."""

from dataclasses import dataclass
from functools import partial

from kcreport.compose.generated import stability
from kcreport.compose.generated.naming import by_entry, extremes, only_at, point_names, results_at
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method import corrections
from kcreport.compose.method.formula import divisor_tex
from kcreport.compose.prose.engine import OwnMarkdown
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.tex import inline_math
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry, selects
from kcreport.model.text import Text
from kcreport.settings.standard import RunNote, Stability, divisor_parts


@dataclass(frozen=True)
class NotedResults(Facts):
    labs: Text
    reason: str


class PilotFacts(Facts):
    """An anonymous report names no run, since that would single the pilot out."""

    def __init__(self, data: ReportData) -> None:
        settings, anonymous = data.settings.pilot_runs, data.comparison.anonymous
        runs = {seen.entry for at in data.points for seen in at.observations if seen.entry.lab == data.settings.pilot}
        # An anonymous evaluation does not show the runs.
        self.several_runs = len(runs) > 1 or (anonymous and settings.enter != "each")
        self.enter = settings.enter
        self.run = "" if anonymous else settings.run or ""
        # Empty where the runs are fully correlated.
        self.r = data.setting(settings.r) if settings.r < 1 else ""
        unused = {} if anonymous else by_entry(data, data.points, _unused_runs)
        self.excluded = data.translator.apart(results_at(data, unused))
        self.may_be_excluded = bool(unused) or (anonymous and not all(r.in_reference for r in data.comparison.results))


@dataclass(frozen=True)
class BudgetLine(Facts):
    name: str
    figures: int
    divisor: Text


class StabilityFacts(Facts):
    def __init__(self, data: ReportData, settings: Stability) -> None:
        anonymous = data.comparison.anonymous
        terms = {at.point: at.stability for at in data.points if at.stability}
        stated = [point for point, term in terms.items() if term.change is None and not term.components]
        self.method = "stated" if len(stated) == len(terms) else settings.method
        # The stated value, and the points at which it stands in for one that is derived.
        self.u = "" if settings.u is None else data.with_unit(settings.u)
        self.points = only_at(data, stated) if stated and settings.u is not None else ()
        divides = any(part != 1 for part in divisor_parts(settings.divisor))
        self.divisor = OwnMarkdown(divisor_tex(data, settings.divisor) if divides else "")
        runs = max((term.runs for term in terms.values()), key=len, default=())
        ordered = settings.method == "pilot-shift" and len(runs) > 2 and not anonymous
        self.runs = data.translator.series(run.run for run in runs) if ordered else ()
        has_loops = anonymous or any(seen.loop for at in data.points for seen in at.observations)
        self.by_loop = bool(data.settings.loops) and has_loops
        self.budget = [
            BudgetLine(line.name, len(line.columns), inline_math(divisor_tex(data, line.divisor)))
            for line in settings.component
        ]
        self.in_results, self.in_pairs = settings.in_results, bool(settings.in_pairs)
        self.twice = settings.times_in_pairs == 2
        # Whether the fit of a drift has left the pilot's runs with no scatter at all.
        self.fitted_away = any(
            at.drift and at.drift.fitted and at.stability and at.stability.change == 0 for at in data.points
        )
        lacking = [at.point for at in data.points if at.pairs and not at.stability]
        self.lacking = point_names(data, lacking) if lacking else ()
        self.size = extremes(data, data.absolute("stability"), ((term.u, point) for point, term in terms.items()))
        # A table would then only repeat one stated number.
        relative = any(scale.relative for scale in data.differences())
        self.is_constant = self.method == "stated" and len({term.u for term in terms.values()}) == 1 and not relative


class StandardFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        settings = data.settings
        # Results that were computed elsewhere have taken none of these steps here.
        self.given = settings.reference.method == "given"
        self.left_out, self.disturbed = _noted(data, "left-out"), _noted(data, "disturbed")
        self.slopes = corrections.slopes(data)
        self.slope_is_uncertain = any(nominal.u for nominal in settings.nominal)
        self.zero = corrections.zero(data)
        self.cycles = corrections.cycles(data)
        self.drift = corrections.drift(data)
        self.loops = corrections.loops(data)
        self.pilot = PilotFacts(data)
        self.instability = StabilityFacts(data, settings.stability) if settings.stability else None
        self.runs_tables = placed(stability.runs_table(data, subset) for subset in data.subsets)
        self.drift_tables = placed(stability.drift_table(data, subset) for subset in data.subsets)
        self.stability_tables = placed(stability.stability_table(data, subset) for subset in data.subsets)
        self.graphs = placed(stability.stability_graphs(data) if data.shows("stability") else ())


def _noted(data: ReportData, status: str) -> list[NotedResults]:
    """Results with the same reason stand together."""
    items = []
    for reason in dict.fromkeys(note.reason for note in data.settings.run if note.status == status):
        notes = [note for note in data.settings.run if (note.status, note.reason) == (status, reason)]
        if found := by_entry(data, data.points, partial(_selected, data, notes)):
            items.append(NotedResults(data.translator.apart(results_at(data, found)), reason))
    return items


def _selected(data: ReportData, notes: list[RunNote], at: PointEvaluation) -> set[Entry]:
    """The pilot's mean or median was not measured, so no note is about it."""
    pilot = data.settings.pilot
    measured = (seen.entry for seen in at.observations if not (seen.pilot_runs and seen.entry.lab == pilot))
    return {entry for entry in measured if any(selects(note, data.axes, entry, at.point) for note in notes)}


def _unused_runs(at: PointEvaluation) -> set[Entry]:
    used = {run for seen in at.observations for run in seen.pilot_runs}
    return {seen.entry for seen in at.observations if seen.role == "pilot-run"} - used
