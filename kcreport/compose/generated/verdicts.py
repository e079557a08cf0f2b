"""The findings in words."""

from collections import Counter

from kcreport.compose.generated import marks
from kcreport.compose.generated.link import link_finding, parent_id
from kcreport.compose.generated.participants import labs_with_results, pilot
from kcreport.compose.generated.reference import consistency_finding, unreferenced
from kcreport.compose.generated.scene import Scene
from kcreport.compose.method import method_name
from kcreport.compose.voice import sentences
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.evaluation import Equivalence
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

_Failures = dict[Entry, list[tuple[Point, Equivalence]]]

_MOST_FREQUENT = 3
_MOST_IN_WORDS = 8


def agreement(scene: Scene) -> Text:
    voice, found = scene.voice, scene.findings
    if not found.results:
        return ()
    if found.results == found.agreeing == 2:
        return voice.say("Both results agree with the reference value.")
    if not found.disagreeing:
        return voice.count(
            "The result agrees with the reference value.",
            "All {n} results agree with the reference value.",
            found.results,
        )
    if not found.agreeing:
        return voice.say("No result agrees with the reference value.")
    return voice.count(
        "{n} of the {total} results ({share}) agrees with the reference value.",
        "{n} of the {total} results ({share}) agree with the reference value.",
        found.agreeing,
        total=found.results,
        share=voice.percent(found.agreeing, found.results),
    )


def agreement_in_full(scene: Scene) -> tuple[Block, ...]:
    """The count, then each result that does not agree."""
    voice, failures = scene.voice, _failures(scene)
    count = sum(map(len, failures.values()))
    if not (count and scene.findings.agreeing):
        return (Paragraph(text),) if (text := agreement(scene)) else ()
    if count > _MOST_IN_WORDS:
        table = _failures_table(scene, failures)
        listed = voice.say("Those that do not are listed in {tables}.", tables=scene.cite([table]))
        return (Paragraph(sentences(agreement(scene), listed)), table)
    items = []
    for entry, found in failures.items():
        for point, doe in found:
            who = scene.name(entry)
            if point:
                who = voice.say("{labs} at {points}", labs=who, points=voice.point(point))
            items.append(voice.fill("{who} ($E_n$\u00a0=\u00a0{En})", who=who, En=marks.en_text(scene, doe.En, False)))
    lead = voice.count("This one does not:", "These do not:", count)
    return (Paragraph(sentences(agreement(scene), lead)), Listing(tuple((Paragraph(item),) for item in items)))


def _failures_table(scene: Scene, failures: _Failures) -> Table:
    (every,) = scene.split([])
    points, scale = {at.point: at for at in scene.points}, scene.differences("doe")[0]
    rows: list[Row] = []
    for entry, found in failures.items():
        for index, (point, doe) in enumerate(found):
            d, U = scale.measured(doe.d, doe.U, point)
            numbers = (
                Cell(d, marks.result_marks(points[point], doe)),
                Cell(U),
                marks.en_cell(scene, doe.En, False),
            )
            cells = (marks.lab_cell(scene, entry), *scene.axis_cells(points[point], every), *numbers)
            rows.append(Row(cells, entry.lab, spaced=bool(rows) and index == 0))
    fill = scene.voice.fill
    headings = (scale.heading(fill("$d$")), scale.heading(fill("$U(d)$")), fill("$E_n$"))
    return Table(
        label=scene.label("tab", "disagreements"),
        caption=scene.caption(scene.voice.say("Results that do not agree with the reference value")),
        stub=(marks.lab_column(scene), *scene.axis_columns(every)),
        groups=(Group(tuple(map(Column, headings))),),
        rows=tuple(rows),
        notes=(*marks.relative_note(scene, scale), *marks.notes(scene, rows, failures)),
    )


def _failures(scene: Scene) -> _Failures:
    failures: _Failures = {}
    for point, doe in scene.findings.disagreeing:
        failures.setdefault(doe.entry, []).append((point, doe))
    return {entry: failures[entry] for entry in scene.entries(failures)}


def _exceptions(scene: Scene) -> Text:
    voice, failures = scene.voice, _failures(scene)
    count = sum(map(len, failures.values()))
    if not (count and scene.findings.agreeing):
        return ()
    named = []
    for entry, found in failures.items():
        if len(scene.points) == 1:
            named.append(scene.name(entry))
        elif count <= _MOST_IN_WORDS:
            points = voice.points(point for point, _ in found)
            named.append(voice.fill("{lab} ({points})", lab=scene.name(entry), points=points))
        else:
            named.append(voice.count("{lab} at {n} point", "{lab} at {n} points", len(found), lab=scene.name(entry)))
    return voice.count("The exception is {labs}.", "The exceptions are {labs}.", count, labs=voice.series(named))


