"""How far two Monte Carlo evaluations of the same inputs can lie apart."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kcreport.audit.probe import TRIALS, Probe
from kcreport.evaluation.arrays import Floats
from kcreport.evaluation.methods import is_random
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.numbers import EXACT, as_decimal
from kcreport.settings.method import Method, Reference

_SEEDS = 16
# Student's t for 15 degrees of freedom exceeds this in 1 of 40 000 cases.
_STANDARD_DEVIATIONS = 6.0


def monte_carlo_noise(probe: Probe, evaluation: Evaluation, table_trials: int) -> Floats:
    """The scatter between seeds at few trials, scaled to the trials of the evaluation and of the table."""
    methods = {at.point: at.method for at in evaluation.points if is_random(at.method)}
    scale = np.array([_scale(methods[one.point], table_trials) if one.point in methods else 0.0 for one in probe.cells])
    noise = _of_a_sampler(probe) / math.sqrt(table_trials)
    if scale.any():
        runs = np.array([probe.changes(_with_seed(probe.comparison, seed)) for seed in range(1, _SEEDS + 1)])
        plain = probe.changes_in(replace(probe.evaluation, points=tuple(map(_off_centre, probe.evaluation.points))))
        noise += scale * np.hypot(runs.std(axis=0, ddof=1), plain)
    return np.asarray(_STANDARD_DEVIATIONS * noise)


def _of_a_sampler(probe: Probe) -> Floats:
    """Other programs draw from a posterior or a pool that kcreport integrates. This is their noise, times √trials.

    The mean of the draws is then off by u, and their standard deviation or half-width by about its own size.
    """
    step = 1e-3

    def changes(move: Callable[[PointEvaluation], PointEvaluation]) -> Floats:
        points = (move(at) if at.distribution and at.distribution.density else at for at in probe.evaluation.points)
        return probe.changes_in(replace(probe.evaluation, points=tuple(points))) / step

    return np.hypot(changes(lambda at: _moved(at, step)), changes(lambda at: _widened(at, 1 + step)))


def _widened(at: PointEvaluation, factor: float) -> PointEvaluation:
    reference = at.reference and replace(at.reference, u=factor * at.reference.u, U=factor * at.reference.U)
    doe = tuple(replace(one, u=factor * one.u, U=factor * one.U, En=one.En / factor) for one in at.doe)
    pairs = tuple(one._replace(U=factor * one.U, En=one.En / factor) for one in at.pairs)
    return replace(at, reference=reference, doe=doe, pairs=pairs if "pairs" in at.half_widths else at.pairs)


def _scale(method: Method, table_trials: int) -> float:
    # The ends of a shortest interval converge only as the cube root of the trials.
    power = 1 / 3 if method.interval == "shortest" else 1 / 2
    probed = min(TRIALS, method.trials)
    return math.hypot((probed / method.trials) ** power, (probed / table_trials) ** power)


def _off_centre(at: PointEvaluation) -> PointEvaluation:
    """The mean of plain trials is off by u/√trials. kcreport's own draws are centred, so its seeds do not show that."""
    # The value of a bootstrap does not come from its trials.
    return at if at.half_widths else _moved(at, 1 / math.sqrt(min(TRIALS, at.method.trials)))


def _moved(at: PointEvaluation, part_of_u: float) -> PointEvaluation:
    if at.reference is None:
        return at
    shift = part_of_u * at.reference.u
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
