"""The reference values, and the consistency test behind them."""

from collections.abc import Sequence

from kcreport.compose.generated import marks
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.method import method_name
from kcreport.compose.tex import inline_math
from kcreport.compose.translator import sentences
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.evaluation import ChiSquared, PointEvaluation
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Span, Text


def reference_symbol(data: ReportData) -> Text:
    symbol = data.symbol if "_" not in data.settings.measurand.symbol else ("(", *data.symbol, ")")
    return (*symbol, Span("sub", ("R",)))


def reference_values(data: ReportData) -> tuple[Block, ...]:
    if data.linked:
        return ()
    translator = data.translator
    tables = [_reference_table(data, subset) for subset in data.subsets if any(at.reference for at in subset.points)]
    count = sum(at.reference is not None for at in data.points)
    given: Text = ()
    if tables:
        given = translator.count(
            "The reference value is given in {tables}.",
            "The reference values are given in {tables}.",
            count,
            tables=data.cite(tables),
        )
    text = sentences(given, unreferenced(data))
    return (Paragraph(text), *tables) if text else ()


def unreferenced(data: ReportData) -> Text:
    points = data.findings.unreferenced
    if not points:
        return ()
    if not data.axes:
        return data.translator.say("There are too few results for a reference value.")
    if data.linked:
        return data.translator.say(
            "No link can be made, and so no degree of equivalence is given, at {points}.",
            points=data.translator.points(points),
        )
    return data.translator.say(
        "There are too few results for a reference value, and so no degree of equivalence is given, at {points}.",
        points=data.translator.points(points),
    )


def _reference_table(data: ReportData, subset: Subset) -> Table:
    translator, scale, symbol = data.translator, data.values("reference"), reference_symbol(data)
    counted = data.settings.reference.method != "given"
    methods = [method_name(at.method, translator) for at in subset.points]
    # Columns that only some methods fill.
    extras = {
        name: inline_math(tex)
        for name, tex in (("tau", r"\tau"), ("cutoff", r"u_\mathrm{c}"))
        if any(getattr(at, name) is not None for at in subset.points)
    }
    headings = (symbol, translator.fill("$u$({x})", x=symbol), translator.fill("$U$({x})", x=symbol), *extras.values())
    columns = [Column(scale.heading(heading)) for heading in headings]
    columns += [Column(translator.fill("$n$"))] * counted + [Column(translator.say("Method"), "left")] * (
        len(set(methods)) > 1
    )
    rows = []
    for at, method in zip(subset.points, methods, strict=True):
        texts = [marks.DASH] * len(columns)
        if at.reference:
            value, U = scale.measured(at.reference.value, at.reference.U, at.point)
            more = [getattr(at, name) for name in extras]
            texts = [value, scale.uncertainty(at.reference.u, at.point), U]
            texts += [marks.DASH if u is None else scale.uncertainty(u, at.point) for u in more]
            texts += [str(len(at.contributors))] * counted + [method] * (len(set(methods)) > 1)
        rows.append(Row((*data.axis_cells(at, subset), *map(Cell, texts))))
    notes = [translator.say("$n$ is the number of results that contribute.")] * counted
    if not all(at.reference for at in subset.points):
        notes.append((f"{marks.DASH} ", *translator.say("No reference value.")))
    return Table(
        label=data.label("tab", "reference", *subset.key),
        caption=data.caption(translator.count("Reference value", "Reference values", len(rows)), subset.name),
        stub=data.axis_columns(subset),
        groups=tuple(Group((column,)) for column in columns),
        rows=tuple(rows),
        notes=tuple(notes),
    )


def consistency(data: ReportData) -> tuple[Block, ...]:
    rounds = max((len(at.rounds) for at in data.points), default=0)
    tables = [
        _round_table(data, subset, number)
        for subset in data.subsets
        for number in range(rounds)
        if any(len(at.rounds) > number for at in subset.points)
    ]
    if not tables:
        return ()
    translator = data.translator
    cited = translator.say("The figures of the test are in {tables}.", tables=data.cite(tables))
    blocks: list[Block] = [Paragraph(sentences(consistency_finding(data), cited))]
    if dropped := [at for at in data.points if any(test.dropped for test in at.rounds)]:
        blocks.append(translator.paragraph("These results were therefore taken out of the reference value:"))
        blocks.append(Listing(tuple((Paragraph(_dropped_at(data, at)),) for at in dropped)))
    if failing := [at.point for at in data.points if len(at.rounds) > 1 and not at.rounds[-1].passed]:
        if data.axes:
            blocks.append(translator.paragraph("The test still fails at {points}.", points=translator.points(failing)))
        else:
            blocks.append(translator.paragraph("The test still fails."))
    return (*blocks, *tables)


def consistency_finding(data: ReportData) -> Text:
    translator, found = data.translator, data.findings
    if not found.tested:
        return ()
    if len(data.points) == 1:
        if found.inconsistent:
            return translator.say(r"The results fail the $\chi^2$ test about their weighted mean.")
        return translator.say(r"The results pass the $\chi^2$ test about their weighted mean.")
    if not found.inconsistent and found.tested == len(data.points):
        return translator.say(r"The results pass the $\chi^2$ test about their weighted mean at every point.")
    if not found.inconsistent:
        return translator.say(r"The results pass the $\chi^2$ test about their weighted mean wherever it can be made.")
    if len(found.inconsistent) == len(data.points):
        return translator.say(r"The results fail the $\chi^2$ test about their weighted mean at every point.")
    if found.tested == 1:
        return translator.say(
            r"The results fail the $\chi^2$ test about their weighted mean at {points}.",
            points=translator.points(found.inconsistent),
        )
    return translator.say(
        r"The results fail the $\chi^2$ test about their weighted mean at {n} of the {tested} points tested: {points}.",
        n=len(found.inconsistent),
        tested=found.tested,
        points=translator.points(found.inconsistent),
    )


def _dropped_at(data: ReportData, at: PointEvaluation) -> Text:
    labs = data.translator.series(data.name(entry) for test in at.rounds for entry in test.dropped)
    return (
        data.translator.say("{labs} at {points}", labs=labs, points=data.translator.point(at.point))
        if at.point
        else labs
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
                Cell(scale.measured(test.mean.value, test.mean.U, at.point)[0]),
                *test_cells(data, test),
                *[Cell(translator.series(map(data.name, test.dropped)))] * dropping,
            )
        )
        for at, test in tests
    )
    columns = (Column(scale.heading(translator.say("Weighted mean"))), *test_columns(data))
    columns += (Column(translator.say("Taken out"), "left"),) * dropping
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
