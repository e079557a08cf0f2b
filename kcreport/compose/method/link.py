"""The link to a parent comparison, and the degrees of equivalence through it."""

from kcreport.compose.method.consistency import limits
from kcreport.compose.method.contributors import by_entry, without_equivalence
from kcreport.compose.method.equivalence import (
    pair_variance,
    pair_verdict,
    stability_explained,
    stability_in_doe,
    stability_in_pairs,
)
from kcreport.compose.method.writer import MethodWriter, bullets, joined
from kcreport.model.document import Block
from kcreport.settings.method import Link

_PARENT = r"d_l^\mathrm{P}"


def _settings(w: MethodWriter) -> Link:
    assert w.settings.link
    return w.settings.link


def _is_correlated(w: MethodWriter) -> bool:
    return any(at.correlated for at in w.points)


def link(w: MethodWriter) -> list[Block]:
    settings = _settings(w)
    points = [at for at in w.points if at.link]
    labs = by_entry(w, points, lambda at: set(at.contributors))
    blocks = joined(
        w.say(
            "The results are linked to {comparison} through {labs}. The reference value and the degrees of equivalence"
            " of that comparison stay as they are.",
            comparison=settings.comparison,
            labs=w.labs(labs),
        ),
        w.say("The results {x_i} are themselves degrees of equivalence, with this comparison's own reference value.")
        if settings.input == "degrees-of-equivalence"
        else (),
    )
    among = [at.point for at in points]
    if partly := [(entry, named) for entry, own in labs.items() if (named := w.where(own, among))]:
        items = (w.say("{labs} at {points}", labs=w.labs([entry]), points=named) for entry, named in partly)
        blocks += [w.paragraph("Some laboratories serve the link at certain points only:"), bullets(items)]
    blocks += _differences(w) + (
        _of_means(w) if settings.method == "difference-of-weighted-means" else _of_differences(w)
    )
    if w.settings.stability and w.settings.stability.in_reference:
        blocks += joined(w.say(r"The uncertainty that is stated for the link also includes $u_\mathrm{stab}$."))
    if tested := [at for at in points if at.link and at.link.check]:
        opening = w.say(
            r"Whether the $n$ link laboratories agree is tested by the $\chi^2$ of their $\delta_l$ about the weighted"
            r" mean of these differences [@cox2002]."
        )
        blocks += joined(opening, *limits(w, tested))
    return blocks


def _differences(w: MethodWriter) -> list[Block]:
    r = _settings(w).r
    variance = rf"u^2(\delta_l) = u^2({_PARENT}) + u_l^2" + (
        rf" - 2 r_\mathrm{{L}} \, u({_PARENT}) \, u_l" if r else ""
    )
    return [
        w.paragraph(
            r"A link laboratory $l$ has the degree of equivalence $d_l^\mathrm{P}$"
            r" in {comparison}, and the result {x_l}"
            r" here. Their difference is",
            comparison=_settings(w).comparison,
            x_l=w.math("X_l"),
        ),
        w.equation("link-difference", rf"\delta_l = {_PARENT} - X_l", variance),
        *joined(
            w.say(r"The correlation coefficient of its two values is $r_\mathrm{L}$ = {r}.", r=w.number(r))
            if r
            else w.say("Its two values are taken as independent.")
        ),
    ]


def _of_differences(w: MethodWriter) -> list[Block]:
    if _is_correlated(w):
        return [
            w.paragraph(
                "The link $L$ is the weighted mean of these differences by generalised least squares, with their"
                " covariance matrix $V$:"
            ),
            w.equation(
                "link",
                r"L = u^2(L) \sum_l \sum_m (V^{-1})_{lm} \, \delta_m",
                r"\frac{1}{u^2(L)} = \sum_l \sum_m (V^{-1})_{lm}",
            ),
        ]
    return [
        w.paragraph("The link $L$ is the weighted mean of these differences:"),
        w.equation(
            "link",
            r"L = u^2(L) \sum_l \frac{\delta_l}{u^2(\delta_l)}",
            r"\frac{1}{u^2(L)} = \sum_l \frac{1}{u^2(\delta_l)}",
        ),
    ]


