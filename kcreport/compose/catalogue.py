"""A gettext catalogue, read straight from its .po file."""

import gettext
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from kcreport.compose.tex import inline_math
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError, Place, did_you_mean, fault

_TEX = re.compile(r"\$([^$]+)\$")
_LINE = re.compile(r'''|#.*|(?:(?:msgctxt|msgid|msgid_plural|msgstr|msgstr\[\d\])\s*)?"(?:[^"\\]|\\.)*"''')
_NOT_PO = "this line is not part of a .po file"
_QUOTING = 'write msgid "..." or msgstr "...", with \\" for a quote inside the text'
_FIELD = re.compile(r"\{[^{}]*\}|\[@[^\]]*\]|[{}$]")


@dataclass(frozen=True, slots=True)
class Translation:
    # The English: one form, or the singular and the plural.
    source: tuple[str, ...]
    # Empty where there is no translation, or only a fuzzy one.
    forms: tuple[str, ...]
    place: Place


@dataclass(frozen=True, slots=True)
class Catalogue:
    # By the English singular.
    wordings: dict[str, Translation]
    plural: Callable[[int], int]
    plural_forms: int

    def translated(self, message: str, n: int | None = None) -> str | None:
        forms = self.wordings[message].forms if message in self.wordings else ()
        if not forms:
            return None
        if n is None:
            return forms[0]
        # A rule looks no further than the last two digits, and has been tried only below 200.
        return forms[min(self.plural(n if n < 200 else 100 + n % 100), len(forms) - 1)]


@lru_cache(maxsize=16)
def read_catalogue(text: str, file: str, locale: str) -> Catalogue:
    """Without a Plural-Forms header the rule is the locale's."""
    from babel.messages.pofile import PoFileError, read_po

    # Babel would take the first and last letters of an unquoted text for its quotes.
    if wrong := [number for number, line in enumerate(text.split("\n"), 1) if not _LINE.fullmatch(line.strip())]:
        raise InputError(Diagnostic(Place(file, number), _NOT_PO, _QUOTING) for number in wrong)
    try:
        # The text has been decoded already, whatever its header says.
        read = read_po(io.StringIO(re.sub(r"charset=[\w-]+", "charset=utf-8", text)), locale, abort_invalid=True)
    except PoFileError as error:
        raise fault(Place(file, error.lineno + 1), _NOT_PO, "a msgid comes first, then its msgstr") from None
    except (ValueError, LookupError) as error:
        raise fault(Place(file), f"this is not a .po file: {error}") from None
    count, expression = (read.num_plurals, read.plural_expr) if "Plural-Forms" in text else plural_forms(locale)
    wordings = {}
    for message in read:
        if message.id:
            source, forms = _forms(message.id), _forms(message.string or "")[:count]
            usable = any(forms) and not message.fuzzy
            wordings[source[0]] = Translation(source, forms if usable else (), Place(file, message.lineno))
    return Catalogue(wordings, _plural_rule(expression, count, text, file), count)


def plural_forms(locale: str) -> tuple[int, str]:
    """The number of forms and their rule, without the form that French and its kin keep for whole millions."""
    from babel.messages.plurals import get_plural

    count, expression = get_plural(locale)
    if "1000000" not in expression:
        return count, expression
    rule = gettext.c2py(expression)
    return 2, "(n > 1)" if rule(0) == rule(1) else "(n != 1)"


def _forms(given: str | tuple[str, ...] | list[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _plural_rule(expression: str, forms: int, text: str, file: str) -> Callable[[int], int]:
    try:
        rule = gettext.c2py(expression)
        if all(0 <= rule(n) < forms for n in range(200)):
            return rule
    except (ValueError, ArithmeticError, SyntaxError):
        pass
    place = Place(file, text.count("\n", 0, max(text.find("Plural-Forms"), 0)) + 1)
    raise fault(place, "the rule of Plural-Forms is wrong", 'for English it is "nplurals=2; plural=(n != 1);"')


def faults(catalogue: Catalogue, known: Mapping[str, tuple[str, ...]] | None) -> Iterator[Diagnostic]:
    """`known` holds the English forms of every message, by the first."""
    for message, wording in catalogue.wordings.items():
        if not wording.forms:
            continue
        if known and message not in known:
            hint = did_you_mean(message, known)
            yield Diagnostic(wording.place, "kcreport has no such message, so this has no effect", hint, "warning")
            continue
        source = known[message] if known else wording.source
        if len(source) > 1 and (len(wording.forms) != catalogue.plural_forms or not all(wording.forms)):
            hint = f"give msgid_plural, and msgstr[0] to msgstr[{catalogue.plural_forms - 1}]"
            yield Diagnostic(wording.place, "a plural form is missing", hint)
        for form in filter(None, wording.forms):
            yield from _wrong_fields(form, source, wording.place)
            yield from _bad_tex(form, wording.place)


def fields_of(message: str) -> set[str]:
    return set(_FIELD.findall(_TEX.sub("", message)))


def _wrong_fields(form: str, source: tuple[str, ...], place: Place) -> Iterator[Diagnostic]:
    """A field that is left out would take a number or a name out of the report. Only a count may become a word."""
    count = {"{n}"} if len(source) > 1 else set()
    allowed = set.union(*map(fields_of, source)) | count
    needed = set.intersection(*map(fields_of, source)) - count
    hint = f"the fields of this message are {', '.join(sorted(allowed))}" if allowed else "this message has no fields"
    for field in sorted(fields_of(form) - allowed):
        yield Diagnostic(place, f"the translation has a stray {field}", hint)
    for field in sorted(needed - fields_of(form)):
        yield Diagnostic(place, f"the translation lacks {field}", hint)


def _bad_tex(form: str, place: Place) -> Diagnostics:
    found = Diagnostics()
    for tex in _TEX.findall(form):
        with found.collecting():
            inline_math(tex, place)
    return found
