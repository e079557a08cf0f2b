"""`method = "given"`: an evaluation that was made elsewhere, taken from computed/ as it stands."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from kcreport.diagnostics import Diagnostics
from kcreport.evaluation.given.checks import Reported, check_numbers, check_places
from kcreport.evaluation.given.history import check_history
from kcreport.evaluation.given.tables import Given, GivenRow, read_given
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Equivalence, Estimate, Evaluation, LinkTerm, Observation, Pair, PointEvaluation
from kcreport.model.points import Entry, Point, is_at, selects
from kcreport.numbers import EXACT
from kcreport.settings.method import Method

__all__ = ["given_evaluation"]


def given_evaluation(comparison: Comparison) -> Evaluation:
    """Only what follows by definition is filled in: U = k u, En = d / U, and the other order of a pair."""
    diagnostics = Diagnostics()
    given = read_given(comparison, diagnostics)
    reported = _reported(comparison, given)
    check_places(comparison, given, diagnostics)
    check_history(comparison, given, reported, diagnostics)
    diagnostics.raise_errors()
    check_numbers(comparison, given, reported, diagnostics)

    entries = _entries(given)
    order = {entry: index for index, entry in enumerate(entries)}
    doe, pairs = _by_point(sorted(given.doe, key=lambda row: order[row.entries[0]])), _by_point(given.pairwise)
    reference = {row.point: _estimate(row) for row in given.reference}
    link = {row.point: LinkTerm(_estimate(row), labs=(), check=None) for row in given.link}
    points = tuple(
        PointEvaluation(
            point=point,
            method=Method(method="given"),
            observations=tuple(_observations(comparison, point, doe[point], reported)),
            reference=reference.get(point),
            doe=tuple(_equivalence(comparison, row, reported) for row in doe[point]),
            pairs=tuple(sorted(_pairs(pairs[point]), key=lambda pair: (order[pair.i], order[pair.j]))),
            link=link.get(point),
            joint="" in point,
        )
        for point in dict.fromkeys(
            (*comparison.points, *(row.point for row in (*given.doe, *given.pairwise, *given.reference)))
        )
    )
    points = tuple(replace(at, contributors=tuple(doe.entry for doe in at.doe if doe.in_reference)) for at in points)
    return Evaluation(comparison.axes, tuple(entries), points, diagnostics.warnings)


def _entries(given: Given) -> list[Entry]:
    """In the order of the table, a parent's first. One that skips the first point keeps its place among the others."""
    named = (entry for row in (*given.doe, *given.pairwise) for entry in row.entries)
    before: dict[Entry, set[Entry]] = {entry: set() for entry in named}
    for rows in _by_point(given.doe).values():
        for earlier, later in pairwise(rows):
            before[later.entries[0]].add(earlier.entries[0])
    ordered: list[Entry] = []
    while before:
        # Where the points have different orders, the first one counts.
        entry = next((entry for entry in before if before[entry].isdisjoint(before)), next(iter(before)))
        ordered.append(entry)
        del before[entry]
    return sorted(ordered, key=lambda entry: not entry.comparison)


def _by_point(rows: Iterable[GivenRow]) -> defaultdict[Point, list[GivenRow]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.point].append(row)
    return grouped


def _reported(comparison: Comparison, given: Given) -> Reported:
    """The results, under the names that doe.csv has for them: it may leave out a laboratory's only run.

    Several cycles of one run are no single result, and how they were combined is not known.
    """
    compared = {(row.entries[0], row.point) for row in given.doe}
    runs = Counter((result.entry.lab, result.point) for result in comparison.results)
    cycles = Counter((result.entry, result.point) for result in comparison.results)
    reported = {}
    for result in comparison.results:
        bare = Entry(result.entry.lab)
        alone = runs[bare.lab, result.point] == 1 and (bare, result.point) in compared
        if cycles[result.entry, result.point] == 1:
            reported[bare if alone else result.entry, result.point] = result
    return reported


def _estimate(row: GivenRow) -> Estimate:
    return Estimate(row.value, float(row.u), float(row.U))


