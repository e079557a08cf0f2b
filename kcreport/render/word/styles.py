"""Word's styles for a report. The built-in ones keep their English names, by which Word knows them."""

from collections.abc import Iterable

from kcreport.model.document import Document
from kcreport.render.colour import ink
from kcreport.render.fit import text_area
from kcreport.render.word.markup import (
    KEEP_NEXT,
    borders,
    element,
    numbered,
    paragraph_properties,
    part,
    quoted,
    rule,
    run_properties,
    tabs,
    twips,
)
from kcreport.render.word.numbering import HEADING_LEVELS, SECTIONS

GREY = "555555"
_BOLD = element("b")
_TOGETHER = element("keepLines")
_UNCOUNTED = element("suppressLineNumbers")
_UNBROKEN = element("suppressAutoHyphens")
_CENTRED = element("jc", "center")
_CODE = element("rFonts", ascii="Courier New", hAnsi="Courier New", cs="Courier New")
_HEADING_SIZES = (14, 12, 11, 11, 11, 11)


def house_colour(document: Document) -> str:
    return ink(document.style.colour).removeprefix("#").upper()


def table_text(size: float) -> str:
    """The style of table cells at a size, which Word has in half points."""
    return f"TableText{max(int(2 * size), 2)}"


def styles_part(document: Document, family: str, table_sizes: Iterable[float]) -> bytes:
    colour = house_colour(document)
    letters = run_properties(
        element("rFonts", ascii=family, hAnsi=family, cs=family), _size(11), element("lang", document.language)
    )
    defaults = (
        f"<w:docDefaults><w:rPrDefault>{letters}</w:rPrDefault>"
        f"<w:pPrDefault>{paragraph_properties(element('widowControl'))}</w:pPrDefault></w:docDefaults>"
        '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>'
    )
    cells = (
        _style(table_text(halves / 2), f"Table Text {halves / 2:g}", [], [_size(halves / 2)], "TableText")
        for halves in sorted({max(int(2 * size), 2) for size in table_sizes})
    )
    every = (*_text(), *_headings(colour), *_front(colour, text_area(document.style.paper).width), *cells)
    return part("styles", defaults + "".join(every) + _characters(colour) + _tables())


def _text() -> list[str]:
    grey = element("color", GREY)
    leading = element("spacing", after=twips(6), line=264, lineRule="auto")
    return [
        _style("BodyText", "Body Text", [leading, element("jc", "both")]),
        _style("ListParagraph", "List Paragraph", [_space(0, 4.5), element("jc", "left")], [], "BodyText"),
        _style("Quote", "Quote", [borders(rule("left", 8, "BBBBBB", 8))], [], "BodyText"),
        _style("SourceCode", "Source Code", [_space(2, 8), _UNBROKEN], [_CODE, _size(9)]),
        _style("Equation", "Equation", [_space(2, 7), _CENTRED]),
        _style("Caption", "caption", [_TOGETHER, _space(4, 12)], [_size(9.5)]),
        _style("TableCaption", "Table Caption", [KEEP_NEXT, _space(10, 5)], [], "Caption"),
        _style("Figure", "Figure", [KEEP_NEXT, _UNCOUNTED, _space(6, 0), _CENTRED]),
        _style("TableText", "Table Text", [_UNBROKEN, _space(1, 1)]),
        _style("TableNote", "Table Note", [_TOGETHER, _UNCOUNTED, _space(2, 0)], [_size(8.5)]),
        _style("Spacer", "Spacer", [_UNCOUNTED, element("spacing", line=twips(8), lineRule="exact")], [_size(2)]),
        _style("Bibliography", "Bibliography", [_space(0, 4), element("ind", left=480, hanging=480)], [_size(10)]),
        _style("FootnoteText", "footnote text", [_UNCOUNTED, _space(0, 2)], [_size(8.5)]),
        _style("Header", "header", [borders(rule("bottom", 3, "888888", 3))], [grey, _size(8.5)]),
        _style("Footer", "footer", [], [grey, _size(8.5)]),
        _style("Colophon", "Colophon", [_TOGETHER, _UNCOUNTED, _space(20, 0)], [grey, _size(8)]),
    ]


