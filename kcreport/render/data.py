"""The evaluation as plain tables: the files of data/, and the frames of the Python API."""

import csv
import io
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from kcreport.evaluation.arithmetic import shifted, tidy
from kcreport.evaluation.equivalence import StabilityShares
from kcreport.evaluation.relative import divisor
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Estimate, Evaluation, PointEvaluation
from kcreport.model.measurands import measurand_at
from kcreport.model.points import Axis, Entry
from kcreport.numbers import EXACT
from kcreport.read.guard import guarded

Datum = str | Decimal | float | bool | None
_Row = dict[str, Datum]


@dataclass(frozen=True, slots=True)
class DataTable:
    """Numeric axes, and values that may be huge beside their uncertainty, are Decimal. None is an empty cell."""

    columns: tuple[str, ...]
    rows: tuple[tuple[Datum, ...], ...]


def render_data(comparison: Comparison, evaluation: Evaluation) -> dict[str, bytes]:
    """A table without rows gets no file, except doe.csv."""
    parts = [("data", evaluation), *((f"data/{name}", variant) for name, variant in evaluation.variants)]
    return {
        f"{folder}/{name}.csv": _csv(table)
        for folder, part in parts
        for name, table in data_tables(comparison, part).items()
        if table.rows or name == "doe"
    }


def data_tables(comparison: Comparison, evaluation: Evaluation) -> dict[str, DataTable]:
    axes = tuple(axis.column for axis in evaluation.axes)
    shared = any(entry.comparison for entry in evaluation.entries)

    def table(
        before: tuple[str, ...], after: tuple[str, ...], rows_at: Callable[[PointEvaluation], Iterator[_Row]]
    ) -> DataTable:
        rows: list[_Row] = []
        for point in evaluation.points:
            at: _Row = {
                axis.column: _coordinate(axis, text) for axis, text in zip(evaluation.axes, point.point, strict=True)
            }
            rows.extend(row | at for row in rows_at(point))
        # A further column appears only where it has something to say.
        filled = {column for row in rows for column, datum in row.items() if datum is not None}
        further = [column for column in _FURTHER if column in filled and (shared or "comparison" not in column)]
        columns = tuple(dict.fromkeys((*before, *axes, *after, *further)))
        return DataTable(columns, tuple(tuple(map(row.get, columns)) for row in rows))

    return {
        "reference": table((), ("value", "u", "U"), lambda point: _reference(comparison, point)),
        "doe": table(("lab", "run"), ("d", "u", "U", "En", "in_reference"), lambda point: _doe(comparison, point)),
        "pairwise": table(
            ("lab_i", "run_i", "lab_j", "run_j"), ("d", "U", "En"), lambda point: _pairs(comparison, point)
        ),
        "residuals": table(("lab", "run"), ("residual", "u", "U", "in_reference"), _residuals),
        "link": table(
            (), ("value", "u", "U"), lambda point: _estimate(comparison, point.link.link if point.link else None)
        ),
    }


_FURTHER = (
    *("comparison", "comparison_i", "comparison_j", "agrees", "d_low", "d_high", "x", "u_x", "d_rel", "U_rel"),
    *("reference", "u_reference"),
    *(
        "tau",
        "k",
        "dof",
        "u_pair",
        "correlated",
        "U_with_tau",
        "U_without_tau",
        "low",
        "high",
        "tau_mean",
        "s",
        "expand",
    ),
)


def _coordinate(axis: Axis, text: str) -> Datum:
    """One of several measurands may lack an axis."""
    if not axis.numeric:
        return text
    return Decimal(text) if text else None


def relative_base(comparison: Comparison, point: PointEvaluation) -> float | None:
    """What a difference is divided by to give a plain ratio, by the settings of [relative]."""
    comparison, point = measurand_at(comparison, point)
    relative, by = comparison.settings.relative, divisor(comparison, point)
    if relative is None or by is None:
        return None
    return float(EXACT.divide(by, Decimal("0.01" if relative.unit == "%" else relative.unit)))


def _reference(comparison: Comparison, point: PointEvaluation) -> Iterator[_Row]:
    further: _Row = {"tau": point.tau, "tau_mean": point.tau_mean, "s": point.scatter, "expand": point.expansion}
    if point.reference and point.distribution:
        further["low"] = shifted(point.reference.value, point.distribution.low, point.reference.u, 10)
        further["high"] = shifted(point.reference.value, point.distribution.high, point.reference.u, 10)
    return (row | further for row in _estimate(comparison, point.reference))


def _estimate(comparison: Comparison, estimate: Estimate | None) -> Iterator[_Row]:
    if estimate:
        row: _Row = {"value": estimate.value, "u": estimate.u, "U": estimate.U}
        yield row | _coverage(comparison, estimate.u, estimate.U, estimate.dof)


