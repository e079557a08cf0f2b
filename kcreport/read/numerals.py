"""Numbers as people type them. They never pass through a float, and keep the digits that were typed."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from kcreport.read.grid import StoredNumber

_PLAIN = re.compile(r"-?(?:\d+|0\.\d+|\d+\.(?:\d{1,2}|\d{4,}))(?:[eE][-+]?\d{1,4})?", re.ASCII)
_SIGNS = str.maketrans("−‐‑‒–—’ʼ⋅·∙", "------''×××")
_RAISED = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# These would turn into digits: circled numbers, and fractions.
_NO_DIGIT = re.compile("[\u2460-\u24ff\u2776-\u2793\u2150-\u215f¼½¾]")
# 10^6, and 4.5 10^-6 without its sign for times.
_BARE_POWER = re.compile(r"^(?:(?P<sign>[-+]?)|(?P<mantissa>[-+]?[\d.,]+) )10(?:\^|\*\*)")
_PARTS = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[\d.,][\d.,' ]*?)"
    # After "×10" the exponent needs a sign or a caret: "×106" may have lost its raised 6, or be 106.
    r"(?: ?[eE] ?(?P<e>[-+]?\d{1,4})(?:[.,]0+)?"
    r"| ?[×xX*] ?10 ?(?:\^|\*\*|(?=[-+]))[({]?(?P<power>[-+]? ?\d{1,4})(?:[.,]0+)?[)}]?)?"
    r" ?(?P<percent>%?)",
    re.ASCII,
)
_OTHER = {".": ",", ",": "."}
_DIGITS = {
    sign: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[ '{other}])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{sign}](?P<fraction>\d*|(?:\d{{3}}[ '])+\d{{1,4}}))?"
    )
    for sign, other in _OTHER.items()
}


class Numeral(NamedTuple):
    """What the text means under each decimal sign that gives it a meaning."""

    readings: dict[str, Decimal]
    percent: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def numeral(text: str) -> Numeral | None:
    if isinstance(text, StoredNumber):
        return Numeral(dict.fromkeys(_OTHER, Decimal(text.removesuffix("%"))), text.endswith("%"))
    if _PLAIN.fullmatch(text):
        return Numeral(dict.fromkeys("." if "." in text else _OTHER, Decimal(text)))
    return _typed(text) if len(text) < 200 else None


@lru_cache(maxsize=4096)
def _typed(text: str) -> Numeral | None:
    if _NO_DIGIT.search(text):
        return None
    text = unicodedata.normalize("NFKC", _RAISED.sub(lambda raised: f"^{raised[0]}", text)).translate(_SIGNS)
    text = _BARE_POWER.sub(lambda found: f"{found['mantissa'] or found['sign'] + '1'}×10^", text)
    parts = _PARTS.fullmatch(text)
    if not parts or not any(map(str.isdigit, parts["digits"])):
        return None
    exponent = (parts["e"] or parts["power"] or "").replace(" ", "")
    readings = {}
    for sign, pattern in _DIGITS.items():
        digits = pattern.fullmatch(parts["digits"])
        # Nobody groups the thousands of a mantissa: 1,234E-5 has a decimal comma.
        if digits and not (exponent and digits["group"] == _OTHER[sign] and digits["fraction"] is None):
            whole, fraction = (re.sub(r"\D", "", digits[name] or "") for name in ("whole", "fraction"))
            readings[sign] = Decimal(f"{parts['sign']}{whole or 0}.{fraction}e{exponent or 0}")
    return Numeral(readings, bool(parts["percent"])) if readings else None


def decimal_signs(texts: Iterable[str]) -> dict[str, str]:
    """For each mark that a file settles, the decimal sign under which to read a number such as 1,234.

    That another number has a decimal point does not make this comma a thousands mark: one laboratory's numbers
    may have been pasted in its own style. Only a number that is grouped beyond doubt, such as 1,234.5, does.
    """
    decimal, grouping = set(), set()
    for text in texts:
        if "." in decimal and "," not in text and text.count(".") < 2:
            continue
        if (found := numeral(text)) and len(found.readings) == 1:
            [sign] = found.readings
            decimal.add(sign)
            if _OTHER[sign] in text:
                grouping.add(_OTHER[sign])
    return {
        mark: mark if mark in decimal else other
        for mark, other in _OTHER.items()
        if (mark in decimal) != (mark in grouping)
    }


def meaning(text: str) -> object:
    """Equal for two spellings of one number, before the decimal sign is settled."""
    found = numeral(text)
    return frozenset(found.readings.values()) if found else text
