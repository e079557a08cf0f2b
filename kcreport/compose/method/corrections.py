"""The corrections of the reported values: nominal point, zero, cycles, drift and loops."""

import re

from kcreport.compose.method.writer import MethodWriter, bullets, joined
from kcreport.compose.translator import sentences, unit_text
from kcreport.evaluation.corrections import nominal_axis
from kcreport.model.document import Block
from kcreport.model.points import axis_text, is_at
from kcreport.model.text import Text
from kcreport.settings.method import Nominal


def _before(w: MethodWriter) -> Text:
    return w.math(r"X_i^\prime")


def nominal_point(w: MethodWriter) -> list[Block]:
    slopes = [text for index, nominal in enumerate(w.settings.nominal) if (text := _slope(w, index, nominal))]
    if not slopes:
        return []
    uncertain = any(nominal.u for nominal in w.settings.nominal)
    variance = [r"u_i^2 = u^2(X_i^\prime) + (q_0 - q_i)^2 \, u^2(c)"] * uncertain
    return [
        w.paragraph(
            "Each reported value {before} was moved from the point $q_i$ at which it was measured to the nominal point"
            " $q_0$, with the slope $c$:",
            before=_before(w),
        ),
        w.equation("nominal", r"X_i = X_i^\prime + c \, (q_0 - q_i)", *variance),
        *(joined(slopes[0]) if len(slopes) == 1 else [bullets(slopes)]),
    ]


def _slope(w: MethodWriter, index: int, nominal: Nominal) -> Text:
    axes, later = w.evaluation.axes, w.settings.nominal[index + 1 :]
    points = [
        at.point
        for at in w.points
        if is_at(nominal.at, axes, at.point) and not any(is_at(other.at, axes, at.point) for other in later)
    ]
    if not points:
        return ()
    unit = _per(w.settings.measurand.unit, axes[nominal_axis(nominal, axes) or 0].unit)
    slope, u = (w.translator.quantity(w.number(number), unit) for number in (nominal.slope, nominal.u))
    text = w.say("The slope is {slope}.", slope=slope)
    if named := w.where(points):
        text = w.say("At {points} the slope is {slope}.", points=named, slope=slope)
    return sentences(text, w.say("Its standard uncertainty is {u}.", u=u) if nominal.u else ())


def _per(unit: str, other: str) -> str:
    unit, other = unit_text(unit), unit_text(other)
    if unit == other or not other:
        return "" if unit == other else unit
    top, bottom = (f"({one})" if re.search(r"[ /·]", one) else one for one in (unit, other))
    return f"{top}/{bottom}" if unit else f"{bottom}⁻¹" if bottom[-1].isalpha() else f"({other})⁻¹"


def zero(w: MethodWriter) -> list[Block]:
    settings = w.settings.zero
    if settings is None:
        return []
    axes = [axis for axis in w.evaluation.axes if axis.column in settings.at]
    values = [settings.at[axis.column] for axis in axes]
    point = tuple(
        axis_text(axis, value[0] if isinstance(value, tuple) else value)
        for axis, value in zip(axes, values, strict=True)
    )
    return joined(
        w.say(
            "Each value was corrected for zero, by subtracting the value at"
            " {point} of the same series of measurements.",
            point=w.translator.point(point, axes),
        ),
        w.say("The uncertainty of the zero value was added in quadrature.")
        if settings.add_uncertainty
        else w.say("The reported uncertainties are taken to cover this correction."),
    )


def cycles(w: MethodWriter) -> list[Block]:
    if all(seen.cycles == 1 for at in w.points for seen in at.observations):
        return []
    settings = w.settings.cycles
    if settings.uncertainty == "correlated":
        variance = r"\frac{1}{N^2} \sum_j \sum_l u_{ij} u_{il}"
        reading = w.say("The cycles are taken as fully correlated, so averaging does not reduce their uncertainty.")
    else:
        variance, reading = r"\frac{1}{N^2} \sum_j u_{ij}^2", w.say("The cycles are taken as independent.")
    scatter = w.say("Their standard deviation $s_i$ adds to it.") if settings.scatter else ()
    return [
        w.paragraph(
            "Where a laboratory measured $N$ cycles, with the values {values} and the standard uncertainties $u_{ij}$,"
            " its result is their mean:",
            values=w.math("X_{ij}"),
        ),
        w.equation(
            "cycles",
            r"X_i = \frac{1}{N} \sum_j X_{ij}",
            f"u_i^2 = {variance}" + r" + \frac{s_i^2}{N}" * settings.scatter,
        ),
        *joined(reading, scatter),
    ]


