"""The files of each format. A renderer is imported only when it is needed, as some take a second to load."""

from collections.abc import Callable, Sequence

from kcreport.compose.translator import Translator
from kcreport.model.comparison import Comparison
from kcreport.model.document import Document
from kcreport.model.evaluation import Evaluation
from kcreport.pipeline.engines import Engine, render_pdf_with
from kcreport.render.context import Context


def rendered(
    formats: Sequence[str],
    engine: Engine | None,
    comparison: Comparison,
    evaluation: Evaluation,
    document: Document,
    translator: Translator,
    context: Context,
    progress: Callable[[str], None],
) -> dict[str, bytes]:
    """`engine` is that of the PDF, if it is among the formats."""
    files: dict[str, bytes] = {}

    def make_others() -> None:
        if "html" in formats:
            progress("Making the HTML")
            from kcreport.render.html import render_html

            files["report.html"] = render_html(document, context)
        if "docx" in formats:
            progress("Making the Word document")
            from kcreport.render.word import render_docx

            files["report.docx"] = render_docx(document, context)
        if "xlsx" in formats:
            progress("Making the workbook")
            from kcreport.render.workbook import render_xlsx

            files["report.xlsx"] = render_xlsx(comparison, evaluation, document, translator)
        if "data" in formats:
            from kcreport.render.data import render_data

            files.update(render_data(comparison, evaluation))
        if "figures" in formats:
            progress("Drawing the figures")
            from kcreport.render.figures import render_figures

            files.update(render_figures(document, context))
        if "abstract" in formats:
            from kcreport.render.abstract import render_abstract

            files["abstract.txt"] = render_abstract(document)
        if engine:
            progress("Finishing the PDF")

    if not engine:
        make_others()
        return files
    progress("Making the PDF")
    pdf = render_pdf_with(engine, document, context, meanwhile=make_others)
    # The order in which the commands list them.
    return {name: files[name] for name in files if name == "report.html"} | {"report.pdf": pdf} | files
