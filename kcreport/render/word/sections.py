"""Word's sections: the paper, its margins, and the lines at the head and foot of each page."""

import re

from kcreport.model.document import Document
from kcreport.render.fit import PAPER, text_area
from kcreport.render.word.markup import TAB, element, field, paragraph, part, run, run_properties, tabs, twips
from kcreport.render.word.package import WordPackage

_BOLD = run_properties(element("b"))


def section(document: Document, package: WordPackage, *, turned: bool = False, is_cover: bool = False) -> str:
    """The `w:sectPr`. Every page has the stage's mark, the cover too."""
    area = text_area(document.style.paper, turned)
    width, height = PAPER[document.style.paper][:: -1 if turned else 1]
    side, end = twips((width - area.width) / 2), twips((height - area.height) / 2)
    name = "cover" if is_cover else "turned" if turned else "upright"
    stops = tabs(("right", area.width))
    head, foot = (_cover_head(document), "") if is_cover else (_head(document, stops), _foot(document))
    header = package.add(f"header-{name}.xml", "header", part("hdr", head))
    footer = package.add(f"footer-{name}.xml", "footer", part("ftr", paragraph("Footer", foot, stops)))
    lines = element("lnNumType", countBy=1, distance=280, restart="continuous") if document.line_numbers else ""
    return (
        f'<w:sectPr><w:headerReference w:type="default" r:id="{header}"/>'
        f'<w:footerReference w:type="default" r:id="{footer}"/>'
        + element("pgSz", w=twips(width), h=twips(height), orient="landscape" if turned else "portrait")
        + element("pgMar", top=end, right=side, bottom=end, left=side, header=end // 2, footer=end // 2, gutter=0)
        + f"{lines}</w:sectPr>"
    )


def _cover_head(document: Document) -> str:
    return paragraph("Footer", run(document.cover.mark, _BOLD), element("jc", "right"))


def _head(document: Document, stops: str) -> str:
    cover = document.cover
    stage = run(cover.stage_name) + (run(" · ") + run(cover.mark, _BOLD) if cover.mark else "")
    return paragraph("Header", run(cover.id) + TAB + stage, stops)


def _foot(document: Document) -> str:
    fields = {"{page}": field("PAGE", run("1")), "{pages}": field("NUMPAGES", run("1"))}
    pieces = re.split(r"(\{pages?\})", document.words.page)
    return run(document.cover.number) + TAB + "".join(fields.get(piece) or run(piece) for piece in pieces)
