"""Puts the generated parts and the pilot's prose together, and numbers the result."""

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile

from kcreport.cache import Cache
from kcreport.compose.bound import warn_of_unsearched
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.sources import sources as method_sources
from kcreport.compose.parts import Parts, Section
from kcreport.compose.prose.bibtex import BibTeX
from kcreport.compose.prose.exhibits import Exhibits
from kcreport.compose.prose.files import PARTICIPANTS, warn_of_unused
from kcreport.compose.prose.lookup import NameLookup
from kcreport.compose.prose.mending import ReferenceResolver, kind, labels, without_empty_sections
from kcreport.compose.prose.numbering import Numbering
from kcreport.compose.prose.outline import ABSTRACT, REFERENCES, Outline, outline, slug
from kcreport.compose.prose.participants import all_participant_files, participant_files
from kcreport.compose.prose.sections import ProseReader
from kcreport.compose.prose.sources import OwnSources, bibliography, own_sources
from kcreport.compose.prose.tree import Blocks, map_texts
from kcreport.compose.prose.vocabulary import Vocabulary
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics, Place, did_you_mean
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.document import Heading
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Entry
from kcreport.model.text import CrossReference, Text
from kcreport.resources import TEMPLATES


def assemble(
    parts: Parts,
    comparison: Comparison,
    evaluation: Evaluation,
    translator: Translator,
    folder: Folder,
    diagnostics: Diagnostics,
    cache: Cache | None = None,
    aliases: Mapping[Entry, Entry] | None = None,
) -> tuple[Blocks, Blocks]:
    """The abstract and the body. Faults go to `diagnostics`, and after an error the blocks must not be printed.

    `aliases` lead from the names that the prose uses to the codes of an anonymous report.
    """
    plan = outline(parts, comparison, folder, diagnostics)
    vocabulary = Vocabulary(ReportData(comparison, evaluation, translator), aliases or {})
    exhibits = Exhibits(parts)
    author = ProseReader(vocabulary.words(), exhibits, translator, folder, diagnostics, cache or Cache())

    abstract = author.abstract(parts.abstract, plan.files.get(ABSTRACT))
    body = _body(plan, author, comparison, vocabulary.names, folder, diagnostics)
    own = OwnSources()
    if file := plan.files.get(REFERENCES):
        own = own_sources(author.read(file), file, diagnostics)
    _warn_of_stray_templates(plan, folder, diagnostics)

    usual = [*_generated_labels(parts), *(f"sec:{name}" for name in plan.names)]
    abstract, body, remarks = exhibits.settled([abstract, body, tuple(own.remarks)])
    abstract, body = _mended(abstract, exhibits.with_cited(body), usual, translator)

    bibtex = BibTeX(folder, translator, cache or Cache(), diagnostics)
    sources: Mapping[str, Text] = ChainMap(own.entries, bibtex, method_sources(translator))  # type: ignore[arg-type]
    listed = bibliography((*abstract, *body, *remarks), sources, own.entries)
    closing = Section(REFERENCES, translator.say("References"), (*remarks, *([listed] if listed.sources else [])))
    body = _before_appendices(body, without_empty_sections(author.framed(closing, own.heading)))

    numbering = Numbering(translator, diagnostics)
    abstract, body = numbering.numbered(abstract), numbering.numbered(body)
    # The labels of a file that could not be read are missing through no fault of those who refer to them.
    unknown = _complaint([*numbering.shown, *sources], [*usual, *exhibits.labels], diagnostics)
    if not (author.complete and bibtex.complete):
        unknown = _ignore
    abstract, body = (numbering.resolved(part, author.synonyms, unknown) for part in (abstract, body))
    diagnostics.extend((*translator.language.warnings, *translator.language.notes))
    return abstract, body


def _body(
    plan: Outline,
    author: ProseReader,
    comparison: Comparison,
    names: NameLookup,
    folder: Folder,
    diagnostics: Diagnostics,
) -> Blocks:
    body: Blocks = ()
    accounted = set(all_participant_files(folder)) if comparison.anonymous else set()
    for section in plan.sections:
        subsections: Blocks = ()
        if section.name == PARTICIPANTS:
            accounted.update(all_participant_files(folder))
            for lab, (file, pdf) in participant_files(comparison, names, folder, diagnostics).items():
                label = f"sec:participant-{slug(lab)}"
                subsections += author.subsection(names.lab(lab), file, "" if label in labels(subsections) else label)
                subsections += author.pages(pdf)
        body += author.section(section, plan.files.get(section.name), subsections)
        body += author.pages(plan.pdfs.get(section.name))
    if comparison.anonymous:
        warn_of_unsearched(body, diagnostics)
    warn_of_unused(folder, accounted | {plan.files.get(REFERENCES, "")}, diagnostics)
    return body


def _warn_of_stray_templates(plan: Outline, folder: Folder, diagnostics: Diagnostics) -> None:
    """A misspelt name would leave the package's text in the report without a word."""
    kinds = {
        "sections": 'there is no section "{}" to frame',
        "methods": 'there is no method "{}"',
        "sections/parts": 'there is no part "{}" of a section',
        "methods/parts": 'there is no part "{}" of a method',
    }
    for kind_of, message in kinds.items():
        known = sorted(path.stem for path in (TEMPLATES / kind_of).glob("*.md"))
        known += [*plan.names, REFERENCES] if kind_of == "sections" else []
        for file in folder.names(f"templates/{kind_of}/*.md"):
            name = file.rpartition("/")[2].removesuffix(".md")
            if name not in known and file not in folder.inputs and not name.startswith(("_", ".")):
                diagnostics.warning(Place(file), message.format(name), did_you_mean(name, known))


def _generated_labels(parts: Parts) -> list[str]:
    in_sections = (block for section in parts.sections for block in section.blocks)
    return labels([*parts.abstract, *in_sections, *parts.spare])


def _mended(abstract: Blocks, body: Blocks, usual: Sequence[str], translator: Translator) -> tuple[Blocks, Blocks]:
    """Removing a signpost can empty a section, to which another may point."""
    present: list[str] | None = None
    while True:
        body = without_empty_sections(body)
        before, present = present, labels((*abstract, *body))
        if present == before:
            return abstract, body
        mend = ReferenceResolver(usual, present, translator, ranges=before is None)
        abstract, body = map_texts(abstract, mend), map_texts(body, mend)


def _before_appendices(body: Blocks, closing: Blocks) -> Blocks:
    main = tuple(takewhile(lambda block: not (isinstance(block, Heading) and block.appendix), body))
    return (*main, *closing, *body[len(main) :])


def _complaint(known: list[str], generated: list[str], diagnostics: Diagnostics) -> Callable[[CrossReference], None]:
    def complain(reference: CrossReference) -> None:
        label = reference.label
        function = {"tab": "table", "fig": "figure"}.get(kind(label))
        if label in generated:
            placing = f'place it with {{{{ {function}("{label[4:]}") }}}}' if function else None
            hint = placing or "its section is empty or dropped"
            diagnostics.error(reference.place, f'"{label}" is not in the report', hint)
        else:
            what = "label" if kind(label) in ("sec", "tab", "fig", "eq") else "source"
            listing = f'list it in text/references.md as "- [@{label}] ..."' if what == "source" else None
            diagnostics.error(reference.place, f'unknown {what} "{label}"', did_you_mean(label, known) or listing)

    return complain


def _ignore(reference: CrossReference) -> None:
    pass