def drift(w: MethodWriter) -> list[Block]:
    drifts = {at.point: at.drift for at in w.points if at.drift}
    if not drifts:
        return []
    blocks: list[Block] = [
        *joined(
            w.only_at(drifts),
            w.say(
                "The transfer standard is taken to drift linearly, at the rate $b$."
                " Each value {before}, measured on the"
                " date $t_i$, was corrected to the date $t_0$:",
                before=_before(w),
            ),
        ),
        w.equation(
            "drift", r"X_i = X_i^\prime - b \, (t_i - t_0)", r"u_i^2 = u^2(X_i^\prime) + (t_i - t_0)^2 \, u^2(b)"
        ),
        w.paragraph("Since they share this correction, two results have the covariance"),
        w.equation("drift-covariance", r"u(X_i, X_j) = (t_i - t_0) (t_j - t_0) \, u^2(b)"),
    ]
    uncertainties = {
        "stated": w.say("Its standard uncertainty $u(b)$ is a stated value."),
        "residuals": w.say("Its standard uncertainty $u(b)$ follows from the residuals of the fit."),
        "runs": w.say(
            "As there are only two runs, $u(b)$ is propagated from their uncertainties, taken as independent."
        ),
    }
    for fitted, u_from in dict.fromkeys((term.fitted, term.u_from) for term in drifts.values()):
        own = [point for point, term in drifts.items() if (term.fitted, term.u_from) == (fitted, u_from)]
        rate = w.say("The rate is a stated value.")
        if fitted:
            rate = w.say(
                "The rate is the slope of a straight line that was fitted to the pilot's runs by unweighted least"
                " squares; its correlation with the pilot's own result is neglected."
            )
        blocks += joined(w.only_at(own, drifts), rate, uncertainties[u_from])
    return blocks


def loops(w: MethodWriter) -> list[Block]:
    settings, r = w.settings.loops, w.settings.pilot_runs.r
    if settings is None:
        return []
    share = (
        r"f_i = \frac{t_i - t_\mathrm{b}}{t_\mathrm{a} - t_\mathrm{b}}"
        if settings.interpolate
        else r"f_i = \frac{1}{2}"
    )
    blocks: list[Block] = [
        w.paragraph(
            "The transfer standard travelled in loops. Each value {before} enters as its difference from the pilot's"
            " runs before and after it, {first} and {second}:",
            before=_before(w),
            first=w.math(r"X_\mathrm{b}"),
            second=w.math(r"X_\mathrm{a}"),
        ),
        w.equation("loops", r"X_i = X_i^\prime - (1 - f_i) \, X_\mathrm{b} - f_i \, X_\mathrm{a}", share),
        *joined(
            w.say("Here $t$ is the date of each measurement.") if settings.interpolate else (),
            w.say("Where a loop has a run of the pilot on one side only, that run stands for both.")
            if settings.one_sided
            else (),
            w.say(
                "The pilot's own result is zero, with the uncertainty of the mean of its runs. An error that is common"
                " to its runs shifts all the differences alike, and so adds nothing to their uncertainties."
            ),
            pilot_correlation(w),
        ),
    ]
    if r < 1:
        blocks += [
            w.paragraph(
                "The rest of the uncertainty of those runs enters each difference,"
                " and correlates the results that share"
                " a run:"
            ),
            w.equation(
                "loops-uncertainty",
                r"u_i^2 = u^2(X_i^\prime) + (1 - r_\mathrm{p}) \left[(1 - f_i)^2"
                r" u_\mathrm{b}^2 + f_i^2 u_\mathrm{a}^2\right]",
            ),
        ]
    return blocks


def pilot_correlation(w: MethodWriter) -> Text:
    r = w.settings.pilot_runs.r
    if r == 1:
        return w.say("The pilot's runs are taken as fully correlated.")
    return w.say(r"The correlation coefficient between the pilot's runs is $r_\mathrm{p}$ = {r}.", r=w.number(r))
