"""How far two Monte Carlo evaluations of the same inputs can lie apart."""

import math
from dataclasses import replace

import numpy as np

from kcreport.audit.probe import TRIALS, Probe
from kcreport.evaluation.arrays import Floats
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.numbers import EXACT, as_decimal
from kcreport.settings.method import Method, Reference

_SEEDS = 16
# Student's t for 15 degrees of freedom exceeds this in 1 of 40 000 cases.
_STANDARD_DEVIATIONS = 6.0


def monte_carlo_noise(probe: Probe, evaluation: Evaluation, table_trials: int) -> Floats:
    """The scatter between seeds at few trials, scaled to the trials of the evaluation and of the table."""
    methods = {at.point: at.method for at in evaluation.points if at.method.method == "monte-carlo-median"}
    scale = np.array([_scale(methods[one.point], table_trials) if one.point in methods else 0.0 for one in probe.cells])
    if not scale.any():
        return scale
    runs = np.array([probe.changes(_with_seed(probe.comparison, seed)) for seed in range(1, _SEEDS + 1)])
    plain = probe.changes_in(replace(probe.evaluation, points=tuple(map(_off_centre, probe.evaluation.points))))
    return np.asarray(_STANDARD_DEVIATIONS * scale * np.hypot(runs.std(axis=0, ddof=1), plain))


def _scale(method: Method, table_trials: int) -> float:
    # The ends of a shortest interval converge only as the cube root of the trials.
    power = 1 / 3 if method.interval == "shortest" else 1 / 2
    probed = min(TRIALS, method.trials)
    return math.hypot((probed / method.trials) ** power, (probed / table_trials) ** power)


def _off_centre(at: PointEvaluation) -> PointEvaluation:
    """The mean of plain trials is off by u/√trials. kcreport's own draws are centred, so its seeds do not show that."""
    if at.reference is None:
        return at
    shift = at.reference.u / math.sqrt(min(TRIALS, at.method.trials))
    doe = tuple(replace(one, d=one.d - shift, En=one.En - shift / one.U) if one.U else one for one in at.doe)
    return replace(at, reference=replace(at.reference, value=EXACT.add(at.reference.value, as_decimal(shift))), doe=doe)


def _with_seed(comparison: Comparison, seed: int) -> Comparison:
    def everywhere(reference: Reference) -> Reference:
        overrides = tuple(override.model_copy(update={"seed": None}) for override in reference.override)
        return reference.model_copy(update={"seed": seed, "override": overrides})

    settings = comparison.settings
    variants = tuple(
        variant.model_copy(update={"reference": everywhere(variant.reference)}) if variant.reference else variant
        for variant in settings.variant
    )
    changed = settings.model_copy(update={"reference": everywhere(settings.reference), "variant": variants})
    return replace(comparison, settings=changed)
