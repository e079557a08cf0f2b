"""Mends a fault in WeasyPrint's breaking of lines.

Where the words before a link, a name or a symbol fit the line but the space after them does not, WeasyPrint takes them
for one overlong word, and ends the line after the first of them.
"""

from typing import Any

from weasyprint.layout import inline
from weasyprint.text.line_break import split_first_line


def mend_line_breaks() -> None:
    inline.split_first_line = _split


def _split(text: str, style: Any, context: Any, room: float | None, *more: Any, **named: Any) -> Any:
    line = split_first_line(text, style, context, room, *more, **named)
    _, length, resume, *_ = line
    if room is None or resume is None or not text.endswith(" ") or b" " in text.encode()[:length] or "\n" in text:
        return line
    _, _, resume, width, *_ = split_first_line(text[:-1], style, context, room, *more, **named)
    # The space may hang over the end of the line.
    return split_first_line(text, style, context, None, *more, **named) if resume is None and width <= room else line
