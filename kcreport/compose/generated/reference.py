"""The reference values, and the consistency test behind them."""

from collections.abc import Sequence
from dataclasses import dataclass

from kcreport.compose.generated import marks
from kcreport.compose.generated.advice import AdviceFacts
from kcreport.compose.generated.design import residual_tables
from kcreport.compose.generated.naming import entry_names, extremes, labs_at, point_names
from kcreport.compose.generated.own_artefacts import own_reference_tables
from kcreport.compose.generated.reference_graphs import density_graphs, reference_curves
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.sensitivity import SensitivityFacts
from kcreport.compose.generated.spectra import spectrum_facts
from kcreport.compose.method.estimators import MethodNames
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.tex import inline_math
from kcreport.compose.translator import NO_BREAK
from kcreport.model.evaluation import ChiSquared, PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.numbers import EXACT, as_decimal


@dataclass(frozen=True)
class LargerSubset(Facts):
    """The largest consistent subset, where dropping outliers in turn has kept fewer results."""

    points: Text
    labs: Text
    size: int
    kept: int


class ConsistencyFindings(Facts):
    def __init__(self, data: ReportData) -> None:
        # Whether the test is that of a least-squares fit.
        self.of_fit = bool(data.solutions)
        data = data.solutions or data
        found = data.findings
        self.total, self.tested, self.failed = len(data.points), found.tested, len(found.inconsistent)
        self.points = point_names(data, found.inconsistent)
        dropped: dict[Entry, list[Point]] = {}
        for at in data.points:
            for entry in (entry for test in at.rounds for entry in test.dropped):
                dropped.setdefault(entry, []).append(at.point)
        self.taken_out = sum(map(len, dropped.values()))
        sharing: dict[Text, list[Entry]] = {}
        for entry in data.entries(dropped):
            sharing.setdefault(point_names(data, dropped[entry]) if data.axes else (), []).append(entry)
        self.dropped = [labs_at(data, entry_names(data, entries), points) for points, entries in sharing.items()]
        failing = [at.point for at in data.points if len(at.rounds) > 1 and not at.rounds[-1].passed]
        larger: dict[tuple[tuple[Entry, ...], int], list[Point]] = {}
        for at in data.points:
            if at.larger_subset:
                larger.setdefault((at.larger_subset, len(at.contributors)), []).append(at.point)
        self.larger_subsets = [
            LargerSubset(point_names(data, points) if data.axes else (), entry_names(data, entries), len(entries), kept)
            for (entries, kept), points in larger.items()
        ]
        self.still_fails = bool(failing)
        self.still_failing = point_names(data, failing) if data.axes else ()


class ReferenceFacts(Facts):
    def __init__(self, data: ReportData, names: MethodNames, sensitivity: SensitivityFacts) -> None:
        scale = data.values("reference")
        references = {} if data.linked else {at.point: at.reference for at in data.points if at.reference}
        self.count, has_own = len(data.points), any(at.has_own_artefacts for at in data.points)
        self.spectrum = spectrum_facts(data)
        # For the title, which several measurands share.
        self.in_report = max(self.count, 2) if data.measurand or has_own else self.count
        # With a single point, the value and its expanded uncertainty.
        self.value: Text = ()
        self.U: Text = ()
        if self.count == 1:
            for point, x in references.items():
                self.value, self.U = (data.quantity(scale, text) for text in scale.measured(x.value, x.U, point))
        self.uncertainty = extremes(data, scale, ((x.U, point) for point, x in references.items()))
        self.unreferenced = bool(data.findings.unreferenced) and not data.linked
        self.unreferenced_points = point_names(data, data.findings.unreferenced) if data.axes else ()
        subsets = [subset for subset in data.subsets if any(at.point in references for at in subset.points)]
        self.tables = placed(_reference_table(data, subset, names) for subset in subsets)
        self.own_tables = placed(own_reference_tables(data))
        self.curves = placed(reference_curves(data) if data.spectrum and references and not data.variant else ())
        self.density_graphs = placed(density_graphs(data) if data.shows("density") else ())
        self.advice = AdviceFacts(data, names)
        self.consistency = ConsistencyFindings(data)
        self.residual_tables = placed(residual_tables(data))
        self.has_exact_residuals = any(not residual.U for at in data.points for residual in at.residuals)
        tested = data.solutions or data
        self.test_tables = placed(
            _round_table(tested, subset, number)
            for subset in tested.subsets
            for number in range(max(len(at.rounds) for at in subset.points))
        )
        self.sensitivity = sensitivity


