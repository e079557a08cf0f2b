"""Warnings of text that would not be printed as its author meant it."""

import re

from kcreport.diagnostics import Diagnostics, Place

_CITATION = re.compile(r"\[([1-9]\d{0,2}(?:\s?[,;–-]\s?[1-9]\d{0,2})*)(?:, (?:pp?|S|[Ss]ec|[Cc]h)\.[^\]]{1,12})?\]")
# What comes before an index or an interval, rather than a citation.
_MATHEMATICAL = re.compile(r"(?i)(?:(?<!\w)\w|(?:interval[lo]?e?|range|bereich|rango|plage)s?(?: of)? |[∈=] ?)$")
_HTML = "a|b|i|u|p|em|strong|br|img|span|div|sup|sub|table|tr|td|th|ul|ol|li|figure|mark"
_STRAY = (
    (re.compile(r"(?<![\w:])\\[A-Za-z]{2,}"), "TeX goes between $ signs, and code between backticks"),
    (re.compile(rf"</(?:{_HTML})>|<(?:br ?/?>|img\b|table\b)"), "write Markdown in place of HTML"),
    (re.compile(r"!\[[^\]]*\][(\[]"), "write an image as ![The caption.](file.png)"),
    (re.compile(r"\]\{[.#][^{}]*\}|^:::+"), "delete this markup of pandoc's, or put the Word file itself into text/"),
    (re.compile(r"~~[^~]+~~"), "delete text that is struck through"),
    (re.compile(r"(?<=\w)\^[-+−]?\w+ \w+\^(?!\S*\w)"), "put raised text between <sup> and </sup>"),
)
_RULE = re.compile(r"(?m)^\s*(?:\+[-=:]{3,}\+|-{3,} +-{3,})")
_COLUMNS = re.compile(r"\S(?: *\t\s*| {3,})\S|^\s*\|.*\||\S \| .* \| ")
_TABLE_HINT = "write each row as | a | b |, with a line |---|---| below the first, and an empty line above it"


def warn_of_stray_markup(words: str, place: Place, diagnostics: Diagnostics) -> None:
    """`words` are running text, after Markdown has taken out what it knows."""
    for pattern, hint in _STRAY:
        if found := pattern.search(words):
            diagnostics.warning(place, f'"{found[0][:40]}" is printed as it stands', hint)
    for found in _CITATION.finditer(words):
        if not _MATHEMATICAL.search(words[: found.start()][-20:]):
            message = f'"{found[0]}" is typed, so it may point to another source: the report numbers its sources itself'
            hint = 'cite with [@label], and list "- [@label] ..." in text/references.md; an interval goes in $...$'
            diagnostics.warning(place, message, hint)


def warn_of_lost_layout(typed: str, place: Place, diagnostics: Diagnostics, *, underlined: bool) -> None:
    """`typed` is a paragraph, or a heading. An `underlined` heading is any text above a line of dashes."""
    in_columns = sum(bool(_COLUMNS.search(line)) for line in typed.split("\n"))
    if underlined and (in_columns or "\n" in typed):
        hint = f"leave an empty line above the dashes; for a table, {_TABLE_HINT}"
        diagnostics.warning(place, "the line of dashes below this text makes it a heading", hint)
    elif in_columns > 1 or _RULE.search(typed):
        diagnostics.warning(place, "this looks like a table, but is printed as running text", _TABLE_HINT)


def warn_of_words_in_formula(tex: str, place: Place, diagnostics: Diagnostics) -> None:
    outside_braces = re.sub(r"\{[^{}]*\}|\\[A-Za-z]+", "#", tex)
    if words := re.search(r"\b[^\W\d_]{2,}\s+[a-z]{3,}\b|\s(?:and|or|to|per|und|bis|et)\s", outside_braces):
        message = f'"{" ".join(words[0].split())}" stands between two $ signs, so it is set as a formula'
        diagnostics.warning(place, message, "for a dollar sign, write \\$; words in a formula go in \\text{...}")
