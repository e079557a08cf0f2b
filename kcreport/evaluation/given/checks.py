"""Whether the given tables agree with themselves, with each other and with the results.

A row that cannot be placed is an error. A number that does not follow is a warning, and is printed as given.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import islice

from kcreport.diagnostics import Diagnostic, Diagnostics, Place, did_you_mean
from kcreport.evaluation.given.cells import at_point, entry_name
from kcreport.evaluation.given.tables import Given, GivenRow
from kcreport.model.comparison import COMPUTED_DOE, Comparison, Result
from kcreport.model.cyclic import nearest
from kcreport.model.design import artefact_axis, covers, joint_point
from kcreport.model.points import Entry, Point, selects
from kcreport.numbers import EXACT, half_unit

Reported = Mapping[tuple[Entry, Point], Result]

_WARNINGS_OF_A_KIND = 10
# Tables in full precision carry the noise of doubles in their last digits.
_NOISE = Decimal("1e-9")


def check_places(comparison: Comparison, given: Given, diagnostics: Diagnostics) -> None:
    entries = {row.entries[0] for row in given.doe}
    labs = {entry.lab for entry in entries}
    reporting = {result.entry for result in comparison.results}
    uncompared = set(comparison.labs) - labs
    points = {*(row.point for row in given.doe), *comparison.points}
    if all(entry.comparison for entry in entries):
        message = f'no row belongs to this comparison, "{comparison.settings.id}"'
        diagnostics.error(Place(COMPUTED_DOE, column="comparison"), message)
    for row in given.pairwise:
        if row.entries[0] == row.entries[1]:
            diagnostics.error(row.place, f"{entry_name(row.entries[0])} is paired with itself")
        # Two results can be compared with each other where there is no reference value.
        for entry in row.entries:
            if entry not in entries and entry not in reporting and entry.lab not in uncompared:
                message = f"{entry_name(entry)} has no row in computed/doe.csv"
                diagnostics.error(row.place, message, None if entry.lab in labs else did_you_mean(entry.lab, labs))
    for row in (*given.reference, *given.link):
        if row.point not in points and not any(covers(point, row.point) for point in points):
            diagnostics.error(row.place, f"computed/doe.csv has no row{at_point(row.point)}")


def check_numbers(comparison: Comparison, given: Given, reported: Reported, diagnostics: Diagnostics) -> None:
    k = comparison.settings.coverage_factor
    for found in (
        _en_faults(given.doe),
        _en_faults(given.pairwise),
        _coverage_faults((*given.doe, *given.pairwise, *given.reference, *given.link), k),
        _mirror_faults(given.pairwise),
        _difference_faults(given, reported),
        _unmatched(comparison, given, reported),
    ):
        shown = list(islice(found, _WARNINGS_OF_A_KIND))
        if more := sum(1 for _ in found):
            shown[-1] = replace(shown[-1], message=f"{shown[-1].message} (and {more} more like this)")
        diagnostics.extend(shown)


def follows_from(row: GivenRow, x: Decimal, given: Given) -> bool | None:
    """Whether d = x − reference value, or x + link. None where the tables hold neither at the point."""
    references = (replace(row, value=row.numbers["reference"]),) if row.has_own_reference else given.reference
    for rows, combine in ((references, EXACT.subtract), (given.link, EXACT.add)):
        for other in rows:
            if other.point == row.point:
                slack = half_unit(x) + half_unit(other.value) + half_unit(row.value) + _NOISE * row.U
                # A Monte Carlo evaluation may state the mean of the trials of d, which has noise of its own.
                return abs(nearest(combine(x, other.value), row.value, given.period) - row.value) <= slack + row.u / 100
    return None


def _warning(place: Place | None, message: str, hint: str | None = None) -> Diagnostic:
    return Diagnostic(place, message, hint, "warning")


def _rounding_of_expanded(row: GivenRow) -> Decimal:
    return half_unit(row.U) if "U" in row.numbers else half_unit(row.u) * row.U / (row.u or 1)


def _en_faults(rows: tuple[GivenRow, ...]) -> Iterator[Diagnostic]:
    # Many reports print the magnitude only.
    signed = any(row.numbers.get("En", 0) < 0 for row in rows)
    for row in rows:
        if "En" not in row.numbers or "d_low" in row.numbers or not row.U:
            continue
        en, d = row.numbers["En"], row.value if signed else abs(row.value)
        ends = [
            (d + up * half_unit(d)) / (row.U + wider * _rounding_of_expanded(row))
            for up in (-1, 1)
            for wider in (-1, 1)
        ]
        slack = half_unit(en) + _NOISE * abs(en)
        if not min(ends) - slack <= en <= max(ends) + slack:
            message = f"En of {row.name} is {en}, but d / U is {d / row.U:.3g}"
            yield _warning(replace(row.place, column="En"), message)


def _coverage_faults(rows: Iterable[GivenRow], k: Decimal) -> Iterator[Diagnostic]:
    for row in rows:
        if "d_low" in row.numbers or not row.u:
            continue
        both = "u" in row.numbers and "U" in row.numbers
        slack = _NOISE * row.U + (half_unit(row.U) + k * half_unit(row.u) if both else 0)
        if abs(row.U - k * row.u) > slack:
            yield _warning(
                row.place,
                f"U of {row.name} has k = {row.U / row.u:.3g}, but the report states k = {k}",
                "set coverage_factor in comparison.toml",
            )


def _mirror_faults(rows: tuple[GivenRow, ...]) -> Iterator[Diagnostic]:
    earlier: dict[tuple[tuple[Entry, ...], Point], GivenRow] = {}
    for row in rows:
        earlier[row.entries, row.point] = row
        if other := earlier.get((row.entries[::-1], row.point)):
            noise = _NOISE * row.U
            if abs(row.value + other.value) > half_unit(row.value) + half_unit(other.value) + noise:
                yield _warning(row.place, f"d of {row.name} is {row.value}, but {other.value} at {other.place}")
            if abs(row.U - other.U) > _rounding_of_expanded(row) + _rounding_of_expanded(other) + noise:
                yield _warning(row.place, f"U of {row.name} is {row.U}, but {other.U} at {other.place}")


def _difference_faults(given: Given, reported: Reported) -> Iterator[Diagnostic]:
    for row in given.doe:
        # A table that states its own x may have corrected the reported value in ways that are not known here.
        result = reported.get((row.entries[0], row.point))
        x = row.numbers.get("x", result.value if result else None)
        if x is not None and not row.entries[0].comparison and follows_from(row, x, given) is False:
            yield _warning(
                replace(row.place, column="d"),
                f"d of {row.name} does not follow from its result and the {_origin(row, given)}",
                "compute the tables again; if a correction was applied to the result, give the result as x and u_x",
            )


def _origin(row: GivenRow, given: Given) -> str:
    has_reference = row.has_own_reference or any(other.point == row.point for other in given.reference)
    return "reference value" if has_reference else "link"


def _unmatched(comparison: Comparison, given: Given, reported: Reported) -> Iterator[Diagnostic]:
    if not comparison.results:
        return
    measured = {(result.entry.lab, result.point) for result in comparison.results}
    if (axis := artefact_axis(comparison)) is not None:
        measured |= {(lab, joint_point(point, axis)) for lab, point in measured}
    for row in given.doe:
        entry = row.entries[0]
        if not entry.comparison and (entry.lab, row.point) not in measured:
            hint = None if entry.lab in comparison.labs else did_you_mean(entry.lab, comparison.labs)
            yield _warning(row.place, f"{row.name} has a degree of equivalence but no result", hint)
    compared = {(row.entries[0].lab, row.point) for row in given.doe}
    points = {row.point for row in given.doe}
    settings = comparison.settings
    uncompared = [*settings.reference.no_doe, *(note for note in settings.run if note.status == "left-out")]
    for (entry, point), result in reported.items():
        if any(selects(selector, comparison.axes, entry, point) for selector in uncompared):
            continue
        if point in points and (entry.lab, point) not in compared:
            message = f"{entry_name(entry)} has a result{at_point(point)} but no row in computed/doe.csv"
            yield _warning(result.place, message)
