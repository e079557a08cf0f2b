"""The transfer standard: the runs that count, and the term for its instability."""

from functools import partial

from kcreport.compose.method import corrections
from kcreport.compose.method.contributors import by_entry
from kcreport.compose.method.writer import MethodWriter, bullets, joined
from kcreport.compose.translator import Translator, sentences
from kcreport.model.comparison import Comparison
from kcreport.model.document import Block
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.model.points import Entry, selects
from kcreport.model.text import Text
from kcreport.settings.method import Component, RunNote, Stability, divisor_parts


def standard_text(comparison: Comparison, evaluation: Evaluation, translator: Translator) -> tuple[Block, ...]:
    """In the order in which the steps were taken."""
    w = MethodWriter(comparison, evaluation, translator)
    if w.settings.reference.method == "given":
        return ()
    left_out, disturbed = _noted(w, "left-out"), _noted(w, "disturbed")
    blocks: list[Block] = []
    if left_out:
        blocks += [w.paragraph("These results are left out of the evaluation:"), bullets(left_out)]
    if disturbed:
        opening = w.paragraph("These results were measured on a disturbed transfer standard, and are marked so:")
        blocks += [opening, bullets(disturbed)]
    for step in (corrections.nominal_point, corrections.zero, corrections.cycles, corrections.drift):
        blocks += step(w)
    blocks += corrections.loops(w) or _pilot_runs(w)
    return (*blocks, *(_stability(w, w.settings.stability) if w.settings.stability else ()))


def _noted(w: MethodWriter, status: str) -> list[Text]:
    """Results with the same reason stand together."""
    items: list[Text] = []
    for reason in dict.fromkeys(note.reason for note in w.settings.run if note.status == status):
        notes = [note for note in w.settings.run if (note.status, note.reason) == (status, reason)]
        found = by_entry(w, w.points, partial(_selected, w, notes))
        if found:
            labs = w.translator.apart(w.results(found))
            items.append(w.say("{labs}: {reason}", labs=labs, reason=reason) if reason else labs)
    return items


def _selected(w: MethodWriter, notes: list[RunNote], at: PointEvaluation) -> set[Entry]:
    """The pilot's mean or median was not measured, so no note is about it."""
    measured = (seen.entry for seen in at.observations if not (seen.pilot_runs and seen.entry.lab == w.settings.pilot))
    return {entry for entry in measured if any(selects(note, w.evaluation.axes, entry, at.point) for note in notes)}


def _pilot_runs(w: MethodWriter) -> list[Block]:
    settings = w.settings.pilot_runs
    runs = {seen.entry for at in w.points for seen in at.observations if seen.entry.lab == w.settings.pilot}
    # An anonymous evaluation no longer shows the runs.
    if len(runs) < 2 and not (w.comparison.anonymous and settings.enter != "each"):
        return []
    if settings.enter == "each":
        return [w.paragraph("Each run of the pilot laboratory is compared as a result of its own.")]
    if settings.enter == "run":
        if w.comparison.anonymous:
            return [w.paragraph("One of the pilot laboratory's runs is its result in the comparison.")]
        return [
            w.paragraph(
                "The run {run} of the pilot laboratory is its result in the comparison.", run=settings.run or ""
            )
        ]
    if settings.enter == "mean":
        how = w.say("The pilot laboratory's result is the mean of its runs.")
        u = w.say("Its uncertainty is the mean of theirs.")
    else:
        how = w.say("The pilot laboratory's result is the median of its runs.")
        u = w.say("Its uncertainty is that of the middle run, or the mean of those of the two middle runs.")
    if settings.r < 1:
        u = w.say("Its uncertainty is propagated from the runs that form it.")
    return joined(how, u, corrections.pilot_correlation(w), _excluded_runs(w))


def _excluded_runs(w: MethodWriter) -> Text:
    """An anonymous report cannot name them, nor tell whose excluded results they are."""
    rule = w.say("A run that is excluded from the reference value does not enter the pilot's result.")
    if w.comparison.anonymous:
        return rule if not all(result.in_reference for result in w.comparison.results) else ()

    def unused(at: PointEvaluation) -> set[Entry]:
        used = {run for seen in at.observations for run in seen.pilot_runs}
        return {seen.entry for seen in at.observations if seen.role == "pilot-run"} - used

    found = by_entry(w, w.points, unused)
    return sentences(rule, w.say("This applies to {runs}.", runs=w.translator.apart(w.results(found)))) if found else ()


