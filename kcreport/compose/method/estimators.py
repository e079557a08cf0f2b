"""The reference value by each method."""

from collections.abc import Callable, Mapping, Sequence

from kcreport.compose.method.writer import MethodWriter, joined
from kcreport.model.document import Block, Paragraph
from kcreport.model.evaluation import PointEvaluation
from kcreport.settings.method import MULLER_FACTOR, SENSITIVITY_TRIALS, Method

Points = Sequence[PointEvaluation]

_SUM = r"X_\mathrm{R} = \sum_i w_i X_i"
_PROPAGATED = r"u_\mathrm{R}^2 = \sum_i w_i^2 u_i^2"
_CORRELATED = r"u_\mathrm{R}^2 = \sum_i \sum_j w_i w_j \, u(X_i, X_j)"
_OPTIONS = {
    "monte-carlo-median": ("middle", "trials", "seed"),
    "mean": ("mean_uncertainty",),
    "cutoff-weighted-mean": ("cutoff",),
}


def takes_covariance(w: MethodWriter, points: Points) -> bool:
    return any(at.correlated and (bool(w.settings.correlation) or not at.covariance_neglected) for at in points)


def estimators(w: MethodWriter) -> list[Block]:
    referenced = [at for at in w.points if at.reference]
    groups: dict[tuple[object, ...], list[PointEvaluation]] = {}
    for at in referenced:
        options = (getattr(at.method, name) for name in _OPTIONS.get(at.method.method, ()))
        groups.setdefault((at.method.method, *options) if len(at.contributors) > 1 else (), []).append(at)
    blocks: list[Block] = []
    for key, points in groups.items():
        opening, *rest = _TEXTS[points[0].method.method](w, points[0].method, points) if key else _sole(w)
        assert isinstance(opening, Paragraph)
        scope = w.only_at([at.point for at in points], [at.point for at in referenced])
        blocks += [*joined(scope, opening.text), *rest]
    return blocks + _closing(w, referenced)


def _closing(w: MethodWriter, points: Points) -> list[Block]:
    others = [at for at in points if any(other.method == "monte-carlo-median" for other in at.alternatives)]
    blocks = joined(
        w.say("Sums run over the $n$ contributing results.") if _has_sums(points) else (),
        w.say(
            "The covariance that a shared correction causes is neglected in the reference value and in the differences"
            " from it, as the method has no place for it."
        )
        if any(at.covariance_neglected for at in points)
        else (),
        w.say(
            "Where the Monte Carlo median is shown only as an alternative, it rests on {trials} trials.",
            trials=min(SENSITIVITY_TRIALS, *(at.method.trials for at in others)),
        )
        if others
        else (),
    )
    if w.settings.stability and w.settings.stability.in_reference:
        blocks += [
            w.paragraph(
                "The uncertainty that is stated for the reference value includes the instability of the transfer"
                " standard:"
            ),
            w.equation("reference-uncertainty", r"u^2(X_\mathrm{R}) = u_\mathrm{R}^2 + u_\mathrm{stab}^2"),
        ]
    return blocks


def _has_sums(points: Points) -> bool:
    return any(len(at.contributors) > 1 and "median" not in at.method.method for at in points)


def _sole(w: MethodWriter) -> list[Block]:
    return [
        w.paragraph(
            r"A single result contributes. It is the reference value {x_R}, with the weight $w_i = 1$, and its standard"
            r" uncertainty is $u_\mathrm{R}$."
        )
    ]


def _weighted_mean(w: MethodWriter, _: Method, points: Points) -> list[Block]:
    if not takes_covariance(w, points):
        return [
            w.paragraph(
                r"The reference value {x_R} is the weighted mean [@cox2002], with the weights $w_i$ and the standard"
                r" uncertainty $u_\mathrm{R}$:"
            ),
            w.equation(
                "weighted-mean",
                _SUM,
                r"w_i = \frac{u_\mathrm{R}^2}{u_i^2}",
                r"\frac{1}{u_\mathrm{R}^2} = \sum_i \frac{1}{u_i^2}",
            ),
        ]
    return [
        w.paragraph(
            r"The reference value {x_R} is the weighted mean by generalised least squares. Its weights $w_i$ and its"
            r" standard uncertainty $u_\mathrm{R}$ follow from the covariance matrix $V$ of the contributing results:"
        ),
        w.equation(
            "weighted-mean",
            _SUM,
            r"w_i = u_\mathrm{R}^2 \sum_j (V^{-1})_{ij}",
            r"\frac{1}{u_\mathrm{R}^2} = \sum_i \sum_j (V^{-1})_{ij}",
        ),
    ]


