"""Values as Typst's source. Text is only ever written as a string literal, so it cannot become code."""

import re
from collections.abc import Iterable

_SPECIAL = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029]')


class Code(str):
    """An expression that kcreport has written. Any other `str` is text."""

    __slots__ = ()


NOTHING = Code("[]")


def literal(value: object) -> str:
    """A float is a length in pt."""
    match value:
        case Code():
            return value
        case str():
            return '"' + _SPECIAL.sub(lambda found: escape(found[0]), value) + '"'
        case None:
            return "none"
        case bool():
            return "true" if value else "false"
        case int():
            return str(value)
        case float():
            return f"{value:.2f}pt"
        case dict():
            return "(" + ("".join(f"{literal(key)}: {literal(one)}, " for key, one in value.items()) or ":") + ")"
        case tuple() | list():
            return "(" + "".join([f"{literal(one)}, " for one in value]) + ")"
    raise TypeError(f"Typst has no literal for {value!r}")


def escape(character: str) -> str:
    return f"\\u{{{ord(character):x}}}"


def call(function: str, *arguments: object, **named: object) -> Code:
    given = [*map(literal, arguments), *(f"{name.replace('_', '-')}: {literal(one)}" for name, one in named.items())]
    return Code(f"{function}({', '.join(given)})")


def joined(parts: Iterable[Code], separator: str = "; ") -> Code:
    """The parts, one after the other."""
    given = list(parts)
    if len(given) < 2:
        return given[0] if given else NOTHING
    return Code("{" + separator.join(given) + "}")
