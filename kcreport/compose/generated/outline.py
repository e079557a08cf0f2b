"""The generated sections, in their usual order."""

from collections.abc import Callable, Sequence

from kcreport.compose import method
from kcreport.compose.generated import (
    equivalence_graphs,
    equivalence_tables,
    link,
    pairwise,
    participants,
    reference,
    results,
    stability,
    verdicts,
)
from kcreport.compose.generated.csv_tables import csv_tables
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.sensitivity import sensitivity
from kcreport.compose.parts import Parts, Section
from kcreport.compose.translator import Translator, sentences
from kcreport.model.comparison import Comparison
from kcreport.model.document import Block, Figure, Heading, Paragraph
from kcreport.model.evaluation import Evaluation
from kcreport.model.table import Table
from kcreport.model.text import Text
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


def generate(comparison: Comparison, evaluation: Evaluation, translator: Translator) -> Parts:
    say = translator.say
    main = _Outline(ReportData(comparison, evaluation, translator), comparison.settings.graphs.show)
    data = main.data
    sections = [
        Section("introduction", say("Introduction"), participants.introduction(data)),
        Section("participants", say("Participants"), participants.participants(data)),
        Section("circulation", say("Circulation"), participants.circulation(data)),
        Section("transfer-standard", say("Transfer standard"), main.transfer_standard()),
        Section("changes", say("Withdrawals and corrections")),
        Section("evaluation", say("Evaluation"), method.method_text(comparison, evaluation, translator)),
        Section("link", say("Link to {comparison}", comparison=link.parent_id(data)), main.link()),
        Section("reference-values", main.reference_title(), main.reference_values()),
        Section("results", say("Results"), main.results()),
        Section("degrees-of-equivalence", say("Degrees of equivalence"), main.equivalence()),
        Section("mutual-equivalence", say("Mutual equivalence"), main.mutual_equivalence()),
        Section("conclusions", say("Conclusions"), verdicts.conclusions(data)),
    ]
    spare = main.spare()
    evaluations = dict(evaluation.variants)
    for variant in comparison.settings.variant:
        varied = method.variant_comparison(comparison, variant)
        other = _Outline(ReportData(varied, evaluations[variant.name], translator, variant.name), ())
        sections.append(Section(variant.name, (variant.title,), other.variant(), appendix=True))
        spare += other.spare()
    sections.append(Section("tables", say("Further tables"), tuple(csv_tables(data)), appendix=True))
    return Parts(verdicts.abstract(data), tuple(sections), tuple(spare))


