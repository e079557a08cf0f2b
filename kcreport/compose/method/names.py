"""What the methods are called, and where they are published."""

from collections.abc import Mapping

from kcreport.compose.translator import Translator
from kcreport.model.text import Span, Text
from kcreport.settings.method import Method


def sources(translator: Translator) -> Mapping[str, Text]:
    """The titles stay as they were published, but "and" and the quotation marks are the report's."""

    def article(authors: list[str], title: str, journal: str, volume: str, rest: str) -> Text:
        where = (Span("italic", (journal,)), " ", Span("bold", (volume,)), f" {rest}.")
        return (*translator.series(authors), ", ", *translator.say("“{title}”", title=title), ", ", *where)

    return {
        "cox2002": article(
            ["M. G. Cox"], "The evaluation of key comparison data", "Metrologia", "39", "(2002) 589–595"
        ),
        "cox2007": article(
            ["M. G. Cox"],
            "The evaluation of key comparison data: determining the largest consistent subset",
            "Metrologia",
            "44",
            "(2007) 187–200",
        ),
        "muller1995": ("J. W. Müller, Rapport BIPM-95/2, Bureau International des Poids et Mesures.",),
        "dersimonian1986": article(
            ["R. DerSimonian", "N. Laird"],
            "Meta-analysis in clinical trials",
            "Controlled Clinical Trials",
            "7",
            "(1986) 177–188",
        ),
        "paule1982": article(
            ["R. C. Paule", "J. Mandel"],
            "Consensus values and weighting factors",
            "Journal of Research of the National Bureau of Standards",
            "87",
            "(1982) 377–385",
        ),
    }


def method_name(method: Method, translator: Translator) -> str:
    """As it stands within a sentence."""
    name, outliers = method.method, method.outliers
    if name == "weighted-mean" and outliers == "drop-largest":
        return translator.word("weighted mean, outliers dropped in turn")
    if name == "weighted-mean" and outliers == "largest-consistent-subset":
        return translator.word("weighted mean of the largest consistent subset")
    return {
        "weighted-mean": translator.word("weighted mean"),
        "monte-carlo-median": translator.word("Monte Carlo median"),
        "median": translator.word("median"),
        "mean": translator.word("arithmetic mean"),
        "dersimonian-laird": translator.word("DerSimonian–Laird mean"),
        "mandel-paule": translator.word("Mandel–Paule mean"),
        "power-moderated-mean": translator.word("power-moderated mean"),
        "cutoff-weighted-mean": translator.word("weighted mean with cut-off"),
        "link": translator.word("link to the parent comparison"),
        "given": translator.word("computed elsewhere"),
    }[name]
