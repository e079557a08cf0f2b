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
from kcreport.compose.generated.scene import Scene
from kcreport.compose.generated.sensitivity import sensitivity
from kcreport.compose.parts import Parts, Section
from kcreport.compose.voice import Voice, sentences
from kcreport.model.comparison import Comparison
from kcreport.model.document import Block, Figure, Heading, Paragraph
from kcreport.model.evaluation import Evaluation
from kcreport.model.table import Table
from kcreport.model.text import Text
from kcreport.settings.report import GraphKind

_GRAPHS: dict[GraphKind, Callable[[Scene], list[Figure]]] = {
    "overview": results.overview_graphs,
    "results": results.band_graphs,
    "stability": stability.stability_graphs,
    "equivalence": equivalence_graphs.equivalence_graphs,
    "en": equivalence_graphs.en_graphs,
    "heat-map": equivalence_graphs.heat_maps,
    "link": link.link_graphs,
}


def generate(comparison: Comparison, evaluation: Evaluation, voice: Voice) -> Parts:
    say = voice.say
    main = _Outline(Scene(comparison, evaluation, voice), comparison.settings.graphs.show)
    scene = main.scene
    sections = [
        Section("introduction", say("Introduction"), participants.introduction(scene)),
        Section("participants", say("Participants"), participants.participants(scene)),
        Section("circulation", say("Circulation"), participants.circulation(scene)),
        Section("transfer-standard", say("Transfer standard"), main.transfer_standard()),
        Section("changes", say("Withdrawals and corrections")),
        Section("evaluation", say("Evaluation"), method.method_text(comparison, evaluation, voice)),
        Section("link", say("Link to {comparison}", comparison=link.parent_id(scene)), main.link()),
        Section("reference-values", main.reference_title(), main.reference_values()),
        Section("results", say("Results"), main.results()),
        Section("degrees-of-equivalence", say("Degrees of equivalence"), main.equivalence()),
        Section("mutual-equivalence", say("Mutual equivalence"), main.mutual_equivalence()),
        Section("conclusions", say("Conclusions"), verdicts.conclusions(scene)),
    ]
    spare = main.spare()
    evaluations = dict(evaluation.variants)
    for variant in comparison.settings.variant:
        varied = method.variant_comparison(comparison, variant)
        other = _Outline(Scene(varied, evaluations[variant.name], voice, variant.name), ())
        sections.append(Section(variant.name, (variant.title,), other.variant(), appendix=True))
        spare += other.spare()
    sections.append(Section("tables", say("Further tables"), tuple(csv_tables(scene)), appendix=True))
    return Parts(verdicts.abstract(scene), tuple(sections), tuple(spare))


