"""The degrees of equivalence, with the reference value and between two results."""

from kcreport.compose.method.contributors import without_equivalence
from kcreport.compose.method.estimators import takes_covariance
from kcreport.compose.method.writer import MethodWriter, joined
from kcreport.model.document import Block
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.text import Text

_RANDOM_EFFECTS = ("dersimonian-laird", "mandel-paule")
_STABILITY = r" + u_\mathrm{stab}^2"


def stability_in_doe(w: MethodWriter) -> str:
    """The term as it is added to a variance, if it is."""
    return _STABILITY if w.settings.stability and not w.settings.stability.in_results else ""


def stability_in_pairs(w: MethodWriter) -> str:
    return stability_in_doe(w) if w.settings.stability and w.settings.stability.in_pairs else ""


def stability_explained(w: MethodWriter) -> Text:
    if not stability_in_doe(w):
        return ()
    return w.say(
        r"The term $u_\mathrm{stab}$ is the standard uncertainty from the instability of the transfer standard."
    )


def equivalence(w: MethodWriter) -> list[Block]:
    points = [at for at in w.points if at.reference]
    blocks: list[Block] = [
        w.paragraph(
            "The degree of equivalence of a result is its difference $d_i$ from the reference value, with the expanded"
            " uncertainty of that difference:"
        ),
        w.equation("doe", r"d_i = X_i - X_\mathrm{R}", r"U(d_i) = k \, u(d_i)"),
    ]
    correlated = takes_covariance(w, points)
    groups: dict[tuple[str, Text], list[PointEvaluation]] = {}
    for at in points:
        groups.setdefault(_variance(w, at, correlated=correlated), []).append(at)
    for (terms, remark), own in groups.items():
        scope = w.only_at([at.point for at in own], [at.point for at in points])
        blocks += [
            *joined(scope, w.say("The standard uncertainty of the difference is given by")),
            w.equation("doe-uncertainty", f"u^2(d_i) = {terms}{stability_in_doe(w)}"),
            *joined(remark, stability_explained(w) if len(blocks) == 2 else ()),
        ]
    return blocks + without_equivalence(w)


def _variance(w: MethodWriter, at: PointEvaluation, *, correlated: bool) -> tuple[str, Text]:
    """The terms of u²(d) before the stability, and what has to be said of them."""
    method = at.method
    name = method.method if len(at.contributors) > 1 else "weighted-mean"
    if name == "monte-carlo-median":
        return r"u_\mathrm{MC}^2(d_i)", w.say(
            r"Here $u_\mathrm{MC}(d_i)$ is the standard deviation, over the trials, of the drawn value less the median."
            r" It allows for the share that a result has in the reference value."
        )
    if name == "median" or (name, method.mean_uncertainty) == ("mean", "scatter"):
        remark = w.say("The correlation between a contributing result and the reference value is neglected.")
        return r"u_i^2 + u_\mathrm{R}^2", remark
    with_tau = name in _RANDOM_EFFECTS and method.tau_in_doe
    weights = w.say("The weight $w_i$ is zero for a result that does not contribute.")
    if correlated:
        tau = r" + (1 - 2 w_i) \tau^2" if with_tau else ""
        terms, remark = rf"u_i^2{tau} + u_\mathrm{{R}}^2 - 2 \sum_j w_j \, u(X_i, X_j)", weights
    elif name == "weighted-mean" or with_tau:
        terms = r"u_i^2 + \tau^2 \mp u_\mathrm{R}^2" if with_tau else r"u_i^2 \mp u_\mathrm{R}^2"
        remark = w.say(
            "The minus sign holds for a result that contributes to the reference value, and is thus correlated with it;"
            " the plus sign holds for any other."
        )
    else:
        terms, remark = r"(1 - 2 w_i) \, u_i^2 + u_\mathrm{R}^2", weights
    if with_tau:
        return terms, (*remark, " ", *w.say(r"The variance $\tau^2$ is counted as part of each result's uncertainty."))
    if at.tau is not None:
        return terms, (*remark, " ", *w.say(r"The variance $\tau^2$ is not counted as part of a result's uncertainty."))
    return terms, remark


def verdict(w: MethodWriter) -> list[Block]:
    judged = [at for at in w.points if at.doe]
    by_interval = [at.point for at in judged if any(doe.interval for doe in at.doe)]
    blocks: list[Block] = []
    if len(by_interval) < len(judged):
        blocks += [
            w.paragraph(r"A result agrees with the reference value if $|E_n| \le 1$, where"),
            w.equation("en", r"E_n = \frac{d_i}{U(d_i)}"),
        ]
    if by_interval:
        blocks += joined(
            w.only_at(by_interval, [at.point for at in judged]),
            w.say(
                r"A result agrees with the reference value if the shortest interval that holds {level} of the trials of"
                r" $d_i$ includes zero. The interval need not be symmetric, so $E_n$ is $d_i$ divided by its distance"
                r" from the end of the interval on the side of zero; $|E_n| \le 1$ then means agreement.",
                level=w.translator.quantity("95", "%"),
            ),
            w.say(
                r"For this interval, each trial includes a normal error with the standard deviation $u_\mathrm{stab}$."
            )
            if stability_in_doe(w)
            else (),
        )
    return blocks + joined(w.say("Every verdict is reached with unrounded values."), _relative(w))


def _relative(w: MethodWriter) -> Text:
    if w.settings.relative is None:
        return ()
    if w.settings.relative.of == "reference":
        return w.say("Relative degrees of equivalence are divided by the magnitude of the reference value.")
    return w.say("Relative degrees of equivalence are divided by the magnitude of the nominal value.")


def pair_variance(w: MethodWriter) -> str:
    covariance = r" - 2 u(X_i, X_j)" if any(at.correlated for at in w.points) else ""
    return f"u^2(D_{{ij}}) = u_i^2 + u_j^2{covariance}{stability_in_pairs(w)}"


def pair_verdict(w: MethodWriter) -> Text:
    return w.say(r"Two results agree if $|E_n| \le 1$, where $E_n = D_{ij}/U(D_{ij})$ and $U(D_{ij}) = k\,u(D_{ij})$.")


def pairs(w: MethodWriter) -> list[Block]:
    if not any(at.pairs for at in w.points):
        return []
    return [
        w.paragraph("The degree of equivalence between two results does not depend on the reference value:"),
        w.equation("pair", "D_{ij} = X_i - X_j", pair_variance(w)),
        *joined(
            pair_verdict(w),
            w.say(r"The variance $\tau^2$ does not enter here.") if any(at.tau is not None for at in w.points) else (),
        ),
    ]
