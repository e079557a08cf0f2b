"""What a number format does to a number: Excel's codes (ECMA-376, part 1, 18.8.31), and the text that ods stores."""

import re
from functools import lru_cache
from typing import NamedTuple

from kcreport.read.grid import cleaned

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|[eE][-+][0#]+|.', re.IGNORECASE | re.DOTALL)
_SHOWN = re.compile(r"(?P<before>\D*?)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)(?P<after>.*)")
_COLOUR = re.compile(r"\[(?:red|blue|green|magenta|cyan|color ?\d+)\]", re.IGNORECASE)


class CellFormat(NamedTuple):
    date: bool = False
    has_day: bool = True
    percent: bool = False
    decimals: int = 0
    # The least number of digits of a whole number: 3 shows 1 as 001.
    width: int = 1
    # The power of ten from the stored number to the one that is shown.
    scale: int = 0
    # Literal text around the digits.
    before: str = ""
    after: str = ""
    has_digits: bool = True
    # Whether it is left to that text, or to a colour, to show that the number is negative.
    own_sign: bool = False
    coloured: bool = False

    @property
    def is_general(self) -> bool:
        return self.has_digits and not (self.scale or self.before or self.after or self.own_sign)


@lru_cache(maxsize=256)
def format_of(code: str, *, negative: bool = False) -> CellFormat:
    """From a code such as `0.00%`, `0.0" mg";(0.0" mg")` or `dd/mm/yyyy`."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:300] or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    conditional = any(re.match(r"\[[<>=]", token) for section in sections for token in section)
    if conditional:
        # Which section holds depends on the number. Only what all of them share is sure.
        first, *rest = map(_section, sections)
        return (
            first
            if all(one == first for one in rest)
            else first._replace(scale=0, before="", after="", has_digits=True)
        )
    if negative and len(sections) > 1 and sections[1] != ["@"]:
        return _section(sections[1])._replace(own_sign=True, coloured=any(map(_COLOUR.match, sections[1])))
    return _section(sections[0])


@lru_cache(maxsize=256)
def around_text(code: str) -> tuple[str, str]:
    """What a format such as `@" / mg"` shows before and after the text of its cell."""
    tokens = _TOKEN.findall(code[:300])
    while ";" in tokens:
        tokens = tokens[tokens.index(";") + 1 :]
    if "@" not in tokens:
        return "", ""
    before, after = _literal(tokens[: tokens.index("@")]), _literal(tokens[tokens.index("@") + 1 :])
    return before and f"{before} ", after and f" {after}"


def _section(tokens: list[str]) -> CellFormat:
    tokens = ["#" if token.lower() in ("general", "@") else token for token in tokens]
    code = "".join(token for token in tokens if len(token) == 1).lower()
    if re.search("[dmyhs]", code):
        return CellFormat(date=True, has_day="d" in code)
    digits = [index for index, token in enumerate(tokens) if token in "0#?" or re.match("[eE][-+]", token)]
    if not digits:
        return CellFormat(before=_literal(tokens), has_digits=False)
    decimals = None if len(tokens[digits[-1]]) > 1 else re.search(r"\.(0+)", code)
    thousands = re.search(r"[0#?](,+)(?![0#?,])", code)
    return CellFormat(
        percent="%" in code,
        decimals=len(decimals[1]) if decimals else 0,
        width=len(code) if set(code) == {"0"} else 1,
        scale=-3 * len(thousands[1]) if thousands else 0,
        before=_literal(tokens[: digits[0]]),
        after=_literal(tokens[digits[-1] + 1 :]).lstrip(")"),
    )


def _literal(tokens: list[str]) -> str:
    texts = []
    for token in tokens:
        if token[0] in '"\\':
            texts.append(token[1:].removesuffix('"'))
        elif token.startswith("[$"):
            texts.append(token[2:-1].partition("-")[0])
        elif len(token) == 1 and token not in ".,%":
            texts.append(token)
    return cleaned("".join(texts))


def format_from_text(shown: str, value: float, *, percent: bool, scale: int, coloured: bool) -> CellFormat:
    """From the text that the cell shows. Without any, nothing is known of the format."""
    parts = _SHOWN.fullmatch(shown[:200])
    if not parts:
        return CellFormat(percent=percent, before=shown, has_digits=not shown.strip("#"))
    before, after = parts["before"].strip(), parts["after"].strip().lstrip(")")
    power = re.fullmatch(r"(\d+(?:[.,]\d+)?)([eE][-+]?0*[1-9]\d*)", parts["digits"])
    if power and value and 0.5 < float(power[1].replace(",", ".")) / abs(value) < 2:
        # The digits are the whole number already, so the power of ten is a text of the format.
        after = f"{power[2]} {after}".strip()
    if percent:
        before, after = before.strip("%"), after.removeprefix("%").strip()
    signed = value < 0 and (before in ("-", "−") or not re.search("[1-9]", parts["digits"]))
    found = CellFormat(percent=percent, scale=scale, before="" if signed else before, after=after)
    found = found._replace(own_sign=value < 0 and not signed, coloured=coloured)
    digits = re.fullmatch(r"(\d+)(?:[.,](\d+))?", parts["digits"])
    if not digits:
        return found
    # In "1,000" for a thousand, the zeros are no decimals.
    grouped = abs(value) * 10.0 ** (scale + 2 if percent else scale) > 10 ** len(digits[1][:30])
    return found._replace(
        decimals=0 if grouped else len(digits[2] or ""), width=len(digits[1]) if shown[0] == "0" else 1
    )
