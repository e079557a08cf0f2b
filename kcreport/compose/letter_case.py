"""The first letter of a name. It changes only in an ordinary word, since u and U are different quantities."""

import re

_WORD = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿ][a-zß-öø-ÿ]*(?=$|[ ,]|-[a-z])")
# Of fewer than five letters only these are known to be words, and not symbols or units.
_SHORT_WORDS = frozenset(
    """
    air area axis band cell date day dew dose flow flux gain gas heat item lamp line load loop loss mass mean mode
    part port raw ring run side site size step test time tip type unit way wind year zero zone
    """.split()  # noqa: SIM905
)
_SPELLED_SYMBOL = re.compile(
    "alpha|gamma|delta|epsilon|theta|kappa|lambda|sigma|omega|[mk]?torr|mmhg|[udtpv](?:stab|drift|mean|corr|meas)"
)
# Quantities are named after these people, so they keep their capital within a sentence.
_PEOPLE = frozenset(
    """
    abbe allan avogadro boltzmann bragg brinell celsius charpy compton coriolis curie doppler fahrenheit faraday
    fresnel gaussian josephson kelvin knoop lambertian larmor leeb martens newtonian peltier planck poisson raman
    rayleigh redwood reynolds rockwell rydberg sauter saybolt seebeck shore stokes strouhal verdet vickers young
    zeeman zener
    """.split()  # noqa: SIM905
)


def capitalised(name: str, shortest: int = 5) -> str:
    """For a heading: "Pressure", but "pH", "u / nm" and "sigma". An unknown word below `shortest` may be a symbol."""
    return name[:1].upper() + name[1:] if _first_word(name, shortest) else name


def within_sentence(name: str, language: str) -> str:
    """ "effective area", but "Rockwell hardness" and "DC voltage". German nouns keep their capital."""
    word = _first_word(name)
    in_title_case = any(_WORD.fullmatch(other) and other.istitle() and len(other) > 2 for other in name.split()[1:])
    if not word or word in _PEOPLE or in_title_case or language not in ("en", "fr", "es"):
        return name
    return name[:1].lower() + name[1:]


def _first_word(name: str, shortest: int = 5) -> str:
    """In lower case. It is empty where the name may start with a symbol or a unit."""
    found = _WORD.match(name)
    word = found[0].lower() if found else ""
    is_word = word in _SHORT_WORDS or (len(word) >= shortest and not _SPELLED_SYMBOL.fullmatch(word))
    return word if is_word and "/" not in name else ""
