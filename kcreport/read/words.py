"""The words that pilots use, in English, German, French, Spanish, Italian, Portuguese and Dutch.

A word that is missing here costs no wrong number: its column is then unused, and gets a warning if it holds numbers.
"""

import re

# Says neither standard nor expanded; only a coverage factor beside it makes it usable.
UNCERTAINTY = "uncertainty"

# The other headers of each column.
SYNONYMS = {
    "lab": "laboratory, laboratories, labs, lab name, laboratory name, lab code, participant, institute, nmi, labor, "
    "laboratoire, laboratorio",
    "value": "values, x, xi, result, results, measured value, measured values, reported value, measurement result, "
    "wert, messwert, valeur, valor, valore",
    "u": "standard uncertainty, standard uncertainties, combined standard uncertainty, std unc, std uncertainty, "
    "standardunsicherheit, incertitude type, incertidumbre típica",
    "U": "expanded uncertainty, expanded uncertainties, exp unc, erweiterte unsicherheit, erweiterte messunsicherheit, "
    "incertitude élargie, incertidumbre expandida",
    UNCERTAINTY: "uncertainty, uncertainties, unc, unsicherheit, messunsicherheit, incertitude, incertidumbre",
    "k": "coverage factor, k factor, coverage factor k, k95",
    "dof": "df, ν, νi, ν_eff, v_eff, nu, nu_eff, n_eff, dof_eff, df_eff, eff dof, effective dof, degrees of freedom, "
    "degree of freedom, effective degrees of freedom, number of degrees of freedom, freiheitsgrade, freiheitsgrad, "
    "effektive freiheitsgrade, degrés de liberté, ddl, grados de libertad, grados efectivos de libertad",
    "reference": "reference value, x_ref, x_reference, referenzwert, valeur de référence, valor de referencia",
    "u_reference": "u_ref, u_xref",
    "in_reference": "in ref, in kcrv, include, included, contributes",
    "measurand": "measurands, analyte, analytes, quantity, messgröße, messgrösse, analyt, mesurande, grandeur, "
    "mensurando, analito, magnitud, misurando",
    "date": "measurement date, date of measurement, datum, fecha",
}
# These count only where a table has none of the above.
RARER_SYNONYMS = {
    "lab": "participants, participating laboratory, institution, nmi/di, lab id, lab no, laboratory code, teilnehmer, "
    "laboratorium, institut, participante, laboratório, instituto, istituto, partecipante, deelnemer",
    "value": "reported result, ergebnis, messergebnis, résultat, valeur mesurée, resultado, valor medido, risultato, "
    "valore misurato, waarde, meetwaarde, resultaat",
    "u": "standardmessunsicherheit, kombinierte standardunsicherheit, incertitude type composée, incertezza tipo, "
    "incertidumbre estándar, incertidumbre típica combinada, incerteza padrão, standaardonzekerheid, standard unc",
    "U": "expanded unc, exp uncertainty, expanded measurement uncertainty, incertezza estesa, incerteza expandida, "
    "uitgebreide onzekerheid",
    UNCERTAINTY: "measurement uncertainty, incertitude de mesure, incertezza, incerteza, onzekerheid",
    "k": "kp, k value, cov factor, erweiterungsfaktor, überdeckungsfaktor, facteur d'élargissement, "
    "facteur d’élargissement, factor de cobertura, fattore di copertura, fator de abrangência, dekkingsfactor",
}


def any_of(*patterns: str) -> re.Pattern[str]:
    """Finds one of the patterns as a whole word."""
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(patterns)})(?![^\W_])", re.IGNORECASE)


