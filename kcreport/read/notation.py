"""What may stand in one cell with a number: its uncertainty, a unit, a coverage factor, the mark of a footnote."""

import re
from functools import lru_cache
from typing import NamedTuple

from kcreport.read.numerals import numeral

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
# Marks that can be nothing else, and those that can also be an exponent or an uncertainty.
MARK = rf"[*∗†‡§¶#]{{1,3}}\)?|\([a-z*†]\)|\[[a-z]\]|(?<![^\W\d])[a-z]\)|⁽?[{_RAISED_LETTERS}]⁾?"
NUMBERED_MARK = rf"⁽?[{_RAISED_DIGITS}]{{1,2}}⁾?|\[\d\d?\]|(?<= )\d\)"
_MARKED = re.compile(rf"(.*?\S) ?({MARK})")
_AFTER_DIGITS = re.compile(rf"(.*?[\d)]) ?({NUMBERED_MARK})")
_COVERAGE = re.compile(r"(.*?)[,; ]*[(\[]?\bk ?= ?(\d+(?:[.,]\d+)?)[)\]]?")
_DIGITS = r"[-+−–]? ?[\d.,][\d.,'’ ]*?"
_POWER = rf"(?: ?[eE][-+−]?\d+| ?[×xX*·⋅] ?10(?:\^[({{]?[-+−]?\d+[)}}]?|[-+−]\d+|[⁺⁻]?[{_RAISED_DIGITS}]+))"
_UNIT = rf"(?: ?(?P<unit>(?:[^\W\d_{_RAISED_DIGITS}]|[%‰°′″/])[^±]*))?"
_CONCISE = re.compile(rf"(?P<value>{_DIGITS}) ?\( ?(?P<u>[\d.,]+(?: \d+)?) ?\)(?P<power>{_POWER})?{_UNIT}")
_PLUS_MINUS = re.compile(r" ?(?:±|\+ ?/? ?[-−]|\\pm) ?")
_BRACKETED = re.compile(rf"\((?P<inner>[^()]*)\)(?P<power>{_POWER})?{_UNIT}")
_WITH_UNIT = re.compile(rf"(?P<number>{_DIGITS}(?<![ ,]){_POWER}?)(?![\d.,]| ?[eE][-+−]?\d| ?[×xX*·⋅] ?10){_UNIT}")


class Written(NamedTuple):
    number: str
    unit: str = ""


class Notation(NamedTuple):
    first: Written
    # The uncertainty, if the cell has one beside the value.
    second: Written | None = None
    # Whether that stands in parentheses. Without a decimal sign, it then counts in the last digits of the value.
    concise: bool = False
    k: str = ""
    mark: str = ""


@lru_cache(maxsize=4096)
def notation(text: str) -> Notation | None:
    """None unless the whole text is accounted for. Whether its unit is one is for the caller to judge."""
    if len(text) > 200:
        return None
    rest, mark = split_mark(text)
    if mark and (found := _unmarked(rest)):
        return found._replace(mark=mark)
    if found := _unmarked(text):
        return found
    if (marked := _AFTER_DIGITS.fullmatch(text)) and (found := _unmarked(marked[1])):
        return found._replace(mark=marked[2])
    return None


def split_mark(text: str) -> tuple[str, str]:
    """The text without the mark of a footnote at its end, and that mark. The "s)" of "W/(m s)" is none."""
    found = _MARKED.fullmatch(text[:300])
    return (found[1], found[2]) if found and found[1].count("(") == found[1].count(")") else (text, "")


def numerals_in(text: str) -> list[str]:
    found = None if numeral(text) else notation(text)
    return [one.number for one in (found.first, found.second) if one] if found else [text]


def _unmarked(text: str) -> Notation | None:
    if (covered := _COVERAGE.fullmatch(text)) and (found := _numbers(covered[1])):
        return found._replace(k=covered[2])
    return _numbers(text)


def _numbers(text: str) -> Notation | None:
    text = re.sub(r"^(?:±|\+/[-−]) ?", "", text)
    if found := _CONCISE.fullmatch(text):
        power, unit = found["power"] or "", found["unit"] or ""
        last_digits = found["u"].replace(" ", "")
        u = last_digits if last_digits.isdigit() else found["u"] + power
        whole = numeral(found["value"] + power) and numeral(u)
        return Notation(Written(found["value"] + power, unit), Written(u, unit), concise=True) if whole else None
    outer = _BRACKETED.fullmatch(text)
    power, unit = (outer["power"] or "", outer["unit"] or "") if outer else ("", "")
    parts = [_written(part, power, unit) for part in _PLUS_MINUS.split(outer["inner"] if outer else text)]
    if len(parts) == 1 and parts[0] and not outer:
        return Notation(parts[0])
    if len(parts) != 2 or not parts[0] or not parts[1]:
        return None
    value, uncertainty = parts[0], parts[1]
    if re.search(_POWER, uncertainty.number) and not re.search(_POWER, value.number):
        # In 1.2 ± 0.1 × 10⁻³ the power may be meant for both.
        return None
    if not value.unit and uncertainty.unit not in ("%", "‰", "ppm", "ppb"):
        value = value._replace(unit=uncertainty.unit)
    return Notation(value, uncertainty._replace(unit=uncertainty.unit or value.unit))


def _written(text: str, power: str, unit: str) -> Written | None:
    if (found := numeral(text + power)) and not found.percent:
        return Written(text + power, unit)
    parts = _WITH_UNIT.fullmatch(text)
    if parts and numeral(parts["number"] + power) and not (unit and parts["unit"]):
        return Written(parts["number"] + power, parts["unit"] or unit)
    return None
