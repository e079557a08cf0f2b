"""What an edit that is not saved yet would do to the evaluation. The numbers are all the pipeline's."""

import base64
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.compose.findings import findings
from kcreport.compose.generated.equivalence_graphs import equivalence_graphs, heat_maps
from kcreport.compose.generated.marks import en_text
from kcreport.compose.generated.report_data import ReportData
from kcreport.diagnostics import Diagnostic, Diagnostics
from kcreport.folder import Folder
from kcreport.model.advice import PROCEDURES, Advice
from kcreport.model.document import Cover, Document, Figure
from kcreport.model.evaluation import Estimate
from kcreport.model.measurands import whole_point
from kcreport.model.points import Point
from kcreport.model.text import plain
from kcreport.pipeline.advising import PROCEDURE_NAMES
from kcreport.pipeline.compile import make_translator
from kcreport.pipeline.evaluating import evaluated
from kcreport.read import read_comparison
from kcreport.render.charts import Pictures
from kcreport.render.context import Context
from kcreport.versions.capture import capture
from kcreport.versions.difference import Difference, PointDifference, compare
from kcreport.versions.snapshot import Snapshot
from kcreport.workbench.files import EditedFolder
from kcreport.workbench.work.tasks import topics_of


class FlippedVerdict(NamedTuple):
    who: str
    where: str
    En_before: str
    En_after: str
    agrees: bool


class ReferenceRow(NamedTuple):
    where: str
    before: str
    after: str
    # Whether the χ² test passes; None without a test.
    consistent: bool | None


class AdvisedMethod(NamedTuple):
    name: str
    # Empty with a single one.
    measurand: str
    # What the fields of the form hold for it, by their names. Empty if kcreport lacks the method.
    entries: dict[str, str | bool]
    in_use: bool
    points: list[tuple[str, Advice]]


@dataclass(frozen=True)
class Effect:
    results: int
    agreeing: int
    disagreeing_labs: tuple[str, ...]
    # Whether there are edits, and the folder as it is saved can be evaluated too.
    is_compared: bool
    flipped: list[FlippedVerdict]
    flipped_pairs: int
    moved: int
    # What happens to each result that a change selects.
    edited_results: list[str]
    references: list[ReferenceRow]
    # Whether some of those rows hold a link to a parent comparison instead.
    is_linked: bool
    advice: list[AdvisedMethod]
    captions: list[str]
    shown: int
    caption: str
    # The graph that is shown, as a data URL, and its description.
    picture: tuple[str, str] | None
    warnings: tuple[Diagnostic, ...]
    # Whether the edits bring a warning that the saved folder does not have.
    warns_anew: bool


def effect_of(
    root: Path,
    edits: Mapping[str, bytes],
    preview: Sequence[int],
    graph: int | None,
    *,
    progress: Callable[[str], None],
) -> Effect:
    """`preview` counts the pending changes to take as accepted, and `graph` chooses one of the graphs."""
    cache, folder = Cache.of_user(), EditedFolder(root, edits)
    progress("Evaluating")
    data, snapshot = _evaluation(folder, preview, cache)
    before, difference = data, None
    if edits or preview:
        progress("Comparing with what is saved")
        with Diagnostics().collecting():
            before, saved = _evaluation(Folder(root), (), cache)
            difference = compare(saved, snapshot)
    progress("Drawing the graph")
    graphs = [one for part in data.measurands for one in (*equivalence_graphs(part), *heat_maps(part))]
    found, old = findings(data.evaluation.points), _references(before)
    points = [point for point in difference.points if not point.variant] if difference else []
    shown = graph if graph is not None and graph < len(graphs) else _most_telling(graphs, points, data)
    return Effect(
        results=found.results,
        agreeing=found.agreeing,
        disagreeing_labs=found.disagreeing_labs,
        is_compared=difference is not None,
        flipped=list(_flipped(difference, data)) if difference else [],
        flipped_pairs=sum(len(point.pairs) for point in points),
        moved=sum(point.moved for point in points),
        edited_results=topics_of(difference, data.axes).get("Results", []) if difference else [],
        references=[
            row._replace(before=old[key].after if key in old else "") for key, row in _references(data).items()
        ],
        is_linked=any(at.link for at in data.evaluation.points),
        advice=list(_advice(data)),
        captions=[plain(one.caption).partition(". ")[0].rstrip(".") for one in graphs],
        shown=shown,
        caption=plain(graphs[shown].caption).partition(". ")[2] if graphs else "",
        picture=_picture(graphs[shown], data, folder, cache) if graphs else None,
        warnings=_warnings(data),
        warns_anew=not {one.message for one in _warnings(data)} <= {one.message for one in _warnings(before)},
    )