def _monte_carlo_median(w: MethodWriter, method: Method, points: Points) -> list[Block]:
    middles = {
        "mean": w.say("The median of an even number of values is the mean of the two middle ones."),
        "upper": w.say("Of an even number of values, the upper of the two middle ones is taken as the median."),
        "lower": w.say("Of an even number of values, the lower of the two middle ones is taken as the median."),
    }
    return [
        *joined(
            w.say(
                "The reference value {x_R} is the median, evaluated by a Monte Carlo method [@cox2002]. In each of"
                " $M$ = {trials} trials (seed {seed}), a value is drawn for every contributing result from the normal"
                " distribution with the mean {x_i} and the standard deviation $u_i$.",
                trials=method.trials,
                seed=str(method.seed),
            ),
            w.say("The values are drawn jointly, with their covariances.") if takes_covariance(w, points) else (),
            middles[method.middle] if any(len(at.contributors) % 2 == 0 for at in points) else (),
            w.say(
                r"The reference value and its standard uncertainty $u_\mathrm{R}$ are the mean and the standard"
                r" deviation of the medians $m_r$ of the trials:"
            ),
        ),
        w.equation(
            "monte-carlo-median",
            r"X_\mathrm{R} = \frac{1}{M} \sum_{r=1}^{M} m_r",
            r"u_\mathrm{R}^2 = \frac{1}{M - 1} \sum_{r=1}^{M} (m_r - X_\mathrm{R})^2",
        ),
    ]


def _median(w: MethodWriter, _: Method, points: Points) -> list[Block]:
    factor = w.tex_number(MULLER_FACTOR)
    return [
        w.paragraph(
            r"The reference value {x_R} is the median of the $n$ contributing results. Its standard uncertainty"
            r" $u_\mathrm{R}$ follows from the median of their absolute deviations [@muller1995]:"
        ),
        w.equation(
            "median",
            r"X_\mathrm{R} = \operatorname{med}(X_i)",
            rf"u_\mathrm{{R}} = \frac{{{factor}}}{{\sqrt{{n - 1}}}} \, \operatorname{{med}}(|X_i - X_\mathrm{{R}}|)",
        ),
        *_vanishing(w, points),
    ]


def _mean(w: MethodWriter, method: Method, points: Points) -> list[Block]:
    if method.mean_uncertainty == "propagated":
        return [
            w.paragraph(
                r"The reference value {x_R} is the arithmetic mean, in which the weights $w_i$ are equal. Its standard"
                r" uncertainty $u_\mathrm{R}$ is propagated from those of the results:"
            ),
            w.equation("mean", _SUM, r"w_i = \frac{1}{n}", _CORRELATED if takes_covariance(w, points) else _PROPAGATED),
        ]
    return [
        w.paragraph(
            r"The reference value {x_R} is the arithmetic mean. Its standard"
            r" uncertainty $u_\mathrm{R}$ follows from the"
            r" scatter of the results:"
        ),
        w.equation(
            "mean",
            r"X_\mathrm{R} = \frac{1}{n} \sum_i X_i",
            r"u_\mathrm{R}^2 = \frac{1}{n (n - 1)} \sum_i (X_i - X_\mathrm{R})^2",
        ),
        *_vanishing(w, points),
    ]


def _vanishing(w: MethodWriter, points: Points) -> list[Block]:
    if all(at.reference and at.reference.u for at in points):
        return []
    return [w.paragraph(r"Where most of the results are equal, this can make $u_\mathrm{R}$ zero, as it does here.")]


def _cutoff_weighted_mean(w: MethodWriter, method: Method, points: Points) -> list[Block]:
    cutoff = w.say(r"The cut-off is the mean of those $u_i$ that do not exceed their median.")
    if method.cutoff:
        cutoff = w.say("The cut-off is {value}.", value=w.quantity(method.cutoff))
    return [
        w.paragraph(
            r"The reference value {x_R} is a weighted mean in whose weights $w_i$ no uncertainty counts as less than a"
            r" cut-off $u_\mathrm{c}$:"
        ),
        w.equation(
            "cutoff-weighted-mean",
            _SUM,
            r"w_i = \frac{1 / \max(u_i, u_\mathrm{c})^2}{\sum_j 1 / \max(u_j, u_\mathrm{c})^2}",
        ),
        *joined(cutoff, w.say(r"The standard uncertainty $u_\mathrm{R}$ is propagated from those of the results:")),
        w.equation("cutoff-uncertainty", _CORRELATED if takes_covariance(w, points) else _PROPAGATED),
    ]


