"""The reference values, and the consistency test behind them."""

from collections.abc import Sequence

from kcreport.compose.generated import marks
from kcreport.compose.generated.scene import Scene, Subset
from kcreport.compose.method import method_name
from kcreport.compose.tex import inline_math
from kcreport.compose.voice import sentences
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.evaluation import ChiSquared, PointEvaluation
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Span, Text


def reference_symbol(scene: Scene) -> Text:
    symbol = scene.symbol if "_" not in scene.settings.measurand.symbol else ("(", *scene.symbol, ")")
    return (*symbol, Span("sub", ("R",)))


def reference_values(scene: Scene) -> tuple[Block, ...]:
    if scene.linked:
        return ()
    voice = scene.voice
    tables = [_reference_table(scene, subset) for subset in scene.subsets if any(at.reference for at in subset.points)]
    count = sum(at.reference is not None for at in scene.points)
    given: Text = ()
    if tables:
        given = voice.count(
            "The reference value is given in {tables}.",
            "The reference values are given in {tables}.",
            count,
            tables=scene.cite(tables),
        )
    text = sentences(given, unreferenced(scene))
    return (Paragraph(text), *tables) if text else ()


def unreferenced(scene: Scene) -> Text:
    points = scene.findings.unreferenced
    if not points:
        return ()
    if not scene.axes:
        return scene.voice.say("There are too few results for a reference value.")
    if scene.linked:
        return scene.voice.say(
            "No link can be made, and so no degree of equivalence is given, at {points}.",
            points=scene.voice.points(points),
        )
    return scene.voice.say(
        "There are too few results for a reference value, and so no degree of equivalence is given, at {points}.",
        points=scene.voice.points(points),
    )


def _reference_table(scene: Scene, subset: Subset) -> Table:
    voice, scale, symbol = scene.voice, scene.values("reference"), reference_symbol(scene)
    counted = scene.settings.reference.method != "given"
    methods = [method_name(at.method, voice) for at in subset.points]
    # Columns that only some methods fill.
    extras = {
        name: inline_math(tex)
        for name, tex in (("tau", r"\tau"), ("cutoff", r"u_\mathrm{c}"))
        if any(getattr(at, name) is not None for at in subset.points)
    }
    headings = (symbol, voice.fill("$u$({x})", x=symbol), voice.fill("$U$({x})", x=symbol), *extras.values())
    columns = [Column(scale.heading(heading)) for heading in headings]
    columns += [Column(voice.fill("$n$"))] * counted + [Column(voice.say("Method"), "left")] * (len(set(methods)) > 1)
    rows = []
    for at, method in zip(subset.points, methods, strict=True):
        texts = [marks.DASH] * len(columns)
        if at.reference:
            value, U = scale.measured(at.reference.value, at.reference.U, at.point)
            more = [getattr(at, name) for name in extras]
            texts = [value, scale.uncertainty(at.reference.u, at.point), U]
            texts += [marks.DASH if u is None else scale.uncertainty(u, at.point) for u in more]
            texts += [str(len(at.contributors))] * counted + [method] * (len(set(methods)) > 1)
        rows.append(Row((*scene.axis_cells(at, subset), *map(Cell, texts))))
    notes = [voice.say("$n$ is the number of results that contribute.")] * counted
    if not all(at.reference for at in subset.points):
        notes.append((f"{marks.DASH} ", *voice.say("No reference value.")))
    return Table(
        label=scene.label("tab", "reference", *subset.key),
        caption=scene.caption(voice.count("Reference value", "Reference values", len(rows)), subset.name),
        stub=scene.axis_columns(subset),
        groups=tuple(Group((column,)) for column in columns),
        rows=tuple(rows),
        notes=tuple(notes),
    )


def consistency(scene: Scene) -> tuple[Block, ...]:
    rounds = max((len(at.rounds) for at in scene.points), default=0)
    tables = [
        _round_table(scene, subset, number)
        for subset in scene.subsets
        for number in range(rounds)
        if any(len(at.rounds) > number for at in subset.points)
    ]
    if not tables:
        return ()
    voice = scene.voice
    cited = voice.say("The figures of the test are in {tables}.", tables=scene.cite(tables))
    blocks: list[Block] = [Paragraph(sentences(consistency_finding(scene), cited))]
    if dropped := [at for at in scene.points if any(test.dropped for test in at.rounds)]:
        blocks.append(voice.paragraph("These results were therefore taken out of the reference value:"))
        blocks.append(Listing(tuple((Paragraph(_dropped_at(scene, at)),) for at in dropped)))
    if failing := [at.point for at in scene.points if len(at.rounds) > 1 and not at.rounds[-1].passed]:
        if scene.axes:
            blocks.append(voice.paragraph("The test still fails at {points}.", points=voice.points(failing)))
        else:
            blocks.append(voice.paragraph("The test still fails."))
    return (*blocks, *tables)


