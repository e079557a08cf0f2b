"""The format that a run or a paragraph has, whether it is set directly or comes from a style."""

import re
from collections.abc import Iterator

from kcreport.compose.word.archive import Node, W, value
from kcreport.compose.word.marks import Role

_ROLES: dict[str, Role] = {
    **dict.fromkeys(("caption", "table caption", "image caption"), "caption"),
    **dict.fromkeys(("quote", "intense quote", "quotations", "block quotation", "block text"), "quotation"),
}
# Word's outline level for what is no heading.
_BODY_TEXT = 9


class WordStyles:
    def __init__(self, root: Node | None) -> None:
        styles = [] if root is None else root.findall(W + "style")
        self._styles = {value(style, "styleId"): style for style in styles}
        self._defaults = {
            value(style, "type"): value(style, "styleId")
            for style in styles
            if value(style, "default") in ("1", "true")
        }
        self._base = None if root is None else root.find(f"{W}docDefaults/{W}rPrDefault")

    def of_run(self, run: Node) -> dict[str, Node]:
        """The elements that set its format, by name. The font is that for Latin letters."""
        paragraph, table = (next(run.iterancestors(W + name), None) for name in ("p", "tbl"))
        owners = [run, *self._chain(value(run.find(f"{W}rPr/{W}rStyle")))]
        owners += [] if paragraph is None else self._paragraph_styles(paragraph)
        owners += [] if table is None else self._chain(value(table.find(f"{W}tblPr/{W}tblStyle")))
        owners += [] if self._base is None else [self._base]
        found: dict[str, Node] = {}
        for setting in (setting for owner in owners for setting in owner.iterfind(f"{W}rPr/*")):
            if setting.tag != W + "rFonts" or value(setting, "ascii") or value(setting, "asciiTheme"):
                found.setdefault(setting.tag.removeprefix(W), setting)
        return found

    def name(self, paragraph: Node) -> str:
        """Of its style, in lower case."""
        return next((value(style.find(W + "name")).lower() for style in self._paragraph_styles(paragraph)), "")

    def role(self, paragraph: Node) -> tuple[Role, int]:
        """With the level of a heading. A file keeps the English names of Word's own styles in every language."""
        if self.name(paragraph) == "title":
            return "title", 0
        for owner in (paragraph, *self._paragraph_styles(paragraph)):
            name, outline = value(owner.find(W + "name")).lower(), value(owner.find(f"{W}pPr/{W}outlineLvl"))
            if name in _ROLES:
                return _ROLES[name], 0
            if heading := re.fullmatch(r"heading ([1-9])", name):
                return "heading", int(heading[1])
            if outline.isdecimal() and int(outline) < _BODY_TEXT:
                return "heading", int(outline) + 1
            if (outline and owner is not paragraph) or name == "subtitle":
                break
        return "text", 0

    def numbering(self, paragraph: Node) -> tuple[str, str]:
        """The list that it is an item of, and its level there. "0" is no list."""
        owners = (paragraph, *self._paragraph_styles(paragraph))
        key, level = (
            next(filter(None, (value(owner.find(f"{W}pPr/{W}numPr/{W}{name}")) for owner in owners)), "0")
            for name in ("numId", "ilvl")
        )
        return key, level

    def _paragraph_styles(self, paragraph: Node) -> Iterator[Node]:
        return self._chain(value(paragraph.find(f"{W}pPr/{W}pStyle")) or self._defaults.get("paragraph", ""))

    def _chain(self, key: str) -> Iterator[Node]:
        seen = set()
        while key in self._styles and key not in seen:
            seen.add(key)
            yield self._styles[key]
            key = value(self._styles[key].find(W + "basedOn"))


def is_on(setting: Node | None) -> bool:
    return setting is not None and value(setting) not in ("0", "false", "off", "none")
