"""Word's own numbering of headings, lists and references."""

import string

from kcreport.model.document import Heading
from kcreport.render.word.markup import element, numbered, paragraph_properties, part, twips

HEADING_LEVELS = 6
SECTIONS, _APPENDICES = 1, 2
LIST_INDENT = 18.0
_HEADING_INDENTS = (24, 30, 38, 46, 54, 62)


class ListNumbering:
    def __init__(self, appendix: str) -> None:
        """`appendix` is the wording of an appendix's number, with the field {number}."""
        self._lists = [_outline("decimal", "%1"), _outline("upperLetter", appendix.replace("{number}", "%1"))]
        self._counts: dict[bool, list[int]] = {False: [], True: []}

    def heading(self, heading: Heading) -> str | None:
        """The property that numbers the next heading; None where Word would not count as the report does."""
        counts, level = self._counts[heading.appendix], heading.level
        if not heading.number or level > min(len(counts) + 1, HEADING_LEVELS):
            return None
        counts = [*counts[: level - 1], counts[level - 1] + 1 if len(counts) >= level else 1]
        first = string.ascii_uppercase[counts[0] - 1 : counts[0]] if heading.appendix else str(counts[0])
        if ".".join([first, *map(str, counts[1:])]) != heading.number:
            return None
        self._counts[heading.appendix] = counts
        return numbered(_APPENDICES if heading.appendix else SECTIONS, level - 1)

    def listing(self, start: int | None, depth: int) -> str:
        """The property for the items of a new list, with bullets if it has no `start`."""
        indent = element("ind", left=twips(LIST_INDENT * (depth + 1)), hanging=twips(LIST_INDENT))
        form, text = ("bullet", "•–"[depth % 2]) if start is None else ("decimal", "%1.")
        return self._new(_level(0, form, text, indent, 1 if start is None else start))

    def references(self) -> str:
        return self._new(_level(0, "decimal", "[%1]", element("ind", left=480, hanging=480)))

    def part(self) -> bytes:
        abstract = (
            f'<w:abstractNum w:abstractNumId="{key}">{element("nsid", f"{key:08X}")}'
            f"{element('multiLevelType', 'multilevel')}{levels}</w:abstractNum>"
            for key, levels in enumerate(self._lists, 1)
        )
        keys = range(1, len(self._lists) + 1)
        concrete = (f'<w:num w:numId="{key}">{element("abstractNumId", key)}</w:num>' for key in keys)
        return part("numbering", "".join((*abstract, *concrete)))

    def _new(self, levels: str) -> str:
        self._lists.append(levels)
        return numbered(len(self._lists))


def _outline(form: str, first: str) -> str:
    """Only the sections are tied to the heading styles: a style can belong to one list alone."""
    levels = []
    for level, points in enumerate(_HEADING_INDENTS):
        text = ".".join(f"%{each + 1}" for each in range(level + 1)) if level else first
        hanging = twips(points if level or first == "%1" else 7.5 * len(first) + 6)
        style = element("pStyle", f"Heading{level + 1}") if form == "decimal" else ""
        indent = element("ind", left=hanging, hanging=hanging)
        levels.append(_level(level, "decimal" if level else form, text, indent, style=style))
    return "".join(levels)


def _level(level: int, form: str, text: str, indent: str, start: int = 1, style: str = "") -> str:
    return (
        f'<w:lvl w:ilvl="{level}">{element("start", start)}{element("numFmt", form)}{style}'
        f"{element('lvlText', text)}{element('lvlJc', 'left')}{paragraph_properties(indent)}</w:lvl>"
    )
