"""Finds the numbers in a text, however they are typed: in any language, in Markdown, in HTML or in TeX."""

import html
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from kcreport.numbers import EXACT

_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PLAIN = (
    # TeX's ways to set a decimal sign, and its spaces.
    (r"(?<=\d)(?:\\[a-z]+)?\{([.,])\}(?=\d)", r"\1"),
    (r"(?<=[\d.,])\\!(?=[\d.,])", ""),
    (r"\\[,;: ]|\\thinspace\s?|~", " "),
    (r"\\times|\\cdot", "×"),
    (r"\\[A-Za-z]+", " "),
    (r"<sup>", "^"),
    # Emphasis, tags and escapes within a number.
    (r"</?[a-z]+>|\\(?=[.,*])|(?<=[\d.,])(?:\*\*|__)(?=[\d.,])|[\u00ad\u200b-\u200d\u2060]", ""),
    (r"[−–]", "-"),
    (r"(?<=\d)·(?!10\s*\^)(?=\d)", "."),
)
_MANTISSA = r"(?:\d{1,40}(?:[ '’]\d{3}(?!\d)){0,9}(?:[.,]\d{1,40}){0,9}|\.\d{1,40})(?: \d{1,3}(?![\d.,]?\d)){0,9}"
# The uncertainty may stand between a number and its power of ten: 2.768(12)e2, or (2.768 ± 0.012) × 10².
_BETWEEN = r"(?:\([\d.,]+\)|\s*(?:±|\+/?-)?\s*[\d.,]*\s*\))?"
_POWER = r"(?:[eE]|[\s$]*[×x*·⋅][\s$]*10[\s${}]*(?:\^|\*\*)[\s{(]*)([-+]?\d{1,3})"
_NUMBER = re.compile(rf"(?<![^\W_])(?<!\d[.,])({_MANTISSA})(?={_BETWEEN}{_POWER}|)")
_GROUPED = re.compile(r"\d{1,3}(?:([.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


@dataclass(frozen=True, slots=True)
class TypedNumber:
    text: str
    # Each magnitude that a reader may take it for. The exponent of a Decimal tells its last digit.
    readings: tuple[Decimal, ...]


def typed_numbers(text: str) -> Iterator[TypedNumber]:
    for found in _NUMBER.finditer(_plain(text)):
        words = found[1].split(" ")
        # A space may part two numbers, or the groups of digits of one.
        for typed in dict.fromkeys((*(" ".join(words[:end]) for end in range(len(words), 0, -1)), *words)):
            readings = list(_readings(re.sub("[ '’]", "", typed)))
            readings += [reading.scaleb(int(found[2]), EXACT) for reading in readings] if found[2] else []
            yield TypedNumber(typed, tuple(readings))


def digits_of(number: Decimal) -> str:
    """The significant digits, without zeros at the end."""
    return "".join(map(str, number.as_tuple().digits)).rstrip("0")


def _plain(text: str) -> str:
    text = re.sub("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + raised[0].translate(_LOWERED), html.unescape(text))
    text = unicodedata.normalize("NFKC", text)
    for pattern, replacement in _PLAIN:
        text = re.sub(pattern, replacement, text)
    return text


def _readings(typed: str) -> Iterator[Decimal]:
    if len(re.findall("[.,]", typed)) < 2:
        yield Decimal(typed.replace(",", "."))
    elif "." in typed and "," in typed:
        # A list without spaces, such as 1.25,1.31.
        yield from (Decimal(part) for part in typed.split(",") if re.fullmatch(r"\d+\.\d+", part))
    if grouped := _GROUPED.fullmatch(typed):
        yield Decimal(typed.replace(grouped[1], "").replace(",", "."))
