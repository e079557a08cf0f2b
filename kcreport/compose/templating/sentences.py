"""Finds the messages in a template, so that it needs no tags for translation.

A message starts on a new line. It ends with the first line that ends in a full stop or a colon, or else at an empty
line, a tag or an equation. `{{ drift.points }}` in it is the field `{points}`: the last name of the expression.
A message with a plural is written as in Jinja, between `{% trans n=count %}`, `{% pluralize %}` and `{% endtrans %}`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from kcreport.compose.prose.markup import CODE, DISPLAY

_VALUE = r"\{\{(?P<expression>(?:(?!\}\}|\{\{)(?s:.))*+)\}\}"
_TRANS = (
    r"\{%\s*trans\b(?P<bindings>(?:(?!%\})(?s:.))*+)%\}(?P<forms>(?:(?!\{%\s*(?:end)?trans\b)(?s:.))*+)"
    r"\{%\s*endtrans\s*%\}"
)
_NOT_A_SENTENCE = re.compile(
    rf"(?P<trans>{_TRANS})"
    r"|\{%(?:(?!%\}|\{%)(?s:.))*+%\}|\{#\s(?:(?!#\}|\{#\s)(?s:.))*+#\}|<!--(?s:.*?)(?:-->|\Z)"
    rf"|{CODE}|{DISPLAY}|\{{#\w+:[\w.-]+\}}"
    # The signs of a heading, an item and a bold line; and a value that stands alone.
    r"|^[ \t]*(?:#+|-|\d+\.)[ \t]+(?:\*\*)?|^[ \t]*\*\*|\*\*[ \t]*$"
    # Spaces that an editor has left behind the end of a sentence.
    r"|(?<=[.:?!])[ \t]+$"
    rf"|^[ \t]*{_VALUE}[ \t]*$",
    re.MULTILINE,
)
_SENTENCE = re.compile(r"[^\0\s][^\0\n]*+(?:(?<![.:?!])\n[ \t]*+[^\0\s][^\0\n]*+)*+")
_TEX_OR_VALUE = re.compile(rf"\$[^$]+\$|{_VALUE}")
_NO_WORDS = re.compile(r"\$[^$]+\$|\{\w+\}|\[@[^\]]*\]")


@dataclass(frozen=True, slots=True)
class TemplateMessage:
    # Where it stands in the source.
    start: int
    end: int
    # The English, as a catalogue has it: one form, or the singular and the plural.
    forms: tuple[str, ...]
    # The expression that fills each field. The count of a plural is "n".
    fields: dict[str, str]
    # Whether it stands between `trans` tags.
    tagged: bool = False


def messages_in(source: str) -> list[TemplateMessage]:
    """In the order of the source."""
    tagged = [_tagged(found) for found in _NOT_A_SENTENCE.finditer(source) if found["trans"]]
    return sorted((*tagged, *_sentences(source)), key=lambda message: message.start)


def _sentences(source: str) -> Iterator[TemplateMessage]:
    masked = _NOT_A_SENTENCE.sub(lambda found: "\0" * len(found[0]), source)
    for found in _SENTENCE.finditer(masked):
        typed = found[0].rstrip(" \t")
        fields: dict[str, str] = {}
        pattern = _pattern(typed, fields)
        # A colon counts as a word, as French sets a space before it. A value inside TeX cannot be a field.
        if re.search(r"[^\W\d]|:", _NO_WORDS.sub("", pattern)) and "{{ " not in pattern:
            yield TemplateMessage(found.start(), found.start() + len(typed), (pattern,), fields)


def _tagged(found: re.Match[str]) -> TemplateMessage:
    fields = {}
    for binding in re.split(r",\s*(?=\w+\s*=[^=])", found["bindings"].strip()):
        if named := re.fullmatch(r"(\w+)\s*=(.+)", binding, re.DOTALL):
            fields[named[1]] = named[2].strip()
    bound = set(fields)
    forms = tuple(_pattern(form, fields, bound) for form in re.split(r"\{%\s*pluralize\s*%\}", found["forms"]))
    return TemplateMessage(found.start(), found.end(), forms, fields, tagged=True)


def _pattern(typed: str, fields: dict[str, str], bound: frozenset[str] | set[str] = frozenset()) -> str:
    """The text with a `{field}` for each value, whose expression is added to `fields`."""

    def field(found: re.Match[str]) -> str:
        if found["expression"] is None:
            return found[0]
        expression = " ".join(found["expression"].split())
        if expression in bound:
            return f"{{{expression}}}"
        names = re.findall(r"[A-Za-z_]\w*", re.sub(r"\"[^\"]*\"|'[^']*'", "", expression), re.ASCII)
        name = names[-1] if names else "value"
        while fields.setdefault(name, expression) != expression:
            name += "_"
        return f"{{{name}}}"

    # Not `split()`, which would take no-break spaces too.
    return re.sub(r"[ \t\n]+", " ", _TEX_OR_VALUE.sub(field, typed)).strip(" ")