def _of_means(w: MethodWriter) -> list[Block]:
    there, here = r"d_\mathrm{w}^\mathrm{P}", r"X_\mathrm{w}"
    covariance = f" - 2 u({there}, {here})" if _settings(w).r else ""
    mean_here = (
        rf"{here} = u^2({here}) \sum_l \frac{{X_l}}{{u_l^2}}",
        rf"\frac{{1}}{{u^2({here})}} = \sum_l \frac{{1}}{{u_l^2}}",
    )
    if _is_correlated(w):
        inverse = r"\sum_l \sum_m (V^{-1})_{lm}"
        mean_here = (f"{here} = u^2({here}) {inverse} X_m", rf"\frac{{1}}{{u^2({here})}} = {inverse}")
    return [
        w.paragraph("The link $L$ is the weighted mean of the link laboratories there, less their weighted mean here:"),
        w.equation("link", f"L = {there} - {here}", f"u^2(L) = u^2({there}) + u^2({here}){covariance}"),
        w.equation(
            "link-mean-parent",
            rf"{there} = u^2({there}) \sum_l \frac{{{_PARENT}}}{{u^2({_PARENT})}}",
            rf"\frac{{1}}{{u^2({there})}} = \sum_l \frac{{1}}{{u^2({_PARENT})}}",
        ),
        w.equation("link-mean", *mean_here),
        *joined(w.say("Here $V$ is the covariance matrix of their results.") if _is_correlated(w) else ()),
    ]


def _has_covariance(w: MethodWriter) -> bool:
    return _settings(w).own_covariance or _is_correlated(w)


def linked_equivalence(w: MethodWriter) -> list[Block]:
    covariance = " + 2 u(X_i, L)" if _has_covariance(w) else ""
    return [
        w.paragraph(
            "The degree of equivalence of a result, with respect to the reference value of {comparison}, is $d_i$ with"
            r" the expanded uncertainty $U(d_i) = k\,u(d_i)$:",
            comparison=_settings(w).comparison,
        ),
        w.equation("doe", "d_i = X_i + L", f"u^2(d_i) = u_i^2 + u^2(L){covariance}{stability_in_doe(w)}"),
        *joined(
            w.say(
                "The covariance {covariance} of a result with the link follows from the weights of the link.",
                covariance=w.math("u(X_i, L)"),
            )
            if covariance
            else (),
            ()
            if _settings(w).own_covariance
            else w.say("The covariance that a link laboratory has with the link through its own values is neglected."),
            stability_explained(w),
        ),
        *without_equivalence(w),
    ]


def linked_pairs(w: MethodWriter) -> list[Block]:
    if not any(at.pairs for at in w.points):
        return []
    settings = _settings(w)
    blocks: list[Block] = [
        w.paragraph("Between two results of this comparison the link cancels, and its uncertainty with it:"),
        w.equation("pair", "D_{ij} = X_i - X_j", pair_variance(w)),
    ]
    if settings.show_parent:
        own = " + 2 u(X_i, L)" if _has_covariance(w) else ""
        across = r" - 2 u(d_i, d_j^\mathrm{P})" if settings.own_covariance else ""
        blocks += [
            w.paragraph(
                "Between a result of this comparison and one of {comparison}, the link and its uncertainty remain:",
                comparison=settings.comparison,
            ),
            w.equation("pair-across", r"D_{ij} = X_i + L - d_j^\mathrm{P}"),
            w.equation(
                "pair-across-uncertainty",
                rf"u^2(D_{{ij}}) = u_i^2 + u^2(L) + u^2(d_j^\mathrm{{P}}){own}{across}{stability_in_pairs(w)}",
            ),
            w.paragraph(
                "The degrees of equivalence of {comparison} are taken as independent of each other:",
                comparison=settings.comparison,
            ),
            w.equation(
                "pair-parent",
                r"D_{ij} = d_i^\mathrm{P} - d_j^\mathrm{P}",
                r"u^2(D_{ij}) = u^2(d_i^\mathrm{P}) + u^2(d_j^\mathrm{P})",
            ),
        ]
    return blocks + joined(pair_verdict(w))