def _observations(
    comparison: Comparison, point: Point, rows: list[GivenRow], reported: Reported
) -> Iterator[Observation]:
    """The table's own x and u_x, as those are what it was computed from; or else the reported result."""
    settings = comparison.settings

    def noted(entry: Entry, status: str) -> bool:
        notes = (note for note in settings.run if note.status == status and not entry.comparison)
        return any(selects(note, comparison.axes, entry, point) for note in notes)

    def estimate(x: Decimal, u: Decimal) -> Estimate:
        return Estimate(x, float(u), float(EXACT.multiply(u, settings.coverage_factor)))

    def observed(entry: Entry, x: Decimal, u: Decimal) -> Observation:
        result = reported.get((entry, point))
        return Observation(
            entry,
            estimate(x, u),
            disturbed=noted(entry, "disturbed"),
            date=result.date if result else None,
        )

    for row in rows:
        entry = row.entries[0]
        own = estimate(row.numbers["reference"], row.numbers["u_reference"]) if row.has_own_reference else None
        if "x" in row.numbers and "u_x" in row.numbers:
            yield replace(observed(entry, row.numbers["x"], row.numbers["u_x"]), reference=own)
        elif result := reported.get((entry, point)):
            yield replace(observed(entry, result.value, result.u), reference=own)
    compared = {row.entries[0] for row in rows}
    for (entry, at), result in reported.items():
        if at == point and entry not in compared:
            seen = observed(entry, result.value, result.u)
            if noted(entry, "left-out"):
                yield replace(seen, role="left-out")
            else:
                yield replace(seen, role="pilot-run") if rows and entry.lab == settings.pilot else seen


def _en(row: GivenRow) -> float:
    return float(row.numbers["En"] if "En" in row.numbers else EXACT.divide(row.value, row.U or 1))


def _agrees(row: GivenRow) -> bool:
    if "agrees" in row.flags:
        return row.flags["agrees"]
    # A stated En of 1.0 may have been rounded from either side.
    if "En" in row.numbers and abs(row.numbers["En"]) != 1:
        return abs(row.numbers["En"]) < 1
    return row.value.copy_abs() <= row.U


def _equivalence(comparison: Comparison, row: GivenRow, reported: Reported) -> Equivalence:
    low, high = row.numbers.get("d_low"), row.numbers.get("d_high")
    return Equivalence(
        entry=row.entries[0],
        d=float(row.value),
        u=float(row.u),
        U=float(row.U),
        En=_en(row),
        agrees=_agrees(row),
        in_reference=row.flags["in_reference"]
        if "in_reference" in row.flags
        else _contributes(comparison, row, reported),
        interval=None if low is None or high is None else (float(low), float(high)),
    )


def _contributes(comparison: Comparison, row: GivenRow, reported: Reported) -> bool:
    """Where the table does not say, a result contributes unless the folder says otherwise."""
    entry, axes, reference = row.entries[0], comparison.axes, comparison.settings.reference
    result = reported.get((entry, row.point))
    excluded = any(
        applied.in_force
        and applied.change.kind == "exclusion"
        and applied.change.lab == entry.lab
        and applied.change.run in (None, entry.run)
        and is_at(applied.change.at, axes, row.point)
        for applied in comparison.history
    )
    if excluded or (result and not result.in_reference):
        return False
    if any(selects(selector, axes, entry, row.point) for selector in reference.exclude):
        return False
    return reference.contributors is None or any(
        selects(selector, axes, entry, row.point) for selector in reference.contributors
    )


def _pairs(rows: list[GivenRow]) -> Iterator[Pair]:
    stated = {row.entries for row in rows}
    # A table that prints only the magnitude of En keeps to that in the other order too.
    signed = not any(row.value < 0 < row.numbers.get("En", 0) for row in rows)
    for row in rows:
        i, j = row.entries
        pair = Pair(
            i, j, float(row.value), float(row.U), _en(row), _agrees(row), float(row.u) if "k" in row.numbers else None
        )
        yield pair
        if (j, i) not in stated:
            yield pair._replace(i=j, j=i, d=0.0 - pair.d, En=0.0 - pair.En if signed else pair.En)
