"""The section on the evaluation."""

from kcreport.compose.method.consistency import consistency
from kcreport.compose.method.contributors import contributors, correlations
from kcreport.compose.method.equivalence import equivalence, pairs, verdict
from kcreport.compose.method.estimators import estimators
from kcreport.compose.method.formula import fit_equation
from kcreport.compose.method.link import link, linked_equivalence, linked_pairs
from kcreport.compose.method.writer import MethodWriter, joined
from kcreport.compose.tex import inline_math
from kcreport.compose.translator import Translator
from kcreport.model.comparison import Comparison
from kcreport.model.document import Block
from kcreport.model.evaluation import Evaluation
from kcreport.model.text import Text
from kcreport.settings.method import Variant


def method_text(
    comparison: Comparison, evaluation: Evaluation, translator: Translator, prefix: str = ""
) -> tuple[Block, ...]:
    """With a `prefix` for its labels, it is the text of a variant, and `comparison` is the variant's."""
    w = MethodWriter(comparison, evaluation, translator, prefix)
    method = w.settings.reference.method
    if method == "given":
        return tuple(_given(w))
    variant = w.settings.variant[0] if prefix and len(w.settings.variant) == 1 else None
    opening = _variant_results(w, variant) if variant else []
    if variant and not variant.reference:
        return (*opening, *([] if method == "link" else contributors(w)))
    if method == "link":
        basis = w.section("link", w.say("Link"), link(w) + correlations(w))
        unilateral, mutual = linked_equivalence(w), linked_pairs(w)
    else:
        basis = w.section("reference", w.say("Reference value"), contributors(w) + correlations(w) + estimators(w))
        basis += w.section("consistency", w.say("Consistency test"), consistency(w))
        unilateral, mutual = equivalence(w), pairs(w)
    return (
        *opening,
        *_notation(w),
        *basis,
        *w.section("equivalence", w.say("Degrees of equivalence"), unilateral + verdict(w)),
        *w.section("pairs", w.say("Mutual equivalence"), mutual),
    )


def _notation(w: MethodWriter) -> list[Block]:
    symbol = inline_math(w.settings.measurand.symbol) if w.renamed else ()
    return joined(
        w.say("Each point is evaluated by itself.") if len(w.points) > 1 else (),
        w.say("In what follows, {x_i} is the result of laboratory $i$, and $u_i$ is its standard uncertainty."),
        w.say("The equations write $x$ for {symbol}, to keep it apart from their other symbols.", symbol=symbol)
        if symbol
        else (),
        w.say(
            "An expanded uncertainty $U$ is the standard uncertainty $u$ multiplied by the coverage factor $k$ = {k}.",
            k=w.number(w.settings.coverage_factor),
        ),
    )


def _given(w: MethodWriter) -> list[Block]:
    return [
        w.paragraph(
            "The evaluation was carried out separately, and this report gives its outcome unchanged. A degree of"
            " equivalence consists of a difference $d$ and its expanded uncertainty $U(d)$. Where their ratio was not"
            " supplied, it was computed as"
        ),
        w.equation("en", r"E_n = \frac{d}{U(d)}"),
        w.paragraph(r"A result agrees if $|E_n| \le 1$."),
    ]


def _variant_results(w: MethodWriter, variant: Variant) -> list[Block]:
    same = () if variant.reference else w.say("These values were evaluated by the same method as the main results.")
    if variant.fit:
        return [
            w.paragraph("For this evaluation each value was computed from the laboratory's own fitted parameters, as"),
            fit_equation(w, variant.fit),
            *joined(
                w.say("The uncertainties are those that the laboratory reported at each point."), _fit_as_given(w), same
            ),
        ]
    return joined(w.say("This evaluation rests on a further set of results.") if variant.file else (), same)


def _fit_as_given(w: MethodWriter) -> Text:
    changes = (applied.change for applied in w.comparison.history if applied.in_force)
    if not any(change.kind in ("correction", "withdrawal") and change.lab in w.comparison.labs for change in changes):
        return ()
    return w.say("The parameters are taken as they were supplied: a correction or withdrawal does not alter them.")
