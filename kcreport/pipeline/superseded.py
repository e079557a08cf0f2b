"""The computed numbers that participants may have seen before a change, and may be quoted in the prose."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.changes.confidential.ledger import OwnedNumber, of_evaluation, result_number
from kcreport.diagnostics import InputError
from kcreport.evaluation.relative import divisor
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.numbers import EXACT, as_decimal
from kcreport.pipeline.evaluating import evaluated
from kcreport.settings.root import Settings
from kcreport.versions.snapshot import Snapshot

# Corrected results do not depend on the trials.
_FEW_TRIALS = 1000


def of_draft(snapshot: Snapshot, comparison: Comparison) -> Iterator[OwnedNumber]:
    """Every U(d) and En moves with the reference value, so only those of withdrawn or corrected results count."""
    k, changed = comparison.settings.coverage_factor, _changed_labs(comparison)
    for row in snapshot.results:
        yield result_number(row.lab, row.value, k * row.u)
        yield from (OwnedNumber(row.lab, number) for number in (row.u, k * row.u))
    for point in snapshot.points:
        yield from (OwnedNumber("", value.value, computed=True) for value in (point.reference, point.link) if value)
        for doe in point.doe:
            lab = doe.entry.lab
            numbers = (doe.d, doe.U, doe.En) if lab in changed else (doe.d,)
            yield from (OwnedNumber(lab, as_decimal(number), computed=True) for number in numbers)
            if point.reference and lab in changed:
                yield result_number(lab, EXACT.add(point.reference.value, as_decimal(doe.d)), doe.U, computed=True)


def before_changes(reported: Comparison, evaluation: Evaluation, cache: Cache) -> Iterator[OwnedNumber]:
    """The changed laboratories' results as they were evaluated, with a drift and the like, and their differences."""
    changed = {change.lab for change in reported.changes if change.kind != "exclusion"}
    corrected = any(seen.reported or seen.cycles > 1 for point in evaluation.points for seen in point.observations)
    for state in _states(reported, every=corrected) if changed else ():
        # A state that no report ever had may not be fit to evaluate.
        with contextlib.suppress(InputError):
            comparison = apply_changes(state).with_settings(_brief)
            before = evaluated(comparison, cache)
            yield from (owned for owned in of_evaluation(before) if owned.lab in changed)
            for point in before.points:
                by = divisor(comparison, point)
                differences = ((doe.entry.lab, n) for doe in point.doe for n in (doe.d, doe.U))
                yield from (
                    OwnedNumber(lab, as_decimal(n) / by, computed=True)
                    for lab, n in differences
                    if by and lab in changed
                )


def _states(reported: Comparison, *, every: bool) -> Iterator[Comparison]:
    """Before each accepted withdrawal or correction, and with each other change as if it were accepted."""
    changes = reported.changes
    removing = [i for i, c in enumerate(changes) if c.decision == "accepted" and c.kind in ("withdrawal", "correction")]
    yield from (replace(reported, changes=changes[:index]) for index in (removing if every else removing[:1]))
    for index, change in enumerate(changes):
        if every and change.decision != "accepted" and change.kind in ("correction", "addition"):
            yield replace(reported, changes=(*changes[:index], change.model_copy(update={"decision": "accepted"})))


def _brief(settings: Settings) -> Settings:
    overrides = tuple(
        one.model_copy(update={"trials": _FEW_TRIALS}) if one.trials else one for one in settings.reference.override
    )
    reference = settings.reference.model_copy(
        update={"sensitivity": False, "trials": _FEW_TRIALS, "override": overrides}
    )
    return settings.model_copy(update={"reference": reference, "variant": ()})


def _changed_labs(comparison: Comparison) -> set[str]:
    changes = (applied.change for applied in comparison.history if applied.in_force)
    return {change.lab for change in changes if change.kind in ("withdrawal", "correction")}
