"""The words of uncertainty budgets, in English, German, French, Spanish, Italian, Portuguese and Dutch."""

import re
from functools import lru_cache
from typing import Literal

from kcreport.model.budget import Distribution
from kcreport.read.words import COVERAGE_FACTOR, EXPANDED, STANDARD, UNCERTAINTY_WORD, UNIT_WORD, any_of


def _whole(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{'|'.join(patterns)})$", re.IGNORECASE)


def _either(*patterns: re.Pattern[str]) -> re.Pattern[str]:
    return re.compile("|".join(pattern.pattern for pattern in patterns), re.IGNORECASE)


_TYPE = r"(?:type|typ|tipo)[ _-]?"
_DOF = _either(
    any_of(r"degrees? of freedom|\w*freiheitsgrad\w*|degrés de liberté|gra[du]\w+ (?:\w+ )?d[ei] libert?\w+|d\.?o\.?f"),
    _whole(r"(?:[νvn]|nu)[ _]?(?:i|eff?)|[νv]|nu|df|ddl|vrijheidsgraden"),
)
_NAMES = (
    r"components?|sources?|(?:input|influence) (?:quantit|parameter|factor)\w*|\w*komponenten?|\w*quellen?|"
    r"(?:einfluss|eingangs)\w+|composantes?|componentes?|componenti|fuentes?|fontes?|sorgente|bron|"
    r"grandeurs? d.\w+|magnitud(?:es)? de \w+"
)

SQUARE = re.compile(r"(?:[uU)\]](?:_?i)?|[^\W\d]{5})(?:[²⁴]|\^[24])")
# The role of a column, by its header. The first pattern that is found counts.
ROLES: tuple[tuple[str, re.Pattern[str]], ...] = (
    ("other", any_of(r"index|share|percentage|of (?:the )?total|\w*anteil|variances?|varianza?|squared?|rank")),
    ("dof", _DOF),
    ("correlation", _either(any_of(r"[ck]orr?[eé]la[tcz]\w+"), _whole("r"))),
    ("sensitivity_unit", _whole(r"(?:sensitivity|c_?i?)[ _]unit|unit of (?:the )?(?:sensitivity.*|c_?i?)")),
    ("unit", _whole(UNIT_WORD.pattern)),
    ("contribution", any_of(r"contribu\w+|\w*beitr[aä]ge?|\w*bijdrage|aporte|u_?i?_?y|\|?c_?i?\|? ?[·*×x.]? ?u_?\w?")),
    ("sensitivity", _either(any_of(r"sens(?:itiv|ib)\w+|sens|empfindlichkeit\w*|gevoeligheid\w*"), _whole("c_?i?"))),
    ("distribution", any_of(r"distrib\w*|dist|\w*verteilung\w*|pdf|loi|\w*verdeling")),
    ("divisor", _either(any_of(r"divis[oe]\w+|divider|teiler|deler"), COVERAGE_FACTOR, _whole("k|div|fa[ck]tor"))),
    ("A", _either(any_of(rf"{_TYPE}A(?! ?(?:/|or|oder|ou|o|,) ?(?:{_TYPE})?B)"), _whole("u_?A"))),
    ("type", _either(any_of(r"A ?(?:/|or|oder|ou|o|,) ?(?:type )?B"), _whole(rf"(?:evaluation |unc\w* )?{_TYPE}"))),
    ("type", _whole(r"(?:type|method) of \w+|evaluation(?: method)?|art|methode?")),
    ("B", _either(any_of(rf"{_TYPE}B"), _whole("u_?B"))),
    ("u", _either(STANDARD, any_of(r"st(?:andar)?d\.? ?dev\w*"), _whole(r"(?-i:u)(?:[ _]?(?:i|x_?i?))?"))),
    ("component", any_of(_NAMES)),
    ("full_width", any_of(r"full[- _]?width")),
    ("limit", any_of(r"(?:half|semi)[- _]?(?:width|range|interval)|limits?|bounds?|tolerance|halbe?[ -]?[bw]\w*eite")),
    ("limit", _either(any_of(r"grenz\w+|demi-\w+|semi-?ampl\w+|l[ií]mites?|semiancho"), _whole("a|a_?i|±"))),
    ("limit", _either(EXPANDED, _whole(r"(?-i:U)(?:[ _]?(?:i|x_?i?))?"))),
    ("uncertainty", UNCERTAINTY_WORD),
    ("other", any_of(r"estima\w+|schätz\w+|nominal|expect\w+|remarks?|comments?|notes?|bemerkung\w*|remarques?")),
    ("other", _whole(r"x_?i?|no|nr|n[°º]?|#|id|pos|ref(?:erence)?|date|observ\w+")),
    ("value", _whole(r"(?:input )?values?|amount|size|wert|valeur|valore?|waarde")),
    ("description", _whole(r"descri\w+|name|quantity|parameter|effect|influence|item|term|input|beschreibung")),
    ("description", _whole(r"bezeichnung|grö(?:ß|ss)e|grandeur|magnitud|grandez+a|origine?|cause|ursache")),
    ("description", _whole(r"(?:quantity|grö(?:ß|ss)e|grandeur|magnitud|grandez+a),? X_?i?")),
    ("symbol", _whole(r"s[yií]mbol[eo]?|formelzeichen")),
)

