"""Units in their usual spellings. Only powers of ten are converted, which is exact; any other difference is a fault."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_PREFIXES = {"T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "da": 1, "d": -1, "c": -2, "m": -3}
_PREFIXES |= {"μ": -6, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18, "": 0}
_BASES = "mol|bar|rad|Torr|kat|cd|sr|Hz|Pa|Wb|Wh|VA|Nm|lm|lx|Bq|Ci|Gy|Sv|eV|Gal|Ω|[mgsAKNJWCVFSTHL]"
_SYMBOL = re.compile(rf"({'|'.join(_PREFIXES)})({_BASES})")
# Units that take no prefix, or that are not converted.
_OTHERS = frozenset(
    ["°C", "°F", "°", "dB", "dBm", "psi", "mmHg", "inHg", "atm", "min", "h", "arcsec", "′′", "lb", "ft"]
)
_FRACTIONS = {"%": -2, "percent": -2, "per cent": -2, "pct": -2, "prozent": -2, "‰": -3, "ppm": -6, "ppb": -9}
_POWER_OF_TEN = re.compile(r"(?:[×x] ?)?(?:1e|10)-0?(\d\d?)|parts? in (?:1e|10)(\d\d?)", re.IGNORECASE)
_PREFIX_WORDS = {"giga": "G", "m[eé]ga": "M", "kilo": "k", "he[ck]to": "h", "[cz]ent[ií]": "c", "mill?[ií]": "m"}
_PREFIX_WORDS |= {"mi[ck]r[oó]": "μ", "nan[oó]": "n", "pi[ck]o": "p", "": ""}
_BASE_WORDS = {"gram(?:me?|o)?": "g", "m[eè]t(?:re|er|ro)n?": "m", "lit(?:re|er|ro)": "L", "volt": "V", "ohm": "Ω"}
_BASE_WORDS |= {"amp[eè]re": "A", "pascal": "Pa", "kelvin": "K", "newton": "N", "watt": "W", "becquerel": "Bq"}
_BASE_WORDS |= {"seconde?|sekunden?": "s", "hertz": "Hz", "farad": "F"}


class _Unit(NamedTuple):
    power: int
    # Each symbol without its prefix, and its exponent. Nothing cancels: µg/g is not µmol/mol.
    factors: tuple[tuple[str, int], ...]
    known: bool


def same_unit(one: str, other: str) -> bool:
    return conversion(one, other) == 0


@lru_cache(maxsize=1024)
def conversion(given: str, wanted: str) -> int | None:
    """The power of ten that takes a number from one unit to the other, or None if there is none to be sure of."""
    if _plain(given).replace(" ", "") == _plain(wanted).replace(" ", ""):
        return 0
    one, other = _parsed(given), _parsed(wanted)
    if _plain(given).casefold() == _plain(wanted).casefold():
        # "HPA" is hPa in capitals, but "MPA" and "MV" may be mega or milli.
        return None if (one.known and other.known) or re.match(r"(?i)m(Pa|Hz|Ω|Bq|eV|[VWNJ])", _plain(given)) else 0
    if one.factors and one.factors == other.factors:
        return one.power - other.power
    if (ours := fraction(given)) is not None and (theirs := fraction(wanted)) is not None:
        # Any ratio may be called ppm.
        return None if one.known and other.known else ours - theirs
    return None


@lru_cache(maxsize=1024)
def fraction(unit: str) -> int | None:
    """The power of ten of a unit that is a pure ratio: -6 for ppm, 10⁻⁶ and µV/V."""
    if found := _POWER_OF_TEN.fullmatch(_plain(unit)):
        return -int(found[1] or found[2])
    power, factors, known = _parsed(unit)
    if known and len(factors) == 2 and factors[0] == (factors[1][0], -factors[1][1]):
        return power
    return _FRACTIONS.get(_plain(unit).lower())


def is_same_ratio(given: str, unit: str) -> bool:
    """Whether an uncertainty in `given` is surely absolute, for a measurand in `unit`: µg/kg for mg/kg, but not %."""
    one, other = _parsed(given), _parsed(unit)
    if one.known and one.factors == other.factors:
        return one.power == other.power or one.factors[0] in (("g", -1), ("mol", -1), ("m", -3))
    return _plain(given).casefold().replace(" ", "") == _plain(unit).casefold().replace(" ", "")


def is_unit(text: str) -> bool:
    return fraction(text) is not None or _parsed(text).known


@lru_cache(maxsize=1024)
def _parsed(unit: str) -> _Unit:
    """mm² is -6 and m²; mg/kg and mg kg⁻¹ are the same."""
    power, factors, known = 0, [], []
    for index, part in enumerate(re.sub(r"^[×x] ?(?=1e-|10-)", "", _plain(unit)).split("/")):
        side = -1 if index else 1
        for word in re.split(r"[ .](?!\d)| |(?<=^100)(?=[a-z])", part):
            if scale := re.fullmatch(r"(?:1e|10(?=-))([-+]?\d\d?)", word, re.IGNORECASE):
                power += side * int(scale[1])
            elif word == "1" or (word == "100" and index):
                power += side * word.count("0")
            elif found := re.fullmatch(r"(.+?)(-?[1-4])?", word):
                symbol, exponent = _SYMBOL.fullmatch(found[1]), side * int(found[2] or 1)
                prefix, base = (_PREFIXES[symbol[1]], symbol[2]) if symbol else (0, found[1])
                power += exponent * (prefix + {"bar": 5, "L": -3}.get(base, 0))
                factors.append(("m", 3 * exponent) if base == "L" else ("Pa" if base == "bar" else base, exponent))
                known.append(bool(symbol) or base in _OTHERS)
    return _Unit(power, tuple(sorted(factors)), bool(known) and all(known))


@lru_cache(maxsize=1024)
def _plain(unit: str) -> str:
    text = re.sub(r"(?<!\d)10(?:\^\{?|(?=[⁰¹²³⁴⁵⁶⁷⁸⁹]))", "1e", unit[:200].replace("º", "°"))
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("∕", "/")
    text = re.sub(r"[\s·⋅∙•*]+", " ", re.sub(r"[\^{}$()\[\]]", "", text)).strip()
    text = re.sub(r"(?i:ohms?)\b", "Ω", re.sub(r"(?i)deg ?C|° C", "°C", re.sub(r"[^\W\d]{3,}", _symbol_of, text)))
    text = re.sub(r"(?i)^parts? per ([mb])illion$", r"pp\1", text)
    return re.sub(r" ?/ ?| per (?!cent)", "/", re.sub(r"\b([mμucdh]?)l(?![^\W\d])", r"\1L", text))


def _symbol_of(found: re.Match[str]) -> str:
    """Of a unit that is written as a word."""
    word = found[0].lower()
    for prefix, letter in _PREFIX_WORDS.items():
        start = re.match(prefix, word)
        for base, symbol in _BASE_WORDS.items() if start else ():
            if start and re.fullmatch(f"(?:{base})s?", word[start.end() :]):
                return letter + symbol
    return {"mcg": "μg", "micron": "μm", "microns": "μm"}.get(word, found[0])
