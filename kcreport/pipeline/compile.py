"""From a folder to the bytes of every output. Nothing is written here."""

from collections.abc import Callable
from dataclasses import dataclass

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.compose.assemble import assemble
from kcreport.compose.generated import generate
from kcreport.compose.language import Language
from kcreport.compose.voice import Voice
from kcreport.diagnostics import Diagnostic, Diagnostics
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.document import Cover, Document
from kcreport.model.evaluation import Evaluation
from kcreport.pipeline.evaluating import evaluated
from kcreport.pipeline.options import Options
from kcreport.pipeline.rendering import rendered
from kcreport.read import read_comparison
from kcreport.render.context import Context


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
    comparison = apply_changes(comparison or read_comparison(folder), options.preview)
    settings = comparison.settings
    diagnostics = Diagnostics(comparison.warnings)

    progress("Evaluating")
    evaluation = evaluated(comparison, cache)
    diagnostics.extend(evaluation.warnings)

    progress("Composing")
    voice = Voice(Language(options.locale or settings.report.locale, folder), settings.numbers, comparison.axes)
    parts = generate(comparison, evaluation, voice)
    abstract, body = assemble(parts, comparison, evaluation, voice, folder, diagnostics)
    diagnostics.raise_errors()
    stage = options.stage or settings.report.stage
    document = Document(
        cover=Cover(settings.id, settings.title, stage, stage),
        abstract=abstract,
        body=body,
        language=voice.language.tag,
        numbers=voice.numbers,
        style=settings.style,
        lists=settings.report.lists,
        labs=comparison.labs,
    )

    context = Context(folder, cache, diagnostics)
    files = rendered(options.formats, comparison, evaluation, document, voice, context, progress)
    diagnostics.raise_errors()
    return Compiled(comparison, evaluation, document, files, diagnostics.warnings)
