"""The ways to name a participant's country."""

import re
from collections.abc import Iterable
from functools import cache

from kcreport.changes.confidential.passages import UMLAUTS, whole_word, without_accents

_LANGUAGES = ("en", "de", "fr", "es")
_SHORT = {"GB": ("UK", "Great Britain"), "US": ("USA", "US"), "KR": ("Korea",), "CZ": ("Czech Republic",)}
_SHORT |= {"TR": ("Turkey",), "NL": ("The Netherlands",)}
# Those that do not start like the country's name.
_ADJECTIVES = {"FR": "French", "NL": "Dutch", "CH": "Swiss", "GB": "British", "DK": "Danish", "ES": "Spanish"}
_ADJECTIVES |= {"PL": "Polish", "FI": "Finnish", "IE": "Irish", "NO": "Norwegian", "US": "American", "GR": "Greek"}
_PARTICIPANT = r"\s+(?i:national\s+)?(?i:lab|institut|NMI|participant|colleague|team|result|value)\w*"


def country_pattern(country: str, locale: str) -> str:
    """It matches text without accents. An adjective counts only of a participant: a Swiss gauge tells nothing."""
    languages = tuple(dict.fromkeys((*_LANGUAGES, re.split("[-_]", locale)[0])))
    typed = without_accents(country).strip()
    code = next((code for code, names in _names(languages).items() if typed.casefold() in _folded([code, *names])), "")
    names = {*_names(languages).get(code, ()), *([typed] if len(typed) > 2 or not typed.isascii() else [])}
    forms = [r"\s+".join(map(re.escape, form.split())) for name in sorted(names) for form in (name, name.upper())]
    forms += [f"{re.escape(name)}s" for name in sorted(names) if len(name) > 4]
    # By itself, a code of two letters may be a word or a formula.
    forms += [rf"(?<=\(){re.escape(typed)}(?=\))"] if len(typed) == 2 and typed != "SI" else []
    stems = [re.escape(name[: max(4, len(name) - 3)]) for name in sorted(names) if len(name) > 3 and " " not in name]
    stems += [_ADJECTIVES[code]] if code in _ADJECTIVES else []
    forms += [rf"{stem}[a-z]{{0,6}}{_PARTICIPANT}" for stem in stems]
    return whole_word("|".join(forms) or "(?!)")


def _folded(names: Iterable[str]) -> list[str]:
    return [name.casefold() for name in names]


@cache
def _names(languages: tuple[str, ...]) -> dict[str, list[str]]:
    """By ISO 3166 code, from the Unicode CLDR."""
    from babel import Locale, localedata

    names = {code: list(short) for code, short in _SHORT.items()}
    for language in filter(localedata.exists, languages):
        for code, name in Locale(language).territories.items():
            names.setdefault(code, []).extend(map(without_accents, (name, name.translate(UMLAUTS))))
    return names
