"""The link to a parent comparison, and whether its laboratories agree."""

from kcreport.compose.generated import marks, plots
from kcreport.compose.generated.reference import test_cells, test_columns, test_notes, unreferenced
from kcreport.compose.generated.scale import Scale
from kcreport.compose.generated.scene import Scene, Subset
from kcreport.compose.voice import sentences
from kcreport.model.chart import Panel, Series
from kcreport.model.document import Block, Figure, Paragraph
from kcreport.model.evaluation import Estimate, LinkTerm, PointEvaluation
from kcreport.model.points import Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

_Links = list[tuple[PointEvaluation, LinkTerm]]


def parent_id(scene: Scene) -> str:
    if scene.settings.link:
        return scene.settings.link.comparison
    shown = (entry.comparison for entry in scene.evaluation.entries if entry.comparison)
    return next(shown, scene.voice.word("the parent comparison"))


def link(scene: Scene) -> tuple[Block, ...]:
    voice = scene.voice
    subsets = [(subset, [(at, at.link) for at in subset.points if at.link]) for subset in scene.subsets]
    by_lab = [_labs_table(scene, subset, links) for subset, links in subsets if any(term.labs for _, term in links)]
    totals = [_link_table(scene, subset, links) for subset, links in subsets if links]
    checks = [_check_table(scene, subset, links) for subset, links in subsets if any(term.check for _, term in links)]
    if not totals:
        return ()
    values = voice.say("The values of the link laboratories are in {tables}.", tables=scene.cite(by_lab))
    total = voice.say("The link is given in {tables}.", tables=scene.cite(totals))
    blocks: list[Block] = [Paragraph(sentences(values if by_lab else (), total, unreferenced(scene))), *by_lab, *totals]
    if by_lab:
        cited = voice.say("The figures of the test are in {tables}.", tables=scene.cite(checks)) if checks else ()
        blocks += [Paragraph(sentences(link_finding(scene), cited)), *checks]
    return tuple(blocks)


def link_finding(scene: Scene) -> Text:
    voice = scene.voice
    links = [(at.point, at.link) for at in scene.points if at.link and at.link.labs]
    failing = [point for point, term in links if term.check and not term.check.passed]
    single = [point for point, term in links if not term.check]
    if not links:
        return ()
    if len(single) == len(links):
        return voice.say("The link rests on a single laboratory, so its consistency cannot be tested.")
    if not failing:
        verdict = voice.say(r"The link laboratories agree: their differences pass the $\chi^2$ test.")
    elif scene.axes:
        verdict = voice.say(
            r"The link laboratories do not agree at {points}: their differences fail the $\chi^2$ test there.",
            points=voice.points(failing),
        )
    else:
        verdict = voice.say(r"The link laboratories do not agree: their differences fail the $\chi^2$ test.")
    if not single:
        return verdict
    untested = voice.say(
        "At {points} the link rests on a single laboratory, and cannot be tested.", points=voice.points(single)
    )
    return sentences(verdict, untested)


def _group(scene: Scene, scale: Scale, heading: Text) -> Group:
    return Group(
        (Column(scale.heading(scene.voice.say("Value"))), Column(scale.heading(scene.voice.fill("$U$")))), heading
    )


def _cells(scale: Scale, point: Point, *estimates: Estimate | None) -> tuple[Cell, ...]:
    return tuple(Cell(text) for x in estimates for text in (scale.measured(x.value, x.U, point) if x else ("", "")))


def _labs_table(scene: Scene, subset: Subset, links: _Links) -> Table:
    say, scale = scene.voice.say, scene.absolute("link")
    rows = tuple(
        Row(
            (
                *scene.axis_cells(at, subset),
                Cell(scene.name(lab.entry)),
                *_cells(scale, at.point, lab.parent, lab.here, lab.difference),
            ),
            lab.entry.lab,
            spaced=index == 0 and at is not links[0][0],
        )
        for at, term in links
        for index, lab in enumerate(term.labs)
    )
    headings = ((parent_id(scene),), (scene.settings.id,), say("Difference"))
    return Table(
        label=scene.label("tab", "link-labs", *subset.key),
        caption=scene.caption(say("The link laboratories in both comparisons"), subset.name),
        stub=(*scene.axis_columns(subset), marks.lab_column(scene)),
        groups=tuple(_group(scene, scale, heading) for heading in headings),
        rows=rows,
    )


def _link_table(scene: Scene, subset: Subset, links: _Links) -> Table:
    say, scale = scene.voice.say, scene.absolute("link")
    means = any(term.parent_mean for _, term in links)
    rows = []
    for at, term in links:
        value, U = _cells(scale, at.point, term.link)
        before = _cells(scale, at.point, term.parent_mean, term.here_mean) if means else ()
        rows.append(
            Row((*scene.axis_cells(at, subset), *before, value, Cell(scale.uncertainty(term.link.u, at.point)), U))
        )
    groups = [
        _group(scene, scale, say("Mean in {comparison}", comparison=name))
        for name in (parent_id(scene), scene.settings.id)
    ] * means
    symbols = (say("Value"), scene.voice.fill("$u$"), scene.voice.fill("$U$"))
    groups.append(Group(tuple(Column(scale.heading(symbol)) for symbol in symbols), say("Link") if means else ()))
    return Table(
        label=scene.label("tab", "link", *subset.key),
        caption=scene.caption(say("The link to {comparison}", comparison=parent_id(scene)), subset.name),
        stub=scene.axis_columns(subset),
        groups=tuple(groups),
        rows=tuple(rows),
    )


def _check_table(scene: Scene, subset: Subset, links: _Links) -> Table:
    rows = tuple(
        Row((*scene.axis_cells(at, subset), *test_cells(scene, term.check))) for at, term in links if term.check
    )
    return Table(
        label=scene.label("tab", "link-check", *subset.key),
        caption=scene.caption(scene.voice.say(r"The $\chi^2$ test of the link laboratories"), subset.name),
        stub=scene.axis_columns(subset),
        groups=(Group(test_columns(scene)),),
        rows=rows,
        notes=test_notes(scene, rows),
    )


def link_graphs(scene: Scene) -> list[Figure]:
    """The laboratories that took part in both comparisons, with each one's two degrees of equivalence."""
    voice, scale = scene.voice, scene.differences("doe")[0]
    graphs = []
    for at in scene.points:
        parent = {doe.entry.lab: doe for doe in at.doe if doe.entry.comparison}
        both = [doe for doe in at.doe if not doe.entry.comparison and doe.entry.lab in parent]
        if not both:
            continue
        entries = [doe.entry for doe in both]
        sides = ((parent_id(scene), [parent[doe.entry.lab] for doe in both]), (scene.settings.id, both))
        panel = Panel(
            tuple(
                Series(tuple(plots.doe_mark(scene, at, doe, scale, x) for x, doe in enumerate(found)), (name,))
                for name, found in sides
            ),
            scale.heading(voice.fill("$d$")),
            categories=plots.categories(scene, entries),
            levels=(0,),
        )
        caption = voice.say("Degrees of equivalence of the laboratories that took part in both comparisons")
        label = scene.label("fig", "link", *(at.point if len(scene.points) > 1 else ()))
        caption = plots.with_link_sign(scene, scene.caption(caption, voice.point(at.point)), entries)
        graphs.append(plots.figure(scene, label, caption, [panel]))
    return graphs
