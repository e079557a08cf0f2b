"""Units in headers. Only decimal prefixes are converted, which is exact; any other difference is a fault."""

import re
import unicodedata
from functools import lru_cache

_PREFIXES = {"": 0, "T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "da": 1, "d": -1, "c": -2, "m": -3}
_PREFIXES |= {"μ": -6, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18}
_BASES = "mol|bar|rad|cd|Hz|Pa|Wb|lm|lx|Bq|Gy|Sv|eV|Ω|[mgsAKNJWCVFSTHL]"
_UNIT = re.compile(rf"({'|'.join(_PREFIXES)})({_BASES})(-?[1-9])?((?:[ /].*)?)")
_FRACTIONS = {"%": -2, "percent": -2, "pct": -2, "‰": -3, "ppm": -6, "ppb": -9}
_POWER_OF_TEN = re.compile(r"(?:[×x] ?)?(?:1e|10)(-\d\d?)|parts? in 10(\d\d?)", re.IGNORECASE)


def same_unit(one: str, other: str) -> bool:
    return _plain(one).replace(" ", "") == _plain(other).replace(" ", "")


@lru_cache(maxsize=256)
def conversion(given: str, wanted: str) -> int | None:
    """The power of ten that takes a number from one unit to the other, or None if there is none to be sure of."""
    if same_unit(given, wanted):
        return 0
    if (ours := fraction(given)) is not None and (theirs := fraction(wanted)) is not None:
        # µg/g is not µmol/mol, but either may be called ppm.
        return None if _split(given) and _split(wanted) and _base(given) != _base(wanted) else ours - theirs
    if scaled := re.fullmatch(r"(?:[×x] ?)?(?:1e|10)(-\d\d?) (.+)", _plain(given), re.IGNORECASE):
        rest = conversion(scaled[2], wanted)
        return None if rest is None else int(scaled[1]) + rest
    one, other = _split(given), _split(wanted)
    if _plain(given).casefold() == _plain(wanted).casefold():
        # "HPA" is hPa in capitals, but "MPA" and "MV" may be mega or milli.
        return None if (one and other) or re.match(r"(?i)m(Pa|Hz|Ω|Bq|eV|[VWNJ])", _plain(given)) else 0
    return one[0] - other[0] if one and other and one[1] == other[1] else None


def fraction(unit: str) -> int | None:
    """The power of ten of a unit that is a pure ratio: -6 for ppm, 10⁻⁶ and µV/V."""
    plain = _plain(unit)
    if found := _POWER_OF_TEN.fullmatch(plain):
        return -abs(int(found[1] or found[2]))
    above, below = (_split(part) for part in plain.partition("/")[::2])
    if above and below and above[1] == below[1]:
        return above[0] - below[0]
    return _FRACTIONS.get(plain.lower())


def is_unit(text: str) -> bool:
    return fraction(text) is not None or _split(text) is not None or _plain(text) in ("°C", "dB")


def _base(unit: str) -> str:
    return re.sub(r"[ /].*", "", (_split(unit) or (0, ""))[1])


def _split(unit: str) -> tuple[int, str] | None:
    """The power of ten of the first prefix, and the unit without it: mm² is (-6, "m2")."""
    found = _UNIT.fullmatch(_plain(unit))
    if not found:
        return None
    prefix, base, exponent, rest = found.groups("")
    power, base = (_PREFIXES[prefix] + 5, "Pa") if base == "bar" else (_PREFIXES[prefix], base)
    return power * int(exponent or 1), base + exponent + rest


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-").replace("–", "-")
    text = re.sub(r"[\s·⋅*]+", " ", re.sub(r"[\^{}$()\[\]]", "", text)).strip()
    text = re.sub(r"(?i:ohms?)\b", "Ω", re.sub(r"(?i)deg ?C|° C", "°C", text))
    return re.sub(r" ?/ ?", "/", re.sub(r"\b([mμucdh]?)l\b", r"\1L", text))
