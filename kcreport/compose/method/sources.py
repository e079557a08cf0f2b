"""Where the methods are published."""

from collections.abc import Mapping

from kcreport.compose.translator import Translator
from kcreport.model.text import Span, Text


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