class _Outline:
    """Puts the tables and graphs of one evaluation into sections, each with the sentences that lead to it."""

    def __init__(self, data: ReportData, show: Sequence[GraphKind]) -> None:
        self.data, self.say = data, data.translator.say
        self._graphs = {kind: make(data) for kind, make in _GRAPHS.items()}
        # With a single point the overview is the graph of that point's results.
        self._show = [kind for kind in show if not (kind == "results" and "overview" in show and len(data.points) == 1)]

    def graphs(self, kind: GraphKind) -> list[Figure]:
        return self._graphs[kind] if kind in self._show else []

    def spare(self) -> list[Figure]:
        return [graph for kind, graphs in self._graphs.items() if kind not in self._show for graph in graphs]

    def lead(self, *parts: tuple[Sequence[Table | Figure], Callable[[Text], Text]]) -> tuple[Block, ...]:
        """A paragraph with a sentence for each run of tables or graphs that is not empty, and then those."""
        text = sentences(*(sentence(self.data.cite(blocks)) for blocks, sentence in parts if blocks))
        return (Paragraph(text), *(block for blocks, _ in parts for block in blocks)) if text else ()

    def subsection(self, name: str, title: Text, blocks: Sequence[Block]) -> tuple[Block, ...]:
        return (Heading(2, title, self.data.label("sec", name)), *blocks) if blocks else ()

    def transfer_standard(self) -> tuple[Block, ...]:
        data, say = self.data, self.say
        runs = [table for subset in data.subsets if (table := stability.runs_table(data, subset))]
        drifts = [table for subset in data.subsets if (table := stability.drift_table(data, subset))]
        terms = [table for subset in data.subsets if (table := stability.stability_table(data, subset))]
        return method.standard_text(data.comparison, data.evaluation, data.translator) + self.lead(
            (runs, lambda cited: say("The runs of the pilot laboratory are in {tables}.", tables=cited)),
            (
                self.graphs("stability"),
                lambda cited: say("The course of the pilot's runs is shown in {figures}.", figures=cited),
            ),
            (drifts, lambda cited: say("The drift is given in {tables}.", tables=cited)),
            (terms, lambda cited: say("The term for instability is given in {tables}.", tables=cited)),
        )

    def link(self) -> tuple[Block, ...]:
        return link.link(self.data) + self.lead(
            (
                self.graphs("link"),
                lambda cited: self.say("The laboratories of both comparisons are shown in {figures}.", figures=cited),
            )
        )

    def reference_title(self) -> Text:
        return self.data.translator.count("Reference value", "Reference values", len(self.data.points))

    def reference_values(self) -> tuple[Block, ...]:
        return (
            *reference.reference_values(self.data),
            *self.subsection("consistency", self.say("Consistency"), reference.consistency(self.data)),
            *self.subsection("sensitivity", self.say("Sensitivity to the method"), sensitivity(self.data)),
        )

    def results(self) -> tuple[Block, ...]:
        say = self.say
        return self.lead(
            (
                results.reported_tables(self.data),
                lambda cited: say("The results as reported are in {tables}.", tables=cited),
            ),
            (
                results.results_tables(self.data),
                lambda cited: say("The results, as they enter the evaluation, are in {tables}.", tables=cited),
            ),
            (self.graphs("overview"), lambda cited: say("All results are shown together in {figures}.", figures=cited)),
            (
                self.graphs("results"),
                lambda cited: say("The results are shown point by point in {figures}.", figures=cited),
            ),
        )

    def equivalence(self) -> tuple[Block, ...]:
        data, say = self.data, self.say
        summary = self.lead(
            (self.graphs("heat-map"), lambda cited: say("Every $E_n$ is shown in {figures}.", figures=cited)),
            (
                self.graphs("en"),
                lambda cited: say("The course of $E_n$ across the range is shown in {figures}.", figures=cited),
            ),
        )
        tables = self._equivalence_tables(equivalence_tables.layout(data))
        graphs = self.lead((self.graphs("equivalence"), self._bars))
        if len(data.points) > 1 and tables and graphs:
            tables = self.subsection("equivalence-tables", say("Tables"), tables)
            graphs = self.subsection("equivalence-graphs", say("Graphs of equivalence"), graphs)
        return (*verdicts.agreement_in_full(data), *summary, *tables, *graphs)

    def _equivalence_tables(self, layout: str) -> tuple[Block, ...]:
        return self.lead(
            (
                equivalence_tables.equivalence_tables(self.data, layout),
                lambda cited: self.say("The degrees of equivalence are given in {tables}.", tables=cited),
            )
        )

    def _bars(self, cited: Text) -> Text:
        if any(doe.interval for at in self.data.points for doe in at.doe):
            return self.say("In {figures} each mark is $d$, and its bar is the coverage interval.", figures=cited)
        return self.say("In {figures} each mark is $d$, and its bar reaches $U(d)$ to either side.", figures=cited)

    def mutual_equivalence(self) -> tuple[Block, ...]:
        if not self.data.findings.pairs:
            return ()
        tables = pairwise.pairwise_tables(self.data)
        cited = self.say("Every pair is given in {tables}.", tables=self.data.cite(tables)) if tables else ()
        return (Paragraph(sentences(verdicts.mutual_agreement_in_full(self.data), cited)), *tables)

    def variant(self) -> tuple[Block, ...]:
        """A further evaluation in brief. The prose can place its graphs."""
        data, say = self.data, self.say
        text = method.method_text(data.comparison, data.evaluation, data.translator, prefix=data.prefix)
        layout = "matrix" if len(data.points) > 1 else "by-point"
        mutual = verdicts.mutual_agreement_in_full(data)
        equivalence = (*verdicts.agreement_in_full(data), *([Paragraph(mutual)] if mutual else []))
        return (
            *text,
            *self.subsection("results", say("Results"), self.results()),
            *self.subsection("link", say("Link"), link.link(data)),
            *self.subsection(
                "reference-values",
                self.reference_title(),
                reference.reference_values(data) + reference.consistency(data),
            ),
            *self.subsection(
                "degrees-of-equivalence", say("Degrees of equivalence"), equivalence + self._equivalence_tables(layout)
            ),
        )
