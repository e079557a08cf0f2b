"""What agrees with the reference value and what with each other, and the facts of the two sections on that."""

from collections import Counter
from dataclasses import dataclass

from kcreport.compose.findings import is_judged, sole_contributor
from kcreport.compose.generated import equivalence_graphs, equivalence_tables, marks, pairwise
from kcreport.compose.generated.link import parent_id
from kcreport.compose.generated.naming import entry_names, extremes, lab_names, labs_at, only_at, point_names
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.spectra import ranges_table, spectral_graphs, spectrum_facts
from kcreport.compose.generated.without_tau import TauVerdicts, without_tau_table
from kcreport.compose.templating.facts import Facts, placed
from kcreport.evaluation.methods import estimator
from kcreport.model.evaluation import Equivalence
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text, plain

_Failures = dict[Entry, list[tuple[Point, Equivalence]]]

_MOST_FREQUENT = 3
_MOST_IN_WORDS = 8
# Points whose names need more characters than this are left to the tables.
_LONGEST_NAMES = 120


@dataclass(frozen=True)
class DisagreeingResult(Facts):
    who: Text
    En: str


@dataclass(frozen=True)
class DisagreeingLab(Facts):
    lab: Text
    count: int
    total: int
    # Empty where they are too many to name.
    points: Text
    # The one that is largest in magnitude.
    En: str


class AgreementFindings(Facts):
    """Of the results with the reference value."""

    def __init__(self, data: ReportData) -> None:
        data = data.judged
        found, failures = data.findings, _failures(data)
        judged = [(at.point, doe) for at in data.points for doe in at.doe if is_judged(at, doe)]
        totals = Counter(doe.entry for _, doe in judged)
        self.total, self.agreeing, self.disagreeing = found.results, found.agreeing, len(found.disagreeing)
        self.share = data.translator.percent(found.agreeing, found.results) if found.results else ""
        # Whether a result is left out of the count because it is the reference value.
        self.uncounted = any(doe.entry == sole_contributor(at) for at in data.points for doe in at.doe)
        self.several_points = len(data.points) > 1
        self.by_tau = TauVerdicts(data)
        # The one laboratory that is judged beside a reference laboratory, at one point after another.
        is_alone = self.uncounted and len(totals) == 1 and not data.comparison.measurands
        self.only_lab = entry_names(data, totals) if is_alone else ()
        self.agreeing_labs = entry_names(data, (entry for entry in data.entries(totals) if entry not in failures))
        failing_labs = dict.fromkeys(entry.lab for entry in failures)
        self.lab_count, self.labs = len(failing_labs), lab_names(data, failing_labs)
        self.by_lab = [_disagreeing_lab(data, entry, own, totals[entry]) for entry, own in failures.items()]
        # The only result that does not agree, if there is just one.
        self.exception = _disagreeing_result(data, *found.disagreeing[0]) if len(found.disagreeing) == 1 else None
        failing_points = {point for point, _ in found.disagreeing}
        # Those at which every result agrees.
        self.points = _briefly(data, [point for point, _ in judged if point not in failing_points])
        # Several measurands have no common unit.
        scale = None if data.comparison.measurands else data.differences("doe")[0]
        self.relative = bool(scale and scale.relative)
        self.uncertainty = extremes(data, scale, ((doe.U, point) for point, doe in judged)) if scale else None


class PairFindings(Facts):
    def __init__(self, data: ReportData) -> None:
        data = data.judged
        found = data.findings
        self.total, self.agreeing = found.pairs, found.agreeing_pairs
        self.share = data.translator.percent(found.agreeing_pairs, found.pairs) if found.pairs else ""
        # The other comparisons, if the tables hold pairs that have no result of this one.
        has_others = any(pair.i.comparison and pair.j.comparison for at in data.points for pair in at.pairs)
        self.comparison = parent_id(data) if has_others else ""
        # Whether there is one pair at each point, and whether that only repeats the degree of equivalence.
        self.bilateral = len({frozenset(pair[:2]) for at in data.points for pair in at.pairs}) == 1
        self.repeated = data.pairs_add_nothing
        is_mixed = found.disagreeing_pairs and found.agreeing_pairs
        self.labs = _most_often_apart(data) if is_mixed and not self.bilateral else ()
        # The two results, if only one pair does not agree.
        self.only: Text = ()
        if self.labs and len(found.disagreeing_pairs) == 1:
            _, pair = found.disagreeing_pairs[0]
            self.only = data.translator.series(_with_side(data, entry) for entry in (pair.i, pair.j))


class TauFindings(Facts):
    """Where U(d) holds the variance between the laboratories, and where it leaves one out."""

    def __init__(self, data: ReportData) -> None:
        estimated = [
            at for at in data.points if at.tau is not None and "tau_in_doe" in estimator(at.method.method).options
        ]
        matters = any(at.doe_other_tau for at in estimated)
        included = [at.point for at in estimated if matters and at.method.tau_in_doe]
        self.included, self.omitted = bool(included), matters and not included
        # Empty if it is included at every point.
        self.points = only_at(data, included, (at.point for at in data.points if at.doe))


class EquivalenceFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        data = data.judged
        failures = _failures(data) if data.findings.agreeing else {}
        in_words = sum(map(len, failures.values())) <= _MOST_IN_WORDS
        self.agreement = AgreementFindings(data)
        # The results that do not agree: a list if they are few, and else a table.
        listed = failures.values() if in_words else ()
        self.exceptions = [_disagreeing_result(data, point, doe) for own in listed for point, doe in own]
        self.spectrum = spectrum_facts(data)
        self.exception_tables = placed(
            () if in_words else [ranges_table(data) if data.spectrum else _failures_table(data, failures)]
        )
        self.curves = placed(spectral_graphs(data) if data.spectrum and not data.variant else ())
        self.without_tau_tables = placed([without_tau_table(data)])
        self.layout = equivalence_tables.layout(data)
        self.tau = TauFindings(data)
        left_out = [at.point for at in data.points if at.method.leave_one_out and len(at.contributors) > 1]
        self.left_out = bool(left_out)
        self.left_out_points = only_at(data, left_out, (at.point for at in data.points if at.doe))
        self.both_bars = any(equivalence_graphs.has_both_bars(data, at) for at in data.points)
        self.intervals = any(doe.interval for at in data.points for doe in at.doe)
        self.tables = placed(equivalence_tables.equivalence_tables(data, self.layout))
        self.family_tables = placed(equivalence_tables.family_tables(data, self.layout))
        self.heat_maps = placed(equivalence_graphs.heat_maps(data) if data.shows("heat-map") else ())
        self.en_graphs = placed(equivalence_graphs.en_graphs(data) if data.shows("en") else ())
        self.graphs = placed(equivalence_graphs.equivalence_graphs(data) if data.shows("equivalence") else ())


class MutualFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        data = data.judged
        self.pairs = PairFindings(data)
        self.omitted = data.pairs_add_nothing and bool(data.reference_laboratory)
        self.spectrum = spectrum_facts(data)
        self.tables = placed(pairwise.pairwise_tables(data) if data.findings.pairs else ())
        # Whether the tables leave out the pairs that have no result of this comparison.
        self.own_only = pairwise.layout(data) == "by-lab" and not all(
            equivalence_tables.has_own_table(data, entry) for entry in data.evaluation.entries
        )


def _disagreeing_result(data: ReportData, point: Point, doe: Equivalence) -> DisagreeingResult:
    who = labs_at(data, data.name(doe.entry), point_names(data, [point]) if point else ())
    return DisagreeingResult(who, marks.en_text(data, doe.En, False))


def _disagreeing_lab(
    data: ReportData, entry: Entry, failures: list[tuple[Point, Equivalence]], total: int
) -> DisagreeingLab:
    largest = max((doe.En for _, doe in failures), key=abs)
    points = _briefly(data, [point for point, _ in failures])
    return DisagreeingLab(data.name(entry), len(failures), total, points, marks.en_text(data, largest, False))


def _briefly(data: ReportData, points: list[Point]) -> Text:
    names = point_names(data, points) if len(data.points) > 1 else ()
    return names if len(plain(names)) <= _LONGEST_NAMES else ()


def _failures_table(data: ReportData, failures: _Failures) -> Table:
    (every,) = data.split([])
    points, scale = {at.point: at for at in data.points}, data.differences("doe")[0]
    rows: list[Row] = []
    for entry, found in failures.items():
        for index, (point, doe) in enumerate(found):
            d, U = scale.measured(doe.d, doe.U, point)
            numbers = (
                Cell(d, marks.result_marks(points[point], doe)),
                Cell(U),
                marks.en_cell(data, doe.En, False),
            )
            cells = (marks.lab_cell(data, entry), *data.axis_cells(points[point], every), *numbers)
            rows.append(Row(cells, entry.lab, spaced=bool(rows) and index == 0))
    fill = data.translator.fill
    headings = (scale.heading(fill("$d$")), scale.heading(fill("$U(d)$")), fill("$E_n$"))
    return Table(
        label=data.label("tab", "disagreements"),
        caption=data.caption(data.translator.say("Results that do not agree with the reference value")),
        stub=(marks.lab_column(data), *data.axis_columns(every)),
        groups=(Group(tuple(map(Column, headings))),),
        rows=tuple(rows),
        notes=(*marks.relative_note(data, scale), *marks.notes(data, rows, failures)),
    )


def _failures(data: ReportData) -> _Failures:
    failures: _Failures = {}
    for point, doe in data.findings.disagreeing:
        failures.setdefault(doe.entry, []).append((point, doe))
    entries = data.entries(failures)
    # The runs of one laboratory stand together.
    labs = dict.fromkeys(entry.lab for entry in entries)
    return {entry: failures[entry] for lab in labs for entry in entries if entry.lab == lab}


def _most_often_apart(data: ReportData) -> Text:
    """ "A in 9 pairs and B in 4 pairs" """
    translator = data.translator
    involved = Counter(entry for _, pair in data.findings.disagreeing_pairs for entry in (pair.i, pair.j))
    # Those that tie with the last to be named are named too.
    least = involved.most_common(_MOST_FREQUENT)[-1][1]
    # Unless they are a crowd, as all who disagree only with one outlier are.
    if sum(count >= least for count in involved.values()) > _MOST_IN_WORDS:
        least += 1
    # A single pair is not "often", beside a result that is in several.
    if max(involved.values()) > 1:
        least = max(least, 2)
    return translator.series(
        translator.count("{lab} in {n} pair", "{lab} in {n} pairs", involved[entry], lab=_with_side(data, entry))
        for entry in sorted(data.entries(involved), key=lambda entry: -involved[entry])
        if involved[entry] >= least
    )


def _with_side(data: ReportData, entry: Entry) -> Text:
    return (*data.name(entry), *([f" ({entry.comparison})"] if entry.comparison else []))