def consistency_finding(scene: Scene) -> Text:
    voice, found = scene.voice, scene.findings
    if not found.tested:
        return ()
    if len(scene.points) == 1:
        if found.inconsistent:
            return voice.say(r"The results fail the $\chi^2$ test about their weighted mean.")
        return voice.say(r"The results pass the $\chi^2$ test about their weighted mean.")
    if not found.inconsistent and found.tested == len(scene.points):
        return voice.say(r"The results pass the $\chi^2$ test about their weighted mean at every point.")
    if not found.inconsistent:
        return voice.say(r"The results pass the $\chi^2$ test about their weighted mean wherever it can be made.")
    if len(found.inconsistent) == len(scene.points):
        return voice.say(r"The results fail the $\chi^2$ test about their weighted mean at every point.")
    if found.tested == 1:
        return voice.say(
            r"The results fail the $\chi^2$ test about their weighted mean at {points}.",
            points=voice.points(found.inconsistent),
        )
    return voice.say(
        r"The results fail the $\chi^2$ test about their weighted mean at {n} of the {tested} points tested: {points}.",
        n=len(found.inconsistent),
        tested=found.tested,
        points=voice.points(found.inconsistent),
    )


def _dropped_at(scene: Scene, at: PointEvaluation) -> Text:
    labs = scene.voice.series(scene.name(entry) for test in at.rounds for entry in test.dropped)
    return scene.voice.say("{labs} at {points}", labs=labs, points=scene.voice.point(at.point)) if at.point else labs


def test_columns(scene: Scene) -> tuple[Column, ...]:
    fill, say = scene.voice.fill, scene.voice.say
    headings = (fill("$n$"), fill(r"$\chi^2$"), say("Limit"), say("Probability"), say("Birge ratio"))
    return tuple(map(Column, headings))


def test_cells(scene: Scene, test: ChiSquared) -> tuple[Cell, ...]:
    fixed = scene.numbers.fixed
    return (
        Cell(str(len(test.terms))),
        Cell(fixed(test.chi2, 2), "" if test.passed else marks.FAILED, not test.passed),
        Cell(fixed(test.critical, 2)),
        Cell(fixed(test.p, 3) if test.p >= 0.0005 else f"<{fixed(0.001, 3)}"),
        Cell(fixed(test.birge, 2)),
    )


def test_notes(scene: Scene, rows: Sequence[Row]) -> tuple[Text, ...]:
    return marks.notes(scene, rows, failure=scene.voice.say(r"The test fails: $\chi^2$ is above its limit."))


def _round_table(scene: Scene, subset: Subset, number: int) -> Table:
    voice, scale = scene.voice, scene.values("reference")
    tests = [(at, at.rounds[number]) for at in subset.points if len(at.rounds) > number]
    dropping = any(test.dropped for _, test in tests)
    rows = tuple(
        Row(
            (
                *scene.axis_cells(at, subset),
                Cell(scale.measured(test.mean.value, test.mean.U, at.point)[0]),
                *test_cells(scene, test),
                *[Cell(voice.series(map(scene.name, test.dropped)))] * dropping,
            )
        )
        for at, test in tests
    )
    columns = (Column(scale.heading(voice.say("Weighted mean"))), *test_columns(scene))
    columns += (Column(voice.say("Taken out"), "left"),) * dropping
    caption = voice.say(r"The $\chi^2$ test")
    if any(len(at.rounds) > 1 for at in subset.points):
        caption = voice.say(r"The $\chi^2$ test, round {number}", number=number + 1)
    return Table(
        label=scene.label("tab", "chi-squared", *subset.key, *([str(number + 1)] if number else [])),
        caption=scene.caption(caption, subset.name),
        stub=scene.axis_columns(subset),
        groups=tuple(Group((column,)) for column in columns),
        rows=rows,
        notes=test_notes(scene, rows),
    )
