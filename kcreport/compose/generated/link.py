"""The link to a parent comparison, and whether its laboratories agree."""

from kcreport.compose.generated import marks, plots
from kcreport.compose.generated.naming import extremes, point_names
from kcreport.compose.generated.reference import test_cells, test_columns, test_notes
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale
from kcreport.compose.templating.facts import Facts, placed
from kcreport.model.chart import Panel, Series
from kcreport.model.document import Figure
from kcreport.model.evaluation import Estimate, LinkTerm, PointEvaluation
from kcreport.model.points import Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text, plain

_Links = list[tuple[PointEvaluation, LinkTerm]]


def parent_id(data: ReportData) -> str:
    """Given results without a [link] may have several."""
    if data.settings.link:
        return data.settings.link.comparison
    named = plain(data.translator.series(data.other_comparisons))
    return named or data.translator.word("the parent comparison")


class LinkFindings(Facts):
    def __init__(self, data: ReportData) -> None:
        links = [(at.point, at.link) for at in data.points if at.link and at.link.labs]
        failing = [point for point, term in links if term.check and not term.check.passed]
        single = [point for point, term in links if not term.check]
        # Empty where the results are not linked.
        self.comparison = parent_id(data) if data.linked else ""
        self.has_labs, self.tested, self.failed = bool(links), len(single) < len(links), bool(failing)
        self.failing = point_names(data, failing) if data.axes else ()
        self.untested = point_names(data, single) if self.tested else ()
        self.missing = point_names(data, data.findings.unreferenced) if data.linked else ()


class LinkFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        scale = data.absolute("link")
        subsets = [(subset, [(at, at.link) for at in subset.points if at.link]) for subset in data.subsets]
        links = {at.point: at.link.link for at in data.points if at.link}
        self.comparison = parent_id(data)
        self.link = LinkFindings(data)
        # The other comparisons of the family that the report shows.
        earlier = [name for name in data.other_comparisons if data.settings.link and name != self.comparison]
        self.earlier, self.earlier_count = data.translator.series(earlier), len(earlier)
        # With a single point, the link and its expanded uncertainty.
        self.value: Text = ()
        self.U: Text = ()
        if len(data.points) == 1:
            for point, x in links.items():
                self.value, self.U = (data.quantity(scale, text) for text in scale.measured(x.value, x.U, point))
        self.uncertainty = extremes(data, scale, ((x.U, point) for point, x in links.items()))
        self.lab_tables = placed(
            _labs_table(data, subset, own) for subset, own in subsets if any(term.labs for _, term in own)
        )
        self.tables = placed(_link_table(data, subset, own) for subset, own in subsets if own)
        self.test_tables = placed(
            _check_table(data, subset, own) for subset, own in subsets if any(term.check for _, term in own)
        )
        self.graphs = placed(link_graphs(data) if data.shows("link") else ())


def _group(data: ReportData, scale: Scale, heading: Text) -> Group:
    return Group(
        (Column(scale.heading(data.translator.say("Value"))), Column(scale.heading(data.translator.fill("$U$")))),
        heading,
    )


def _cells(scale: Scale, point: Point, *estimates: Estimate | None) -> tuple[Cell, ...]:
    return tuple(Cell(text) for x in estimates for text in (scale.measured(x.value, x.U, point) if x else ("", "")))


def _labs_table(data: ReportData, subset: Subset, links: _Links) -> Table:
    say, scale = data.translator.say, data.absolute("link")
    rows = tuple(
        Row(
            (
                *data.axis_cells(at, subset),
                Cell((*data.name(lab.entry), *([f" ({lab.through})"] if lab.through else []))),
                *_cells(scale, at.point, lab.parent, lab.here, lab.difference),
            ),
            lab.entry.lab,
            spaced=index == 0 and at is not links[0][0],
        )
        for at, term in links
        for index, lab in enumerate(term.labs)
    )
    headings = ((parent_id(data),), (data.settings.id,), say("Difference"))
    return Table(
        label=data.label("tab", "link-labs", *subset.key),
        caption=data.caption(say("The link laboratories in both comparisons"), subset.name),
        stub=(*data.axis_columns(subset), marks.lab_column(data)),
        groups=tuple(_group(data, scale, heading) for heading in headings),
        rows=rows,
    )


def _link_table(data: ReportData, subset: Subset, links: _Links) -> Table:
    say, scale = data.translator.say, data.absolute("link")
    means = any(term.parent_mean for _, term in links)
    rows = []
    for at, term in links:
        value, U = _cells(scale, at.point, term.link)
        before = _cells(scale, at.point, term.parent_mean, term.here_mean) if means else ()
        rows.append(
            Row((*data.axis_cells(at, subset), *before, value, Cell(scale.uncertainty(term.link.u, at.point)), U))
        )
    sides = (parent_id(data), data.settings.id) if means else ()
    groups = [_group(data, scale, say("Mean in {comparison}", comparison=name)) for name in sides]
    symbols = (say("Value"), data.translator.fill("$u$"), data.translator.fill("$U$"))
    groups.append(Group(tuple(Column(scale.heading(symbol)) for symbol in symbols), say("Link") if means else ()))
    return Table(
        label=data.label("tab", "link", *subset.key),
        caption=data.caption(say("The link to {comparison}", comparison=parent_id(data)), subset.name),
        stub=data.axis_columns(subset),
        groups=tuple(groups),
        rows=tuple(rows),
    )


def _check_table(data: ReportData, subset: Subset, links: _Links) -> Table:
    rows = tuple(Row((*data.axis_cells(at, subset), *test_cells(data, term.check))) for at, term in links if term.check)
    return Table(
        label=data.label("tab", "link-check", *subset.key),
        caption=data.caption(data.translator.say(r"The $\chi^2$ test of the link laboratories"), subset.name),
        stub=data.axis_columns(subset),
        groups=(Group(test_columns(data)),),
        rows=rows,
        notes=test_notes(data, rows),
    )


def link_graphs(data: ReportData) -> list[Figure]:
    """The laboratories that took part in both comparisons, with each one's two degrees of equivalence."""
    translator, scale = data.translator, data.differences("doe")[0]
    graphs = []
    for at in data.graphed("link"):
        elsewhere = {doe.entry.lab for doe in at.doe if doe.entry.comparison}
        both = [doe for doe in at.doe if not doe.entry.comparison and doe.entry.lab in elsewhere]
        if not both:
            continue
        entries = [doe.entry for doe in both]
        series = []
        for comparison in data.other_comparisons:
            there = {doe.entry.lab: doe for doe in at.doe if doe.entry.comparison == comparison}
            found = [(x, there[entry.lab]) for x, entry in enumerate(entries) if entry.lab in there]
            if found:
                series.append(Series(tuple(plots.doe_mark(data, at, doe, scale, x) for x, doe in found), (comparison,)))
        here = tuple(plots.doe_mark(data, at, doe, scale, x) for x, doe in enumerate(both))
        panel = Panel(
            (*series, Series(here, (data.settings.id,))),
            scale.heading(translator.fill("$d$")),
            categories=plots.categories(data, entries),
            levels=(0,),
        )
        caption = translator.say("Degrees of equivalence of the laboratories that took part in both comparisons")
        if data.is_family:
            caption = translator.say("Degrees of equivalence of the laboratories that also have an earlier result")
        label = data.label("fig", "link", *(at.point if len(data.points) > 1 else ()))
        caption = plots.with_link_sign(data, data.caption(caption, translator.point(at.point)), entries)
        graphs.append(plots.figure(data, label, caption, [panel]))
    return graphs
