"""report.xlsx: the degrees of equivalence in the form in which a database takes them."""

import datetime
import io

import xlsxwriter

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.translator import Translator
from kcreport.model.comparison import Comparison
from kcreport.model.document import Document
from kcreport.model.evaluation import Evaluation
from kcreport.render.workbook.sheets import ExportSheet, sheets
from kcreport.render.workbook.writer import WorkbookWriter

__all__ = ["render_xlsx"]

# Stands in for the clock where the report has no date.
_UNDATED = datetime.date(2000, 1, 1)


def render_xlsx(comparison: Comparison, evaluation: Evaluation, document: Document, translator: Translator) -> bytes:
    """The main evaluation only. It names no author or pilot, since any laboratory may have to be left out of it."""
    cover, stream = document.cover, io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    created = datetime.datetime.combine(cover.date or _UNDATED, datetime.time())
    book.set_properties({"title": cover.title, "subject": cover.id, "status": cover.stage_name, "created": created})
    writer = WorkbookWriter(book, document, translator)
    title = translator.word("Degrees of equivalence")
    empty = ExportSheet(title, title, (), (), (translator.word("There is no degree of equivalence to show."),))
    for sheet in sheets(ReportData(comparison, evaluation, translator)) or [empty]:
        writer.add(sheet)
    book.close()
    return stream.getvalue()