def _coverage(comparison: Comparison, u: float | None, U: float, dof: float | None) -> _Row:
    """Nothing where U is simply `coverage_factor` times u."""
    settings = comparison.settings
    # An anonymous draft with a drift, loops or own artefacts rounds both, so their ratio is not k.
    if not u or (comparison.anonymous and (settings.drift or settings.loops or settings.reference.is_stated_anywhere)):
        return {}
    if settings.coverage == "student":
        return {"k": tidy(U / u, 12), "dof": dof}
    return {} if math.isclose(U, float(settings.coverage_factor) * u) else {"k": tidy(U / u, 12)}


def _added_in_pairs(comparison: Comparison, point: PointEvaluation, results: dict[Entry, Estimate]) -> float | None:
    """The variance that every pair has beyond those of its two results. None if the pairs do not follow so."""
    k, added = float(comparison.settings.coverage_factor), None
    for pair in point.pairs:
        if pair.i in results and pair.j in results:
            own = results[pair.i].u ** 2 + results[pair.j].u ** 2
            beyond = (pair.u or pair.U / k) ** 2 - own
            noise = 1e-9 * (own + abs(beyond))
            added = (beyond if beyond > noise else 0.0) if added is None else added
            if abs(beyond - added) > noise + 1e-6 * added:
                return None
    return added or 0.0


def _doe(comparison: Comparison, point: PointEvaluation) -> Iterator[_Row]:
    results = {seen.entry: seen.x for seen in point.observations if seen.role == "compared" and not seen.withheld}
    if point.expansion:
        results = {entry: replace(x, u=tidy(x.u * point.expansion)) for entry, x in results.items()}
    other_tau = {one.entry: one.U for one in point.doe_other_tau}
    own = {seen.entry: seen.reference for seen in point.observations if seen.reference}
    # A result brings the error of its own reference value into a pair.
    paired = {entry: replace(x, u=math.hypot(x.u, own[entry].u)) if entry in own else x for entry, x in results.items()}
    whole, added = relative_base(comparison, point), _added_in_pairs(comparison, point, paired)
    of_stability = StabilityShares.of(comparison.settings.stability, point.stability).in_pairs
    for doe in point.doe:
        row: _Row = {
            "lab": doe.entry.lab,
            "run": doe.entry.run,
            "d": doe.d,
            "u": doe.u,
            "U": doe.U,
            "En": doe.En,
            "in_reference": doe.in_reference,
            "comparison": doe.entry.comparison or comparison.settings.id,
            "agrees": doe.agrees,
            **_coverage(comparison, doe.u, doe.U, doe.dof),
        }
        if doe.entry in other_tau:
            both = (doe.U, other_tau[doe.entry])
            row["U_with_tau"], row["U_without_tau"] = both if point.method.tau_in_doe else both[::-1]
        if doe.interval:
            row["d_low"], row["d_high"] = doe.interval
        if x := results.get(doe.entry):
            row["x"], row["u_x"] = x.value, x.u
            # A later comparison that is linked to this one needs these two for the pairs.
            if added is None and not comparison.anonymous:
                row["correlated"] = True
            if added or point.stability or own:
                variance = paired[doe.entry].u ** 2 + (of_stability if added is None else added) / 2
                row["u_pair"] = tidy(math.sqrt(variance), 12)
        if reference := own.get(doe.entry):
            row["reference"], row["u_reference"] = reference.value, reference.u
        if whole:
            row["d_rel"], row["U_rel"] = doe.d / whole, doe.U / whole
        yield row


def _residuals(point: PointEvaluation) -> Iterator[_Row]:
    for one in point.residuals:
        lab, run, _ = one.entry
        yield {"lab": lab, "run": run, "residual": one.d, "u": one.u, "U": one.U, "in_reference": one.in_reference}


def _pairs(comparison: Comparison, point: PointEvaluation) -> Iterator[_Row]:
    for pair in point.pairs:
        yield {
            "lab_i": pair.i.lab,
            "run_i": pair.i.run,
            "lab_j": pair.j.lab,
            "run_j": pair.j.run,
            "d": pair.d,
            "U": pair.U,
            "En": pair.En,
            "comparison_i": pair.i.comparison or comparison.settings.id,
            "comparison_j": pair.j.comparison or comparison.settings.id,
            **_coverage(comparison, pair.u, pair.U, pair.dof),
        }


def _csv(table: DataTable) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guarded, table.columns))
    writer.writerows(map(_spelled, row) for row in table.rows)
    return text.getvalue().encode()


def _spelled(datum: Datum) -> str:
    match datum:
        case None:
            return ""
        case bool():
            return "true" if datum else "false"
        case str():
            return guarded(datum)
        case Decimal():
            return f"{datum if datum else datum.copy_abs():f}"
        case _:
            # The shortest spelling that reads back as the same double; adding zero turns -0.0 into 0.0.
            return repr(float(datum) + 0.0)