def _reference_table(data: ReportData, subset: Subset, names: MethodNames) -> Table:
    translator, scale, symbol = data.translator, data.values("reference"), data.reference_symbol
    is_counted = data.settings.reference.method not in ("given", "stated")
    names_methods = len({names.at(at) for at in subset.points if at.reference}) > 1
    # Columns that only some methods fill.
    extras = {
        name: inline_math(tex)
        for name, tex in (("tau", r"\tau"), ("cutoff", r"u_\mathrm{c}"), ("scatter", "s^*"))
        if any(getattr(at, name) is not None for at in subset.points)
    }
    headings = (symbol, translator.fill("$u$({x})", x=symbol), translator.fill("$U$({x})", x=symbol), *extras.values())
    columns = [Column(scale.heading(heading)) for heading in headings]
    notes = []
    level = f"95{NO_BREAK}%"
    has_interval = any(at.distribution for at in subset.points)
    if has_interval:
        columns += [Column(scale.heading(end)) for end in (translator.say("Lower end"), translator.say("Upper end"))]
        notes.append(translator.say("The ends are those of the {level} interval with equal tails.", level=level))
    if any("reference" in at.half_widths for at in subset.points):
        notes.append(translator.say("Where the method has a {level} interval, $U$ is its half-width.", level=level))
    is_widened = any(at.expansion for at in subset.points)
    if is_widened:
        columns.append(Column(translator.fill("$f$")))
        notes.append(translator.say("$f$ is the factor by which the uncertainties of the results are widened."))
    if is_counted:
        columns.append(Column(translator.fill("$n$")))
        notes.append(translator.say("$n$ is the number of results that contribute."))
    if names_methods:
        columns.append(Column(translator.say("Method"), "left"))
    if not all(at.reference for at in subset.points):
        notes.append((f"{marks.DASH} ", *translator.say("No reference value.")))

    def texts(at: PointEvaluation) -> list[str | Text]:
        if not at.reference:
            return [marks.DASH for _ in columns]
        value, U = scale.measured(at.reference.value, at.reference.U, at.point)
        found: list[str | Text] = [value, scale.uncertainty(at.reference.u, at.point), U]
        for u in (getattr(at, name) for name in extras):
            found.append(marks.DASH if u is None else scale.uncertainty(u, at.point))
        if has_interval and at.distribution:
            ends = (
                EXACT.add(at.reference.value, as_decimal(end)) for end in (at.distribution.low, at.distribution.high)
            )
            found += (scale.measured(end, at.reference.U, at.point)[0] for end in ends)
        elif has_interval:
            found += [marks.DASH, marks.DASH]
        if is_widened:
            found.append(data.numbers.fixed(at.expansion or 1, 2))
        if is_counted:
            found.append(str(len(at.contributors)))
        if names_methods:
            found.append(names.at(at))
        return found

    rows = tuple(Row((*data.axis_cells(at, subset), *map(Cell, texts(at)))) for at in subset.points)
    return Table(
        label=data.label("tab", "reference", *subset.key),
        caption=data.caption(translator.count("Reference value", "Reference values", len(rows)), subset.name),
        stub=data.axis_columns(subset),
        groups=tuple(Group((column,)) for column in columns),
        rows=rows,
        notes=tuple(notes),
    )


def test_columns(data: ReportData) -> tuple[Column, ...]:
    fill, say = data.translator.fill, data.translator.say
    headings = (fill("$n$"), fill(r"$\chi^2$"), say("Limit"), say("Probability"), say("Birge ratio"))
    return tuple(map(Column, headings))


def test_cells(data: ReportData, test: ChiSquared) -> tuple[Cell, ...]:
    fixed = data.numbers.fixed
    return (
        Cell(str(len(test.terms))),
        Cell(fixed(test.chi2, 2), "" if test.passed else marks.FAILED, not test.passed),
        Cell(fixed(test.critical, 2)),
        Cell(fixed(test.p, 3) if test.p >= 0.0005 else f"<{fixed(0.001, 3)}"),
        Cell(fixed(test.birge, 2)),
    )


def test_notes(data: ReportData, rows: Sequence[Row]) -> tuple[Text, ...]:
    return marks.notes(data, rows, failure=data.translator.say(r"The test fails: $\chi^2$ is above its limit."))


def _round_table(data: ReportData, subset: Subset, number: int) -> Table:
    translator, scale = data.translator, data.values("reference")
    tests = [(at, at.rounds[number]) for at in subset.points if len(at.rounds) > number]
    dropping = any(test.dropped for _, test in tests)
    rows = tuple(
        Row(
            (
                *data.axis_cells(at, subset),
                Cell(scale.measured(test.mean.value, test.mean.U, at.point)[0] if test.mean else str(test.dof)),
                *test_cells(data, test),
                *([Cell(translator.series(map(data.name, test.dropped)))] if dropping else []),
            )
        )
        for at, test in tests
    )
    is_of_mean = all(test.mean for _, test in tests)
    first = scale.heading(translator.say("Weighted mean")) if is_of_mean else translator.fill(r"$\nu$")
    columns = (Column(first), *test_columns(data))
    if dropping:
        columns += (Column(translator.say("Taken out"), "left"),)
    caption = translator.say(r"The $\chi^2$ test")
    if any(len(at.rounds) > 1 for at in subset.points):
        caption = translator.say(r"The $\chi^2$ test, round {number}", number=number + 1)
    return Table(
        label=data.label("tab", "chi-squared", *subset.key, *([str(number + 1)] if number else [])),
        caption=data.caption(caption, subset.name),
        stub=data.axis_columns(subset),
        groups=tuple(Group((column,)) for column in columns),
        rows=rows,
        notes=test_notes(data, rows),
    )