def mutual_agreement(scene: Scene) -> Text:
    voice, found = scene.voice, scene.findings
    if not found.pairs:
        return ()
    if found.pairs == found.agreeing_pairs == 2:
        return voice.say("Both pairs of results agree with each other.")
    if not found.disagreeing_pairs:
        return voice.count(
            "The two results agree with each other.", "All {n} pairs of results agree with each other.", found.pairs
        )
    if not found.agreeing_pairs:
        return voice.say("No two results agree with each other.")
    return voice.count(
        "Of the {total} pairs of results, {n} ({share}) agrees.",
        "Of the {total} pairs of results, {n} ({share}) agree with each other.",
        found.agreeing_pairs,
        total=found.pairs,
        share=voice.percent(found.agreeing_pairs, found.pairs),
    )


def mutual_agreement_in_full(scene: Scene) -> Text:
    voice, found = scene.voice, scene.findings
    uncounted: Text = ()
    if any(pair.i.comparison and pair.j.comparison for at in scene.points for pair in at.pairs):
        uncounted = voice.say("Pairs within {comparison} are not counted here.", comparison=parent_id(scene))
    if not (found.disagreeing_pairs and found.agreeing_pairs):
        return sentences(mutual_agreement(scene), uncounted)
    involved = Counter(entry for _, pair in found.disagreeing_pairs for entry in (pair.i, pair.j))
    # Those that tie with the last to be named are named too.
    least = involved.most_common(_MOST_FREQUENT)[-1][1]
    # Unless they are a crowd, as all who disagree only with one outlier are.
    least += sum(count >= least for count in involved.values()) > _MOST_IN_WORDS
    named = [
        voice.count("{lab} in {n} pair", "{lab} in {n} pairs", involved[entry], lab=_with_side(scene, entry))
        for entry in sorted(scene.entries(involved), key=lambda entry: -involved[entry])
        if involved[entry] >= least
    ]
    often = voice.say("Those that disagree most often are {labs}.", labs=voice.series(named)) if named else ()
    return sentences(mutual_agreement(scene), uncounted, often)


def _with_side(scene: Scene, entry: Entry) -> Text:
    return (*scene.name(entry), *([f" ({entry.comparison})"] if entry.comparison else []))


def _basis(scene: Scene) -> Text:
    voice = scene.voice
    if scene.linked:
        return voice.say("The results are linked to the reference value of {comparison}.", comparison=parent_id(scene))
    methods = list(dict.fromkeys(method_name(at.method, voice) for at in scene.points if at.reference))
    if not methods or scene.settings.reference.method == "given":
        return ()
    if len(methods) > 1:
        listed = voice.semicolon.join(methods)
        return voice.say("The method for the reference value differs by point: {methods}.", methods=listed)
    return voice.say("The reference value is the {method}.", method=methods[0])


def _taken_out(scene: Scene) -> Text:
    count = sum(len(test.dropped) for at in scene.points for test in at.rounds)
    if not count:
        return ()
    return scene.voice.count(
        "Because of this, {n} result was taken out of the reference value.",
        "Because of this, {n} results were taken out of the reference value.",
        count,
    )


def abstract(scene: Scene) -> tuple[Block, ...]:
    voice, settings = scene.voice, scene.settings
    scope = voice.count(
        "The comparison {id}, “{title}”, has results from {n} laboratory.",
        "The comparison {id}, “{title}”, has results from {n} laboratories.",
        len(labs_with_results(scene)),
        id=settings.id,
        title=settings.title,
    )
    parts = (scope, pilot(scene), _basis(scene), agreement(scene), _exceptions(scene))
    return (Paragraph(sentences(*parts)),)


def conclusions(scene: Scene) -> tuple[Block, ...]:
    paragraphs = (
        sentences(
            _basis(scene), link_finding(scene), consistency_finding(scene), _taken_out(scene), unreferenced(scene)
        ),
        sentences(agreement(scene), _exceptions(scene), mutual_agreement(scene)),
    )
    return tuple(Paragraph(text) for text in paragraphs if text)