UNCERTAINTY_WORD = any_of(
    r"uncert\w*|unc|\w*unsicherheit\w*|incert\w+|\w*onzekerhe\w+|niepewnoś\w+|неопредел\w+|\w*不確かさ\w*|\w*不确定度\w*",
    r"(?-i:[uU](?:_?(?:c|rel|r|i|x|95))?(?![.']\w))",
)
EXPANDED = any_of(
    r"expanded|extended uncert\w+|erweitert\w*|[ée]largies?|expandidas?|estes[ae]|uitgebreide",
    r"rozszerzon\w+|расширенн\w+|\w*(?:扩展不确定度|拡張不確かさ|확장 ?불확도)\w*",
)
STANDARD = any_of(
    r"(?:standard|std\.?) (?:measurement )?unc\w*|standard\w*unsicherheit\w*|incertitudes?[- ]types?|standaardonzek\w+",
    r"incert\w+ (?:típicas?|estándar|tipo|padrão)|(?:are|is) standard",
)
COVERAGE_FACTOR = any_of(
    r"coverage factors?|k[- ]fa[ck]tor\w*|(?:erweiterungs|überdeckungs)faktor\w*|facteurs? d.[ée]largissement",
    r"fa\w+ d[ei] (?:cobertura|copertura|abrangência)|dekkingsfactor",
)
RELATIVE = any_of(r"relati[vf]\w*(?! (?:hum|to |\w*feucht|air|zu|à|au?\b))(?<!humidité relative)|rel(?!\.? ?hum)")
# A measure of spread that is not a standard or an expanded uncertainty.
SPREAD = any_of(
    r"half[- ]?widths?|rectangular|uniform|variances?|varianz|tolerances?",
    r"st(?:andar)?d\.? ?(?:dev|err)\w*|r?sd|sigma|σ",
    r"standardabweichung\w*|halbbreite|rechteck\w*|[ée]carts?[- ]types?|desviación \w+|type [ab] only|only type [ab]",
)
VALUE_WORD = any_of(
    r"values?|results?|deviations?|errors?|corrections?|readings?|means?|data|all|\w*werte?|\w*ergebnis\w*",
    r"\w*abweichung\w*|angaben|alle|valeurs?|résultats?|écarts?|erreurs?|valore?s?|valori|resultados?|desviaci\w+",
    r"risultat[oi]|\w*waarden?|reported",
)
UNIT_WORD = any_of(
    r"(?:measur\w+ )?units?(?: of measure\w*| of)?|uom|(?:ma(?:ß|ss))?einheit(?:en)?|unités?(?: de mesure)?",
    r"unidad(?:es|e)?(?: de medida)?|unità(?: di misura)?|eenheid",
)
# A result that is not meant to count, or not as it stands.
NOT_TO_COUNT = any_of(
    r"withdr[ae]wn?|exclu(?:ded?|e?s?|id[oa]s?)|outliers?|invalid|superseded|rejected|discard\w*|wrong|typo|obsolete",
    r"(?:not|don't|never) (?:to be |be )?(?:used?|included?|valid|contribut\w+|in (?:the )?(?:kcrv|ref\w*))",
    r"should (?:be|read)|for information only",
    r"(?:(?:corrected|revised|changed|amended) to|korrigiert auf|corrigée? [àe]n?) [-−]?\d+[.,]\d+(?! ?°)",
    r"zurückgezogen|ausgeschlossen|ausrei(?:ß|ss)er|ungültig|nicht (?:verwende[nt]|berücksichtig\w+)",
    r"retirée?s?|aberrante?s?|retirad[oa]s?|ritirat[oi]|esclus[oi]",
)
RESCALED = any_of(
    r"(?:multipl|divid|divis)\w+ (?:by|with|mit|durch|par|por) \d\S*|(?:[×x*]|times|mal) ?10(?:0+|[-−^⁻⁰¹²³⁴⁵⁶⁷⁸⁹]\S*)",
    r"signs? (?:\w+ )?(?:reversed|inverted|changed)|(?:opposite|reversed?) sign|vorzeichen\w*|signe invers\w+",
    r"in thousands|in units of \d\S*",
)
# Ordinary words that are also the symbol of a unit.
UNIT_OR_WORD = frozenset(["am", "as", "um", "us", "das", "dam", "pm", "ms", "min", "bar", "fs", "ps", "pa", "al", "ul"])
# Numbers beside a result that cannot change it: its conditions, counts and codes, and what is worked out from it.
CONDITION = any_of(
    r"temp\w*|\w*temperatur|\w*humid\w*|\w*feuchte\w*|humedad|umidità|rh|(?-i:[Tt](?=$| ?[/(\[]))|density|dichte",
    r"air|ambient\w*|atmospheric|barometric|luft\w+|room",
)
COUNT = any_of(
    r"n|no|nr|n[°º]|number|n[uú]m\w*|count|\w*anzahl|nombre|repl\w+|repe[at]\w+s|index|id|code|row|serial|s/n|\w*nummer",
    r"order|year|jahr|année|año|week|days?|time|duration|phone|tel|page|certificate|version",
)
DERIVED = any_of(
    r"(?-i:E_?[nN]|^[dD]_?i?(?=$| ?[/(\[])|DoE|[uU] ?\([dD]_?i?\))|degrees? of equivalence|z|zeta|ζ|score",
    r"nominal|nenn\w+|(?:air|ambient|atmospheric|barometric) pressure|luftdruck",
)
# A name that consists of these words alone is a row of figures about the laboratories.
SUMMARY = any_of(
    r"mean|average|avg|median|ref|reference|[ks]?c?rv|xref|xpt|consensus|assigned|certified|target|(?:sub)?totals?|sum",
    r"st(?:andar)?d ?dev(?:iation)?|minimum|maximum|min|max|overall|spread|range",
    r"\w*mittel(?:wert)?|(?:referenz|bezugs|soll|konsens)wert",
    r"referenz|summe|standardabweichung|zugewiesener|moyenne|médiane|référence|assignée|certifiée",
    r"media|média|mediana|promedio",
    r"refer[eê]ncia|asignado|consenso|certificado|riferimento|gemiddelde|referentiewaarde|gravimetric|nominal|true",
    r"assegnato|atribuído|toegekende|среднее|опорное|平均值?|参考值",
)
SUMMARY_FILLER = any_of(
    r"(?:un)?weighted|arithmetic|robust|grand|overall|general|key|comparison|of|the|all|labs|results|values?|x|w|wert",
    r"gewichtete[rs]|arithmetische[rs]|valeur|valor|valore|de|di|pondérée|arithmétique|ponderad[ao]|pesata|gewogen",
    r"waarde|значение",
)
RUN_WORD = r"run|series|serie|série|measurement|meas\.?|lauf|messung|durchgang|mesure|medición|medida|misura|#"
RUN_NAME = r"initial|final|first|second|third|last|start|end|before|after|repeat|anfang|ende|vorher|nachher|début|fin"
