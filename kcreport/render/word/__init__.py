"""The report as a Word document, for participants who comment with tracked changes."""

from collections.abc import Iterator
from itertools import groupby

from kcreport.model.document import Block, BoundPage, Document, Heading, PageBreak, walk
from kcreport.model.table import Table
from kcreport.render.bound import page_fit
from kcreport.render.context import Context
from kcreport.render.word import front
from kcreport.render.word.blocks import WordWriter
from kcreport.render.word.markup import element, paragraph, part
from kcreport.render.word.package import WordPackage
from kcreport.render.word.sections import section
from kcreport.render.word.styles import styles_part
from kcreport.render.word.theme import theme_part
from kcreport.render.word.typeface import add_typeface

_SPACER = paragraph("Spacer")


def render_docx(document: Document, context: Context) -> bytes:
    package = WordPackage()
    writer = WordWriter(document, context, package)
    *earlier, (last, last_page) = _sections(writer, package)
    # A section's properties stand in its last paragraph, and those of the last section after it.
    body = "".join(content.removesuffix(_SPACER) + paragraph("Spacer", "", page) for content, page in earlier) + last
    if document.colophon:
        body += paragraph("Colophon", writer.inline.text(document.colophon))
    family = add_typeface(document.style.font, context.folder, package)
    package.add("styles.xml", "styles", styles_part(document, family, (each.size for each in writer.fitted.values())))
    package.add("theme/theme1.xml", "theme", theme_part(document.style.colour, family))
    package.add("numbering.xml", "numbering", writer.numbering.part())
    package.add("footnotes.xml", "footnotes", writer.inline.footnotes_part())
    package.add("settings.xml", "settings", _settings(document))
    return package.saved(part("document", f"<w:body>{body}{last_page}</w:body>"), document)


def _sections(writer: WordWriter, package: WordPackage) -> Iterator[tuple[str, str]]:
    """The content of each section, and the properties of its pages."""
    document = writer.document
    opening = front.cover(writer)
    if document.kind == "report":
        yield opening, section(document, package, is_cover=True)
        opening = ""
        if matter := front.abstract(writer) + front.contents(writer):
            yield matter, section(document, package)
    for turned, blocks in _stretches(writer):
        yield opening + writer.blocks(blocks), section(document, package, turned=turned)
        opening = ""


def _stretches(writer: WordWriter) -> list[tuple[bool, list[Block]]]:
    """Runs of blocks on upright pages and on turned ones. A heading goes with what follows it."""
    body = writer.document.body
    turned = [False] * (len(body) + 1)
    for index, block in reversed(list(enumerate(body))):
        tables = (each for each in walk([block]) if isinstance(each, Table))
        follows = isinstance(block, Heading | PageBreak) and turned[index + 1]
        is_wide = isinstance(block, BoundPage) and page_fit(block, writer.document.style.paper).turned
        turned[index] = follows or is_wide or any(writer.fitted[id(table)].turned for table in tables)
    stretches = []
    for is_turned, indexes in groupby(range(len(body)), turned.__getitem__):
        blocks = [body[index] for index in indexes]
        # A section starts on a new page anyway.
        if isinstance(blocks[0], PageBreak):
            del blocks[0]
        stretches.append((is_turned, blocks))
    return stretches or [(False, [])]


def _settings(document: Document) -> bytes:
    """`updateFields` has Word fill in the page numbers of the contents; mode 15 keeps it out of compatibility mode."""
    mode = element("compatSetting", 15, name="compatibilityMode", uri="http://schemas.microsoft.com/office/word")
    return part(
        "settings",
        (element("embedTrueTypeFonts") if document.style.font else "")
        + element("autoHyphenation")
        + element("doNotHyphenateCaps")
        + (element("updateFields", "true") if document.kind == "report" else "")
        + f"<w:footnotePr>{element('footnote', id=-1)}{element('footnote', id=0)}</w:footnotePr>"
        + f"<w:compat>{element('doNotExpandShiftReturn')}{mode}</w:compat>",
    )