class _Outline:
    """Puts the tables and graphs of one evaluation into sections, each with the sentences that lead to it."""

    def __init__(self, scene: Scene, show: Sequence[GraphKind]) -> None:
        self.scene, self.say = scene, scene.voice.say
        self._graphs = {kind: make(scene) for kind, make in _GRAPHS.items()}
        # With a single point the overview is the graph of that point's results.
        self._show = [
            kind for kind in show if not (kind == "results" and "overview" in show and len(scene.points) == 1)
        ]

    def graphs(self, kind: GraphKind) -> list[Figure]:
        return self._graphs[kind] if kind in self._show else []

    def spare(self) -> list[Figure]:
        return [graph for kind, graphs in self._graphs.items() if kind not in self._show for graph in graphs]

    def lead(self, *parts: tuple[Sequence[Table | Figure], Callable[[Text], Text]]) -> tuple[Block, ...]:
        """A paragraph with a sentence for each run of tables or graphs that is not empty, and then those."""
        text = sentences(*(sentence(self.scene.cite(blocks)) for blocks, sentence in parts if blocks))
        return (Paragraph(text), *(block for blocks, _ in parts for block in blocks)) if text else ()

    def subsection(self, name: str, title: Text, blocks: Sequence[Block]) -> tuple[Block, ...]:
        return (Heading(2, title, self.scene.label("sec", name)), *blocks) if blocks else ()

    def transfer_standard(self) -> tuple[Block, ...]:
        scene, say = self.scene, self.say
        runs = [table for subset in scene.subsets if (table := stability.runs_table(scene, subset))]
        drifts = [table for subset in scene.subsets if (table := stability.drift_table(scene, subset))]
        terms = [table for subset in scene.subsets if (table := stability.stability_table(scene, subset))]
        return method.standard_text(scene.comparison, scene.evaluation, scene.voice) + self.lead(
            (runs, lambda cited: say("The runs of the pilot laboratory are in {tables}.", tables=cited)),
            (
                self.graphs("stability"),
                lambda cited: say("The course of the pilot's runs is shown in {figures}.", figures=cited),
            ),
            (drifts, lambda cited: say("The drift is given in {tables}.", tables=cited)),
            (terms, lambda cited: say("The term for instability is given in {tables}.", tables=cited)),
        )

    def link(self) -> tuple[Block, ...]:
        return link.link(self.scene) + self.lead(
            (
                self.graphs("link"),
                lambda cited: self.say("The laboratories of both comparisons are shown in {figures}.", figures=cited),
            )
        )

    def reference_title(self) -> Text:
        return self.scene.voice.count("Reference value", "Reference values", len(self.scene.points))

    def reference_values(self) -> tuple[Block, ...]:
        return (
            *reference.reference_values(self.scene),
            *self.subsection("consistency", self.say("Consistency"), reference.consistency(self.scene)),
            *self.subsection("sensitivity", self.say("Sensitivity to the method"), sensitivity(self.scene)),
        )

    def results(self) -> tuple[Block, ...]:
        say = self.say
        return self.lead(
            (
                results.reported_tables(self.scene),
                lambda cited: say("The results as reported are in {tables}.", tables=cited),
            ),
            (
                results.results_tables(self.scene),
                lambda cited: say("The results, as they enter the evaluation, are in {tables}.", tables=cited),
            ),
            (self.graphs("overview"), lambda cited: say("All results are shown together in {figures}.", figures=cited)),
            (
                self.graphs("results"),
                lambda cited: say("The results are shown point by point in {figures}.", figures=cited),
            ),
        )

    def equivalence(self) -> tuple[Block, ...]:
        scene, say = self.scene, self.say
        summary = self.lead(
            (self.graphs("heat-map"), lambda cited: say("Every $E_n$ is shown in {figures}.", figures=cited)),
            (
                self.graphs("en"),
                lambda cited: say("The course of $E_n$ across the range is shown in {figures}.", figures=cited),
            ),
        )
        tables = self._equivalence_tables(equivalence_tables.layout(scene))
        graphs = self.lead((self.graphs("equivalence"), self._bars))
        if len(scene.points) > 1 and tables and graphs:
            tables = self.subsection("equivalence-tables", say("Tables"), tables)
            graphs = self.subsection("equivalence-graphs", say("Graphs of equivalence"), graphs)
        return (*verdicts.agreement_in_full(scene), *summary, *tables, *graphs)

    def _equivalence_tables(self, layout: str) -> tuple[Block, ...]:
        return self.lead(
            (
                equivalence_tables.equivalence_tables(self.scene, layout),
                lambda cited: self.say("The degrees of equivalence are given in {tables}.", tables=cited),
            )
        )

    def _bars(self, cited: Text) -> Text:
        if any(doe.interval for at in self.scene.points for doe in at.doe):
            return self.say("In {figures} each mark is $d$, and its bar is the coverage interval.", figures=cited)
        return self.say("In {figures} each mark is $d$, and its bar reaches $U(d)$ to either side.", figures=cited)

    def mutual_equivalence(self) -> tuple[Block, ...]:
        if not self.scene.findings.pairs:
            return ()
        tables = pairwise.pairwise_tables(self.scene)
        cited = self.say("Every pair is given in {tables}.", tables=self.scene.cite(tables)) if tables else ()
        return (Paragraph(sentences(verdicts.mutual_agreement_in_full(self.scene), cited)), *tables)

    def variant(self) -> tuple[Block, ...]:
        """A further evaluation in brief. The prose can place its graphs."""
        scene, say = self.scene, self.say
        text = method.method_text(scene.comparison, scene.evaluation, scene.voice, prefix=scene.prefix)
        layout = "matrix" if len(scene.points) > 1 else "by-point"
        mutual = verdicts.mutual_agreement_in_full(scene)
        equivalence = (*verdicts.agreement_in_full(scene), *([Paragraph(mutual)] if mutual else []))
        return (
            *text,
            *self.subsection("results", say("Results"), self.results()),
            *self.subsection("link", say("Link"), link.link(scene)),
            *self.subsection(
                "reference-values",
                self.reference_title(),
                reference.reference_values(scene) + reference.consistency(scene),
            ),
            *self.subsection(
                "degrees-of-equivalence", say("Degrees of equivalence"), equivalence + self._equivalence_tables(layout)
            ),
        )
