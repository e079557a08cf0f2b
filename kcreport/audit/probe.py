"""Evaluates a comparison again with slightly other inputs, and tells how far the audited cells move."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kcreport.audit.cells import AuditedCell, Lookup, difference
from kcreport.diagnostics import InputError
from kcreport.evaluation import evaluate
from kcreport.evaluation.arrays import Floats
from kcreport.evaluation.variants import variant_comparison
from kcreport.model.comparison import Comparison
from kcreport.model.design import artefact_axis, joint_point
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import is_at

# With the same random numbers in each run, few trials give the sensitivities well.
TRIALS = 2000


class Probe:
    def __init__(self, comparison: Comparison, cells: Sequence[AuditedCell]) -> None:
        self.comparison = comparison
        self.cells = cells
        zero = comparison.settings.zero
        zeros = (point for point in comparison.points if zero and is_at(zero.at, comparison.axes, point))
        self._points = {*zeros, *(cell.point for cell in cells)}
        if (axis := artefact_axis(comparison)) is not None:
            joint = {joint_point(point, axis) for point in self._points}
            self._points |= {point for point in comparison.points if joint_point(point, axis) in joint}
        self._brief = True
        try:
            self.evaluation = self._evaluated(comparison)
        except InputError:
            # The settings name results that the cells' points, or the variant, do not have.
            self._brief = False
            self.evaluation = self._evaluated(comparison)
        self._centre = self._values(self.evaluation)

    def changes(self, comparison: Comparison) -> Floats:
        return self.changes_in(self._evaluated(comparison))

    def changes_in(self, evaluation: Evaluation) -> Floats:
        pairs = zip(self._values(evaluation), self._centre, strict=True)
        return np.array([0.0 if new is None or old is None else self._change(new, old) for new, old in pairs])

    def _change(self, new: Decimal | float, old: Decimal | float) -> float:
        """A cyclic value that slips past the end of its range has not moved by a period."""
        change, period = difference(new, old), self.comparison.settings.measurand.period
        return math.remainder(change, period) if period else change

    def moves(self, comparison: Comparison) -> Floats:
        try:
            return np.abs(self.changes(comparison))
        except InputError:
            # Inputs that cannot be evaluated are not those that the table came from.
            return np.zeros(len(self.cells))

    def _values(self, evaluation: Evaluation) -> list[Decimal | float | None]:
        lookup = Lookup(self.comparison, evaluation)
        return [lookup.computed(cell) for cell in self.cells]

    def _evaluated(self, comparison: Comparison) -> Evaluation:
        variants = comparison.settings.variant
        if not self._brief:
            whole = evaluate(comparison, brief=not variants, trials=TRIALS)
            return whole.variants[0][1] if variants else whole
        if variants:
            comparison = variant_comparison(comparison, variants[0])
        results = tuple(result for result in comparison.results if result.point in self._points)
        return evaluate(replace(comparison, results=results), brief=True, trials=TRIALS)