def _warnings(data: ReportData) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostics((*data.comparison.warnings, *data.evaluation.warnings)))


def _evaluation(folder: Folder, preview: Sequence[int], cache: Cache) -> tuple[ReportData, Snapshot]:
    reported = read_comparison(folder)
    changed = apply_changes(reported, preview)
    evaluation = evaluated(changed, cache)
    data = ReportData(changed, evaluation, make_translator(folder, changed, "en"))
    return data, capture(folder, reported, changed, evaluation)


def _most_telling(graphs: Sequence[Figure], moved: Sequence[PointDifference], whole: ReportData) -> int:
    """The graph of the point where most verdicts flip, or else the first."""
    labels = [graph.label for graph in graphs]
    at = max(moved, key=lambda point: len(point.verdicts)).at if moved else None
    for data in whole.measurands:
        for point in (one.point for one in data.points):
            label = data.label("fig", "equivalence", *point)
            if label in labels and whole_point(point, data.comparison, whole.comparison) == at:
                return labels.index(label)
    return 0


def _flipped(difference: Difference, data: ReportData) -> Iterator[FlippedVerdict]:
    for point in difference.points:
        variant = f"evaluation {point.variant}" if point.variant else ""
        for old, new in point.verdicts:
            where = ", ".join(filter(None, (data.translator.point(point.at), variant)))
            before, after = (en_text(data, one.En, one.agrees) for one in (old, new))
            yield FlippedVerdict(plain(data.name(new.entry)), where, before, after, new.agrees)


def _references(whole: ReportData) -> dict[tuple[str, Point], ReferenceRow]:
    rows = {}
    for data in whole.measurands:
        name = data.settings.measurand.name if whole.comparison.measurands else ""
        for at in data.evaluation.points:
            value = _stated(at.link.link if at.link else at.reference, at.point, data)
            where = ", ".join(filter(None, (name, data.translator.point(at.point))))
            rows[name, at.point] = ReferenceRow(where, "", value, at.rounds[0].passed if at.rounds else None)
    return rows


def _stated(estimate: Estimate | None, point: Point, data: ReportData) -> str:
    if estimate is None:
        return "none"
    scale = data.values("reference")
    value, U = scale.measured(estimate.value, estimate.U, point)
    return plain(data.quantity(scale, f"({value} ± {U})" if scale.unit else f"{value} ± {U}"))


def _advice(whole: ReportData) -> Iterator[AdvisedMethod]:
    listed = [one.name for one in whole.settings.listed_measurands]
    for data, (procedure, settings) in product(whole.measurands, PROCEDURES.items()):
        advised = ((at, at.advice) for at in data.evaluation.points if at.advice)
        if own := [(at, advice) for at, advice in advised if advice.procedure == procedure]:
            measurand = data.settings.measurand.name if listed else ""
            table = f"measurand.{listed.index(measurand)}.reference" if listed else "reference"
            # A measurand's own table has to be switched on first.
            entries = ({table: True} if listed else {}) | {f"{table}.{key}": to for key, to in (settings or {}).items()}
            in_use = all(advice.is_followed_by(at.method) for at, advice in own)
            points = [(data.translator.point(at.point), advice) for at, advice in own]
            yield AdvisedMethod(PROCEDURE_NAMES[procedure], measurand, entries if settings else {}, in_use, points)


def _picture(figure: Figure, data: ReportData, folder: Folder, cache: Cache) -> tuple[str, str]:
    settings = data.settings
    cover = Cover(settings.id, settings.title, settings.report.stage, "")
    document = Document(cover, (), (figure,), numbers=data.translator.numbers, style=settings.style)
    drawn = Pictures(document, Context(folder, cache, Diagnostics())).of(figure, "svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(drawn).decode()}", figure.alternative
