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
# Only these lose their capital within a sentence. Any other word may be a person's name, as in "Knudsen number".
_ORDINARY_WORDS = _SHORT_WORDS | frozenset(
    """
    absolute absorbed ambient amount amplitude angle angular apparent arsenic artefact artifact atomic average carbon
    caudal certified change channel charge coefficient content copper corriente country current cycle delay depth
    diameter direct dynamic débit electric energy equivalent erreur error ethanol expanded factor filter force fréquence
    fuerza gauge height indicated input institut institute instituto iron isotope kerma kinematic lead length level
    linear liquid longitud longueur luminous magnetic magnitude masa masse measurand measured mercury methane molar
    nickel nitrogen nominal normalised normalized number offset output oxygen pays país period phase pitch point power
    puissance radiant radius range ratio reading response result sample scale sensor series signal slope sound source
    specific spectral speed standard static surface technique thermal torque total transfer técnica valeur valor value
    vitesse voltage volume volumen water wavelength weight width zinc ángulo área écart
    """.split()  # noqa: SIM905
)
# So do the words with an ending that names of people hardly ever have.
_ORDINARY_ENDING = re.compile(
    r"..(?:[st]ion|ity|ness|ment|ture|sure|[ta]ive|sive|ical|tial|ium|[ctid]ance|erence|ency|ité|[cs]ión|dad|tura|ncia)$"
)


def capitalised(name: str, shortest: int = 5) -> str:
    """For a heading: "Pressure", but "pH", "u / nm" and "sigma". An unknown word below `shortest` may be a symbol."""
    return name[:1].upper() + name[1:] if _first_word(name, shortest) else name


def within_sentence(name: str, language: str) -> str:
    """ "effective area", but "Rockwell hardness" and "DC voltage". In doubt, and in German, it stays as typed."""
    word = _first_word(name)
    is_ordinary = word in _ORDINARY_WORDS or _ORDINARY_ENDING.search(word)
    in_title_case = any(_WORD.fullmatch(other) and other.istitle() and len(other) > 2 for other in name.split()[1:])
    if not is_ordinary or in_title_case or language not in ("en", "fr", "es"):
        return name
    return name[:1].lower() + name[1:]


def _first_word(name: str, shortest: int = 5) -> str:
    """In lower case. It is empty where the name may start with a symbol or a unit."""
    found = _WORD.match(name)
    word = found[0].lower() if found else ""
    is_word = word in _ORDINARY_WORDS or (len(word) >= shortest and not _SPELLED_SYMBOL.fullmatch(word))
    return word if is_word and "/" not in name else ""
