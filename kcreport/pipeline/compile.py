"""From a folder to the bytes of every output. Nothing is written here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.compose.assemble import assemble
from kcreport.compose.cover import make_colophon, make_cover, make_words
from kcreport.compose.generated import generate
from kcreport.compose.history import with_history
from kcreport.compose.language import Language
from kcreport.compose.voice import Voice
from kcreport.diagnostics import Diagnostic, Diagnostics
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.document import Document
from kcreport.model.evaluation import Evaluation
from kcreport.pipeline.evaluating import evaluated
from kcreport.pipeline.options import Options
from kcreport.pipeline.rendering import rendered
from kcreport.read import read_comparison
from kcreport.render.context import Context
from kcreport.versions.digest import input_digest


@dataclass(frozen=True)
class Compiled:
    # As the report shows it: with the changes applied, and with codes for names if it is anonymous.
    comparison: Comparison
    evaluation: Evaluation
    document: Document
    # By name in the output folder: "report.pdf", "data/doe.csv".
    files: dict[str, bytes]
    warnings: tuple[Diagnostic, ...]


def compile_report(
    folder: Folder,
    options: Options,
    progress: Callable[[str], None] = lambda step: None,
    comparison: Comparison | None = None,
) -> Compiled:
    """`comparison` is the folder as read, where the caller has read it already."""
    cache = Cache.of_user() if options.cache else Cache()
    progress("Reading")
    reported = comparison or read_comparison(folder)
    comparison = apply_changes(reported, options.preview)
    report = comparison.settings.report
    report = report.model_copy(update={"stage": options.stage or report.stage})
    comparison = replace(comparison, settings=comparison.settings.model_copy(update={"report": report}))
    settings = comparison.settings
    diagnostics = Diagnostics(comparison.warnings)

    progress("Evaluating")
    evaluation = evaluated(comparison, cache)
    diagnostics.extend(evaluation.warnings)

    progress("Composing")
    voice = Voice(Language(options.locale or settings.report.locale, folder), settings.numbers, comparison.axes)
    parts = with_history(generate(comparison, evaluation, voice), comparison, voice)
    abstract, body = assemble(parts, comparison, evaluation, voice, folder, diagnostics)
    diagnostics.raise_errors()
    document = Document(
        cover=make_cover(comparison, voice, None, options.version, preview=bool(options.preview)),
        abstract=abstract,
        body=body,
        language=voice.language.tag,
        numbers=voice.numbers,
        style=settings.style,
        lists=settings.report.lists,
        labs=comparison.labs,
        words=make_words(voice),
        colophon=make_colophon(evaluation, input_digest(folder, reported), voice),
    )

    context = Context(folder, cache, diagnostics)
    files = rendered(options.formats, comparison, evaluation, document, voice, context, progress)
    diagnostics.raise_errors()
    return Compiled(comparison, evaluation, document, files, diagnostics.warnings)