def _headings(colour: str) -> list[str]:
    styles = []
    for level, size in zip(range(HEADING_LEVELS), _HEADING_SIZES, strict=True):
        place = [KEEP_NEXT, _TOGETHER, _UNBROKEN, _space(18 if level == 0 else 12, 6 if level == 0 else 4)]
        place += [numbered(SECTIONS, level), element("outlineLvl", level)]
        letters = [_BOLD if level < 2 else element("i"), "" if level else element("color", colour), _size(size)]
        styles.append(_style(f"Heading{level + 1}", f"heading {level + 1}", place, letters, following="BodyText"))
    return styles


def _front(colour: str, width: float) -> list[str]:
    coloured = element("color", colour)
    box = borders(*(rule(side, 6, space=6) for side in ("top", "left", "bottom", "right")))

    def entry(indent: float, number: float) -> list[str]:
        stops = tabs(("left", indent + number), ("right", width), leader="dot")
        return [_UNCOUNTED, stops, element("ind", left=twips(indent + number), right=560, hanging=twips(number))]

    return [
        _style("Cover", "Cover", [_UNCOUNTED, _UNBROKEN, _space(0, 3)]),
        _style("CoverId", "Cover Id", [_space(0, 8)], [_BOLD, coloured, _size(16)], "Cover"),
        _style("Title", "Title", [_space(0, 8)], [_size(25)], "Cover"),
        _style("Subtitle", "Subtitle", [_space(0, 8)], [element("i"), _size(14)], "Cover"),
        _style("Stage", "Stage", [borders(rule("top", 8, colour, 8)), _space(8, 20)], [coloured, _size(14)], "Cover"),
        _style("Author", "Author", [_space(0, 6)], [_size(12)], "Cover"),
        _style("Affiliation", "Affiliation", [_space(0, 1)], [_size(9.5)], "Cover"),
        _style("Detail", "Detail", [tabs(("left", 130)), element("ind", left=2600, hanging=2600)], [], "Cover"),
        _style("Notice", "Notice", [box, _space(24, 8), element("ind", left=140, right=140)], [], "Cover"),
        _style("CoverNote", "Cover Note", [_space(16, 0)], [element("color", GREY), _size(9.5)], "Cover"),
        _style("TOCHeading", "TOC Heading", [KEEP_NEXT, _UNCOUNTED, _space(18, 6)], [_BOLD, coloured, _size(14)]),
        _style("TOC1", "toc 1", [*entry(0, 20), _space(4, 0)]),
        _style("TOC2", "toc 2", entry(20, 28), [_size(10)]),
        _style("TableofFigures", "table of figures", [*entry(0, 20), _space(0, 2)], [_size(10)]),
    ]


def _characters(colour: str) -> str:
    styles = {
        "Hyperlink": [element("color", colour)],
        "footnote reference": [element("vertAlign", "superscript")],
        "line number": [element("color", GREY), _size(7.5)],
        "Paragraph Number": [element("color", GREY), _size(7.5)],
        "Verbatim Char": [_CODE],
    }
    return "".join(
        f'<w:style w:type="character" w:styleId="{name.title().replace(" ", "")}">'
        f"{element('name', name)}{run_properties(*letters)}</w:style>"
        for name, letters in styles.items()
    )


def _tables() -> str:
    margins = "".join(element(side, w=0, type="dxa") for side in ("top", "left", "bottom", "right"))
    rules = rule("top", 7) + rule("bottom", 7)
    return (
        f'<w:style w:type="table" w:default="1" w:styleId="TableNormal">{element("name", "Normal Table")}</w:style>'
        f'<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable">{element("name", "Report Table")}'
        f"{element('basedOn', 'TableNormal')}<w:tblPr><w:tblBorders>{rules}</w:tblBorders>"
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr></w:style>"
    )


def _style(
    key: str, name: str, place: list[str], letters: Iterable[str] = (), base: str = "Normal", following: str = ""
) -> str:
    return (
        f'<w:style w:type="paragraph" w:styleId="{quoted(key)}">{element("name", name)}{element("basedOn", base)}'
        f"{element('next', following) if following else ''}<w:qFormat/>"
        f"{paragraph_properties(*place)}{run_properties(*letters)}</w:style>"
    )


def _size(points: float) -> str:
    return element("sz", round(2 * points))


def _space(before: float, after: float) -> str:
    return element("spacing", before=twips(before), after=twips(after))
