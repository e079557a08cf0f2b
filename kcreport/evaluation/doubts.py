"""Warnings that only the evaluated numbers can give."""

from collections import Counter
from collections.abc import Iterator, Sequence

from kcreport.diagnostics import Diagnostic
from kcreport.evaluation.arithmetic import score
from kcreport.evaluation.arrays import np
from kcreport.evaluation.choices import Choice
from kcreport.evaluation.coverage import student_factors
from kcreport.evaluation.pilot import combined_entry, is_correlation_unstated
from kcreport.evaluation.point import Prepared
from kcreport.evaluation.readings import is_selected, where, who
from kcreport.evaluation.stated_pairs import file_rows, pair_of
from kcreport.model.comparison import Comparison, Key
from kcreport.model.evaluation import Equivalence, Pair, PointEvaluation

# The setting, what is doubtful, and what to do.
_Doubt = tuple[Key, str, str]
_MOST_NAMED = 5


def doubts(
    comparison: Comparison, points: Sequence[Prepared], choices: Sequence[Choice], evaluated: Sequence[PointEvaluation]
) -> list[Diagnostic]:
    found = [*_changed_by_student(comparison, evaluated)]
    for ready, choice, point in zip(points, choices, (one for one in evaluated if not one.joint), strict=True):
        found += [*_unnoticed_runs(comparison, ready, choice), *_of_drift(comparison, point), *_of_link(point)]
    return [Diagnostic(comparison.place(*key), message, hint, "warning") for key, message, hint in found]


def _unnoticed_runs(comparison: Comparison, ready: Prepared, choice: Choice) -> Iterator[_Doubt]:
    """Several runs give a laboratory several votes, and are hardly independent. That must be meant."""
    settings, axes = comparison.settings, comparison.axes
    if choice.method.method == "link":
        return
    meant = [
        *settings.reference.several_runs,
        *(selector for selector in choice.contributors or () if selector.run is not None),
        *(selector for correlation in settings.correlation for selector in correlation.labs),
    ]
    admitted = [reading for reading in ready.readings if reading.role == "compared" and choice.admits(axes, reading)]
    counts = Counter(reading.entry.lab for reading in admitted)
    labs = [one.entry.lab for one in admitted if counts[one.entry.lab] > 1 and not is_selected(meant, axes, one)]
    pairs = map(pair_of, file_rows(comparison)) if labs else ()
    with_stated_runs = {first.lab for first, second in pairs if first.lab == second.lab}
    for lab in dict.fromkeys(lab for lab in labs if lab not in with_stated_runs):
        yield (
            ("reference", "contributors"),
            f"several runs of {lab} contribute to the reference value, as if they were independent",
            ("combine them with pilot_runs.enter" if lab == settings.pilot else "choose one with reference.exclude")
            + ", or list the laboratory in reference.several_runs if that is meant",
        )


def _of_drift(comparison: Comparison, point: PointEvaluation) -> Iterator[_Doubt]:
    settings = comparison.settings
    if not (point.drift and point.drift.u_from == "runs"):
        return
    if combined_entry(settings) and settings.pilot_runs.r == 1 and not is_correlation_unstated(settings):
        yield (
            ("drift",),
            "the pilot's two runs are taken as fully correlated, so their errors cancel from the drift rate",
            "set pilot_runs.r to the part of a run's variance that is common to both, or state the drift's `u`",
        )


def _of_link(point: PointEvaluation) -> Iterator[_Doubt]:
    if point.link is None:
        return
    if point.link.persists_in_proportion:
        yield (
            ("link", "r"),
            "what other laboratories share with a link laboratory cannot all be its persisting error, so only the "
            "part link.r of it is taken to persist",
            "laboratories that are traceable to the same one are also correlated with each other: state that too",
        )
    for earlier in point.link.earlier:
        if earlier.too_small:
            message = f"the uncertainties in {earlier.comparison} are less than its link laboratories bring in"
            hint = "check its `labs` and `r` under [[link.earlier]]; labs = [] takes it as independent"
            yield ("link", "earlier"), message, hint
        if earlier.offset:
            message = f"the link laboratories of {earlier.comparison} have other degrees of equivalence in the parent"
            yield ("link", "earlier"), message, "its file must hold those with the parent's reference value"
    for key, told in ((("link", "file"), point.link.parent_errors), (("link", "input"), point.link.here_errors)):
        if told == "contradictory":
            message = "the uncertainties of d cannot follow from those in the column u_x, so u_x is not used"
            yield key, message, "check both columns; if the results were correlated, name their pairs in link.pairs"
        elif told == "correlated":
            hint = "name the parent's data/pairwise.csv in link.pairs" if key[1] == "file" else "add [[correlation]]"
            yield key, "these degrees of equivalence come from correlated results, which are taken as independent", hint


def _changed_by_student(comparison: Comparison, evaluated: Sequence[PointEvaluation]) -> Iterator[_Doubt]:
    """Only a verdict that the degrees of freedom change: Student's t is 2 without them."""
    if comparison.settings.coverage == "student":
        return
    k = float(comparison.settings.coverage_factor)
    changed = []
    for point in evaluated:
        judged: list[Equivalence | Pair] = [*point.doe, *(pair for pair in point.pairs if pair.i < pair.j)]
        failing = [one for one in judged if one.dof and not one.agrees and abs(one.d) > 2 * one.U / k]
        for one, t in zip(failing, student_factors(np.array([one.dof for one in failing])), strict=True):
            if score(one.d, t * one.U / k)[1]:
                name = f"the pair {who(one.i)} and {who(one.j)}" if isinstance(one, Pair) else who(one.entry)
                changed.append((isinstance(one, Pair), name + where(comparison.axes, point.point)))
    if changed:
        names = [name for _, name in sorted(changed, key=lambda item: item[0])]
        more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        yield (
            ("coverage",),
            f"with their few degrees of freedom these would agree, but do not at k = {k:g}: "
            f"{'; '.join(names[:_MOST_NAMED])}{more}",
            'set coverage = "student" to take each k from the degrees of freedom',
        )
