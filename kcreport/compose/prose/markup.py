"""What passes between Jinja and Markdown.

Neither may see what is meant for the other, or for TeX. So TeX, cross-references and live values wait in `Splices`,
and the text holds only their numbers, between two of Unicode's noncharacters.
"""

import re
from dataclasses import dataclass

from kcreport.diagnostics import Place, fault
from kcreport.model.document import Block
from kcreport.model.text import Text, plain

SPLICE = re.compile("\ufdd0([0-9]{1,9})\ufdd1")
_RESERVED = re.compile("[\ufdd0-\ufdd4]")
# Stands for a "{" that is not Jinja's.
_BRACE = "\ufdd2"
# Takes the line end after it away, once the lines have been counted.
JOIN = "\ufdd3"
# A line end that is not counted, so that a text which is rewritten keeps the numbers of its lines.
NEW_LINE = "\ufdd4"

_IN_PARAGRAPH = r"(?!\n[ \t>]*\n)"
CODE = (
    r"^[ \t>]*(?P<fence>`{3,}(?=[^`\n]*$)|~{3,})[^\n]*(?s:.*?)(?:^[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)"
    rf"|(?<!`)(?P<ticks>`+)(?!`)(?:{_IN_PARAGRAPH}(?s:.))+?(?<!`)(?P=ticks)(?!`)"
)
DISPLAY = r"\$\$(?P<display>(?:[^$\\]|\\(?s:.))*+)\$\$"
_NO_TEX = rf"(?:{_IN_PARAGRAPH}[^$\\=])"
# A dollar sign that stands for money, where it could also open a formula.
MONEY = "|".join(
    (
        # $5 and $6
        r"\$(?=\d[^$\n]*(?:\s\$|\$\d))",
        # US$ 5, in US$, R$ 5 and ($)
        r"(?<=\b(?:US|AU|CA|NZ|HK|SG|NT|MX))\$(?![^\s\d.,;)])",
        r"(?<=\b[ACRSkM])\$(?= ?\d[\d.,]*+(?! ?[$^_\\]))",
        r"(?<=[(\[])\$(?=[)\]])",
        # $ 5 and $ 6, also over the end of a line
        rf"\$(?=\s?\d(?={_NO_TEX}*?(?:[^\W\d]{{2}}|[|–]|[,;]\s|-\s?\$)){_NO_TEX}*+"
        r"(?:(?<=[\s(/–-])|(?<=[A-Z]{2}))\$(?:\s?\d|[\w\\]))",
        # 5 $ and 6$
        r"(?:(?<=\d)|(?<=\d[ \u00a0kM]))\$(?=[.,;:)/](?!\d)| *(?:\||$)|\s+[^\W\d]{2,}\b(?! *[$_^=+])|[-–]\d+ ?\$)",
    )
)
INLINE = rf"(?!{MONEY})\$(?P<inline>(?:{_IN_PARAGRAPH}[^$\\]|\\.)++)\$"

_TAG = r"\{%(?:(?!%\}|\{%)(?s:.))*+%\}"
_EXPRESSION = r"\{\{(?:(?!\}\}|\{\{)(?s:.))*+\}\}"
_COMMENT = r"\{#(?:\s(?:(?!#\}|\{#\s)(?s:.))*+|[^{}#\n]*+)#\}"
_SILENT = rf"(?:{_TAG}|{_COMMENT}|(?=\{{\{{\s*(?:require|drop)\(){_EXPRESSION})"
_SHIELDED = re.compile(
    rf"^[ \t]*(?P<alone>(?:{_SILENT}[ \t]*)++)$"
    rf"|(?P<jinja>{_TAG}|{_EXPRESSION}|{_COMMENT})"
    rf"|(?P<code>{CODE})"
    r"|(?P<remark><!--(?s:.*?)(?:-->|(?P<endless>\Z)))"
    rf"|(?P<tex>{DISPLAY}|{INLINE})"
    r"|\\[^\n]|\{#(?!\s)",
    re.MULTILINE,
)
# In TeX only "{{ " with its space opens a live value, so that \frac{{a}}{b} keeps its meaning.
_IN_TEX = re.compile(r"(?P<jinja>\{\{ +[\w(\"'-](?:(?!\}\}).)* \}\})|\{")
_QUOTED = r'"(?:[^"\\]|\\.)*"' + r"|'(?:[^'\\]|\\.)*'"
_DECIMAL = re.compile(rf"({_QUOTED})|(?<![\w.])(\d+\.\d+(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+)(?![\w.])")
_PASTED = re.compile(rf"({_QUOTED})|([“„”‘][^“„”‘’\"\n]*+[”“’])|−")
_TAGS = re.compile(rf"{_TAG}|{_EXPRESSION}")
# Where a comma between digits is plainly no decimal sign.
_LISTS = re.compile(rf"{_QUOTED}|\[[^\[\]]*+\]|\brange\([^()]*+\)")
_WITH_COMMA = re.compile(r"(?<![\w.])\d++,\d++(?!\.)")


