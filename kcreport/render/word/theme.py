"""The theme, from which Word offers the report's colour and typeface to whoever edits the file."""

from kcreport.render.word.markup import DECLARATION, SCHEMAS, quoted

_COLOURS = {"dk1": "000000", "lt1": "FFFFFF", "dk2": "444444", "lt2": "EEEEEE"}
# After the house colour, as in the graphs.
_ACCENTS = ("C77400", "00805F", "8A4B9C", "2F8FC7", "5C5C5C")
_FILL = '<a:solidFill><a:schemeClr val="phClr"/></a:solidFill>'
# The format demands three of each.
_FORMATS = {
    "fillStyleLst": _FILL,
    "lnStyleLst": f'<a:ln w="6350">{_FILL}</a:ln>',
    "effectStyleLst": "<a:effectStyle><a:effectLst/></a:effectStyle>",
    "bgFillStyleLst": _FILL,
}


def theme_part(colour: str, family: str) -> bytes:
    house = colour.removeprefix("#").upper()
    accents = {f"accent{number}": value for number, value in enumerate((house, *_ACCENTS), 1)}
    scheme = {**_COLOURS, **accents, "hlink": house, "folHlink": house}
    colours = "".join(f'<a:{name}><a:srgbClr val="{value}"/></a:{name}>' for name, value in scheme.items())
    faces = f'<a:latin typeface="{quoted(family)}"/><a:ea typeface=""/><a:cs typeface=""/>'
    fonts = f"<a:majorFont>{faces}</a:majorFont><a:minorFont>{faces}</a:minorFont>"
    formats = "".join(f"<a:{name}>{style * 3}</a:{name}>" for name, style in _FORMATS.items())
    return (
        f'{DECLARATION}<a:theme xmlns:a="{SCHEMAS}/drawingml/2006/main" name="Report"><a:themeElements>'
        f'<a:clrScheme name="Report">{colours}</a:clrScheme><a:fontScheme name="Report">{fonts}</a:fontScheme>'
        f'<a:fmtScheme name="Report">{formats}</a:fmtScheme></a:themeElements></a:theme>'
    ).encode()
