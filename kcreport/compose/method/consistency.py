"""The consistency test, and what follows when it fails."""

from kcreport.compose.method.estimators import Points, takes_covariance
from kcreport.compose.method.writer import MethodWriter, joined
from kcreport.model.document import Block
from kcreport.model.text import Text
from kcreport.numbers import EXACT, as_decimal


def consistency(w: MethodWriter) -> list[Block]:
    points = [at for at in w.points if at.rounds]
    if not points:
        return []
    own = all(at.method.method == "weighted-mean" for at in points)
    mean = r"X_\mathrm{R}" if own else r"X_\mathrm{w}"
    if takes_covariance(w, points):
        opening = w.paragraph(
            "The $n$ contributing results, with the covariance matrix $V$, are tested for consistency with their"
            " weighted mean {mean} [@cox2002]:",
            mean=w.math(mean),
        )
        chi2 = rf"\chi^2 = \sum_i \sum_j (X_i - {mean}) (V^{{-1}})_{{ij}} (X_j - {mean})"
        weighted = r"X_\mathrm{w} = \frac{\sum_i \sum_j (V^{-1})_{ij} X_j}{\sum_i \sum_j (V^{-1})_{ij}}"
    else:
        opening = w.paragraph(
            "The $n$ contributing results are tested for consistency with their weighted mean {mean} [@cox2002]:",
            mean=w.math(mean),
        )
        chi2 = rf"\chi^2 = \sum_i \frac{{(X_i - {mean})^2}}{{u_i^2}}"
        weighted = r"X_\mathrm{w} = \frac{\sum_i X_i / u_i^2}{\sum_i 1 / u_i^2}"
    return [
        opening,
        w.equation("chi-squared", chi2, *([] if own else [weighted])),
        *joined(*limits(w, points), w.say(r"The Birge ratio is the square root of $\chi^2/(n - 1)$.")),
        *_consequences(w, points),
    ]


def limits(w: MethodWriter, points: Points) -> list[Text]:
    """When the test fails, for each level that is used."""
    texts = []
    for level in dict.fromkeys(at.method.significance for at in points):
        percent = w.translator.quantity(w.number(as_decimal(level).scaleb(2, EXACT)), "%")
        texts += [
            w.only_at([at.point for at in points if at.method.significance == level], [at.point for at in points]),
            w.say(
                r"The test fails if the probability of so large a $\chi^2$, with $n - 1$ degrees of freedom, is"
                r" below {level}.",
                level=percent,
            ),
        ]
    return texts


def _consequences(w: MethodWriter, points: Points) -> list[Block]:
    blocks: list[Block] = []
    for outliers, fewest in dict.fromkeys((at.method.outliers, max(2, at.method.fewest)) for at in points):
        own = [at.point for at in points if (at.method.outliers, max(2, at.method.fewest)) == (outliers, fewest)]
        rule = w.say("The outcome of the test does not alter the reference value.")
        if outliers == "drop-largest":
            rule = w.say(
                "While the test fails and more than {n} results remain, the result with the largest {term} is taken out"
                " of the reference value, and the rest are evaluated again.",
                n=fewest,
                term=w.math(r"(X_i - X_\mathrm{R})^2/u_i^2"),
            )
        elif outliers == "largest-consistent-subset":
            rule = w.say(
                r"If the test fails, the reference value is formed from the largest subset of the results that passes"
                r" it [@cox2007]; of several such subsets, from the one with the smallest $\chi^2$. If no subset of at"
                r" least {n} results passes, all are kept.",
                n=fewest,
            )
        kept = w.say("A result that is taken out is still compared.") if outliers != "keep" else ()
        blocks += joined(w.only_at(own, [at.point for at in points]), rule, kept)
    return blocks
