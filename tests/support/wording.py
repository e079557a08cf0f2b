"""The generated text of an evaluation, without a folder or the pilot's prose."""

from pathlib import Path

from kcreport.compose.generate import generate, report_templates
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.language import Language
from kcreport.compose.method.evaluation import EvaluationFacts
from kcreport.compose.method.standard import StandardFacts
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder


def data_and_templates(comparison, evaluation, diagnostics, locale="en"):
    translator = Translator(Language(locale), comparison.settings.numbers, comparison.axes)
    data = ReportData(comparison, evaluation, translator)
    # A folder that overrides nothing.
    return data, report_templates(data, Folder(Path(__file__).parent), diagnostics)


def method_blocks(comparison, evaluation):
    """The sections on the transfer standard and on the evaluation."""
    diagnostics = Diagnostics()
    data, templates = data_and_templates(comparison, evaluation, diagnostics)
    blocks = templates.text("transfer-standard", StandardFacts(data))
    blocks += templates.text("evaluation", EvaluationFacts(data, templates))
    assert list(diagnostics) == []
    return blocks


def generated(comparison, evaluation, locale="en"):
    """The blocks of each section by its name, and those of the abstract."""
    diagnostics = Diagnostics()
    parts = generate(*data_and_templates(comparison, evaluation, diagnostics, locale))
    assert list(diagnostics) == []
    return {"abstract": parts.abstract} | {section.name: section.blocks for section in parts.sections}
