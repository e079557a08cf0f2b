"""The generated sections, in their usual order. Each is its template of `templates/sections/`, run with its facts."""

from collections.abc import Callable, Mapping

from kcreport.cache import Cache
from kcreport.compose.generated import equivalence_graphs, link, results, stability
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
from kcreport.compose.method.estimators import MethodNames
from kcreport.compose.method.evaluation import EvaluationFacts
from kcreport.compose.method.standard import StandardFacts
from kcreport.compose.method.symbol import equation_symbol
from kcreport.compose.parts import Parts, Section
from kcreport.compose.prose.outline import SENSITIVITY
from kcreport.compose.prose.vocabulary import Vocabulary
from kcreport.compose.templating.templates import Templates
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
}


def report_templates(
    data: ReportData,
    folder: Folder,
    diagnostics: Diagnostics,
    cache: Cache | None = None,
    aliases: Mapping[Entry, Entry] | None = None,
) -> Templates:
    """The templates, with the names that prose can use and the measurand's symbol."""
    names = Vocabulary(data.comparison, data.evaluation, data.translator, aliases or {}).words()
    return Templates(folder, data.translator, diagnostics, cache, names, equation_symbol(data))


def generate(data: ReportData, templates: Templates) -> Parts:
    section, names = templates.section, MethodNames(data, templates)
    summary, sensitivity = SummaryFacts([(data, names)]), SensitivityFacts(data, names)
    sections = [
        section("introduction", IntroductionFacts(data)),
        section("participants", ParticipantFacts(data)),
        section("circulation", CirculationFacts(data)),
        section("transfer-standard", StandardFacts(data)),
        section("changes", HistoryFacts(data.comparison.history, data.translator)),
        section("results", ResultFacts(data)),
        section("evaluation", EvaluationFacts(data, templates)),
        section("link", LinkFacts(data)),
        section("reference-values", ReferenceFacts(data, names, sensitivity)),
        section("degrees-of-equivalence", EquivalenceFacts(data)),
        section("mutual-equivalence", MutualFacts(data)),
        section("conclusions", summary),
    ]
    spare = _spare_graphs(data)
    evaluations = dict(data.evaluation.variants)
    for variant in data.settings.variant:
        varied = variant_comparison(data.comparison, variant)
        other = ReportData(varied, evaluations[variant.name], data.translator, variant.name)
        blocks = templates.text("variant", VariantFacts(other, variant, templates), prefix=variant.name)
        sections.append(Section(variant.name, (variant.title,), blocks, appendix=True))
        spare += _spare_graphs(other)
    sections.append(section(SENSITIVITY, sensitivity, appendix=True))
    sections.append(Section("tables", data.translator.say("Further tables"), tuple(csv_tables(data)), appendix=True))
    abstract = templates.text("abstract", summary)
    return Parts(abstract, tuple(sections), (*spare, *templates.unplaced))


def _spare_graphs(data: ReportData) -> list[Figure]:
    return [graph for kind, make in _GRAPHS.items() if not data.shows(kind) for graph in make(data)]
