"""The words around the body: the cover, the marks of the stage, and the colophon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from kcreport.compose.translator import Translator, sentences
from kcreport.evaluation.methods import is_random
from kcreport.model.comparison import Comparison
from kcreport.model.document import Block, Byline, Cover, Document, Image, Paragraph, Quotation, Words
from kcreport.model.evaluation import Evaluation
from kcreport.model.text import Span, Text
from kcreport.settings.base import Stage
from kcreport.settings.root import Settings
from kcreport.version import __version__

# Enough of the digest to tell any two sets of inputs apart.
_DIGEST_LENGTH = 16


def make_cover(
    comparison: Comparison,
    translator: Translator,
    logo: Image | None = None,
    version: int | None = None,
    *,
    preview: bool = False,
) -> Cover:
    """`version` is the number under which the report is being issued."""
    settings = comparison.settings
    report, stage = settings.report, settings.report.stage
    affiliations = tuple(dict.fromkeys(author.affiliation for author in settings.author if author.affiliation))
    cover = Cover(
        id=settings.id,
        title=settings.title,
        stage=stage,
        stage_name=_stage_name(settings, translator, version),
        subtitle=report.subtitle,
        number=report.number,
        date=report.date,
        authors=_bylines(settings, affiliations),
        affiliations=affiliations,
        details=tuple(_details(comparison, translator, preview=preview)),
        mark=settings.wording.mark.get(stage, _mark(stage, translator)),
        notice=settings.wording.notice.get(stage, _notice(comparison, translator)),
        note=(report.note,) if report.note else (),
        keywords=report.keywords,
        logo=logo,
    )
    return _as_preview(cover, translator) if preview else cover


def _stage_name(settings: Settings, translator: Translator, version: int | None) -> str:
    stage = settings.report.stage
    names = {
        "draft-a": translator.word("Draft A"),
        "draft-b": translator.word("Draft B"),
        "final": translator.word("Final report"),
    }
    name = settings.wording.stage.get(stage, names[stage])
    if version is None or (stage == "final" and version == 1):
        return name
    return translator.word("{stage}, version {n}", stage=name, n=version)


def _mark(stage: Stage, translator: Translator) -> str:
    if stage == "draft-a":
        return translator.word("Confidential to the participants")
    return translator.word("Draft for the committee") if stage == "draft-b" else ""


def _notice(comparison: Comparison, translator: Translator) -> str:
    stage = comparison.settings.report.stage
    if stage == "draft-b":
        return translator.word(
            "This draft is submitted to the committee for review. It is not yet approved, and may change."
        )
    if stage == "final":
        return ""
    notice = translator.word(
        "The results in this draft may still change. They must not be quoted, or passed on beyond the participants."
    )
    if comparison.anonymous:
        notice += " " + translator.word("Codes stand for the laboratories. Each participant is told only its own code.")
    return notice


def _as_preview(cover: Cover, translator: Translator) -> Cover:
    """It holds values that nobody has accepted, so it is confidential whatever the stage and the pilot's wording."""
    return replace(
        cover,
        stage="draft-a",
        stage_name=translator.word("Preview: {stage}", stage=cover.stage_name),
        mark=translator.word("Confidential preview, with changes that are not accepted"),
        notice=translator.word(
            "This preview shows the report as it would be if pending changes were accepted. "
            "It is not a version of the report, and must not be quoted or passed on."
        ),
    )


def _bylines(settings: Settings, affiliations: Sequence[str]) -> tuple[Byline, ...]:
    """An author who is listed twice has two affiliations."""
    numbers: dict[str, list[int]] = {}
    for author in settings.author:
        own = numbers.setdefault(author.name, [])
        if author.affiliation:
            own.append(affiliations.index(author.affiliation) + 1)
    return tuple(Byline(name, tuple(sorted(set(own)))) for name, own in numbers.items())


def _details(comparison: Comparison, translator: Translator, *, preview: bool) -> Iterator[tuple[str, str]]:
    settings = comparison.settings
    stage, approval = settings.report.stage, settings.approval
    if settings.pilot:
        yield translator.word("Pilot laboratory"), settings.pilot
    if settings.report.date:
        yield translator.word("Date"), translator.date(settings.report.date)
    if stage == "draft-a" and settings.draft.comments_by and not preview:
        yield translator.word("Comments by"), translator.date(settings.draft.comments_by)
    if stage == "final" and approval and not preview:
        yield translator.word("Approved by"), approval.by
        if approval.date:
            yield translator.word("Date of approval"), translator.date(approval.date)
        if approval.reference:
            yield translator.word("Reference of the approval"), approval.reference


def make_words(translator: Translator) -> Words:
    return Words(
        abstract=translator.word("Abstract"),
        contents=translator.word("Contents"),
        tables=translator.word("List of tables"),
        figures=translator.word("List of figures"),
        footnotes=translator.word("Notes"),
        continued=translator.word("continued"),
        # The renderers fill these fields in.
        page=translator.word("page {page} of {pages}", page="{page}", pages="{pages}"),
        appendix=translator.word("Appendix {number}", number="{number}"),
        highlight=translator.word("Highlight a laboratory"),
        no_lab=translator.word("None"),
    )


def seeds_of(evaluation: Evaluation) -> tuple[int, ...]:
    """Only those that were used."""
    evaluations = [evaluation, *(variant for _, variant in evaluation.variants)]
    seeds = {
        point.method.seed
        for each in evaluations
        for point in each.points
        if any(is_random(point.method, name) for name in (None, *(other.method for other in point.alternatives)))
    }
    return tuple(sorted(seeds))


def make_colophon(evaluation: Evaluation, digest: str, translator: Translator) -> Text:
    seeds = seeds_of(evaluation)
    listed = translator.series(map(str, seeds), numbers=True)
    return sentences(
        translator.say("Made with kcreport {version}.", version=__version__),
        translator.say("Seed of the Monte Carlo trials: {seed}.", seed=listed) if seeds else (),
        translator.say("Digest of the inputs: {digest}.", digest=(Span("code", (digest[:_DIGEST_LENGTH],)),)),
    )


def with_paragraph_numbers(document: Document) -> Document:
    numbers = count(1)

    def number(block: Block) -> Block:
        if isinstance(block, Quotation):
            return replace(block, blocks=tuple(map(number, block.blocks)))
        # An item of a list is commented on by the paragraph that leads into the list.
        return replace(block, number=next(numbers)) if isinstance(block, Paragraph) else block

    return replace(document, abstract=tuple(map(number, document.abstract)), body=tuple(map(number, document.body)))
