"""The findings in words."""

from collections import Counter

from kcreport.compose.generated import marks
from kcreport.compose.generated.link import link_finding, parent_id
from kcreport.compose.generated.participants import labs_with_results, pilot
from kcreport.compose.generated.reference import consistency_finding, unreferenced
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method import method_name
from kcreport.compose.translator import sentences
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.evaluation import Equivalence
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

_Failures = dict[Entry, list[tuple[Point, Equivalence]]]

_MOST_FREQUENT = 3
_MOST_IN_WORDS = 8


def agreement(data: ReportData) -> Text:
    translator, found = data.translator, data.findings
    if not found.results:
        return ()
    if found.results == found.agreeing == 2:
        return translator.say("Both results agree with the reference value.")
    if not found.disagreeing:
        return translator.count(
            "The result agrees with the reference value.",
            "All {n} results agree with the reference value.",
            found.results,
        )
    if not found.agreeing:
        return translator.say("No result agrees with the reference value.")
    return translator.count(
        "{n} of the {total} results ({share}) agrees with the reference value.",
        "{n} of the {total} results ({share}) agree with the reference value.",
        found.agreeing,
        total=found.results,
        share=translator.percent(found.agreeing, found.results),
    )


def agreement_in_full(data: ReportData) -> tuple[Block, ...]:
    """The count, then each result that does not agree."""
    translator, failures = data.translator, _failures(data)
    count = sum(map(len, failures.values()))
    if not (count and data.findings.agreeing):
        return (Paragraph(text),) if (text := agreement(data)) else ()
    if count > _MOST_IN_WORDS:
        table = _failures_table(data, failures)
        listed = translator.say("Those that do not are listed in {tables}.", tables=data.cite([table]))
        return (Paragraph(sentences(agreement(data), listed)), table)
    items = []
    for entry, found in failures.items():
        for point, doe in found:
            who = data.name(entry)
            if point:
                who = translator.say("{labs} at {points}", labs=who, points=translator.point(point))
            items.append(
                translator.fill("{who} ($E_n$\u00a0=\u00a0{En})", who=who, En=marks.en_text(data, doe.En, False))
            )
    lead = translator.count("This one does not:", "These do not:", count)
    return (Paragraph(sentences(agreement(data), lead)), Listing(tuple((Paragraph(item),) for item in items)))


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
    return {entry: failures[entry] for entry in data.entries(failures)}


def _exceptions(data: ReportData) -> Text:
    translator, failures = data.translator, _failures(data)
    count = sum(map(len, failures.values()))
    if not (count and data.findings.agreeing):
        return ()
    named = []
    for entry, found in failures.items():
        if len(data.points) == 1:
            named.append(data.name(entry))
        elif count <= _MOST_IN_WORDS:
            points = translator.points(point for point, _ in found)
            named.append(translator.fill("{lab} ({points})", lab=data.name(entry), points=points))
        else:
            named.append(
                translator.count("{lab} at {n} point", "{lab} at {n} points", len(found), lab=data.name(entry))
            )
    return translator.count(
        "The exception is {labs}.", "The exceptions are {labs}.", count, labs=translator.series(named)
    )


def mutual_agreement(data: ReportData) -> Text:
    translator, found = data.translator, data.findings
    if not found.pairs:
        return ()
    if found.pairs == found.agreeing_pairs == 2:
        return translator.say("Both pairs of results agree with each other.")
    if not found.disagreeing_pairs:
        return translator.count(
            "The two results agree with each other.", "All {n} pairs of results agree with each other.", found.pairs
        )
    if not found.agreeing_pairs:
        return translator.say("No two results agree with each other.")
    return translator.count(
        "Of the {total} pairs of results, {n} ({share}) agrees.",
        "Of the {total} pairs of results, {n} ({share}) agree with each other.",
        found.agreeing_pairs,
        total=found.pairs,
        share=translator.percent(found.agreeing_pairs, found.pairs),
    )


def mutual_agreement_in_full(data: ReportData) -> Text:
    translator, found = data.translator, data.findings
    uncounted: Text = ()
    if any(pair.i.comparison and pair.j.comparison for at in data.points for pair in at.pairs):
        uncounted = translator.say("Pairs within {comparison} are not counted here.", comparison=parent_id(data))
    if not (found.disagreeing_pairs and found.agreeing_pairs):
        return sentences(mutual_agreement(data), uncounted)
    involved = Counter(entry for _, pair in found.disagreeing_pairs for entry in (pair.i, pair.j))
    # Those that tie with the last to be named are named too.
    least = involved.most_common(_MOST_FREQUENT)[-1][1]
    # Unless they are a crowd, as all who disagree only with one outlier are.
    least += sum(count >= least for count in involved.values()) > _MOST_IN_WORDS
    named = [
        translator.count("{lab} in {n} pair", "{lab} in {n} pairs", involved[entry], lab=_with_side(data, entry))
        for entry in sorted(data.entries(involved), key=lambda entry: -involved[entry])
        if involved[entry] >= least
    ]
    often = translator.say("Those that disagree most often are {labs}.", labs=translator.series(named)) if named else ()
    return sentences(mutual_agreement(data), uncounted, often)


def _with_side(data: ReportData, entry: Entry) -> Text:
    return (*data.name(entry), *([f" ({entry.comparison})"] if entry.comparison else []))


def _basis(data: ReportData) -> Text:
    translator = data.translator
    if data.linked:
        return translator.say(
            "The results are linked to the reference value of {comparison}.", comparison=parent_id(data)
        )
    methods = list(dict.fromkeys(method_name(at.method, translator) for at in data.points if at.reference))
    if not methods or data.settings.reference.method == "given":
        return ()
    if len(methods) > 1:
        listed = translator.semicolon.join(methods)
        return translator.say("The method for the reference value differs by point: {methods}.", methods=listed)
    return translator.say("The reference value is the {method}.", method=methods[0])


def _taken_out(data: ReportData) -> Text:
    count = sum(len(test.dropped) for at in data.points for test in at.rounds)
    if not count:
        return ()
    return data.translator.count(
        "Because of this, {n} result was taken out of the reference value.",
        "Because of this, {n} results were taken out of the reference value.",
        count,
    )


def abstract(data: ReportData) -> tuple[Block, ...]:
    translator, settings = data.translator, data.settings
    scope = translator.count(
        "The comparison {id}, “{title}”, has results from {n} laboratory.",
        "The comparison {id}, “{title}”, has results from {n} laboratories.",
        len(labs_with_results(data)),
        id=settings.id,
        title=settings.title,
    )
    parts = (scope, pilot(data), _basis(data), agreement(data), _exceptions(data))
    return (Paragraph(sentences(*parts)),)


def conclusions(data: ReportData) -> tuple[Block, ...]:
    paragraphs = (
        sentences(_basis(data), link_finding(data), consistency_finding(data), _taken_out(data), unreferenced(data)),
        sentences(agreement(data), _exceptions(data), mutual_agreement(data)),
    )
    return tuple(Paragraph(text) for text in paragraphs if text)
