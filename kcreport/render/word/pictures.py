"""A picture in a line of text."""

from kcreport.render.word.markup import SCHEMAS, quoted

_EMU_PER_POINT = 12700


def picture(relation: str, key: int, size: tuple[float, float], alternative: str) -> str:
    """`key` must differ between the pictures of a document; `size` is in points."""
    extent = 'cx="{}" cy="{}"'.format(*(max(round(length * _EMU_PER_POINT), 1) for length in size))
    names = f'id="{key}" name="Picture {key}" descr="{quoted(alternative)}"'
    return (
        f'<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {extent}/><wp:docPr {names}/>'
        '<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>'
        f'<a:graphic><a:graphicData uri="{SCHEMAS}/drawingml/2006/picture"><pic:pic>'
        f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
        f'<pic:blipFill><a:blip r:embed="{relation}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>'
        f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {extent}/></a:xfrm>'
        '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
        "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
    )
