"""From a folder to the bytes of every output. Nothing is written here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.compose.assemble import assemble
from kcreport.compose.cover import make_colophon, make_cover, make_words
from kcreport.compose.generate import generate, report_templates
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.language import Language
from kcreport.compose.prose.images import read_image
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostic, Diagnostics
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.document import Document, Image
from kcreport.model.evaluation import Evaluation
from kcreport.pipeline.engines import Engine, chosen_engine
from kcreport.pipeline.evaluating import evaluated
from kcreport.pipeline.options import Options
from kcreport.pipeline.rendering import rendered
from kcreport.pipeline.second_process import SecondProcess
from kcreport.pipeline.staging import Staging
from kcreport.read import read_comparison
from kcreport.render.context import Context
from kcreport.versions.digest import input_digest
from kcreport.versions.snapshot import Snapshot

# A smaller report, or one that is evaluated already, has too little to draw.
_RESULTS_FOR_A_SECOND_PROCESS = 100


@dataclass(frozen=True)
class Compiled:
    # As the report shows it: with the changes applied, and with codes for names if it is anonymous.
    comparison: Comparison
    evaluation: Evaluation
    document: Document
    # By name in the output folder: "report.pdf", "data/doe.csv".
    files: dict[str, bytes]
    warnings: tuple[Diagnostic, ...]
    digest: str
    # For the pilot alone: the code of each laboratory, if the report is anonymous.
    codes: dict[str, str]
    # For the pilot alone, and only of a version that is being issued.
    snapshot: Snapshot | None
    # Of the PDF, if there is one.
    engine: Engine | None = None
    notes: tuple[Diagnostic, ...] = ()


def compile_report(
    folder: Folder,
    options: Options,
    progress: Callable[[str], None] = lambda step: None,
    comparison: Comparison | None = None,
    vet: Callable[[Snapshot, Sequence[Diagnostic]], None] = lambda snapshot, warnings: None,
    second: SecondProcess | None = None,
) -> Compiled:
    """`comparison` is the folder as read, where the caller has read it already.

    `vet` may refuse a version that is being issued, before the time is spent on rendering it.
    `second` is a process that the caller has started already.
    """
    with second or SecondProcess() as second:
        return _compiled(folder, options, progress, comparison, vet, second)


def _compiled(
    folder: Folder,
    options: Options,
    progress: Callable[[str], None],
    comparison: Comparison | None,
    vet: Callable[[Snapshot, Sequence[Diagnostic]], None],
    second: SecondProcess,
) -> Compiled:
    cache = Cache.of_user() if options.cache else Cache()
    cache.supplier = second.supplied
    progress("Reading")
    reported = comparison or read_comparison(folder)
    changed = apply_changes(reported, options.preview)
    diagnostics = Diagnostics(changed.warnings)
    staging = Staging(folder, options, reported, changed, diagnostics)

    progress("Evaluating")
    named = evaluated(changed, cache)
    diagnostics.extend(named.warnings)
    comparison, evaluation = staging.shown(named)

    progress("Composing")
    is_large = cache.misses and len(comparison.results) >= _RESULTS_FOR_A_SECOND_PROCESS
    if "pdf" in options.formats and (is_large or second.is_started):
        second.prepare_drawing(comparison.settings.style, folder)
    translator = make_translator(folder, comparison, options.locale)
    data = ReportData(comparison, evaluation, translator)
    templates = report_templates(data, folder, diagnostics, cache, staging.aliases)
    several = data.measurands if comparison.measurands else ()
    own_templates = [
        report_templates(one, folder, diagnostics, cache, staging.aliases).sharing_explanations(templates)
        for one in several
    ]
    parts = staging.with_news(generate(data, templates, own_templates), named, data, templates)
    abstract, body = assemble(parts, comparison, evaluation, translator, folder, diagnostics, cache, staging.aliases)
    logo = read_logo(folder, comparison, diagnostics)
    diagnostics.raise_errors()
    digest = input_digest(folder, reported)
    document = Document(
        cover=make_cover(comparison, translator, logo, options.version, preview=bool(options.preview)),
        abstract=abstract,
        body=body,
        language=translator.language.tag,
        numbers=translator.numbers,
        style=comparison.settings.style,
        words=make_words(translator),
        lists=comparison.settings.report.lists,
        labs=tuple(dict.fromkeys((*comparison.labs, *(entry.lab for entry in evaluation.entries)))),
        colophon=make_colophon(evaluation, digest, translator),
    )
    # The stage adds no drawing.
    second.draw(document, folder)
    document = staging.finished(document, named, translator)
    diagnostics.raise_errors()
    snapshot = staging.snapshot(document, named) if options.version else None
    if snapshot:
        vet(snapshot, diagnostics.warnings)

    context = Context(folder, cache, diagnostics)
    engine = chosen_engine(options.engine or document.style.engine, diagnostics) if "pdf" in options.formats else None
    files = rendered(options.formats, engine, comparison, evaluation, document, translator, context, progress)
    diagnostics.extend(folder.warnings)
    diagnostics.raise_errors()
    codes = staging.codes.key if staging.codes else {}
    return Compiled(
        comparison,
        evaluation,
        document,
        files,
        diagnostics.warnings,
        digest,
        codes,
        snapshot,
        engine,
        diagnostics.notes,
    )


def make_translator(folder: Folder, comparison: Comparison, locale: str | None) -> Translator:
    settings = comparison.settings
    place = None if locale else comparison.place("report", "locale")
    return Translator(Language(locale or settings.report.locale, folder, place), settings.numbers, comparison.axes)


def read_logo(folder: Folder, comparison: Comparison, diagnostics: Diagnostics) -> Image | None:
    if name := comparison.settings.style.logo:
        with diagnostics.collecting():
            return read_image(folder, name, comparison.place("style", "logo"))
    return None
