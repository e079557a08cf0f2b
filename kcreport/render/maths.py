"""TeX as SVG outlines, measured so that it can stand on the baseline of the text."""

import json
import re
import unicodedata
import warnings
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from itertools import pairwise
from xml.etree import ElementTree

from kcreport.cache import Cache
from kcreport.compose.tex.convertible import convertible
from kcreport.diagnostics import Place, fault
from kcreport.render.mathml import ruled_after, with_whole_bases

# Drawn large, so that two decimals are enough.
SIZE = 20
# Sums, products and integrals. ziamath makes brackets around one that may stretch about 200 em high.
_LARGE_OPERATOR = re.compile("<mo>(&#x0(?:220F|221[01]|222[B-F]|223[0-3]|22C[0-3]|2A0[0-6]);)")
_MATHML = {"mi", "mn", "mo", "mtext", "mspace", "mfrac", "msqrt", "mroot", "mphantom", "mtable", "mtr", "mtd"}
_MATHML |= {"msub", "msup", "msubsup", "munder", "mover", "munderover"}


@dataclass(frozen=True, slots=True)
class Formula:
    """Lengths are in em of the text around it."""

    width: float
    height: float
    # Below the baseline.
    depth: float
    view_box: str
    # SVG elements, with no colour of their own.
    shapes: str
    # The content of a <math> element, for screen readers.
    mathml: str

    @property
    def svg(self) -> str:
        return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{self.view_box}">{self.shapes}</svg>'


def formula(tex: str, cache: Cache, *, display: bool = False, place: Place | None = None) -> Formula:
    return Formula(*json.loads(cache.fetch("formula", (tex, display), lambda: _typeset(tex, display, place))))


# The HTML and the PDF ask for the same formulas, also where there is no cache.
@lru_cache(maxsize=512)
def _typeset(tex: str, display: bool, place: Place | None) -> bytes:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from ziamath.config import config
        from ziamath.tex import tex2mml
        from ziamath.zmath import Math

        from kcreport.render.array_rules import add_array_rules
        from kcreport.render.text_letters import use_text_letters

        # Plain paths: symbols would need ids, which must not repeat within a page.
        usual = config.svg2, config.precision
        config.svg2, config.precision = False, 2
        try:
            mathml = _LARGE_OPERATOR.sub(
                r'<mo stretchy="false">\1', tex2mml(_as_converted_rightly(tex), inline=not display)
            )
            maths = Math(_mended(ElementTree.fromstring(mathml)), size=SIZE, margin=0.6)
            use_text_letters(maths.node)
            add_array_rules(maths.node)
            svg = maths.svgxml()
        except Exception:  # Neither ziamath nor latex2mathml has one exception for bad TeX.
            raise fault(place, f'cannot typeset "{tex}"', "check its braces and the names of its commands") from None
        finally:
            config.svg2, config.precision = usual
    for sign in "".join(maths.mathml.itertext()):
        if sign.isprintable() and not sign.isspace() and not maths.font.glyphindex(sign):
            raise fault(place, f'the font of mathematics has no "{sign}"', "write it outside the dollar signs")
    # ziamath draws the missing bar of a binomial as a rectangle of no height, which some viewers show as a hairline.
    svg[:] = [shape for shape in svg if shape.tag != "rect" or float(shape.get("height", 1))]
    for element in svg.iter():
        if element.get("fill") == "black":
            del element.attrib["fill"]
    _, top, width, height = map(float, svg.attrib["viewBox"].split())
    shapes = "".join(ElementTree.tostring(shape, encoding="unicode") for shape in svg)
    lengths = [round(length / SIZE, 3) for length in (width, height, top + height)]
    return json.dumps([*lengths, svg.attrib["viewBox"], shapes, "".join(map(_mathml, maths.mathml))]).encode()


def _as_converted_rightly(tex: str) -> str:
    """latex2mathml gives the lines of `align` numbers of its own, and ziamath cuts a \\binom at its first brace."""
    tex = re.sub(r"(\\(?:begin|end))\s*\{align\}", r"\1{align*}", convertible(tex))
    return tex.replace("\\binom{", "\\binom {")


def _mended(root: ElementTree.Element) -> str:
    """For what ziamath would refuse, or would set misleadingly."""
    for node in list(root.iter()):
        node.tag = node.tag.rpartition("}")[2]
    for node in list(with_whole_bases(root).iter()):
        if node.tag == "mtable":
            node.attrib.setdefault("columnspacing", "0.9em")
            node.attrib.setdefault("rowspacing", "0.6em" if ruled_after(node, "rowlines") else "0.3em")
        if node.tag == "mtd" and not "".join(node.itertext()):
            # ziamath gives an empty cell a height of about −1000 em.
            ElementTree.SubElement(node, "mspace", width="0em", height="0.5em")
        for stroke, sign in pairwise(list(node)):
            if stroke.tag == "mpadded" and "".join(stroke.itertext()) == "⧸" and sign.text:
                negated = unicodedata.normalize("NFC", sign.text + "\u0338")
                if len(negated) == 1:
                    node.remove(stroke)
                    sign.text = negated
    return ElementTree.tostring(root, encoding="unicode")


def _mathml(node: ElementTree.Element, parent: str = "") -> str:
    """Only the structure: no link, style or foreign element that the TeX may have asked for."""
    # ziamath has renamed the cells of a table.
    tag = "mtd" if parent == "mtr" else node.tag if node.tag in _MATHML else "mrow"
    content = "".join(_mathml(child, tag) for child in node) if len(node) else escape((node.text or "").strip())
    return f"<{tag}>{content}</{tag}>"