@dataclass(frozen=True, slots=True)
class Content:
    """Finished blocks, which the prose only places."""

    blocks: tuple[Block, ...]

    def __bool__(self) -> bool:
        return bool(self.blocks)


# A `Place` marks where the text after it was typed.
Splice = Text | Content | Place


class Splices:
    def __init__(self) -> None:
        self._held: list[Splice] = []

    def hold(self, splice: Splice) -> str:
        self._held.append(splice)
        return f"\ufdd0{len(self._held) - 1}\ufdd1"

    def split(self, text: str) -> list[str | Splice]:
        """The literal parts of the text, and what was held between them."""
        parts: list[str | Splice] = []
        for index, part in enumerate(SPLICE.split(text)):
            if index % 2 == 0:
                parts.append(_RESERVED.sub("", restored(part)))
            elif int(part) < len(self._held):
                parts.append(self._held[int(part)])
        return [part for part in parts if part != ""]

    def plain(self, text: str) -> str:
        """For a label, a file's name or code."""
        parts = self.split(text)
        return "".join(one if isinstance(one, str) else plain(one) for one in parts if isinstance(one, str | tuple))

    def marked(self, text: str, start: Place) -> str:
        """A template's literal text with its place on every line, which then survives loops and conditions."""
        first = start.line or 1
        lines = (self.hold(Place(start.file, first + index)) + line for index, line in enumerate(text.split("\n")))
        return "\n".join(lines).replace(JOIN + "\n", "").replace(NEW_LINE, "\n")

    def lines(self, rendered: str, file: str) -> tuple[list[str], list[Place]]:
        """The lines without their marks, and where each was typed."""
        texts, places = [], []
        current = Place(file, 1)
        for line in rendered.split("\n"):
            text, place = "", None
            for index, part in enumerate(SPLICE.split(line)):
                held = self._held[int(part)] if index % 2 and int(part) < len(self._held) else None
                if isinstance(held, Place):
                    current = held
                    continue
                text += f"\ufdd0{part}\ufdd1" if index % 2 else part
                place = place or (current if text.strip() else None)
            texts.append(restored(text))
            places.append(place or current)
        return texts, places


def restored(text: str) -> str:
    return text.replace(_BRACE, "{").replace(JOIN, "")


def quoted_back(message: str) -> str:
    return message.replace(repr(_BRACE), "'{'").replace(repr(JOIN), "at the end of the line")


def unreserved(source: str) -> str:
    """Without the characters that have a meaning here."""
    return _RESERVED.sub("", source)


def protected_lines(source: str) -> set[int]:
    """The lines, counted from 0, that start inside code, a formula, a remark or a tag."""
    lines: set[int] = set()
    line, counted = 0, 0
    for found in _SHIELDED.finditer(source):
        line += source.count("\n", counted, found.start())
        counted = found.start()
        lines.update(range(line + 1, line + 1 + found[0].count("\n")))
    return lines


def shielded(source: str, file: str) -> str:
    """Markdown as a Jinja template, line for line."""
    return _SHIELDED.sub(lambda found: _shield(found, file), source)


def _shield(found: re.Match[str], file: str) -> str:
    text = found[0]
    if found["alone"] or found["jinja"] or found["tex"]:
        _refuse_decimal_commas(found, file)
    if found["alone"]:
        # A line that prints nothing must not end its paragraph, list or table.
        return _exact(found["alone"].rstrip()) + JOIN
    if found["jinja"]:
        return _exact(text)
    if found["endless"] is not None:
        raise fault(Place(file, found.string.count("\n", 0, found.start()) + 1), "this <!-- has no -->")
    if found["remark"]:
        alone = found.string[found.start() - 1 : found.start()] in ("", "\n")
        return "{# " + "\n" * text.count("\n") + " #}" + (JOIN if alone else "")
    if found["tex"]:
        return _IN_TEX.sub(lambda part: _exact(part[0]) if part["jinja"] else _BRACE, text)
    return text.replace("{", _BRACE)


def _exact(code: str) -> str:
    """Jinja would read 0.010 as a float, and lose the last zero."""
    return _DECIMAL.sub(lambda found: found[1] or f'("{found[2]}"|exact)', _straightened(code))


def _straightened(code: str) -> str:
    """A word processor curls quotation marks, and a number copied from the report has a true minus sign."""
    return _PASTED.sub(lambda found: found[1] or (f'"{found[0][1:-1]}"' if found[2] else "-"), code)


def _refuse_decimal_commas(found: re.Match[str], file: str) -> None:
    """To Jinja 0,5 is two numbers, so number(0,5) would print a zero with five decimals."""
    tags = _IN_TEX if found["tex"] else _TAGS
    for tag in tags.finditer(found[0]):
        if typed := _WITH_COMMA.search(_LISTS.sub("", _straightened(tag[0]))):
            place = Place(file, found.string.count("\n", 0, found.start() + tag.start()) + 1)
            hint = (
                "between {{ and }}, write a number with a decimal point, and two numbers with a space after the comma"
            )
            raise fault(place, f'"{typed[0]}" may be one number or two', hint)
