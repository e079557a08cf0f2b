"""Finds a corrected value that lives on in a further evaluation, whose fit or file a correction does not rewrite."""

from collections.abc import Iterator
from typing import Literal

from kcreport.changes.scope import describe, key_of
from kcreport.diagnostics import Diagnostic, Place, Reminder
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.numbers import EXACT


def superseded_in_variants(
    reported: Comparison, comparison: Comparison, evaluation: Evaluation, severity: Literal["error", "warning"]
) -> Iterator[Diagnostic]:
    """A value counts as the superseded one if it lies within u of that, and more than 2 u from the corrected one."""
    before = {key_of(result): result.value for result in reported.results}
    evaluations = dict(evaluation.variants)
    for variant in comparison.settings.variant:
        file = variant.fit.file if variant.fit else variant.file
        points = evaluations[variant.name].points if file and variant.name in evaluations else ()
        values = {
            (seen.entry, at.point, ""): (seen.reported or seen.x).value for at in points for seen in at.observations
        }
        for result in comparison.results:
            key = key_of(result)
            if key not in before or key not in values:
                continue
            from_old, from_new = (EXACT.subtract(values[key], x).copy_abs() for x in (before[key], result.value))
            if from_old <= result.u and from_new > 2 * result.u:
                what = describe(key, comparison.axes)
                message = f'the variant "{variant.name}" still has the value of {what} from before its correction'
                if variant.fit:
                    # A line that was fitted again may still pass through the old value.
                    yield Reminder(Place(variant.fit.file), message, "fit again, unless that was done", "warning")
                else:
                    yield Diagnostic(Place(file or ""), message, "bring this file up to date", severity)
