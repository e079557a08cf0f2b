"""What stands before the first section: the cover, the abstract, the contents and the lists."""

from collections.abc import Sequence

from kcreport.diagnostics import Place
from kcreport.model.document import Byline, Figure, Heading
from kcreport.model.table import Table
from kcreport.model.text import Span, Text
from kcreport.render.html.inline import without_links
from kcreport.render.html.page import AFTER_NUMBER
from kcreport.render.word.blocks import WordWriter
from kcreport.render.word.markup import FIELD_END, TAB, element, field, field_start, link, paragraph, run, twips

_LOGO = (170.0, 62.0)
_CONTENTS_DEPTH = 2
# With more authors and affiliations than this, the cover is set closer.
_CROWD = 14


def cover(writer: WordWriter) -> str:
    page, text = writer.document.cover, writer.inline.text
    is_sheet = writer.document.kind == "sheet"
    made = [paragraph("Cover", _logo(writer))] if page.logo else []
    if page.number:
        made.append(paragraph("Cover", text(page.number), element("jc", "right")))
    title = AFTER_NUMBER.sub("\\1\u00a0\\2", page.title)
    crowded = len(page.authors) + len(page.affiliations) > _CROWD
    drop = element("spacing", before=0 if is_sheet or crowded else twips(60 if page.logo else 100))
    made += [paragraph("CoverId", text(page.id), drop), paragraph("Title", text(title))]
    if page.subtitle:
        made.append(paragraph("Subtitle", text(page.subtitle)))
    made.append(paragraph("Stage", text(page.stage_name)))
    if page.authors:
        made.append(paragraph("Author", text(_bylines(page.authors, len(page.affiliations) > 1))))
    places = [
        text((Span("sup", (str(number),)), "\u00a0", name) if len(page.affiliations) > 1 else name)
        for number, name in enumerate(page.affiliations, 1)
    ]
    made += [paragraph("Affiliation", line) for line in ([run("  ").join(places)] if crowded and places else places)]
    for index, (name, value) in enumerate(page.details):
        space = element("spacing", before=twips(20)) if page.authors and not index else ""
        made.append(paragraph("Detail", text(name, ("italic",)) + TAB + text(value), space))
    if page.notice:
        made.append(paragraph("Notice", text(page.notice)))
    if page.note:
        made.append(paragraph("CoverNote", text(page.note)))
    return "".join(made)


def abstract(writer: WordWriter) -> str:
    document = writer.document
    title = paragraph("TOCHeading", run(document.words.abstract), element("spacing", before=0))
    return title + writer.blocks(document.abstract) if document.abstract else ""


def contents(writer: WordWriter) -> str:
    """Only Word knows where its pages break, so the entries' page numbers are fields for it to fill."""
    words = writer.document.words
    headings = [
        (f"TOC{block.level}", block.label, run(block.number) + TAB if block.number else "", block.text)
        for block in writer.every_block
        if isinstance(block, Heading) and block.level <= _CONTENTS_DEPTH and block.label
    ]
    made = _listed(writer, words.contents, rf'TOC \o "1-{_CONTENTS_DEPTH}" \h \z \u', headings)
    for name in writer.document.lists:
        title, kind = (words.tables, Table) if name == "tables" else (words.figures, Figure)
        captions = [
            ("TableofFigures", block.label, run(f"{block.number}. "), block.caption)
            for block in writer.every_block
            if isinstance(block, Table | Figure) and isinstance(block, kind) and block.number and block.label
        ]
        made += _listed(writer, title, rf'TOC \h \z \c "{kind.__name__}"', captions)
    return made


def _listed(writer: WordWriter, title: str, code: str, entries: Sequence[tuple[str, str, str, Text]]) -> str:
    """Each entry is its style, its target's label, the runs of its number, and its text."""
    if not entries:
        return ""
    made = [paragraph("TOCHeading", run(title))]
    for index, (style, label, number, text) in enumerate(entries):
        bookmark = writer.targets.by_label[label].bookmark
        content = number + writer.inline.text(without_links(text)) + TAB + field(rf"PAGEREF {bookmark} \h", "")
        made.append(paragraph(style, ("" if index else field_start(code)) + link(bookmark, content)))
    return "".join(made) + paragraph("Spacer", FIELD_END)


def _logo(writer: WordWriter) -> str:
    page = writer.document.cover
    assert page.logo
    pixels = writer.bitmap(page.logo, Place(writer.document.style.logo or "comparison.toml"))
    return writer.picture(pixels, pixels.fitted(1, *_LOGO), page.affiliations[0] if page.affiliations else page.id)


def _bylines(authors: Sequence[Byline], numbered: bool) -> Text:
    signs = (",".join(map(str, author.affiliations)) if numbered else "" for author in authors)
    names = ((", ", author.name, Span("sup", (sign,))) for author, sign in zip(authors, signs, strict=True))
    return tuple(inline for name in names for inline in name)[1:]
