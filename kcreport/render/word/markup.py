"""WordprocessingML as strings (ECMA-376, part 1). Word refuses properties out of their order, so it is kept here."""

import re
from html import escape

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SCHEMAS = "http://schemas.openxmlformats.org"
_NAMESPACES = {
    "w": "wordprocessingml/2006/main",
    "r": "officeDocument/2006/relationships",
    "m": "officeDocument/2006/math",
    "wp": "drawingml/2006/wordprocessingDrawing",
    "a": "drawingml/2006/main",
    "pic": "drawingml/2006/picture",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PARAGRAPH_ORDER = (
    *("pStyle", "keepNext", "keepLines", "pageBreakBefore", "widowControl", "numPr", "suppressLineNumbers", "pBdr"),
    *("shd", "tabs", "suppressAutoHyphens", "spacing", "ind", "contextualSpacing", "jc", "outlineLvl", "sectPr"),
)
_RUN_ORDER = ("rStyle", "rFonts", "b", "bCs", "i", "iCs", "color", "sz", "szCs", "u", "shd", "vertAlign", "lang")

TAB = "<w:r><w:tab/></w:r>"
KEEP_NEXT = "<w:keepNext/>"


def quoted(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


def twips(points: float) -> int:
    return round(20 * points)


def part(root: str, content: str) -> bytes:
    namespaces = "".join(f' xmlns:{prefix}="{SCHEMAS}/{name}"' for prefix, name in _NAMESPACES.items())
    return f"{DECLARATION}<w:{root}{namespaces}>{content}</w:{root}>".encode()


def element(name: str, val: str | int | None = None, /, **attributes: str | int) -> str:
    """An empty element: `element("jc", "center")`, or `element("ind", left=400)`."""
    every = attributes if val is None else {"val": val, **attributes}
    return f"<w:{name}" + "".join(f' w:{key}="{quoted(str(value))}"' for key, value in every.items()) + "/>"


def paragraph_properties(*properties: str) -> str:
    return _ordered("pPr", _PARAGRAPH_ORDER, properties)


def run_properties(*properties: str) -> str:
    return _ordered("rPr", _RUN_ORDER, properties)


def paragraph(style: str, content: str = "", *properties: str) -> str:
    return f"<w:p>{paragraph_properties(element('pStyle', style), *properties)}{content}</w:p>"


def run(text: str, properties: str = "") -> str:
    """`properties` is a whole `w:rPr`."""
    return f'<w:r>{properties}<w:t xml:space="preserve">{quoted(text)}</w:t></w:r>' if text else ""


def field_start(code: str, properties: str = "") -> str:
    return (
        f'<w:r>{properties}<w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r>{properties}<w:instrText xml:space="preserve"> {quoted(code)} </w:instrText></w:r>'
        f'<w:r>{properties}<w:fldChar w:fldCharType="separate"/></w:r>'
    )


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field(code: str, result: str, properties: str = "") -> str:
    """`result` is the runs that show until Word updates the field."""
    return field_start(code, properties) + result + FIELD_END.replace("<w:r>", f"<w:r>{properties}")


def link(bookmark: str, content: str) -> str:
    return f'<w:hyperlink w:anchor="{bookmark}" w:history="1">{content}</w:hyperlink>'


def rule(side: str, eighths: int, colour: str = "000000", space: int = 0) -> str:
    return element(side, "single", sz=eighths, space=space, color=colour)


def borders(*rules: str) -> str:
    return f"<w:pBdr>{''.join(rules)}</w:pBdr>"


def tabs(*stops: tuple[str, float], leader: str = "none") -> str:
    """The last stop takes the `leader`."""
    leaders = ["none"] * (len(stops) - 1) + [leader]
    each = (element("tab", kind, leader=own, pos=twips(at)) for (kind, at), own in zip(stops, leaders, strict=True))
    return f"<w:tabs>{''.join(each)}</w:tabs>"


def numbered(list_id: int, level: int = 0) -> str:
    return f"<w:numPr>{element('ilvl', level)}{element('numId', list_id)}</w:numPr>"


def _ordered(name: str, order: tuple[str, ...], properties: tuple[str, ...]) -> str:
    """Of two properties of one name, the later counts."""
    named = {re.split("[ />]", each[3:], maxsplit=1)[0]: each for each in properties if each}
    return f"<w:{name}>{''.join(named[key] for key in sorted(named, key=order.index))}</w:{name}>" if named else ""
