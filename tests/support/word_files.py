"""Small Word files, written as the XML that Word itself stores."""

import io
import zipfile
from xml.sax.saxutils import escape

_OPEN = "http://schemas.openxmlformats.org"
_SCHEMAS = {
    "w": f"{_OPEN}/wordprocessingml/2006/main",
    "m": f"{_OPEN}/officeDocument/2006/math",
    "r": f"{_OPEN}/officeDocument/2006/relationships",
    "a": f"{_OPEN}/drawingml/2006/main",
    "wp": f"{_OPEN}/drawingml/2006/wordprocessingDrawing",
    "pic": f"{_OPEN}/drawingml/2006/picture",
    "v": "urn:schemas-microsoft-com:vml",
    "o": "urn:schemas-microsoft-com:office:office",
}
# As a German Word names them.
_STYLES = (
    '<w:style w:styleId="berschrift1"><w:name w:val="heading 1"/><w:rPr><w:b/></w:rPr></w:style>'
    '<w:style w:styleId="berschrift2"><w:name w:val="heading 2"/></w:style>'
    '<w:style w:styleId="Titel"><w:name w:val="Title"/></w:style>'
    '<w:style w:styleId="Versteckt"><w:rPr><w:vanish/></w:rPr></w:style>'
    '<w:style w:styleId="Notiz"><w:basedOn w:val="Versteckt"/></w:style>'
    '<w:style w:styleId="Liste"><w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style>'
    '<w:style w:styleId="Buchstaben"><w:pPr><w:numPr><w:numId w:val="2"/></w:numPr></w:pPr></w:style>'
)
_NUMBERING = "".join(
    f'<w:abstractNum w:abstractNumId="{key}"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{kind}"/>'
    f'<w:lvlText w:val="%1)"/></w:lvl></w:abstractNum><w:num w:numId="{key}"><w:abstractNumId w:val="{key}"/></w:num>'
    for key, kind in ((1, "bullet"), (2, "lowerLetter"))
)


def run(text, formats=""):
    return f'<w:r><w:rPr>{formats}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def paragraph(*parts, style=""):
    """A part is XML, or else text."""
    content = "".join(part if part.startswith(("<w:", "<m:")) else run(part) for part in parts)
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{content}</w:p>'


def cell(text, properties=""):
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{text if text.startswith('<w:p>') else paragraph(text)}</w:tc>"


def table(*rows):
    cells = [[one if one.startswith("<w:tc>") else cell(one) for one in row] for row in rows]
    grid = '<w:gridCol w:w="1000"/>' * max(map(len, rows))
    return (
        f"<w:tbl><w:tblGrid>{grid}</w:tblGrid>{''.join('<w:tr>' + ''.join(row) + '</w:tr>' for row in cells)}</w:tbl>"
    )


def field(instruction, result=None):
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    shown = "" if result is None else separate + run(result)
    return f"{begin}<w:r><w:instrText>{instruction}</w:instrText></w:r>{shown}{end}"


def equation(*parts):
    """A part is XML, or else text."""
    content = "".join(part if part.startswith("<m:") else f"<m:r><m:t>{part}</m:t></m:r>" for part in parts)
    return f"<m:oMath>{content}</m:oMath>"


def drawing(name, kind="picture", cropping=""):
    return (
        '<w:r><w:drawing><wp:inline><wp:extent cx="2880000" cy="1440000"/><wp:docPr id="1" name="a"/><a:graphic>'
        f'<a:graphicData uri="{_OPEN}/drawingml/2006/{kind}"><pic:pic><pic:blipFill><a:blip r:embed="{name}"/>'
        f"<a:srcRect {cropping}/></pic:blipFill></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
    )


def word_file(*blocks, media=None, **parts):
    """`parts` are further ones, such as footnotes="...". A file of `media` is referred to by its name."""
    parts = {"styles": _STYLES, "numbering": _NUMBERING, **parts}
    schemas = " ".join(f'xmlns:{prefix}="{schema}"' for prefix, schema in _SCHEMAS.items())
    targets = [(name, f"{name}.xml") for name in parts] + [("image", name) for name in media or ()]
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", _relations([("officeDocument", "word/document.xml")]))
        archive.writestr("word/_rels/document.xml.rels", _relations(targets))
        for name, content in {"document": f"<w:body>{''.join(blocks)}</w:body>", **parts}.items():
            archive.writestr(f"word/{name}.xml", f"<w:{name} {schemas}>{content}</w:{name}>")
        for name, content in (media or {}).items():
            archive.writestr(f"word/{name}", content)
    return file.getvalue()


def _relations(targets):
    listed = (f'<Relationship Id="{name}" Type="{_SCHEMAS["r"]}/{kind}" Target="{name}"/>' for kind, name in targets)
    return f'<Relationships xmlns="{_OPEN}/package/2006/relationships">{"".join(listed)}</Relationships>'
