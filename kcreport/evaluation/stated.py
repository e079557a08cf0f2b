"""`method = "stated"`: a reference value that owes nothing to the results, such as a certified or gravimetric one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from kcreport.diagnostics import Diagnostic, Diagnostics, Place, fault
from kcreport.evaluation.choices import Choice
from kcreport.evaluation.equivalence import STABILITY, Differences, equivalences, pairs
from kcreport.evaluation.errors import Errors, Input
from kcreport.evaluation.given.tables import read_values
from kcreport.evaluation.pilot import combined_entry
from kcreport.evaluation.readings import Measurement, where, who
from kcreport.evaluation.reference import Case
from kcreport.model.comparison import Comparison, Result
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.numbers import EXACT


class StatedValue(NamedTuple):
    value: Decimal
    u: Decimal
    dof: Decimal | None = None
    # The laboratory whose artefact has this value; empty if it holds for all.
    lab: str = ""


class StatedValues:
    """Those of the settings, of `reference.file` and of the results' own columns."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison, file = comparison, comparison.settings.reference.file
        rows = read_values(comparison, comparison.side_tables[file]) if file else ()
        self._listed = {row.point: StatedValue(row.value, row.u, row.numbers.get("dof")) for row in rows}
        self._rows: dict[Point, dict[Entry, list[Result]]] = {}
        for result in comparison.results:
            self._rows.setdefault(result.point, {}).setdefault(result.entry, []).append(result)

    def of(self, readings: Sequence[Measurement], choice: Choice) -> list[StatedValue]:
        """One for each reading of a point."""
        comparison, method, point = self._comparison, choice.method, readings[0].point
        has_own = any(row.reference is not None for rows in self._rows[point].values() for row in rows)
        sources = {
            "reference.value": method.value is not None,
            comparison.settings.reference.file: point in self._listed,
            "the column `reference`": has_own,
        }
        given, at = [name for name, gives in sources.items() if name and gives], where(comparison.axes, point)
        if len(given) > 1:
            message = f"the reference value{at} is stated twice, by {given[0]} and by {given[1]}"
            raise fault(comparison.place(*choice.key), message, "keep one of them")
        if not given:
            hint = "give reference.value and reference.u, a row in reference.file, the columns reference and "
            hint += "u_reference in the results, or the reference laboratory in reference.contributors"
            raise fault(comparison.place(*choice.key), f"no reference value is stated{at}", hint)
        if has_own:
            Diagnostics(self._own_faults(readings)).raise_errors()
            return [_own(self._behind(reading)[0]) for reading in readings]
        if method.value is None:
            return [self._listed[point]] * len(readings)
        if method.u is None:
            message = f"the stated reference value{at} needs its standard uncertainty `u`"
            raise fault(comparison.place(*choice.key), message, "u = 0 neglects it")
        return [StatedValue(method.value, method.u, method.dof)] * len(readings)

    def _behind(self, reading: Measurement) -> list[Result]:
        """The rows that a reading is the average of, or that its stability or drift is found from."""
        settings, rows = self._comparison.settings, self._rows[reading.point]
        from_runs = settings.stability and settings.stability.method.startswith("pilot")
        fitted = any(drift.rate is None for drift in settings.drift)
        if reading.entry.lab == settings.pilot and (combined_entry(settings) or from_runs or fitted):
            return [row for entry, own in rows.items() if entry.lab == settings.pilot for row in own]
        return rows[reading.entry]

    def _own_faults(self, readings: Sequence[Measurement]) -> Iterator[Diagnostic]:
        for reading in readings:
            rows, at = self._behind(reading), where(self._comparison.axes, reading.point)
            for row in rows:
                place = row.place or Place("results.csv")
                if row.reference is None or row.u_reference is None:
                    column = "reference" if row.reference is None else "u_reference"
                    message = f"the result of {who(row.entry)}{at} has no `{column}`"
                    yield Diagnostic(place, message, "each row needs reference and u_reference, a standard uncertainty")
                elif None not in (rows[0].reference, rows[0].u_reference) and _own(row) != _own(rows[0]):
                    message = f"the rows of {row.entry.lab}{at} are taken together, but their reference values differ"
                    yield Diagnostic(place, message, "name each artefact as a run, and let each run enter by itself")


def _own(row: Result) -> StatedValue:
    return StatedValue(row.reference or Decimal(0), row.u_reference or Decimal(0), lab=row.entry.lab)


def with_stated(case: Case, point: PointEvaluation, stated: Sequence[StatedValue]) -> PointEvaluation:
    """An error that all the results share cancels against a consensus, but not against a stated value."""
    sample, coverage, shares = case.sample, case.coverage, case.stability
    of_stated = Errors.of([{Input("stated", one, float(one.dof or math.inf)): float(one.u)} for one in stated])
    errors = (sample.errors + sample.common).extended(of_stated.inputs, -of_stated.components)
    values = [EXACT.subtract(x, one.value) for x, one in zip(sample.values, stated, strict=True)]
    differences = Differences(sample.entries, values, errors, sample.u)
    point = replace(point, doe=equivalences(differences, case.judged, (), coverage, shares.in_doe))
    references = coverage.estimates([one.value for one in stated], of_stated.plus(STABILITY, shares.in_reference))
    if not stated[0].lab:
        return replace(point, reference=references[0], pairs=case.pairs())
    own = dict(zip(sample.entries, references, strict=True))
    # Each of the two artefacts of a pair is unstable by itself.
    in_pairs = 2 * shares.in_doe if shares.in_pairs else 0.0
    return replace(
        point,
        observations=tuple(replace(seen, reference=own.get(seen.entry)) for seen in point.observations),
        pairs=pairs(differences, list(combinations(case.judged, 2)), coverage, in_pairs),
    )