def _stability(w: MethodWriter, settings: Stability) -> list[Block]:
    terms = {at.point: at.stability for at in w.points if at.stability}
    derived = [point for point, term in terms.items() if term.change is not None or term.components]
    blocks: list[Block] = []
    if not derived:
        stated = w.say(
            r"The instability of the transfer standard is covered by a stated standard uncertainty, $u_\mathrm{stab}$."
        )
        if settings.file is None and settings.u is not None:
            stated += (" ", *w.say("Its value is {u}.", u=w.quantity(settings.u)))
        return joined(stated, *_uses(w, settings))
    blocks += _budget(w, settings) if settings.method == "budget" else _from_pilot(w, settings)
    rest = [point for point in terms if point not in derived]
    stated = ()
    if rest and settings.u is not None:
        stated = w.say(
            "At {points} a stated value of {u} is used instead.", points=w.where(rest), u=w.quantity(settings.u)
        )
    return blocks + joined(stated, *_uses(w, settings))


def _from_pilot(w: MethodWriter, settings: Stability) -> list[Block]:
    if settings.method == "pilot-range":
        source = w.say(
            r"The standard uncertainty $u_\mathrm{stab}$ from the instability of the transfer standard follows from the"
            r" range of the pilot's runs {runs} at each point:",
            runs=w.math("X_j"),
        )
        change = r"\max_j X_j - \min_j X_j"
    else:
        source = w.say(
            r"The standard uncertainty $u_\mathrm{stab}$ from the instability of the transfer standard follows from the"
            r" largest shift between two successive runs {runs} of the pilot at each point:",
            runs=w.math("X_j"),
        )
        change = r"\max_j |X_{j+1} - X_j|"
    if any(part != 1 for part in divisor_parts(settings.divisor)):
        change = rf"\frac{{{change}}}{{{w.tex_divisor(settings.divisor)}}}"
    runs = max((at.stability.runs for at in w.points if at.stability), key=len)
    ordered = settings.method == "pilot-shift" and len(runs) > 2 and not w.comparison.anonymous
    loops = w.settings.loops and (
        w.comparison.anonymous or any(seen.loop for at in w.points for seen in at.observations)
    )
    return [
        *joined(source),
        w.equation("stability", rf"u_\mathrm{{stab}} = {change}"),
        *joined(
            w.say("The runs are taken in the order {runs}.", runs=w.translator.series(run.run for run in runs))
            if ordered
            else (),
            w.say("Only runs of the same loop are compared, and the largest outcome counts.") if loops else (),
            w.say("The runs are first corrected for the drift.") if any(at.drift for at in w.points) else (),
        ),
    ]


def _budget(w: MethodWriter, settings: Stability) -> list[Block]:
    return [
        w.paragraph(
            r"The standard uncertainty $u_\mathrm{stab}$ from the instability of the transfer standard is combined from"
            r" a budget, in which each change $\Delta_j$ has a divisor $a_j$:"
        ),
        w.equation("stability", r"u_\mathrm{stab}^2 = \sum_j \left(\frac{\Delta_j}{a_j}\right)^2"),
        bullets(_component(w, component) for component in settings.component),
    ]


def _component(w: MethodWriter, component: Component) -> Text:
    divisor = w.math(w.tex_divisor(component.divisor))
    if len(component.columns) > 1:
        return w.say(
            "{name}: the largest in magnitude of {n} figures, with the divisor {divisor}.",
            name=component.name,
            n=len(component.columns),
            divisor=divisor,
        )
    return w.say("{name}: with the divisor {divisor}.", name=component.name, divisor=divisor)


def _uses(w: MethodWriter, settings: Stability) -> list[Text]:
    if settings.in_results:
        return [w.say("The uncertainties of the results hold this term already, so it is not added again.")]
    use = w.say("The term enters the uncertainty of every degree of equivalence.")
    if not settings.in_pairs:
        use = w.say("The term enters the uncertainty of each result's degree of equivalence, but not that of a pair.")
    lacking = [at.point for at in w.points if at.pairs and not at.stability]
    none = w.say("No such term can be given at {points}.", points=w.where(lacking)) if lacking else ()
    return [use, none]
