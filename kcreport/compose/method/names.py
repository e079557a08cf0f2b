"""What the methods are called, and where they are published."""

from collections.abc import Mapping

from kcreport.compose.voice import Voice
from kcreport.model.text import Span, Text
from kcreport.settings.method import Method, MethodName, Outliers


def _article(authors: str, title: str, journal: str, volume: str, rest: str) -> Text:
    return (f"{authors}, “{title}”, ", Span("italic", (journal,)), " ", Span("bold", (volume,)), f" {rest}.")


SOURCES: Mapping[str, Text] = {
    "cox2002": _article("M. G. Cox", "The evaluation of key comparison data", "Metrologia", "39", "(2002) 589–595"),
    "cox2007": _article(
        "M. G. Cox",
        "The evaluation of key comparison data: determining the largest consistent subset",
        "Metrologia",
        "44",
        "(2007) 187–200",
    ),
    "muller1995": ("J. W. Müller, Rapport BIPM-95/2, Bureau International des Poids et Mesures.",),
    "dersimonian1986": _article(
        "R. DerSimonian and N. Laird",
        "Meta-analysis in clinical trials",
        "Controlled Clinical Trials",
        "7",
        "(1986) 177–188",
    ),
    "paule1982": _article(
        "R. C. Paule and J. Mandel",
        "Consensus values and weighting factors",
        "Journal of Research of the National Bureau of Standards",
        "87",
        "(1982) 377–385",
    ),
}


def method_name(method: Method | MethodName, voice: Voice, outliers: Outliers = "keep") -> str:
    """As it stands within a sentence. `outliers` goes with a bare name."""
    name, outliers = (method.method, method.outliers) if isinstance(method, Method) else (method, outliers)
    if name == "weighted-mean" and outliers == "drop-largest":
        return voice.word("weighted mean, outliers dropped in turn")
    if name == "weighted-mean" and outliers == "largest-consistent-subset":
        return voice.word("weighted mean of the largest consistent subset")
    return {
        "weighted-mean": voice.word("weighted mean"),
        "monte-carlo-median": voice.word("Monte Carlo median"),
        "median": voice.word("median"),
        "mean": voice.word("arithmetic mean"),
        "dersimonian-laird": voice.word("DerSimonian–Laird mean"),
        "mandel-paule": voice.word("Mandel–Paule mean"),
        "power-moderated-mean": voice.word("power-moderated mean"),
        "cutoff-weighted-mean": voice.word("weighted mean with cut-off"),
        "link": voice.word("link to the parent comparison"),
        "given": voice.word("computed elsewhere"),
    }[name]
