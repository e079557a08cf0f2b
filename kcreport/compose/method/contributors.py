"""Which results form the reference value, and which are correlated."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from kcreport.compose.method.writer import MethodWriter, bullets, joined
from kcreport.model.document import Block
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry, Point, is_at, selects
from kcreport.model.text import Text
from kcreport.settings.method import Correlation


def contributors(w: MethodWriter) -> list[Block]:
    points = [at for at in w.points if at.reference]
    among = [at.point for at in points]
    outside = by_entry(w, points, lambda at: compared(at) - _candidates(at))
    inside = by_entry(w, points, _candidates)
    remarks = _remarks(w, points)
    if not outside:
        opening = w.say("All the results that are compared contribute to the reference value.")
        if any(at.method.outliers != "keep" for at in points):
            opening = w.say("Every result that is compared contributes, unless the consistency test takes it out.")
        scope = w.say("The following holds wherever there is a reference value.") if len(points) < len(w.points) else ()
        return joined(scope, opening, *remarks)
    if len(inside) <= len(outside) and not inside.keys() & outside.keys():
        chosen = w.say("The reference value is formed from the results of {labs} alone.", labs=w.labs(inside))
        return joined(chosen, *remarks)
    return [
        w.paragraph("These results are compared, but do not contribute to the reference value:"),
        bullets(w.results(outside, among)),
        *joined(*remarks),
    ]


def _remarks(w: MethodWriter, points: Sequence[PointEvaluation]) -> list[Text]:
    remarks = []
    counts = [Counter(entry.lab for entry in at.contributors) for at in points]
    if several := dict.fromkeys(lab for count in counts for lab in count if count[lab] > 1):
        labs = w.translator.series(w.translator.entry(Entry(lab)) for lab in several)
        remarks.append(w.say("Several runs of {labs} contribute, each as a result of its own.", labs=labs))
    if fewest := {at.method.fewest for at in w.points if not at.reference} - {1}:
        remarks.append(w.say("A reference value needs at least {n} contributing results.", n=min(fewest)))
    return remarks


def without_equivalence(w: MethodWriter) -> list[Block]:
    points = [at for at in w.points if at.reference or at.link]
    found = by_entry(w, points, lambda at: compared(at) - {doe.entry for doe in at.doe})
    if not found:
        return []
    items = w.results(found, [at.point for at in points])
    return [w.paragraph("No degree of equivalence is given for these results:"), bullets(items)]


def correlations(w: MethodWriter) -> list[Block]:
    items = [text for correlation in w.settings.correlation if (text := _correlation(w, correlation))]
    covariance = w.math("u(X_i, X_j)")
    blocks: list[Block] = []
    if items:
        opening = w.paragraph(
            "Some results are correlated. The correlation coefficient $r$ of two of them, multiplied by the standard"
            " uncertainties that the two laboratories reported, enters their covariance {covariance}:",
            covariance=covariance,
        )
        blocks += [opening, bullets(items)]
    if not any(at.correlated for at in w.points):
        return blocks
    settings = w.settings
    shared = (
        any(at.drift and at.drift.u for at in w.points)
        or any(nominal.u for nominal in settings.nominal)
        or (settings.loops and settings.pilot_runs.r < 1)
    )
    return blocks + joined(
        w.say(
            "A correction that two results share gives them a covariance, which is part of {covariance}.",
            covariance=covariance,
        )
        if shared
        else (),
        w.say("The covariance of a result with itself is $u_i^2$."),
    )


def _correlation(w: MethodWriter, correlation: Correlation) -> Text:
    axes = w.evaluation.axes

    def named(at: PointEvaluation) -> set[Entry]:
        found = {one for one in compared(at) if any(selects(lab, axes, one, at.point) for lab in correlation.labs)}
        return found if len(found) > 1 and is_at(correlation.at, axes, at.point) else set()

    found = by_entry(w, w.points, named)
    if not found:
        return ()
    labs = w.labs(found)
    if points := w.where(point for own in found.values() for point in own):
        labs = w.say("{labs} at {points}", labs=labs, points=points)
    text = w.say("{labs}: $r$ = {r}.", labs=labs, r=w.number(correlation.r))
    return (*text, " ", correlation.reason) if correlation.reason else text


def compared(at: PointEvaluation) -> set[Entry]:
    return {seen.entry for seen in at.observations if seen.role == "compared"}


def _candidates(at: PointEvaluation) -> set[Entry]:
    return {*at.contributors, *(entry for test in at.rounds for entry in test.dropped)}


def by_entry(
    w: MethodWriter, points: Iterable[PointEvaluation], chosen: Callable[[PointEvaluation], set[Entry]]
) -> dict[Entry, list[Point]]:
    """The points at which each entry is chosen, in the order of the file."""
    entries = (*w.evaluation.entries, *(seen.entry for at in w.points for seen in at.observations))
    found: dict[Entry, list[Point]] = {entry: [] for entry in entries}
    for at in points:
        for entry in chosen(at):
            found[entry].append(at.point)
    return {entry: own for entry, own in found.items() if own}
