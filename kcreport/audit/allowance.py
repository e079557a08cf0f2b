"""How far each computed value can move when the inputs move within their rounding, and by Monte Carlo noise.

The evaluation is treated as a black box and run again on shifted inputs, so every method and correction is covered.
The bound is the worst case: the sum of the magnitudes of the effects of each input.
"""

import random
from collections.abc import Iterator, Sequence

import numpy as np

from kcreport.audit.cells import AuditedCell
from kcreport.audit.inputs import Inputs, Shifts
from kcreport.audit.noise import monte_carlo_noise
from kcreport.audit.probe import Probe
from kcreport.evaluation.arrays import Floats
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation

_RANDOM_CORNERS = 24
# For the terms of second order.
_MARGIN = 1.1


def allowances(
    comparison: Comparison, evaluation: Evaluation, gaps: Sequence[tuple[AuditedCell, float]], table_trials: int
) -> Floats:
    """`gaps` holds each cell with the distance that is to be explained. Work on a cell ends once it is.

    If the comparison has a variant, that is what the cells are held against.
    """
    inputs = Inputs(comparison)
    probe = Probe(comparison, [cell for cell, _ in gaps])
    upwards = np.array([probe.moves(inputs.shifted(dict.fromkeys(group, 1))) for group in inputs.groups()])
    reach = np.asarray(_MARGIN * upwards.sum(axis=0))
    (rest,) = np.nonzero(reach < [gap for _, gap in gaps])
    if len(rest):
        probe = Probe(comparison, [gaps[index][0] for index in rest.tolist()])
        reach[rest] = _rounding(probe, inputs, upwards[:, rest]) + monte_carlo_noise(probe, evaluation, table_trials)
    return reach


def _rounding(probe: Probe, inputs: Inputs, upwards: Floats) -> Floats:
    downwards = np.array([probe.moves(inputs.shifted(dict.fromkeys(group, -1))) for group in inputs.groups()])
    singly = np.maximum(upwards, downwards).sum(axis=0)
    # Tied medians and a χ² at its limit answer only to several inputs at once.
    jointly = np.max([probe.moves(inputs.shifted(corner)) for corner in _corners(inputs)], axis=0)
    return np.asarray(_MARGIN * np.where(jointly > _MARGIN * singly, jointly + singly, singly))


def _corners(inputs: Inputs) -> Iterator[Shifts]:
    """All values up or down, or apart or together, with the uncertainties up or down; then corners at random."""
    for apart in (False, True):
        for values in (1, -1):
            for uncertainties in (1, -1):
                yield {
                    index: values * (one.side if apart else 1) if one.field == "value" else uncertainties
                    for index, one in enumerate(inputs.all)
                }
    generator = random.Random(0)
    for _ in range(_RANDOM_CORNERS):
        yield {index: 1 if generator.random() < 0.5 else -1 for index in range(len(inputs.all))}
