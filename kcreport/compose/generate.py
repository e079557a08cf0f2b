"""The generated sections, in their usual order. Each is its template of `templates/sections/`, run with its facts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from kcreport.cache import Cache
from kcreport.compose.generated import equivalence_graphs, link, reference_graphs, results, stability
from kcreport.compose.generated.budgets import BudgetFacts
from kcreport.compose.generated.csv_tables import csv_tables
from kcreport.compose.generated.link import LinkFacts
from kcreport.compose.generated.participants import CirculationFacts, IntroductionFacts, ParticipantFacts
from kcreport.compose.generated.reference import ReferenceFacts
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.results import ResultFacts
from kcreport.compose.generated.sensitivity import SensitivityFacts
from kcreport.compose.generated.summary import SummaryFacts
from kcreport.compose.generated.variant import VariantFacts
from kcreport.compose.generated.verdicts import EquivalenceFacts, MutualFacts
from kcreport.compose.history import HistoryFacts
from kcreport.compose.measurands import OfMeasurand, one_after_another, topic_by_topic, under_own_headings
from kcreport.compose.method.estimators import MethodNames
from kcreport.compose.method.evaluation import EvaluationFacts
from kcreport.compose.method.standard import StandardFacts
from kcreport.compose.method.symbol import equation_symbol
from kcreport.compose.parts import Parts, Section
from kcreport.compose.prose.outline import BUDGETS, SENSITIVITY
from kcreport.compose.prose.vocabulary import Vocabulary
from kcreport.compose.templating.templates import Templates, labelled
from kcreport.diagnostics import Diagnostics
from kcreport.evaluation.variants import variant_comparison
from kcreport.folder import Folder
from kcreport.model.document import Figure
from kcreport.model.points import Entry
from kcreport.settings.report import GraphKind

_GRAPHS: dict[GraphKind, Callable[[ReportData], list[Figure]]] = {
    "overview": results.overview_graphs,
    "results": results.band_graphs,
    "stability": stability.stability_graphs,
    "equivalence": equivalence_graphs.equivalence_graphs,
    "en": equivalence_graphs.en_graphs,
    "heat-map": equivalence_graphs.heat_maps,
    "link": link.link_graphs,
    "density": reference_graphs.density_graphs,
}


def report_templates(
    data: ReportData,
    folder: Folder,
    diagnostics: Diagnostics,
    cache: Cache | None = None,
    aliases: Mapping[Entry, Entry] | None = None,
) -> Templates:
    """The templates, with the names that prose can use and the measurand's symbol."""
    names = Vocabulary(data, aliases or {}).words()
    return Templates(folder, data.translator, diagnostics, cache, names, equation_symbol(data))


def generate(data: ReportData, templates: Templates, of_measurands: Sequence[Templates] = ()) -> Parts:
    """With several measurands, each has templates of its own, since the names and the numbers in them are its own."""
    each = list(zip(data.measurands, of_measurands or [templates], strict=True))
    summary = SummaryFacts(data, [(one, MethodNames(one, own)) for one, own in each])
    evaluated = _joined(data, [_evaluation_sections(one, own) for one, own in each])
    sections = [
        templates.section("introduction", IntroductionFacts(*data.measurands)),
        templates.section("participants", ParticipantFacts(data)),
        templates.section("circulation", CirculationFacts(data)),
        evaluated.pop("transfer-standard"),
        templates.section("changes", HistoryFacts(data.comparison.history, data.translator)),
        *(section for section in evaluated.values() if not section.appendix),
        templates.section("conclusions", summary),
    ]
    spare = [graph for one in data.measurands for graph in _spare_graphs(one)]
    for variant in data.settings.variant:
        varied = [found for one, own in each if (found := _variant(one, variant.name, own))]
        if data.comparison.measurands:
            blocks = under_own_headings("evaluation", varied)
        else:
            blocks = labelled(varied[0][1], variant.name)
        sections.append(Section(variant.name, (variant.title,), blocks, appendix=True))
        spare += (graph for other, _ in varied for graph in _spare_graphs(other))
    if data.comparison.has_budgets:
        sections.append(templates.section(BUDGETS, BudgetFacts(data), appendix=True))
    sections += (section for section in evaluated.values() if section.appendix)
    sections.append(Section("tables", data.translator.say("Further tables"), tuple(csv_tables(data)), appendix=True))
    abstract = templates.text("abstract", summary)
    unplaced = (exhibit for one in dict.fromkeys((templates, *of_measurands)) for exhibit in one.unplaced)
    return Parts(abstract, tuple(sections), (*spare, *unplaced))


def _evaluation_sections(data: ReportData, templates: Templates) -> list[Section]:
    """The sections that are about one measurand."""
    section, names = templates.section, MethodNames(data, templates)
    sensitivity = SensitivityFacts(data, names)
    return [
        section("transfer-standard", StandardFacts(data)),
        section("results", ResultFacts(data)),
        section("evaluation", EvaluationFacts(data, templates)),
        section("link", LinkFacts(data)),
        section("reference-values", ReferenceFacts(data, names, sensitivity)),
        section("degrees-of-equivalence", EquivalenceFacts(data)),
        section("mutual-equivalence", MutualFacts(data)),
        section(SENSITIVITY, sensitivity, appendix=True),
    ]


def _joined(data: ReportData, of_measurands: Sequence[Sequence[Section]]) -> dict[str, Section]:
    joined = {}
    for alike in zip(*of_measurands, strict=True):
        section = next((one for one in alike if one.blocks), alike[0])
        found = [(own, one.blocks) for own, one in zip(data.measurands, alike, strict=True)]
        if data.comparison.measurands:
            blocks = topic_by_topic(found) if section.name == "evaluation" else one_after_another(section.name, found)
            section = replace(section, blocks=blocks)
        joined[section.name] = section
    return joined


def _variant(data: ReportData, name: str, templates: Templates) -> OfMeasurand | None:
    """None for a measurand that the variant has no results of."""
    variant = next((one for one in data.settings.variant if one.name == name), None)
    if variant is None:
        return None
    varied = variant_comparison(data.comparison, variant)
    other = ReportData(varied, dict(data.evaluation.variants)[name], data.translator, name)
    return other, templates.text("variant", VariantFacts(other, variant, templates))


def _spare_graphs(data: ReportData) -> list[Figure]:
    return [graph for kind, make in _GRAPHS.items() if not data.shows(kind) for graph in make(data)]
