"""Keeps a spreadsheet from running a name in a CSV file as a formula."""

import re

# Text that already starts with the guard is guarded again, so that reading gives back exactly what was written.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def guarded(text: str) -> str:
    """For text cells only: a negative number needs no guard."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