DISTRIBUTIONS: tuple[tuple[Distribution, re.Pattern[str]], ...] = (
    ("rectangular", any_of(r"re[ct]t?\.?|re[ct]?t[aâ]ng\w*|uniform\w*|rechteck\w*|gleich\w*|rechthoek\w*|R")),
    ("triangular", any_of(r"tri|triang\w*|dreieck\w*|driehoek\w*")),
    ("u-shaped", any_of(r"U(?:[- ]?(?:shaped?|förmig\w*|verteil\w+))?|ar[ck]o?(?:us)?[- ]?s[ie]n\w*")),
    ("student", any_of(r"student\w*|t[- ](?:dist|vert)\w*|^(?-i:t)$")),
    ("normal", any_of(r"norm\w*|gau(?:ss|ß)\w*|N")),
    ("triangular", _whole("T")),
)
# The square of the number that divides a half-width (GUM 4.3.7 and 4.3.9; JCGM 101, 6.4.6).
SQUARED_DIVISORS: dict[Distribution, int] = {"rectangular": 3, "triangular": 6, "u-shaped": 2}

EVALUATION_TYPE = re.compile(r"(?<![^\W_])[AB](?![^\W_])")
TYPE_HEADING = any_of(rf"{_TYPE}([AB])")
NEGLIGIBLE = _whole(r"negl\w*\.?|n[ée]gligeable|vernachl\w*\.?|despreciable|trascurabile|included.*|[~≈] ?0")
ALL_POINTS = _whole(r"all(?: \w+)?|any|each|every|alle|tou(?:te)?s|tod[oa]s|tutt[ie]|\*")

_TOTAL = (
    r"combined|total[e]?|overall|sum|rss|root[- ]sum[- ](?:of[- ])?squares?|quadrature|gesamt\w*|summe|"
    r"kombinierte?\w*|compos[ée]+|combin[ée]+|somme|combina[dt][ao]|composta|suma|soma|gecombineerde|totaal|u_?c"
)
TOTAL = any_of(_TOTAL)
SUBTOTAL = any_of(r"sub-? ?totals?|zwischensumme|teilsumme|sous-total", rf"{_TYPE}[AB]|u_?[AB]")
EXPANDED_TOTAL = _either(EXPANDED, any_of(r"(?-i:U)(?:_?(?:95|c|p|rel))?(?![-.])"))
# What else may stand in the name of a total.
TOTAL_FILLER = _either(
    STANDARD,
    UNCERTAINTY_WORD,
    any_of(r"standard|std|measurement|relati[vf]\w*|rel|absolute|abs|results?|reported|rounded|stated|final|quadratic"),
    any_of(
        r"of|the|in|at|for|de|la|der|des|mesure|medida|medición|types?|evaluations?|típica|tipo|all|components|[kpyx]|\d+"
    ),
)
# Rows under a budget that are neither a component nor a total.
DERIVED_ROW = _either(
    _DOF,
    any_of(
        r"sum of (?:the )?(?:squares|variances)|(?:combined|total) variance|(?:coverage|confidence) (?:prob|level)\w*"
    ),
    any_of(r"level of confidence|^(?:measured value|(?:measurement )?result|(?:mess)?ergebnis|résultat|resultado)$"),
)
K_ROW = _either(re.compile(rf"^(?:{COVERAGE_FACTOR.pattern})(?! (?:of|der|des|de) )"), _whole(r"k(?:_?p|95)? ?[=:]?"))

CORRELATION_TERM = re.compile(r"^(?:[ck]orr?[eé]la(?:tion|ci[oó]n|zion|ç)|[ck]ovarian|(?:r|cov) ?\()", re.IGNORECASE)
CORRELATED = any_of(r"[ck]orr?[eé]l[aié]\w+|[ck]ovarian\w+")
NOT_CORRELATED = any_of(r"no|not|non|none|without|negle\w+|negli\w+|keine?|nicht|ohne|sans|pas|aucune|sin|senza|0")
# "0.5 + 1.2e-5 p", "Q[20, 0.2 L]", "2e-6 × p".
FORMULA = re.compile(
    r"(?=.*\d)(?!=)(?:.*(?:sqrt|√|Q ?[\[(]|[\w)] ?\+ ?[\d(].*[^\W\deE]|\d ?[·*×] ?[^\W\d])|.*\d [^\W\d]$)"
)

# What may stand beside a laboratory or a point in the name of a file, a sheet or a table.
LABEL_FILLER = _either(
    UNCERTAINTY_WORD,
    any_of(r"\w*budgets?|bilan|presupuesto|measurement|nominal|points?|punkt|lab|laborator\w+|labor|participant|form"),
    any_of(r"measurand|table|of|the|at|for|bei|für|à|pour|para|en|de|d|a|\w(?= ?=)"),
)


@lru_cache(maxsize=4096)
def total_kind(name: str) -> Literal["", "u", "U", "k", "subtotal", "derived"]:
    """What a row is, if its name alone shows that it is no component."""
    if K_ROW.search(name):
        return "k"
    if DERIVED_ROW.search(name):
        return "derived"
    plain = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|(?: /| in) .*", " ", name[:200])
    rest = plain
    for pattern in (SUBTOTAL, TOTAL, EXPANDED_TOTAL, TOTAL_FILLER):
        rest = pattern.sub("", rest)
    if any(map(str.isalpha, rest)):
        return ""
    if SUBTOTAL.search(name):
        # "Type A uncertainty" is a component.
        return "subtotal" if TOTAL.search(plain) or (not TYPE_HEADING.search(name) and plain[0] != "u") else ""
    if EXPANDED_TOTAL.search(plain):
        return "U"
    return "u" if TOTAL.search(plain) or STANDARD.search(plain) or plain.strip(" :=") == "u" else ""


def is_type_heading(text: str) -> bool:
    """Whether it says no more than "Type A uncertainties"."""
    return bool(TYPE_HEADING.search(text)) and not any(
        map(str.isalpha, TOTAL_FILLER.sub("", TYPE_HEADING.sub("", text)))
    )


def is_total(name: str) -> bool:
    return bool(total_kind(name))