def _random_effects(w: MethodWriter, method: Method, _: Points) -> list[Block]:
    blocks: list[Block] = [
        w.paragraph(
            r"The reference value {x_R} is a weighted mean that allows for a"
            r" variance $\tau^2$ between the laboratories,"
            r" beyond their stated uncertainties. Its weights $w_i$ and its standard uncertainty $u_\mathrm{R}$ are"
        ),
        w.equation(
            "random-effects",
            _SUM,
            r"w_i = \frac{u_\mathrm{R}^2}{u_i^2 + \tau^2}",
            r"\frac{1}{u_\mathrm{R}^2} = \sum_i \frac{1}{u_i^2 + \tau^2}",
        ),
    ]
    if method.method == "mandel-paule":
        return blocks + _mandel_paule(w, r"X_\mathrm{R}")
    return [
        *blocks,
        w.paragraph(
            r"After DerSimonian and Laird [@dersimonian1986], $\tau^2$ follows from"
            r" the $\chi^2$ of the consistency test:"
        ),
        w.equation(
            "dersimonian-laird",
            r"\tau^2 = \frac{\max(0, \chi^2 - n + 1)}{\sum_i u_i^{-2} - \sum_i u_i^{-4} / \sum_i u_i^{-2}}",
        ),
    ]


def _mandel_paule(w: MethodWriter, mean: str) -> list[Block]:
    return [
        w.paragraph(
            r"After Paule and Mandel [@paule1982], $\tau^2$ solves the following equation, and is zero if the sum is"
            r" no greater than $n - 1$ without it:"
        ),
        w.equation("mandel-paule", rf"\sum_i \frac{{(X_i - {mean})^2}}{{u_i^2 + \tau^2}} = n - 1"),
    ]


def _power_moderated_mean(w: MethodWriter, _: Method, __: Points) -> list[Block]:
    return [
        w.paragraph(
            r"The reference value {x_R} is the power-moderated mean. Its weights $w_i$ and its standard uncertainty"
            r" $u_\mathrm{R}$ are"
        ),
        w.equation("power-moderated-mean", _SUM, r"w_i = g_i u_\mathrm{R}^2", r"\frac{1}{u_\mathrm{R}^2} = \sum_i g_i"),
        w.equation(
            "power-moderation",
            r"g_i = \frac{1}{(u_i^2 + \tau^2)^{\alpha/2} \, S^{2 - \alpha}}",
            r"\alpha = 2 - \frac{3}{n}",
        ),
        w.paragraph(
            r"Here $\tau^2$ is a variance between the laboratories, and $S$ is a"
            r" typical uncertainty of one result. With"
            r" the standard deviation $s$ of the results, and the Mandel–Paule mean {mean} with its standard"
            r" uncertainty $u_\mathrm{MP}$,",
            mean=w.math(r"X_\mathrm{MP}"),
        ),
        w.equation(
            "typical-uncertainty",
            r"S^2 = \max(s^2, n \, u_\mathrm{MP}^2)",
            r"X_\mathrm{MP} = \sum_i \frac{u_\mathrm{MP}^2 \, X_i}{u_i^2 + \tau^2}",
            r"\frac{1}{u_\mathrm{MP}^2} = \sum_i \frac{1}{u_i^2 + \tau^2}",
        ),
        *_mandel_paule(w, r"X_\mathrm{MP}"),
    ]


_TEXTS: Mapping[str, Callable[[MethodWriter, Method, Points], list[Block]]] = {
    "weighted-mean": _weighted_mean,
    "monte-carlo-median": _monte_carlo_median,
    "median": _median,
    "mean": _mean,
    "dersimonian-laird": _random_effects,
    "mandel-paule": _random_effects,
    "power-moderated-mean": _power_moderated_mean,
    "cutoff-weighted-mean": _cutoff_weighted_mean,
}
