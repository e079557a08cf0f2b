"""The correlation coefficients that the pilot states, in the settings or in a file, pair by pair."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations, product
from typing import NamedTuple

from kcreport.diagnostics import Diagnostic, InputError, Place, fault
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import is_possible
from kcreport.evaluation.readings import Measurement, where, who
from kcreport.model.comparison import Comparison, Record
from kcreport.model.points import Entry, Point, is_at, selects

_MOST_NAMED = 8


class StatedPair(NamedTuple):
    """Two results by their positions, with i < j."""

    i: int
    j: int
    r: Decimal | float
    reason: str
    place: Place
    from_file: bool


def pair_of(record: Record) -> tuple[Entry, Entry]:
    """An empty run stands for all the laboratory's runs."""
    first, second = (Entry(str(record.cells[f"lab_{i}"]), str(record.cells[f"run_{i}"] or "")) for i in "ij")
    return first, second


def file_rows(comparison: Comparison) -> Iterator[Record]:
    for correlation in comparison.settings.correlation:
        if correlation.file and correlation.file in comparison.side_tables:
            yield from comparison.side_tables[correlation.file].records


def stated_pairs(comparison: Comparison, entries: Sequence[Entry], point: Point) -> Iterator[StatedPair]:
    axes = comparison.axes
    here = {axis.column: text for axis, text in zip(axes, point, strict=True)}.items()
    positions: dict[Entry, list[int]] = {}
    for position, entry in enumerate(entries):
        for name in {entry, Entry(entry.lab)}:
            positions.setdefault(name, []).append(position)
    for index, correlation in enumerate(comparison.settings.correlation):
        if not is_at(correlation.at, axes, point):
            continue
        place, labs = comparison.place("correlation", index, "r"), correlation.labs
        named = [i for i, entry in enumerate(entries) if any(selects(lab, axes, entry, point) for lab in labs)]
        for i, j in combinations(named, 2):
            yield StatedPair(i, j, correlation.r or 0.0, correlation.reason, place, from_file=False)
        table = comparison.side_tables.get(correlation.file or "")
        for row in (row for row in table.records if row.at.items() <= here) if table else ():
            r, reason = row.cells["r"], str(row.cells["reason"] or correlation.reason)
            assert isinstance(r, Decimal)
            for i, j in product(*(positions.get(entry, ()) for entry in pair_of(row))):
                if i != j:
                    yield StatedPair(min(i, j), max(i, j), r, reason, row.place or place, from_file=True)


def correlation_matrix(comparison: Comparison, entries: Sequence[Entry], point: Point) -> Floats:
    stated: dict[tuple[int, int], StatedPair] = {}
    for pair in stated_pairs(comparison, entries, point):
        other = stated.setdefault((pair.i, pair.j), pair)
        if float(other.r) != float(pair.r):
            first, second = sorted((who(entries[pair.i]), who(entries[pair.j])))
            message = f"{first} and {second} already have another correlation coefficient"
            raise fault(pair.place, message, f"the other is at {other.place}")
    matrix = np.eye(len(entries))
    for (i, j), pair in stated.items():
        matrix[i, j] = matrix[j, i] = float(pair.r)
    if not is_possible(matrix):
        raise _impossible(comparison, entries, point, matrix, list(stated.values()))
    return matrix


def _impossible(
    comparison: Comparison, entries: Sequence[Entry], point: Point, matrix: Floats, pairs: Sequence[StatedPair]
) -> InputError:
    """Names a set of results from which none can be spared, and points at its strongest coefficient in a file."""
    kept = list(range(len(entries)))
    for position in np.argsort(np.abs(np.linalg.eigh(matrix)[1][:, 0])):
        fewer = [other for other in kept if other != position]
        kept = kept if is_possible(matrix[np.ix_(fewer, fewer)]) else fewer
    filed = [pair for pair in pairs if pair.from_file and pair.i in kept and pair.j in kept]
    strongest = max(filed, key=lambda pair: abs(float(pair.r)), default=None)
    names = sorted(who(entries[position]) for position in kept)
    listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if names[_MOST_NAMED:] else "")
    by_point = any(one.at for one in comparison.settings.correlation) or any(row.at for row in file_rows(comparison))
    return fault(
        strongest.place if strongest else comparison.place("correlation"),
        f"the correlations{where(comparison.axes, point) if by_point else ''} cannot all hold at once: "
        f"the matrix of {listed} is not positive semi-definite",
        "laboratories that are traceable to the same one are also correlated with each other: state that too"
        + ("; and give rounded coefficients with more digits" if strongest else ""),
    )


def idle_rows(comparison: Comparison, readings: Sequence[Measurement]) -> Iterator[Diagnostic]:
    """A run of the pilot that is not compared by itself has no covariance with another result."""
    compared = {reading.entry for reading in readings if reading.role == "compared"}
    feeding = {reading.entry for reading in readings if reading.role == "pilot-run"} - compared
    for row in file_rows(comparison):
        if row.cells["r"] and (runs := [entry for entry in pair_of(row) if entry.run and entry in feeding]):
            message = f"{who(runs[0])} is not compared by itself, so this coefficient reaches no result"
            hint = "name the pilot without a run; pilot_runs.r correlates the runs that are combined"
            yield Diagnostic(row.place, message, hint, "warning")
