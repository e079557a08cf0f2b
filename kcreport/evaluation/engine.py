"""The whole evaluation: checks, corrections, every point, and the variants."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import localcontext

from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.evaluation.checks import selection_faults, settings_faults
from kcreport.evaluation.choices import Choice, choice_at
from kcreport.evaluation.circulation import Circulation
from kcreport.evaluation.corrections import corrected_readings
from kcreport.evaluation.cyclic import in_convention
from kcreport.evaluation.doubts import doubts
from kcreport.evaluation.least_squares import solved
from kcreport.evaluation.parent import Parent
from kcreport.evaluation.pilot import combined_entry
from kcreport.evaluation.point import Prepared, evaluated_point, in_file_order, prepared
from kcreport.evaluation.stated import StatedValues
from kcreport.evaluation.variants import variant_comparison
from kcreport.limits import Limit
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.model.family import published
from kcreport.model.points import Entry
from kcreport.model.spectrum import spectrum_of
from kcreport.numbers import EXACT
from kcreport.settings.method import Variant

_MOST_THREADS = 4
# Each thread keeps 0.6 bytes for every one of these.
_KEPT_TRIALS = Limit(200_000_000, "trials times results at a point, for shortest intervals")


def evaluate_all(comparison: Comparison, *, brief: bool, trials: int | None) -> Evaluation:
    diagnostics = Diagnostics(settings_faults(comparison))
    diagnostics.raise_errors()
    with localcontext(EXACT):
        if comparison.settings.reference.method == "given":
            from kcreport.evaluation.given import given_evaluation

            evaluation = given_evaluation(comparison)
        else:
            points = _prepared(comparison, diagnostics)
            diagnostics.extend(selection_faults(comparison, [one for ready in points for one in ready.readings]))
            diagnostics.raise_errors()
            evaluation = _computed(comparison, points, brief=brief, trials=trials)
        variants = []
        for variant in () if brief else comparison.settings.variant:
            with diagnostics.collecting():
                variants.append((variant.name, _variant(comparison, variant, trials)))
                diagnostics.extend(variants[-1][1].warnings)
    diagnostics.extend(evaluation.warnings)
    diagnostics.raise_errors()
    return replace(evaluation, warnings=diagnostics.warnings, variants=tuple(variants))


def _variant(comparison: Comparison, variant: Variant, trials: int | None) -> Evaluation:
    """The main evaluation's choices may select nothing among a variant's results, and that is no fault."""
    try:
        other = variant_comparison(comparison, variant)
        diagnostics = Diagnostics(settings_faults(other))
        diagnostics.raise_errors()
        points = _prepared(other, diagnostics)
        if variant.reference and not (variant.file or variant.fit):
            diagnostics.extend(selection_faults(other, [one for ready in points for one in ready.readings]))
        diagnostics.raise_errors()
        evaluation = _computed(other, points, brief=False, trials=trials)
        return replace(evaluation, warnings=(*diagnostics.warnings, *evaluation.warnings))
    except InputError as error:
        named = (replace(one, message=f'in variant "{variant.name}": {one.message}') for one in error.diagnostics)
        raise InputError(one for one in named if one.severity == "error") from None


def _prepared(comparison: Comparison, diagnostics: Diagnostics) -> list[Prepared]:
    circulation = Circulation(comparison)
    points = []
    for readings in corrected_readings(comparison, circulation).values():
        with diagnostics.collecting():
            if readings:
                points.append(prepared(comparison, circulation, readings))
    diagnostics.raise_errors()
    if not points:
        raise fault(Place("comparison.toml"), "there are no results to evaluate")
    return points


def _computed(comparison: Comparison, points: Sequence[Prepared], *, brief: bool, trials: int | None) -> Evaluation:
    choices = [_choice(comparison, ready, trials) for ready in points]
    rank = {entry: index for index, entry in enumerate(_all_entries(comparison))}
    if comparison.settings.reference.method == "least-squares":
        found = solved(comparison, points, choices)
    else:
        found = _each_point(comparison, points, choices, brief=brief)
    evaluated = tuple(in_file_order(one, rank) for one in in_convention(comparison, found))
    if not any(point.reference or point.link or point.has_own_artefacts for point in evaluated):
        raise _nothing_to_compare_with(comparison)
    compared = {one.entry for point in evaluated for one in point.observations if one.role == "compared"}
    compared |= {one.entry for point in evaluated for one in point.doe}
    warnings = Diagnostics(doubts(comparison, points, choices, evaluated))
    return Evaluation(comparison.axes, tuple(one for one in rank if one in compared), evaluated, warnings.warnings)


def _choice(comparison: Comparison, ready: Prepared, trials: int | None) -> Choice:
    choice = choice_at(comparison.settings.reference, comparison.axes, ready.point)
    method = choice.method
    if trials is not None and trials < method.trials:
        method = method.model_copy(update={"trials": max(trials, 100)})
    if (method.method, method.interval) == ("monte-carlo-median", "shortest"):
        _KEPT_TRIALS.check(method.trials * len(ready.readings), comparison.place("reference", "trials"))
    return replace(choice, method=method)


def _each_point(
    comparison: Comparison, points: Sequence[Prepared], choices: Sequence[Choice], *, brief: bool
) -> list[PointEvaluation]:
    """NumPy draws and sorts without the interpreter's lock, so threads share out the Monte Carlo trials."""

    basis = Parent(comparison) if comparison.settings.reference.method == "link" else StatedValues(comparison)

    spectrum = spectrum_of(comparison.settings.tables, comparison.axes, comparison.points)

    def one(ready: Prepared, choice: Choice) -> PointEvaluation | InputError:
        advised = not brief and (spectrum is None or spectrum.in_tables(ready.point))
        try:
            with localcontext(EXACT):
                return evaluated_point(comparison, ready, choice, basis, brief=brief, advised=advised)
        except InputError as error:
            return error

    if brief:
        outcomes = list(map(one, points, choices))
    else:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            outcomes = list(threads.map(one, points, choices))
    errors = [found for error in outcomes if isinstance(error, InputError) for found in error.diagnostics]
    Diagnostics(errors).raise_errors()
    return [found for found in outcomes if isinstance(found, PointEvaluation)]


def _all_entries(comparison: Comparison) -> list[Entry]:
    """In the order of the files, a parent's first. The pilot's combined result stands before its first run."""
    settings = comparison.settings
    entries = []
    if settings.reference.method == "link":
        entries += [result.entry for results in published(comparison).values() for result in results]
    combined = combined_entry(settings)
    for result in comparison.results:
        # Least squares may give all the runs of a laboratory one degree of equivalence.
        entries += [Entry(result.entry.lab)] if settings.least_squares else []
        entries += [combined, result.entry] if combined and result.entry.lab == combined.lab else [result.entry]
    return list(dict.fromkeys(entries))


def _nothing_to_compare_with(comparison: Comparison) -> InputError:
    reference = comparison.settings.reference
    if reference.method == "link":
        return fault(
            comparison.place("link", "labs"),
            "no link laboratory has a result that counts in both comparisons at any point",
            "check that the points of both files are the same, and that the laboratories are not excluded",
        )
    if reference.method == "stated":
        return fault(
            comparison.place("reference", "contributors"),
            "the reference laboratory has no result that counts at any point",
            "check that it is neither withdrawn nor excluded, or state the reference value in another way",
        )
    return fault(
        comparison.place("reference", "contributors"),
        f"too few results: no point has the {reference.fewest} contributing results that a reference value needs",
        "reference.fewest = 1 lets a single laboratory give the reference value" if reference.fewest > 1 else None,
    )
